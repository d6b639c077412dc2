//! What the reply to a load or a query tells of a kernel or a set.

use super::Fields;
use crate::resource::{LoadedKernel, Resource};
use vep_engine::Route;
use vep_space::{Set, SetKind};

/// All that is known without work. Every command that loads replies with it.
pub(super) fn describe(resource: &Resource) -> Fields {
    let fields = Fields::default().with("kind", resource.kind());
    let (mut fields, loudness_db) = match resource {
        Resource::Kernel(loaded) => (describe_kernel(fields, loaded), loaded.loudness_db),
        Resource::Set { store, loudness_db } => (describe_set(fields, store), *loudness_db),
    };
    if let Some(db) = loudness_db {
        // Adding 0 turns −0 into 0.
        fields = fields.with("loudness", (db * 100.0).round() / 100.0 + 0.0);
    }
    fields.with("memory", resource.memory_bytes())
}

fn describe_kernel(fields: Fields, loaded: &LoadedKernel) -> Fields {
    let fields = fields
        .with("channels", loaded.kernel.channels())
        .with("frames", loaded.kernel.frames())
        .with("sampleRate", loaded.sample_rate)
        .with("sourceRate", loaded.source_rate)
        .with("onset", loaded.onset_frames)
        .with("maxPartition", loaded.kernel.plan().spans().last().map_or(0, |span| span.size));
    let fields = loaded.facts.iter().fold(fields, |fields, (key, value)| fields.with(key, value));
    let Some(routes) = loaded.kernel.routes() else { return fields };
    let count = |end: fn(&Route) -> usize| routes.iter().map(|route| end(route) + 1).max().unwrap_or(0);
    fields.with("inputs", count(|route| route.input)).with("outputs", count(|route| route.output))
}

fn describe_set(fields: Fields, set: &Set) -> Fields {
    let (figures, indices) = (set.figures(), set.indices());
    let by = match set.kind() {
        SetKind::Source => "source",
        SetKind::Head => "head",
        SetKind::Indexed => "indexed",
    };
    let fields = fields
        .with("setKind", by)
        .with("size", set.entries())
        .with("channels", set.channels())
        .with("frames", set.frames())
        .with("sampleRate", set.sample_rate())
        .with("sourceRate", set.source_rate())
        .with("minIndex", indices[0])
        .with("maxIndex", indices[indices.len() - 1])
        .with("cached", figures.cached)
        .with("capacity", figures.capacity)
        .with("loads", figures.loads)
        .with("evictions", figures.evictions)
        .with("damaged", figures.damaged)
        .with("blocks", figures.blocks)
        .with("missedBlocks", figures.missed_blocks)
        .with("coldStarts", figures.cold_starts)
        .with("missTime", figures.median_miss.as_secs_f64());
    set.survey().facts(set.entries()).into_iter().fold(fields, |fields, (key, value)| fields.with(key, value))
}
