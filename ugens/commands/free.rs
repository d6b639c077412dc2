//! `free ID`

use super::{Fields, Id, Request, Result};

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    request.end()?;
    request.resource(id)?;
    request.release(id);
    Ok(Fields::default())
}
