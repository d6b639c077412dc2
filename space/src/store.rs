//! The side of a set that reads the disk.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use vep_memory::Shared;
use vep_samples::{Error, Result, refuse};

use crate::aim::Aim;
use crate::blend::{Aligner, Part, Parts, samples};
use crate::cache::{CacheWriter, Stay};
use crate::cached::CachedResponse;
use crate::damage::DamageLog;
use crate::description::{Description, Positions};
use crate::figures::Monitor;
use crate::forecast::{Motion, forecast};
use crate::geometry::Terms;
use crate::set::{Axis, Set};
use crate::survey::Survey;

/// The budget of a set that names none.
pub const DEFAULT_MEMORY_BYTES: usize = 256 << 20;
/// So many neighbours of a damaged entry are sought on the disk for a live unit. Then the nearest in memory plays.
const MAX_LIVE_TRIES: usize = 4;

/// Where a set's responses come from.
pub trait SetSource: Send + Sync + 'static {
    /// The channels of one entry, in the description's shape and at the set's sample rate.
    fn read(&self, entry: usize) -> Result<Vec<Vec<f32>>>;

    /// What its file holds besides the entries.
    fn survey(&self) -> Survey {
        Survey::default()
    }
}

impl<F: Fn(usize) -> Result<Vec<Vec<f32>>> + Send + Sync + 'static> SetSource for F {
    fn read(&self, entry: usize) -> Result<Vec<Vec<f32>>> {
        self(entry)
    }
}

/// A [`Set`] and its source. Its methods may wait for the disk, so a unit gets a
/// [`SetHandle`](crate::SetHandle) instead.
pub struct SetStore {
    set: Set,
    /// `None` if every entry was read when the set was opened.
    source: Option<Box<dyn SetSource>>,
    writer: CacheWriter,
    damage: DamageLog,
}

impl Deref for SetStore {
    type Target = Set;

    fn deref(&self) -> &Set {
        &self.set
    }
}

impl SetStore {
    /// If the set fits its budget it is read whole, and else on demand.
    pub fn new(
        description: Description,
        source: impl SetSource,
        budget_bytes: usize,
        sample_rate: f64,
        monitor: Arc<Monitor>,
    ) -> Result<Self> {
        let mut store = Self {
            set: Set::new(description, source.survey(), budget_bytes, sample_rate, monitor)?,
            source: Some(Box::new(source)),
            writer: CacheWriter::default(),
            damage: DamageLog::default(),
        };
        store.anchors.iter().try_for_each(|&entry| store.fetch_for(entry, Stay::ForGood, usize::MAX).map(drop))?;
        if store.is_whole() {
            // If nothing can be read, the first entry fails before any damage is reported.
            store.fetch(0)?;
            // With all damage known, the search for a stand-in tries no file twice.
            let damaged: Vec<_> = (1..store.entries() as u32).filter(|&at| store.fetch_ahead(at).is_none()).collect();
            damaged.into_iter().try_for_each(|entry| store.fetch(entry).map(drop))?;
            if !store.needs_loaders() {
                store.source = None;
            }
        }
        Ok(store)
    }

    /// An indexed set in memory. The responses may differ in length, and come in any order.
    pub fn of_responses(
        mut responses: Vec<(f64, Vec<Vec<f32>>)>,
        sample_rate: f64,
        monitor: Arc<Monitor>,
    ) -> Result<Self> {
        responses.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in responses.windows(2) {
            let [(index, low), (next, high)] = [&pair[0], &pair[1]];
            if index == next {
                refuse!("index {index} is given twice");
            }
            if low.len() != high.len() {
                refuse!("index {index} has {} channels, but index {next} has {}", low.len(), high.len());
            }
        }
        let (indices, responses): (Vec<_>, Vec<_>) = responses.into_iter().unzip();
        let description = Description {
            positions: Positions::Indexed(indices),
            channels: responses.first().map_or(0, Vec::len),
            frames: responses.iter().flatten().map(Vec::len).max().unwrap_or(0),
            source_rate: sample_rate,
        };
        Self::new(description, move |entry: usize| Ok(responses[entry].clone()), usize::MAX, sample_rate, monitor)
    }

    /// Has units play it with no larger partitions than these; see [`vep_engine::Ladder::UpTo`].
    pub fn limit_partitions(&mut self, largest: usize) {
        self.set.largest_partition = largest;
    }

    /// The channels of the response that a unit would play.
    pub fn response(&self, aim: Aim) -> Result<Vec<Vec<f32>>> {
        let location = self.locate(aim).map_err(Error::invalid)?;
        Ok(samples(&self.blend(location.axis, self.fetch_all(&location.terms)?, &mut Aligner::default())))
    }

    /// Reads the responses at and around `aim`, as far as the budget allows.
    pub fn prepare(&self, aim: Aim) -> Result<()> {
        let location = self.locate(aim).map_err(Error::invalid)?;
        let _kept_meanwhile = self.fetch_all(&location.terms)?;
        let around = forecast(self.map(location.axis), &Motion::still(location.at), self.ahead_limit(1));
        around.into_iter().for_each(|entry| drop(self.fetch_ahead(entry)));
        Ok(())
    }

    pub(crate) fn fetch_all(&self, terms: &Terms) -> Result<Parts> {
        terms.iter().map(|&term| Ok(Part::new(term, self.fetch(term.entry)?))).collect()
    }

    /// An entry from the cache or else from the disk. A damaged one gets the samples of the nearest that can be read.
    pub(crate) fn fetch(&self, entry: u32) -> Result<Shared<CachedResponse>> {
        self.fetch_for(entry, Stay::WhileUsed, usize::MAX)
    }

    /// As `fetch`, for a live unit. It cannot wait while every file of a disk that has gone is tried.
    pub(crate) fn fetch_soon(&self, entry: u32) -> Result<Shared<CachedResponse>> {
        self.fetch_for(entry, Stay::WhileUsed, MAX_LIVE_TRIES)
    }

    /// Reads an entry that nobody needs yet. A damaged one gets no stand-in, which would push out a true response.
    pub(crate) fn fetch_ahead(&self, entry: u32) -> Option<Shared<CachedResponse>> {
        self.cache.get(entry).or_else(|| {
            let value = self.read_entry(entry, entry).map_err(|error| self.damage.note(&self.set, entry, error));
            Some(self.writer.insert(&self.cache, entry, value.ok()?, Stay::WhileUsed))
        })
    }

    /// `tries` is how many neighbours of a damaged entry may be sought on the disk.
    fn fetch_for(&self, entry: u32, stay: Stay, tries: usize) -> Result<Shared<CachedResponse>> {
        if let Some(found) = self.cache.get(entry) {
            return Ok(found);
        }
        let error = match self.read_entry(entry, entry) {
            Ok(value) => return Ok(self.writer.insert(&self.cache, entry, value, stay)),
            Err(error) => error,
        };
        let stand_in = self.stand_in(entry, tries).ok_or_else(|| error.clone())?;
        self.damage.note(&self.set, entry, error.clone());
        let value = self.writer.insert(&self.cache, entry, stand_in, stay);
        // A try may have mended the entry in between, and a stand-in without its mark would stay for good.
        self.damage.note(&self.set, entry, error);
        Ok(value)
    }

    /// A damaged entry whose pause is over, which the caller must pass to `try_again`.
    pub(crate) fn next_to_try(&self) -> Option<u32> {
        self.damage.begin_try()
    }

    pub(crate) fn try_again(&self, entry: u32) {
        let start = Instant::now();
        let read = || CachedResponse::new(&self.read_channels(entry)?, self.sample_rate());
        match catch_unwind(AssertUnwindSafe(read)) {
            Ok(Ok(value)) => {
                // In this order, a stand-in that another thread puts in is either replaced or marked anew.
                self.damage.mended(&self.set, entry);
                self.writer.replace(&self.cache, entry, Shared::on_heap(value));
            }
            _ => self.damage.failed_again(entry, start.elapsed()),
        }
    }

    fn read_channels(&self, entry: u32) -> Result<Vec<Vec<f32>>> {
        let Some(source) = &self.source else { refuse!("entry {entry} is not in memory") };
        let channels = source.read(entry as usize)?;
        self.tally.loads.increment();
        Ok(channels)
    }

    /// Reads `entry`, to be kept in the `place` of itself or of a damaged one.
    fn read_entry(&self, entry: u32, place: u32) -> Result<Shared<CachedResponse>> {
        self.store(&self.read_channels(entry)?, entry != place)
            .map_err(|error| Error::invalid(format_args!("entry {entry} of a set: {error}")))
    }

    /// Copies the nearest entry that can be had. One that fails here is not marked: nobody wanted it.
    fn stand_in(&self, entry: u32, mut tries: usize) -> Option<Shared<CachedResponse>> {
        let map = self.map(Axis::Directions);
        let distance = |other| map.position(other).distance_squared(map.position(entry)).to_bits();
        let others = (0..self.entries() as u32).filter(|&other| other != entry);
        let mut nearest_first: BinaryHeap<_> = others.map(|other| Reverse((distance(other), other))).collect();
        let copy = |cached: Shared<CachedResponse>| self.store(&cached.to_channels(), true).ok();
        let mut others = std::iter::from_fn(|| nearest_first.pop()).map(|Reverse((_, other))| other);
        let found = others.find_map(|other| match self.cache.get(other) {
            Some(cached) if !cached.is_stand_in => copy(cached),
            None if tries > 0 && !self.cache.is_damaged(other) => {
                tries -= 1;
                self.read_entry(other, entry).ok()
            }
            _ => None,
        });
        found.or_else(|| copy(self.anchors.iter().find_map(|&anchor| self.cache.get(anchor))?))
    }

    /// Makes room, and takes over the memory of what had to go: the system's allocator would
    /// keep it for the thread that first asked for it.
    fn store(&self, channels: &[Vec<f32>], is_stand_in: bool) -> Result<Shared<CachedResponse>> {
        let evicted =
            std::iter::from_fn(|| self.writer.evict(&self.cache)).inspect(|_| _ = self.tally.evictions.increment());
        if let Some(mut spare) = evicted.last()
            && let Some(entry) = Shared::get_mut(&mut spare)
        {
            entry.refill(channels, self.sample_rate())?;
            entry.is_stand_in = is_stand_in;
            return Ok(spare);
        }
        let mut entry = CachedResponse::new(channels, self.sample_rate())?;
        entry.is_stand_in = is_stand_in;
        Ok(Shared::on_heap(entry))
    }
}
