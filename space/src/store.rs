//! The side of a set that reads the disk.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Deref;
use std::sync::Arc;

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
    /// `None` once every entry is in memory.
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
        store.anchors.iter().try_for_each(|&entry| store.fetch_for(entry, Stay::ForGood).map(drop))?;
        if store.is_whole() {
            (0..store.entries() as u32).try_for_each(|entry| store.fetch(entry).map(drop))?;
            store.source = None;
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
        around.into_iter().try_for_each(|entry| self.fetch(entry).map(drop))
    }

    pub(crate) fn fetch_all(&self, terms: &Terms) -> Result<Parts> {
        terms.iter().map(|&term| Ok(Part::new(term, self.fetch(term.entry)?))).collect()
    }

    /// An entry from the cache or else from the disk. A damaged one gets its neighbour's samples.
    pub(crate) fn fetch(&self, entry: u32) -> Result<Shared<CachedResponse>> {
        self.fetch_for(entry, Stay::WhileUsed)
    }

    fn fetch_for(&self, entry: u32, stay: Stay) -> Result<Shared<CachedResponse>> {
        if let Some(found) = self.cache.get(entry) {
            return Ok(found);
        }
        let value = self.read_entry(entry).or_else(|error| self.read_neighbour(entry, error))?;
        Ok(self.writer.insert(&self.cache, entry, value, stay))
    }

    fn read_entry(&self, entry: u32) -> Result<Shared<CachedResponse>> {
        let Some(source) = self.source.as_ref().filter(|_| !self.cache.is_damaged(entry)) else {
            refuse!("entry {entry} is damaged");
        };
        let channels = source.read(entry as usize)?;
        self.tally.loads.increment();
        self.store(&channels).map_err(|error| Error::invalid(format_args!("entry {entry} of a set: {error}")))
    }

    /// Copies the nearest entry that can be read, and reports those that cannot.
    fn read_neighbour(&self, entry: u32, error: Error) -> Result<Shared<CachedResponse>> {
        let map = self.map(Axis::Directions);
        let distance = |other| map.position(other).distance_squared(map.position(entry)).to_bits();
        let others = (0..self.entries() as u32).filter(|&other| other != entry && !self.cache.is_damaged(other));
        let mut nearest_first: BinaryHeap<_> = others.map(|other| Reverse((distance(other), other))).collect();
        let mut damaged = vec![(entry, error)];
        while let Some(Reverse((_, other))) = nearest_first.pop() {
            let found = self
                .cache
                .get(other)
                .map_or_else(|| self.read_entry(other), |cached| self.store(&cached.to_channels()));
            match found {
                Ok(value) => {
                    let news = damaged.iter().filter(|(entry, _)| self.cache.mark_damaged(*entry));
                    news.for_each(|(_, error)| self.damage.note(&self.set, error));
                    return Ok(value);
                }
                Err(error) => damaged.push((other, error)),
            }
        }
        Err(damaged.swap_remove(0).1)
    }

    /// Makes room, and takes over the memory of what had to go: the system's allocator would
    /// keep it for the thread that first asked for it.
    fn store(&self, channels: &[Vec<f32>]) -> Result<Shared<CachedResponse>> {
        let evicted =
            std::iter::from_fn(|| self.writer.evict(&self.cache)).inspect(|_| _ = self.tally.evictions.increment());
        if let Some(mut spare) = evicted.last()
            && let Some(entry) = Shared::get_mut(&mut spare)
        {
            entry.refill(channels, self.sample_rate())?;
            return Ok(spare);
        }
        CachedResponse::new(channels, self.sample_rate()).map(Shared::on_heap)
    }
}
