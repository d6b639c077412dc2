//! `query ID`

use super::describe::describe;
use super::{Fields, Id, Request, Result};
use crate::resource::{LoadedKernel, Resource};
use vep_responses::Response;

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    request.end()?;
    let resource = request.resource(id)?;
    let description = describe(&resource);
    match resource {
        Resource::Kernel(loaded) => Ok(description.with("peakGain", peak_gain(&loaded)?)),
        Resource::Set { .. } => Ok(description),
    }
}

fn peak_gain(loaded: &LoadedKernel) -> Result<f32> {
    let gain_of = |channel| Response::new(loaded.sample_rate, vec![loaded.samples(channel)?]).peak_gain();
    (0..loaded.kernel.channels()).try_fold(0.0, |gain, channel| Ok(gain_of(channel)?.max(gain)))
}
