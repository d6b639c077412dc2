//! The threads that read for live units: two for the whole process, however many sets are open.
//!
//! Each unit has at most one request. A new one replaces it, so stale requests are never served.
//! What any unit wants now comes before what any unit may want later. Between the two come
//! damaged entries that are to be tried again.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use vep_engine::OutOfMemory;
use vep_memory::{Mailbox, Shared, Sleepers};

use crate::cached::CachedResponse;
use crate::forecast::{Motion, forecast};
use crate::set::Location;
use crate::store::SetStore;

/// How soon the set of a unit that has ended is let go.
const SWEEP: Duration = Duration::from_millis(50);

static POSTED: Mailbox<Request> = Mailbox::new();
static IN_PROGRESS: Mutex<Work> = Mutex::new(Work { open: Vec::new(), damaged: Vec::new() });
/// With two, a read that hangs on the disk does not hold up a miss.
const LOADERS: usize = 2;

static SLEEPERS: Sleepers = Sleepers::new();
/// How many loaders run.
static STARTED: Mutex<usize> = Mutex::new(0);

struct Work {
    open: Vec<Progress>,
    /// The sets with damage that a unit has played, until they are mended or freed.
    damaged: Vec<Shared<SetStore>>,
}

/// Stands for a unit on one set. Its request ends when the unit drops it.
pub(crate) type Ticket = Shared<u8>;

pub(crate) struct Request {
    pub ticket: Ticket,
    pub set: Shared<SetStore>,
    pub location: Location,
    pub motion: Motion,
    /// When the unit found the response missing, if it did.
    pub missed: Option<Instant>,
}

pub(crate) fn start() -> std::io::Result<()> {
    let mut started = STARTED.lock().unwrap_or_else(PoisonError::into_inner);
    for number in *started..LOADERS {
        std::thread::Builder::new().name("vep-loader".into()).spawn(move || run(number))?;
        *started += 1;
    }
    Ok(())
}

pub(crate) fn post(request: Request) -> Result<(), OutOfMemory> {
    POSTED.post(request)?;
    SLEEPERS.wake_one(LOADERS);
    Ok(())
}

fn run(number: usize) {
    loop {
        SLEEPERS.lie_down(number);
        let mut work = IN_PROGRESS.lock().unwrap_or_else(PoisonError::into_inner);
        work.list_damaged();
        take_requests(&mut work.open);
        let (read, has_requests) = (work.next_read(), !work.open.is_empty() || !work.damaged.is_empty());
        drop(work);
        match read {
            Some(read) => {
                // A request that woke this thread meanwhile must not wait for the read.
                if SLEEPERS.get_up(number) || read.need == Need::Now {
                    SLEEPERS.wake_one(LOADERS);
                }
                read.run();
            }
            None if has_requests => std::thread::park_timeout(SWEEP),
            None => std::thread::park(),
        }
    }
}

/// A request, and how far it has been served.
struct Progress {
    request: Request,
    /// The wanted entries that have arrived, kept from eviction until the unit takes them.
    arrived: Vec<Shared<CachedResponse>>,
    /// What is left of the forecast, with each entry's rank.
    ahead: Option<std::iter::Enumerate<std::vec::IntoIter<u32>>>,
    rank: usize,
}

struct Read {
    set: Shared<SetStore>,
    entry: u32,
    need: Need,
}

#[derive(Clone, Copy, PartialEq)]
enum Need {
    Now,
    /// Its last read failed.
    Again,
    Later,
}

impl Read {
    fn run(self) {
        let fetch = || match self.need {
            Need::Now => self.set.fetch_soon(self.entry).map(Some),
            _ => Ok(self.set.fetch_ahead(self.entry)),
        };
        if self.need == Need::Again {
            return self.set.try_again(self.entry);
        }
        // A set always has an anchor to stand in, so this fails only if memory runs out or a
        // reader panics. The claim then stays, and the entry is not tried again.
        if let Ok(Ok(value)) = catch_unwind(AssertUnwindSafe(fetch)) {
            self.set.cache.release(self.entry);
            // While `value` lives, no other loader can evict it before its progress holds it.
            IN_PROGRESS.lock().unwrap_or_else(PoisonError::into_inner).open.iter_mut().for_each(Progress::gather);
            drop(value);
        }
    }
}

fn take_requests(open: &mut Vec<Progress>) {
    for mut request in POSTED.drain() {
        if let Some(place) = open.iter().position(|progress| Shared::ptr_eq(&progress.request.ticket, &request.ticket))
        {
            let stale = open.remove(place).request;
            // A unit that is still waiting has waited since its first miss.
            request.missed = request.missed.map(|missed| stale.missed.unwrap_or(missed));
        }
        open.push(Progress { request, arrived: Vec::new(), ahead: None, rank: 0 });
    }
    open.retain(|progress| Shared::owners(&progress.request.ticket) > 1);
}

impl Work {
    fn list_damaged(&mut self) {
        self.damaged.retain(|set| set.cache.damaged() > 0 && Shared::owners(set) > 1);
        for set in self.open.iter().map(|progress| &progress.request.set) {
            if set.cache.damaged() > 0 && !self.damaged.iter().any(|listed| Shared::ptr_eq(listed, set)) {
                self.damaged.push(set.clone());
            }
        }
    }

    fn next_read(&mut self) -> Option<Read> {
        let again =
            |set: &Shared<SetStore>| Some(Read { entry: set.next_to_try()?, set: set.clone(), need: Need::Again });
        let urgent = self.open.iter_mut().find_map(Progress::urgent_read);
        urgent.or_else(|| self.damaged.iter().find_map(again)).or_else(|| next_read_ahead(&mut self.open))
    }
}

fn next_read_ahead(open: &mut [Progress]) -> Option<Read> {
    loop {
        let (place, progress) = open
            .iter()
            .enumerate()
            .filter(|(_, progress)| progress.rank < usize::MAX)
            .min_by_key(|(_, progress)| progress.rank)?;
        let units = || open.iter().filter(|other| Shared::ptr_eq(&other.request.set, &progress.request.set)).count();
        if progress.ahead.is_none() {
            let Request { set, location, motion, .. } = &progress.request;
            let entries = forecast(set.map(location.axis), motion, set.ahead_limit(units()));
            open[place].ahead = Some(entries.into_iter().enumerate());
        }
        if let Some(read) = open[place].read_ahead() {
            return Some(read);
        }
    }
}

impl Progress {
    fn is_served(&self) -> bool {
        self.arrived.len() == self.request.location.terms.len()
    }

    fn gather(&mut self) {
        if self.is_served() {
            return;
        }
        let set = &self.request.set;
        self.arrived = self.request.location.terms.iter().filter_map(|term| set.cache.get(term.entry)).collect();
        if self.is_served()
            && let Some(missed) = self.request.missed.take()
        {
            set.tally.note_miss(missed.elapsed());
        }
    }

    fn urgent_read(&mut self) -> Option<Read> {
        self.gather();
        let wanted = self.request.location.terms.iter().filter(|_| !self.is_served());
        wanted.map(|term| term.entry).find_map(|entry| claim(&self.request.set, entry, Need::Now))
    }

    fn read_ahead(&mut self) -> Option<Read> {
        let set = &self.request.set;
        let mut readable = self.ahead.as_mut()?.filter(|&(_, entry)| !set.cache.is_damaged(entry));
        let found = readable.find_map(|(rank, entry)| Some((rank, claim(set, entry, Need::Later)?)));
        self.rank = found.as_ref().map_or(usize::MAX, |(rank, _)| *rank);
        found.map(|(_, read)| read)
    }
}

/// Looking an entry up also keeps it in the cache.
fn claim(set: &Shared<SetStore>, entry: u32, need: Need) -> Option<Read> {
    (set.cache.get(entry).is_none() && set.cache.claim(entry)).then(|| Read { set: set.clone(), entry, need })
}
