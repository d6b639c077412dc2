//! The threads that read for live units: two for the whole process, however many sets are open.
//!
//! Each unit has at most one wish. A new one replaces it, so stale requests are never served.
//! What any unit wants now comes before what any unit may want later.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, fence};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread::Thread;
use std::time::{Duration, Instant};

use vep_engine::OutOfMemory;
use vep_engine::memory::{Mailbox, Shared};

use super::Set;
use super::entry::Entry;
use super::forecast::{Motion, forecast};
use super::set::Spot;

/// How soon the set of a unit that has ended is let go.
const SWEEP: Duration = Duration::from_millis(50);

static WISHES: Mailbox<Wish> = Mailbox::new();
static ERRANDS: Mutex<Vec<Errand>> = Mutex::new(Vec::new());
/// With two, a read that hangs on the disk does not hold up a miss.
static LOADERS: [Loader; 2] = [const { Loader { thread: OnceLock::new(), idle: AtomicBool::new(false) } }; 2];

struct Loader {
    thread: OnceLock<Thread>,
    idle: AtomicBool,
}

/// Stands for a unit on one set. Its wish ends when the unit drops it.
pub(super) type Ticket = Shared<u8>;

pub(super) struct Wish {
    pub ticket: Ticket,
    pub set: Shared<Set>,
    pub spot: Spot,
    pub motion: Motion,
    /// When the unit found the response missing, if it did.
    pub missed: Option<Instant>,
}

/// Not for the audio thread.
pub(super) fn start() -> std::io::Result<()> {
    let _one_at_a_time = ERRANDS.lock().unwrap_or_else(PoisonError::into_inner);
    for loader in LOADERS.iter().filter(|loader| loader.thread.get().is_none()) {
        let spawned = std::thread::Builder::new().name("vep-loader".into()).spawn(|| loader.run())?;
        loader.thread.get_or_init(|| spawned.thread().clone());
    }
    Ok(())
}

/// For any thread.
pub(super) fn post(wish: Wish) -> Result<(), OutOfMemory> {
    WISHES.post(wish)?;
    wake_one();
    Ok(())
}

fn wake_one() {
    // Pairs with the fence in `run`: either the loader sees the wish, or this sees it idle.
    fence(SeqCst);
    if let Some(thread) =
        LOADERS.iter().find(|loader| loader.idle.swap(false, SeqCst)).and_then(|loader| loader.thread.get())
    {
        thread.unpark();
    }
}

impl Loader {
    fn run(&self) {
        loop {
            self.idle.store(true, SeqCst);
            fence(SeqCst);
            let mut errands = ERRANDS.lock().unwrap_or_else(PoisonError::into_inner);
            take_wishes(&mut errands);
            let (job, has_errands) = (next_job(&mut errands), !errands.is_empty());
            drop(errands);
            match job {
                Some(job) => {
                    // A wish that woke this thread meanwhile must not wait for the read.
                    if !self.idle.swap(false, SeqCst) || job.is_urgent {
                        wake_one();
                    }
                    job.run();
                }
                None if has_errands => std::thread::park_timeout(SWEEP),
                None => std::thread::park(),
            }
        }
    }
}

/// A wish, and how far it has been served.
struct Errand {
    wish: Wish,
    /// The wanted entries that have arrived, kept from eviction until the unit takes them.
    arrived: Vec<Shared<Entry>>,
    /// What is left of the forecast, with each entry's rank.
    ahead: Option<std::iter::Enumerate<std::vec::IntoIter<u32>>>,
    rank: usize,
}

struct Job {
    set: Shared<Set>,
    entry: u32,
    is_urgent: bool,
}

impl Job {
    fn run(self) {
        // A set always has an anchor to stand in, so this fails only if memory runs out or a
        // reader panics. The claim then stays, and the entry is not tried again.
        if let Ok(Ok(value)) = catch_unwind(AssertUnwindSafe(|| self.set.fetch(self.entry))) {
            self.set.cache.release(self.entry);
            // While `value` lives, no other loader can evict it before its errand holds it.
            ERRANDS.lock().unwrap_or_else(PoisonError::into_inner).iter_mut().for_each(Errand::gather);
            drop(value);
        }
    }
}

fn take_wishes(errands: &mut Vec<Errand>) {
    for mut wish in WISHES.drain() {
        if let Some(place) = errands.iter().position(|errand| Shared::ptr_eq(&errand.wish.ticket, &wish.ticket)) {
            let stale = errands.remove(place).wish;
            // A unit that is still waiting has waited since its first miss.
            wish.missed = wish.missed.map(|missed| stale.missed.unwrap_or(missed));
        }
        errands.push(Errand { wish, arrived: Vec::new(), ahead: None, rank: 0 });
    }
    errands.retain(|errand| Shared::owners(&errand.wish.ticket) > 1);
}

fn next_job(errands: &mut [Errand]) -> Option<Job> {
    if let Some(job) = errands.iter_mut().find_map(Errand::urgent_job) {
        return Some(job);
    }
    loop {
        let (place, errand) = errands
            .iter()
            .enumerate()
            .filter(|(_, errand)| errand.rank < usize::MAX)
            .min_by_key(|(_, errand)| errand.rank)?;
        let units = || errands.iter().filter(|other| Shared::ptr_eq(&other.wish.set, &errand.wish.set)).count();
        if errand.ahead.is_none() {
            let Wish { set, spot, motion, .. } = &errand.wish;
            let entries = forecast(set.map(spot.space), motion, set.ahead_limit(units()));
            errands[place].ahead = Some(entries.into_iter().enumerate());
        }
        if let Some(job) = errands[place].job_ahead() {
            return Some(job);
        }
    }
}

impl Errand {
    fn is_served(&self) -> bool {
        self.arrived.len() == self.wish.spot.terms.len()
    }

    fn gather(&mut self) {
        if self.is_served() {
            return;
        }
        let set = &self.wish.set;
        self.arrived = self.wish.spot.terms.iter().filter_map(|term| set.cache.get(term.entry)).collect();
        if self.is_served()
            && let Some(missed) = self.wish.missed.take()
        {
            set.tally.note_miss(missed.elapsed());
        }
    }

    fn urgent_job(&mut self) -> Option<Job> {
        self.gather();
        let wanted = self.wish.spot.terms.iter().filter(|_| !self.is_served());
        wanted.map(|term| term.entry).find_map(|entry| claim(&self.wish.set, entry, true))
    }

    fn job_ahead(&mut self) -> Option<Job> {
        let set = &self.wish.set;
        let found = self.ahead.as_mut()?.find_map(|(rank, entry)| Some((rank, claim(set, entry, false)?)));
        self.rank = found.as_ref().map_or(usize::MAX, |(rank, _)| *rank);
        found.map(|(_, job)| job)
    }
}

/// Looking an entry up also keeps it in the cache.
fn claim(set: &Shared<Set>, entry: u32, is_urgent: bool) -> Option<Job> {
    (set.cache.get(entry).is_none() && set.cache.claim(entry)).then(|| Job { set: set.clone(), entry, is_urgent })
}
