//! `readSet ID PATH [KEY VALUE]…`

use super::request::as_value;
use super::{Fields, Id, Request, Result};
use crate::resource::Resource;
use vep_responses::layouts::open_store;
use vep_responses::{SetOptions, check_set_keys};

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let (path, mut options) = (request.source_path()?, SetOptions::default());
    while let Some((key, argument)) = request.pair()? {
        options.set(key, as_value(key, argument)?)?;
    }
    let set = open_store(&path, &options, request.world.sample_rate(), request.server.monitor())?;
    request.print_notes(path.display(), &set.survey().notes);
    request.print_notes(path.display(), &check_set_keys(&options));
    request.check_max_partition(path.display(), options.max_partition(), set.frames(), set.channels());
    Ok(request.store(id, Resource::of_set(set)?))
}
