//! `stats`

use super::{Fields, Request, Result};
use crate::resource::Resource;
use std::sync::atomic::Ordering::Relaxed;
use vep_engine::memory;

pub(super) fn run(request: &mut Request) -> Result<Fields> {
    request.end()?;
    memory::collect();
    let server = request.server;
    let (resources, pool, workers) = (server.registry().resources(), memory::usage(), server.workers.stats());
    let count = |kind| resources.iter().filter(|resource| resource.kind() == kind).count();
    Ok(Fields::default()
        .with("units", server.units.load(Relaxed))
        .with("kernels", count("kernel"))
        .with("sets", count("set"))
        .with("memory", resources.iter().map(Resource::memory_bytes).sum::<usize>())
        .with("pool", pool.used_bytes)
        .with("poolResident", pool.resident_bytes)
        .with("threads", workers.threads)
        .with("finished", workers.finished)
        .with("takenBack", workers.taken_back)
        .with("late", workers.late)
        .with("missedBlocks", server.monitor().missed_blocks())
        .with("coldStarts", server.monitor().cold_starts())
        .with("coldMemory", pool.cold_bytes))
}
