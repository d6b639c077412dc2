//! What a set holds, and where each of its entries lies.

pub use crate::geometry::Direction;
use crate::geometry::{Point, count_repeats};

/// What picks an entry of a set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SetKind {
    /// The direction of the source, seen from the head.
    Source,
    /// The orientation of the head in a room.
    Head,
    /// A number.
    Indexed,
}

/// Where each entry lies; entry n is the n-th element. Directions may repeat, as at a pole.
#[derive(Debug, Clone, PartialEq)]
pub enum Positions {
    /// The direction of the source, seen from the head.
    Source(Vec<Direction>),
    /// Where the nose points in the room: azimuth is yaw, elevation is pitch.
    Head(Vec<Direction>),
    /// In rising order, perhaps with gaps.
    Indexed(Vec<f64>),
}

impl Positions {
    /// What picks an entry.
    pub fn kind(&self) -> SetKind {
        match self {
            Self::Source(_) => SetKind::Source,
            Self::Head(_) => SetKind::Head,
            Self::Indexed(_) => SetKind::Indexed,
        }
    }

    /// The number of entries, which is at least 1 in a set that opened.
    pub fn count(&self) -> usize {
        match self {
            Self::Source(directions) | Self::Head(directions) => directions.len(),
            Self::Indexed(indices) => indices.len(),
        }
    }

    /// How many entries have the direction of an earlier one.
    pub fn repeats(&self) -> usize {
        count_repeats(&self.points())
    }

    /// A unit vector for each entry that has a direction.
    pub(crate) fn points(&self) -> Vec<Point> {
        let (Self::Source(directions) | Self::Head(directions)) = self else { return Vec::new() };
        let place = if self.kind() == SetKind::Head { Point::of_nose } else { Point::toward };
        directions.iter().map(|at| place(at.azimuth_degrees, at.elevation_degrees)).collect()
    }

    /// The indices from 0 up to `count`.
    pub fn counted(count: usize) -> Self {
        Self::Indexed((0..count).map(|index| index as f64).collect())
    }

    /// A source to the left is what a head hears that has turned to the right, and likewise upward.
    pub fn from_sources(kind: Option<SetKind>, mut directions: Vec<Direction>) -> Self {
        if kind == Some(SetKind::Head) {
            for source in &mut directions {
                *source = Direction::new(-source.azimuth_degrees, -source.elevation_degrees);
            }
        }
        Self::of_kind(kind.unwrap_or(SetKind::Source), directions)
    }

    /// Exchanges left and right.
    pub fn mirror(&mut self) {
        if let Self::Source(directions) | Self::Head(directions) = self {
            for direction in directions {
                *direction = Direction::new(-direction.azimuth_degrees, direction.elevation_degrees);
            }
        }
    }

    /// Directions as they are stored, taken as `kind` says.
    pub fn of_kind(kind: SetKind, directions: Vec<Direction>) -> Self {
        match kind {
            SetKind::Source => Self::Source(directions),
            SetKind::Head => Self::Head(directions),
            SetKind::Indexed => Self::counted(directions.len()),
        }
    }
}

/// The shape of a set.
#[derive(Debug, Clone, PartialEq)]
pub struct Description {
    /// Where its entries lie.
    pub positions: Positions,
    /// Of every entry. Of two ears, the left comes first.
    pub channels: usize,
    /// Of every entry, at the target rate.
    pub frames: usize,
    /// The sample rate as stored.
    pub source_rate: f64,
}
