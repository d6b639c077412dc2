//! `write ID PATH`

use super::{Fields, Id, Request, Result};
use vep_responses::{Response, SampleFormat, WavWriter};

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let (loaded, path) = (request.kernel(id)?, request.path()?);
    request.end()?;
    if loaded.kernel.routes().is_some() {
        return Err(format!("kernel {id} brings its own routing, which a sound file cannot keep").into());
    }
    let response = Response::new(loaded.sample_rate, loaded.channels()?);
    WavWriter::draft_of(&path, &response, SampleFormat::Float)?.commit()?;
    Ok(Fields::default().with("frames", response.frames()))
}
