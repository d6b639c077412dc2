//! What the audio thread and the workers share.

use super::clock::Clock;
use super::queue::Queue;
use super::timetable::Timetable;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, AtomicUsize};
use std::thread::JoinHandle;
use vep_memory::Sleepers;

/// The most worker threads.
pub const MAX_THREADS: usize = 64;

pub(super) struct Pool {
    pub(super) clock: Clock,
    pub(super) queue: Queue,
    pub(super) timetable: Timetable,
    /// The convolvers that have played in this block so far, and in the last one.
    pub(super) played: AtomicUsize,
    pub(super) played_before: AtomicUsize,
    /// Threads below this number work; the others sleep.
    pub(super) active: AtomicUsize,
    /// Whether light loads stay on the audio thread.
    pub(super) automatic: AtomicBool,
    pub(super) stopped: AtomicBool,
    pub(super) sleepers: Sleepers,
    pub(super) joins: Mutex<Vec<JoinHandle<()>>>,
    pub(super) audio_priority: AtomicI32,
    pub(super) finished: AtomicU64,
    pub(super) taken_back: AtomicU64,
    pub(super) late: AtomicU64,
}
