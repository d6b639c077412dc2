//! `generate ID SECONDS [KEY VALUE]…`

use super::request::as_value;
use super::{Fields, Id, Request, Result};
use vep_responses::{GenerateOptions, generate};

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let seconds = request.optional_number().ok_or("the reverberation time must follow the id, in seconds")?;
    let mut options = GenerateOptions::default();
    while let Some((key, argument)) = request.pair()? {
        options.set(key, as_value(key, argument)?)?;
    }
    request.store_loaded(
        id,
        &generate(seconds, &options, request.world.sample_rate())?,
        options.max_partition(),
        "the generated room",
    )
}
