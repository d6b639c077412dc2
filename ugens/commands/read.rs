//! `read ID PATH [START [FRAMES [CROSSFADE]]] [KEY VALUE]…`

use super::request::as_value;
use super::{Fields, Id, Request, Result};

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let mut paths = vec![request.source_path()?];
    let mut options = request.range()?;
    while let Some((key, argument)) = request.pair()? {
        match key {
            "file" => paths.push(request.as_path(argument)?),
            _ => options.set(key, as_value(key, argument)?)?,
        }
    }
    let loaded = vep_responses::load_described(&paths, &options, request.world.sample_rate())?;
    request.store_loaded(id, &loaded, options.max_partition(), paths[0].display())
}
