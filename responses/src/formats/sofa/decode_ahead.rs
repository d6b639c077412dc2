//! Decodes large chunks before they are wanted, so that no turn of the head waits for one.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::samples::Samples;

const MAX_THREADS: usize = 4;
/// Opening waits so long. After that the set plays, and a chunk that is wanted is decoded at once.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Default)]
struct Progress {
    next_chunk: AtomicUsize,
    stop: AtomicBool,
}

/// Stops its threads when dropped.
pub(super) struct DecodeAhead {
    progress: Arc<Progress>,
    threads: Vec<JoinHandle<()>>,
}

impl DecodeAhead {
    pub fn start(samples: &Arc<Samples>) -> Self {
        let progress = Arc::new(Progress::default());
        let (working, all_done) = mpsc::channel::<()>();
        let spawn = |number| {
            let (samples, progress, working) = (samples.clone(), progress.clone(), working.clone());
            let deadline = Instant::now() + PATIENCE;
            let work = move || {
                let _working = working;
                // Once the set plays, one thread is all that the machine should have to spare.
                while !progress.stop.load(Ordering::Relaxed) && (number == 0 || Instant::now() < deadline) {
                    if !samples.decode_ahead(progress.next_chunk.fetch_add(1, Ordering::Relaxed)) {
                        break;
                    }
                }
            };
            thread::Builder::new().name("vep-sofa".into()).spawn(work).ok()
        };
        let count = thread::available_parallelism().map_or(1, usize::from);
        let threads = (0..count.min(MAX_THREADS)).filter_map(spawn).collect();
        drop(working);
        // Nothing is ever sent: this returns when the last thread drops its sender.
        let _ = all_done.recv_timeout(PATIENCE);
        Self { progress, threads }
    }
}

impl Drop for DecodeAhead {
    fn drop(&mut self) {
        self.progress.stop.store(true, Ordering::Relaxed);
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
    }
}
