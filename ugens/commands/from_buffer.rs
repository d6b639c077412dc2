//! `fromBuffer ID BUFNUM [START [FRAMES [CROSSFADE]]] [KEY VALUE]…`

use super::request::as_value;
use super::{Fields, Id, Request, Result};
use vep_responses::{Response, load_samples_described};

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let (buffer, number) = request.buffer()?;
    let mut options = request.range()?;
    while let Some((key, argument)) = request.pair()? {
        options.set(key, as_value(key, argument)?)?;
    }
    let source = format!("buffer {number}");
    let copy = Response::new(buffer.sample_rate(), buffer.read()?);
    let loaded = load_samples_described(copy, &options, request.world.sample_rate());
    request.store_loaded(id, &loaded.map_err(|cause| format!("{source}: {cause}"))?, options.max_partition(), source)
}
