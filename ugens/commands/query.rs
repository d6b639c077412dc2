//! `query ID`

use super::{Fields, Id, Request, Result};
use crate::resource::{LoadedKernel, Resource};
use vep_engine::Route;

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    request.end()?;
    let resource = request.resource(id)?;
    let description = describe(&resource);
    match resource {
        Resource::Kernel(loaded) => Ok(description.with("peakGain", peak_gain(&loaded)?)),
    }
}

/// All that is known without work. Every command that loads replies with it.
pub(super) fn describe(resource: &Resource) -> Fields {
    let fields = Fields::default().with("kind", resource.kind());
    let fields = match resource {
        Resource::Kernel(loaded) => describe_kernel(fields, loaded),
    };
    fields.with("memory", resource.memory_bytes())
}

fn describe_kernel(fields: Fields, loaded: &LoadedKernel) -> Fields {
    let fields = fields
        .with("channels", loaded.kernel.channels())
        .with("frames", loaded.kernel.frames())
        .with("sampleRate", loaded.sample_rate)
        .with("sourceRate", loaded.source_rate)
        .with("onset", loaded.onset_frames);
    let Some(routes) = loaded.kernel.routes() else { return fields };
    let count = |end: fn(&Route) -> usize| routes.iter().map(|route| end(route) + 1).max().unwrap_or(0);
    fields.with("inputs", count(|route| route.input)).with("outputs", count(|route| route.output))
}

fn peak_gain(loaded: &LoadedKernel) -> Result<f32> {
    (0..loaded.kernel.channels()).try_fold(0.0, |gain, channel| Ok(loaded.response(channel)?.peak_gain()?.max(gain)))
}
