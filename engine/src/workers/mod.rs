//! Threads that take the later partitions of all convolvers, earliest deadline first.

mod clock;
mod pool;
mod priority;
mod queue;
mod thread;
mod timetable;

pub use clock::{Block, Pace};
pub use pool::MAX_THREADS;

use crate::cost::Nanos;
use crate::lookahead::CROWD;
use crate::piece::Piece;
use clock::Clock;
use pool::Pool;
use queue::{Posted, Queue};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use timetable::Timetable;
use vep_memory::{Baton, OutOfMemory, Shared, Sleepers};

/// Memory traffic limits a large load before this many cores do.
const MAX_DEFAULT_THREADS: usize = 8;
/// How long the audio thread waits for a worker to end its turn: a few turns' time.
const RECALL_PATIENCE: Duration = Duration::from_micros(100);

/// A handle on one pool of workers. Cloning and dropping it are fit for the audio thread.
///
/// The output never depends on them: a piece gives the same bits on any thread, and the audio
/// thread does whatever they leave.
#[derive(Clone)]
pub struct Workers(Shared<Pool>);

/// Counts since the pool was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorkerStats {
    /// How many workers there are now.
    pub threads: usize,
    /// Pieces of work that the workers finished.
    pub finished: u64,
    /// Pieces that no worker had finished when they were due, and the audio thread did.
    pub taken_back: u64,
    /// Of those, pieces on which a worker had stalled, and which were begun again.
    pub late: u64,
}

/// The audio thread's claim on a posted piece.
pub(crate) struct Ticket(Shared<Baton<Piece>>);

impl Ticket {
    pub(crate) fn take_if_finished(&self) -> Option<Piece> {
        if self.0.is_finished() { self.0.recall() } else { None }
    }
}

impl Workers {
    /// A pool with no threads yet.
    pub fn new() -> Self {
        Self(Shared::on_heap(Pool {
            clock: Clock::new(),
            queue: Queue::default(),
            timetable: Timetable::default(),
            played: AtomicUsize::new(0),
            played_before: AtomicUsize::new(0),
            active: AtomicUsize::new(0),
            automatic: AtomicBool::new(true),
            stopped: AtomicBool::new(false),
            sleepers: Sleepers::new(),
            joins: Mutex::default(),
            audio_priority: AtomicI32::new(priority::UNKNOWN),
            finished: AtomicU64::new(0),
            taken_back: AtomicU64::new(0),
            late: AtomicU64::new(0),
        }))
    }

    /// `Some` threads, at most [`MAX_THREADS`], take all that they can. `None` is one for each
    /// spare core, used only under a heavy load. Not for the audio thread.
    ///
    /// # Errors
    /// If the system refuses a thread; the count is then unchanged.
    pub fn set_threads(&self, threads: Option<usize>) -> std::io::Result<()> {
        let spare_cores = || std::thread::available_parallelism().map_or(0, |cores| cores.get() - 1);
        let count = threads.unwrap_or_else(|| spare_cores().min(MAX_DEFAULT_THREADS)).min(MAX_THREADS);
        let mut joins = self.0.joins.lock().unwrap_or_else(PoisonError::into_inner);
        if self.0.stopped.load(SeqCst) {
            return Ok(());
        }
        for index in joins.len()..count {
            let pool = self.0.clone();
            let join = std::thread::Builder::new()
                .name(format!("vep-worker-{index}"))
                .spawn(move || thread::run(&pool, index))?;
            joins.push(join);
        }
        self.0.automatic.store(threads.is_none(), Relaxed);
        self.0.active.store(count, SeqCst);
        joins.iter().for_each(|join| join.thread().unpark());
        Ok(())
    }

    /// Ends the threads for good; convolvers carry on alone. The threads keep the pool alive,
    /// so dropping the handles is not enough. Not for the audio thread.
    pub fn stop(&self) {
        let mut joins = self.0.joins.lock().unwrap_or_else(PoisonError::into_inner);
        self.0.active.store(0, SeqCst);
        self.0.stopped.store(true, SeqCst);
        for join in joins.drain(..) {
            join.thread().unpark();
            let _reported_by_the_panic_hook = join.join();
        }
        self.0.queue.clear();
    }

    /// Tells the pool the time. Call it in every block before any `process`; further calls
    /// with the same block number cost next to nothing. Offline it also fills the memory pool.
    #[inline]
    pub fn begin_block(&self, block: Block) {
        if block.pace == Pace::Offline {
            vep_memory::top_up();
        }
        let has_workers = self.0.active.load(Relaxed) > 0;
        if !self.0.clock.begin_block(block, has_workers) {
            return;
        }
        self.0.played_before.store(self.0.played.swap(0, Relaxed), Relaxed);
        if has_workers && block.pace == Pace::Live && self.0.audio_priority.load(Relaxed) == priority::UNKNOWN {
            self.0.audio_priority.store(priority::of_this_thread(), Relaxed);
        }
    }

    /// What the workers have done so far.
    pub fn stats(&self) -> WorkerStats {
        WorkerStats {
            threads: self.0.active.load(Relaxed),
            finished: self.0.finished.load(Relaxed),
            taken_back: self.0.taken_back.load(Relaxed),
            late: self.0.late.load(Relaxed),
        }
    }

    /// Counts a job towards the load, and says whether the workers want it.
    pub(crate) fn offer(&self, cost: Nanos, period_frames: usize, quantum: usize) -> bool {
        let pool = &*self.0;
        if pool.active.load(Relaxed) == 0 {
            return false;
        }
        let is_heavy = pool.clock.add_load(cost);
        (is_heavy || !pool.automatic.load(Relaxed))
            && period_frames >= pool.clock.shortest_period_frames().max(4 * quantum)
    }

    /// Counts a convolver that plays. Gives its place in the block, if it is one of a crowd.
    #[inline]
    pub(crate) fn take_place(&self) -> Option<usize> {
        // Two threads may take the same place, which only spoils a hint.
        let place = self.0.played.load(Relaxed);
        self.0.played.store(place.wrapping_add(1), Relaxed);
        (self.0.played_before.load(Relaxed) >= CROWD).then_some(place)
    }

    /// The frames from now on in which the audio thread is to do a job that the workers do not get.
    pub(crate) fn book(&self, period_frames: usize, cost: Nanos) -> std::ops::Range<f32> {
        self.0.timetable.book(self.0.clock.now_frames(), period_frames, cost)
    }

    /// Whether a piece costs more than handing it over does.
    pub(crate) fn is_worth_posting(&self, cost: Nanos) -> bool {
        // Offline, every hand-over also wakes a thread.
        cost >= if self.0.clock.pace() == Pace::Live { 1_500.0 } else { 10_000.0 }
    }

    pub(crate) fn post(&self, piece: Piece, frames_to_deadline: usize) -> Result<Ticket, OutOfMemory> {
        let pool = &*self.0;
        let baton = Shared::in_pool(Baton::new(piece))?;
        // After `stop` nobody would empty the queue.
        if !pool.stopped.load(Relaxed) {
            let deadline = pool.clock.now_frames() + frames_to_deadline as u64;
            pool.queue.post(Posted { deadline, baton: baton.clone() })?;
            // With the count at 0, the first thread still wakes to drop its share of the piece.
            pool.sleepers.wake_one(pool.active.load(Relaxed).max(1));
        }
        Ok(Ticket(baton))
    }

    /// The piece, unless a worker is at it.
    pub(crate) fn take_if_idle(&self, ticket: &Ticket) -> Option<Piece> {
        if ticket.0.is_held() { None } else { self.take(ticket) }
    }

    /// The piece, or `None` if its worker has stalled.
    pub(crate) fn recall(&self, ticket: &Ticket) -> Option<Piece> {
        let mut since = None;
        loop {
            if let Some(piece) = self.take(ticket) {
                return Some(piece);
            }
            if since.get_or_insert_with(Instant::now).elapsed() > RECALL_PATIENCE {
                self.0.taken_back.fetch_add(1, Relaxed);
                self.0.late.fetch_add(1, Relaxed);
                return None;
            }
            std::hint::spin_loop();
        }
    }

    fn take(&self, ticket: &Ticket) -> Option<Piece> {
        let piece = ticket.0.recall()?;
        self.0.taken_back.fetch_add(u64::from(!piece.is_finished()), Relaxed);
        Some(piece)
    }
}

impl Default for Workers {
    fn default() -> Self {
        Self::new()
    }
}
