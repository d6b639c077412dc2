//! `prepareSet ID [AZIMUTH [ELEVATION [YAW [PITCH [ROLL]]]]]`

use super::{Fields, Id, Request, Result};

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let set = request.set(id)?;
    let angles = [(); 5].map(|()| request.optional_number().unwrap_or(0.0));
    request.end()?;
    set.prepare(set.aim_at(angles.into()))?;
    Ok(Fields::default().with("cached", set.figures().cached))
}
