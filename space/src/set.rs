//! What any thread may know of a set: its shape, its maps, and the responses that are in memory.

use std::sync::Arc;

use vep_memory::Shared;
use vep_samples::{Result, limits, refuse};

use crate::aim::{Aim, Fault};
use crate::blend::{Aligner, Blend, Parts};
use crate::cache::Cache;
use crate::cached::CachedResponse;
use crate::description::{Description, Direction, Positions, SetKind};
use crate::figures::{Figures, Monitor, Tally};
use crate::geometry::{Line, Map, Point, Pose, Terms, map_directions, only, spiral};
use crate::survey::Survey;

/// Entries spread over the whole set that never leave the cache, so that no miss is silent or far off.
const MAX_ANCHORS: usize = 24;
/// The most entries that are read ahead for one unit.
const MAX_AHEAD: usize = 96;

/// Which of a set's maps a point lies on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Axis {
    Directions,
    Indices,
}

/// An aim, in a set's own terms.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Location {
    pub axis: Axis,
    pub at: Point,
    pub terms: Terms,
}

/// Many responses of one shape, addressed by direction or by index. It cannot read, lock or wait:
/// its [`SetStore`](crate::SetStore) does that.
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
    survey: Survey,
    pub(crate) largest_partition: usize,
    pub(crate) cache: Cache,
    pub(crate) anchors: Vec<u32>,
    pub(crate) monitor: Arc<Monitor>,
    pub(crate) tally: Tally,
}

impl Set {
    /// With an empty cache.
    pub(crate) fn new(
        description: Description,
        mut survey: Survey,
        budget_bytes: usize,
        sample_rate: f64,
        monitor: Arc<Monitor>,
    ) -> Result<Self> {
        let Description { positions, channels, frames, source_rate, .. } = description;
        let (kind, count) = (positions.kind(), positions.count());
        if !(1..=limits::MAX_ENTRIES).contains(&count) || channels == 0 {
            refuse!("a set needs from 1 to {} responses, not {count} of {channels} channels", limits::MAX_ENTRIES);
        }
        let points = positions.points();
        let (directions, indices) = match positions {
            Positions::Source(directions) | Positions::Head(directions) => {
                (directions, (0..count).map(|entry| entry as f64).collect())
            }
            Positions::Indexed(indices) => (Vec::new(), indices),
        };
        if !points.iter().map(|point| point.x).chain(indices.iter().copied()).all(f64::is_finite) {
            refuse!("a response's direction or index is not a finite number");
        }
        let (sphere, repeats) = (kind != SetKind::Indexed).then(|| map_directions(points)).unzip();
        survey.repeats = repeats.unwrap_or(0);
        let line = Line::new(indices);
        let map_bytes = sphere.as_ref().map_or(0, |map| map.memory_bytes()) + line.memory_bytes();
        let table_bytes = map_bytes + Cache::table_bytes(count) + size_of_val(&*directions);
        let entry_bytes = CachedResponse::bytes_for(channels, frames);
        // The tables count against the budget, but must not starve a large set on a small one.
        let cache_bytes = budget_bytes - table_bytes.min(budget_bytes / 2);
        let capacity = if budget_bytes / entry_bytes >= count { count } else { cache_bytes / entry_bytes };
        let anchor_count = if capacity == count { 0 } else { (capacity / 16).clamp(1, MAX_ANCHORS) };
        let anchors = match &sphere {
            Some(map) => spiral(anchor_count).map(|point| map.nearest(point)).collect(),
            None => (0..anchor_count).map(|anchor| (anchor * count / anchor_count) as u32).collect(),
        };
        let (cache, tally) = (Cache::new(count, capacity), Tally::default());
        Ok(Self {
            kind,
            directions,
            sphere,
            line,
            table_bytes,
            channels,
            frames,
            source_rate,
            sample_rate,
            survey,
            largest_partition: usize::MAX,
            cache,
            anchors,
            monitor,
            tally,
        })
    }

    /// What picks an entry.
    pub fn kind(&self) -> SetKind {
        self.kind
    }

    /// How many responses it has.
    pub fn entries(&self) -> usize {
        self.line.indices().len()
    }

    /// Of every entry.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Of every entry.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// The sample rate as stored.
    pub fn source_rate(&self) -> f64 {
        self.source_rate
    }

    /// What its file holds, and which part of that it plays.
    pub fn survey(&self) -> &Survey {
        &self.survey
    }

    /// How far away the sources of a set by source direction were, where its file tells.
    pub fn distance_metres(&self) -> Option<f64> {
        self.survey.distance_metres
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
        self.cache.capacity() == self.entries()
    }

    /// Whether the loaders may have to read for a unit that plays it.
    pub(crate) fn needs_loaders(&self) -> bool {
        !self.is_whole() || self.cache.damaged() > 0
    }

    /// Its state and counts now.
    pub fn figures(&self) -> Figures {
        let Tally { loads, evictions, blocks, missed_blocks, cold_starts, .. } = &self.tally;
        Figures {
            cached: self.cache.count(),
            capacity: self.cache.capacity(),
            memory_bytes: self.cache.count() * CachedResponse::bytes_for(self.channels, self.frames) + self.table_bytes,
            loads: loads.get(),
            evictions: evictions.get(),
            damaged: self.cache.damaged() as u64,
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

    /// The sample rate of its responses.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// How many entries each of `units` may have read ahead, so that none pushes out another's.
    pub(crate) fn ahead_limit(&self, units: usize) -> usize {
        (self.cache.capacity().saturating_sub(self.anchors.len()) / (2 * units)).min(MAX_AHEAD)
    }

    pub(crate) fn map(&self, axis: Axis) -> &dyn Map {
        match (axis, &self.sphere) {
            (Axis::Directions, Some(sphere)) => &**sphere,
            _ => &self.line,
        }
    }

    pub(crate) fn locate(&self, aim: Aim) -> Result<Location, Fault> {
        let (axis, at) = match (aim, self.kind) {
            (Aim::Index(index), _) => (Axis::Indices, Line::at(index)),
            (_, SetKind::Indexed) if self.entries() > 1 => return Err(Fault::NoDirections),
            (_, SetKind::Indexed) => (Axis::Indices, Line::at(0.0)),
            (Aim::Between(pose) | Aim::Nearest(pose), SetKind::Head) => {
                (Axis::Directions, pose.or(Pose::default()).nose_in_room())
            }
            (Aim::Between(pose) | Aim::Nearest(pose), _) => {
                (Axis::Directions, pose.or(Pose::default()).source_from_head())
            }
        };
        let map = self.map(axis);
        let terms = if matches!(aim, Aim::Nearest(_)) { only(map.nearest(at)) } else { map.around(at) };
        Ok(Location { axis, at, terms })
    }

    pub(crate) fn blend(&self, axis: Axis, mut parts: Parts, aligner: &mut Aligner) -> Blend {
        if axis == Axis::Directions {
            aligner.align(&mut parts);
        }
        Blend { parts, frames: self.frames, largest_partition: self.largest_partition }
    }

    /// The entry in memory that is nearest to `location`.
    pub(crate) fn nearest_cached(&self, location: &Location) -> Option<(u32, Shared<CachedResponse>)> {
        let map = self.map(location.axis);
        let distances = self.cache.candidates().map(|entry| (map.position(entry).distance_squared(location.at), entry));
        let nearest = distances.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, entry)| entry);
        // It may have been pushed out this very moment; an anchor never is.
        nearest.iter().chain(&self.anchors).find_map(|&entry| Some((entry, self.cache.get(entry)?)))
    }
}
