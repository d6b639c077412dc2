//! A set: its maps, its cache and the reader behind it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::Path;
use std::sync::Arc;

use vep_engine::memory::Shared;

use super::blend::{Aligner, Blend, Part, Parts};
use super::cache::{Cache, Stay};
use super::entry::Entry;
use super::figures::{Figures, Monitor, Tally};
use super::forecast::{Motion, forecast};
use super::geometry::{Line, Map, Point, Pose, Terms, map_directions, only, spiral};
use super::{Fault, loader};
use crate::error::refuse;
use crate::layouts::{self, Description, Direction, Positions};
use crate::{Error, Result, SetKind, SetOptions, limits};

/// The budget of a set that names none.
pub const DEFAULT_MEMORY_BYTES: usize = 256 << 20;
/// Entries spread over the whole set that never leave the cache, so that no miss is silent or far off.
const MAX_ANCHORS: usize = 24;
/// The most entries that are read ahead for one unit.
const MAX_AHEAD: usize = 96;

type Read = Box<dyn Fn(usize) -> Result<Vec<Vec<f32>>> + Send + Sync>;

/// Which response of a set is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    /// A blend of the measurements around a direction, with their onsets aligned.
    Between(Pose),
    /// The measurement nearest to a direction, unchanged.
    Nearest(Pose),
    /// A linear blend of the entries on both sides. A set with directions counts its entries from 0.
    Index(f64),
}

/// Which of a set's maps a point lies on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Space {
    Directions,
    Indices,
}

/// An aim, in a set's own terms.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Spot {
    pub space: Space,
    pub at: Point,
    pub terms: Terms,
}

/// Many responses of one shape, addressed by direction or by index. Opening, and every method
/// that reads, is for other threads than a live audio thread.
pub struct Set {
    kind: SetKind,
    directions: Vec<Direction>,
    sphere: Option<Box<dyn Map>>,
    line: Line,
    table_bytes: usize,
    channels: usize,
    frames: usize,
    source_rate: f64,
    sample_rate: f64,
    pub(super) cache: Cache,
    /// `None` once every entry is in memory.
    read: Option<Read>,
    anchors: Vec<u32>,
    pub(super) monitor: Arc<Monitor>,
    pub(super) tally: Tally,
}

impl Set {
    /// Opens a set in any layout. If it fits its budget it is read whole, and else on demand.
    pub fn open(path: &Path, options: &SetOptions, sample_rate: f64, monitor: Arc<Monitor>) -> Result<Self> {
        let (description, reader) = layouts::open(path, options, sample_rate)?;
        let budget_bytes = options.memory_bytes().unwrap_or(DEFAULT_MEMORY_BYTES);
        Self::new(description, move |entry| reader.read(entry), budget_bytes, sample_rate, monitor)
            .map_err(|error| error.in_file(path))
    }

    /// A set whose entries come from `read`, in the description's shape and at `sample_rate`.
    pub fn new(
        description: Description,
        read: impl Fn(usize) -> Result<Vec<Vec<f32>>> + Send + Sync + 'static,
        budget_bytes: usize,
        sample_rate: f64,
        monitor: Arc<Monitor>,
    ) -> Result<Self> {
        let Description { positions, channels, frames, source_rate, .. } = description;
        let (kind, count) = (positions.kind(), positions.count());
        if !(1..=limits::MAX_ENTRIES).contains(&count) || channels == 0 {
            refuse!("a set needs from 1 to {} responses, not {count} of {channels} channels", limits::MAX_ENTRIES);
        }
        let (directions, indices) = match positions {
            Positions::Source(directions) | Positions::Head(directions) => {
                (directions, (0..count).map(|entry| entry as f64).collect())
            }
            Positions::Indexed(indices) => (Vec::new(), indices),
        };
        let place = if kind == SetKind::Head { Point::of_nose } else { Point::toward };
        let points: Vec<_> = directions.iter().map(|at| place(at.azimuth_degrees, at.elevation_degrees)).collect();
        if !points.iter().map(|point| point.x).chain(indices.iter().copied()).all(f64::is_finite) {
            refuse!("a response's direction or index is not a finite number");
        }
        let (sphere, line) = ((kind != SetKind::Indexed).then(|| map_directions(points)), Line::new(indices));
        let map_bytes = sphere.as_ref().map_or(0, |map| map.memory_bytes()) + line.memory_bytes();
        let table_bytes = map_bytes + Cache::table_bytes(count) + size_of_val(&*directions);
        let entry_bytes = Entry::bytes_for(channels, frames);
        // The tables count against the budget, but must not starve a large set on a small one.
        let cache_bytes = budget_bytes - table_bytes.min(budget_bytes / 2);
        let capacity = if budget_bytes / entry_bytes >= count { count } else { cache_bytes / entry_bytes };
        let mut set = Self {
            kind,
            directions,
            sphere,
            line,
            table_bytes,
            channels,
            frames,
            source_rate,
            sample_rate,
            cache: Cache::new(count, capacity),
            read: Some(Box::new(read)),
            anchors: Vec::new(),
            monitor,
            tally: Tally::default(),
        };
        if capacity == count {
            set.read_whole()?;
        } else {
            loader::start().map_err(|error| Error::invalid(format_args!("cannot start a loader thread: {error}")))?;
            set.read_anchors()?;
        }
        Ok(set)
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
        Self::new(description, move |entry| Ok(responses[entry].clone()), usize::MAX, sample_rate, monitor)
    }

    fn read_whole(&mut self) -> Result<()> {
        for entry in 0..self.entries() as u32 {
            self.fetch_for(entry, Stay::WhileUsed)?;
        }
        self.read = None;
        Ok(())
    }

    fn read_anchors(&mut self) -> Result<()> {
        let count = (self.cache.capacity() / 16).clamp(1, MAX_ANCHORS);
        self.anchors = match &self.sphere {
            Some(map) => spiral(count).map(|point| map.nearest(point)).collect(),
            None => (0..count).map(|anchor| (anchor * self.entries() / count) as u32).collect(),
        };
        self.anchors.iter().try_for_each(|&entry| self.fetch_for(entry, Stay::ForGood).map(drop))
    }

    pub fn kind(&self) -> SetKind {
        self.kind
    }

    pub fn entries(&self) -> usize {
        self.line.indices().len()
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    pub fn source_rate(&self) -> f64 {
        self.source_rate
    }

    /// Of each entry; empty in an indexed set.
    pub fn directions(&self) -> &[Direction] {
        &self.directions
    }

    /// Of each entry, rising.
    pub fn indices(&self) -> &[f64] {
        self.line.indices()
    }

    /// Whether every entry is in memory.
    pub fn is_whole(&self) -> bool {
        self.read.is_none()
    }

    pub fn figures(&self) -> Figures {
        let Tally { loads, evictions, damaged, blocks, missed_blocks, cold_starts, .. } = &self.tally;
        Figures {
            cached: self.cache.count(),
            capacity: self.cache.capacity(),
            memory_bytes: self.cache.count() * Entry::bytes_for(self.channels, self.frames) + self.table_bytes,
            loads: loads.get(),
            evictions: evictions.get(),
            damaged: damaged.get(),
            blocks: blocks.get(),
            missed_blocks: missed_blocks.get(),
            cold_starts: cold_starts.get(),
            median_miss: self.tally.median_miss(),
        }
    }

    /// The aim that suits this set: a pose, or if it has no directions, the azimuth as an index.
    pub fn aim_at(&self, pose: Pose) -> Aim {
        let pose = pose.or(Pose::default());
        if self.kind == SetKind::Indexed { Aim::Index(pose.azimuth) } else { Aim::Between(pose) }
    }

    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// The channels of the response that a unit would play.
    pub fn response(&self, aim: Aim) -> Result<Vec<Vec<f32>>> {
        let spot = self.locate(aim).map_err(Error::invalid)?;
        Ok(super::samples(&self.blend(spot.space, self.fetch_all(&spot.terms)?, &mut Aligner::default())))
    }

    /// Reads the responses at and around `aim`, as far as the budget allows.
    pub fn prepare(&self, aim: Aim) -> Result<()> {
        let spot = self.locate(aim).map_err(Error::invalid)?;
        let _kept_meanwhile = self.fetch_all(&spot.terms)?;
        let around = forecast(self.map(spot.space), &Motion::still(spot.at), self.ahead_limit(1));
        around.into_iter().try_for_each(|entry| self.fetch(entry).map(drop))
    }

    /// How many entries each of `units` may have read ahead, so that none pushes out another's.
    pub(super) fn ahead_limit(&self, units: usize) -> usize {
        (self.cache.capacity().saturating_sub(self.anchors.len()) / (2 * units)).min(MAX_AHEAD)
    }

    pub(super) fn map(&self, space: Space) -> &dyn Map {
        match (space, &self.sphere) {
            (Space::Directions, Some(sphere)) => &**sphere,
            _ => &self.line,
        }
    }

    pub(super) fn locate(&self, aim: Aim) -> Result<Spot, Fault> {
        let (space, at) = match (aim, self.kind) {
            (Aim::Index(index), _) => (Space::Indices, Line::at(index)),
            (_, SetKind::Indexed) if self.entries() > 1 => return Err(Fault::NoDirections),
            (_, SetKind::Indexed) => (Space::Indices, Line::at(0.0)),
            (Aim::Between(pose) | Aim::Nearest(pose), SetKind::Head) => {
                (Space::Directions, pose.or(Pose::default()).nose_in_room())
            }
            (Aim::Between(pose) | Aim::Nearest(pose), _) => {
                (Space::Directions, pose.or(Pose::default()).source_from_head())
            }
        };
        let map = self.map(space);
        let terms = if matches!(aim, Aim::Nearest(_)) { only(map.nearest(at)) } else { map.around(at) };
        Ok(Spot { space, at, terms })
    }

    pub(super) fn blend(&self, space: Space, mut parts: Parts, aligner: &mut Aligner) -> Blend {
        if space == Space::Directions {
            aligner.align(&mut parts);
        }
        Blend { parts, frames: self.frames }
    }

    /// For any thread: the entry in memory that is nearest to `spot`.
    pub(super) fn nearest_cached(&self, spot: &Spot) -> Option<(u32, Shared<Entry>)> {
        let map = self.map(spot.space);
        let distances = self.cache.candidates().map(|entry| (map.position(entry).distance_squared(spot.at), entry));
        let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, entry)| entry);
        // It may have been pushed out this very moment; an anchor never is.
        nearest.iter().chain(&self.anchors).find_map(|&entry| Some((entry, self.cache.get(entry)?)))
    }

    pub(super) fn fetch_all(&self, terms: &Terms) -> Result<Parts> {
        terms.iter().map(|&term| Ok(Part::new(term, self.fetch(term.entry)?))).collect()
    }

    /// An entry from the cache or else from the disk. A damaged one gets its neighbour's samples.
    pub(super) fn fetch(&self, entry: u32) -> Result<Shared<Entry>> {
        self.fetch_for(entry, Stay::WhileUsed)
    }

    fn fetch_for(&self, entry: u32, stay: Stay) -> Result<Shared<Entry>> {
        if let Some(found) = self.cache.get(entry) {
            return Ok(found);
        }
        let value = self.read_entry(entry).or_else(|error| self.read_neighbour(entry, error))?;
        Ok(self.cache.insert(entry, value, stay))
    }

    fn read_entry(&self, entry: u32) -> Result<Shared<Entry>> {
        let Some(read) = self.read.as_ref().filter(|_| !self.cache.is_damaged(entry)) else {
            refuse!("entry {entry} is damaged");
        };
        let channels = read(entry as usize)?;
        self.tally.loads.increment();
        self.store(&channels).map_err(|error| Error::invalid(format_args!("entry {entry} of a set: {error}")))
    }

    /// Copies the nearest entry that can be read, and reports those that cannot.
    fn read_neighbour(&self, entry: u32, error: Error) -> Result<Shared<Entry>> {
        let map = self.map(Space::Directions);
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
                    news.for_each(|(_, error)| self.tally.note_damage(&self.monitor, error));
                    return Ok(value);
                }
                Err(error) => damaged.push((other, error)),
            }
        }
        Err(damaged.swap_remove(0).1)
    }

    /// Makes room, and takes over the memory of what had to go: the system's allocator would
    /// keep it for the thread that first asked for it.
    fn store(&self, channels: &[Vec<f32>]) -> Result<Shared<Entry>> {
        let evicted = std::iter::from_fn(|| self.cache.evict()).inspect(|_| _ = self.tally.evictions.increment());
        if let Some(mut spare) = evicted.last()
            && let Some(entry) = Shared::get_mut(&mut spare)
        {
            entry.refill(channels, self.sample_rate)?;
            return Ok(spare);
        }
        Entry::new(channels, self.sample_rate).map(Shared::on_heap)
    }
}
