//! `threads [N]`

use super::{Fields, Request, Result};
use vep_engine::MAX_THREADS;

pub(super) fn run(request: &mut Request) -> Result<Fields> {
    let workers = request.server.workers.clone();
    if request.has_more() {
        let count = request.whole_number("the number of threads", -1..=MAX_THREADS as i64)?;
        request.end()?;
        workers.set_threads(count.try_into().ok()).map_err(|error| format!("cannot start {count} threads: {error}"))?;
    }
    Ok(Fields::default().with("threads", workers.stats().threads))
}
