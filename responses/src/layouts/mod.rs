//! Opens a set in any layout, and reads its entries one at a time.

mod files;
mod folder;
mod pattern;
mod pybinsim;
mod reader;
mod ssr;

use std::path::Path;

pub use folder::natural_order;
pub use reader::SetReader;
pub(crate) use reader::{Entries, Stored};

pub use crate::SetKind;
use crate::error::refuse;
use crate::format::{self, Format};
use crate::{Layout, Result, SetOptions, expand_home, sofa};

/// Degrees, as in SOFA: azimuth grows to the left, elevation upward.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Direction {
    /// From 0 up to 360.
    pub azimuth_degrees: f64,
    /// From -90 to 90.
    pub elevation_degrees: f64,
}

impl Direction {
    /// Brings any two angles into range. An elevation past a pole comes down on the other side.
    pub fn new(azimuth_degrees: f64, elevation_degrees: f64) -> Self {
        let mut azimuth = azimuth_degrees;
        let mut elevation = elevation_degrees;
        if elevation.abs() > 90.0 {
            elevation = (elevation + 180.0).rem_euclid(360.0) - 180.0;
        }
        if elevation.abs() > 90.0 {
            elevation = 180f64.copysign(elevation) - elevation;
            azimuth += 180.0;
        }
        Self {
            // A tiny negative angle rounds up to 360, hence the second remainder.
            azimuth_degrees: azimuth.rem_euclid(360.0) % 360.0 + 0.0,
            elevation_degrees: elevation + 0.0,
        }
    }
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

    pub(crate) fn counted(count: usize) -> Self {
        Self::Indexed((0..count).map(|index| index as f64).collect())
    }

    /// A source to the left is what a head hears that has turned to the right, and likewise upward.
    pub(crate) fn from_sources(kind: Option<SetKind>, mut directions: Vec<Direction>) -> Self {
        if kind == Some(SetKind::Head) {
            for source in &mut directions {
                *source = Direction::new(-source.azimuth_degrees, -source.elevation_degrees);
            }
        }
        Self::of_kind(kind.unwrap_or(SetKind::Source), directions)
    }

    /// Exchanges left and right.
    pub(crate) fn mirror(&mut self) {
        if let Self::Source(directions) | Self::Head(directions) = self {
            for direction in directions {
                *direction = Direction::new(-direction.azimuth_degrees, direction.elevation_degrees);
            }
        }
    }

    fn of_kind(kind: SetKind, directions: Vec<Direction>) -> Self {
        match kind {
            SetKind::Source => Self::Source(directions),
            SetKind::Head => Self::Head(directions),
            SetKind::Indexed => Self::counted(directions.len()),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Description {
    pub positions: Positions,
    /// Of every entry. Of two ears, the left comes first.
    pub channels: usize,
    /// Of every entry, at the target rate.
    pub frames: usize,
    pub source_rate: f64,
}

/// Opens the set at `path` for a server at `target_rate`.
pub fn open(path: &Path, options: &SetOptions, target_rate: f64) -> Result<(Description, SetReader)> {
    let path = &expand_home(path);
    open_layout(path, options)
        .and_then(|stored| SetReader::new(path, stored, options, target_rate))
        .map_err(|error| error.in_file(path))
}

fn open_layout(path: &Path, options: &SetOptions) -> Result<Stored> {
    if path.is_dir() {
        return folder::open(path, options);
    }
    let format = format::detect(path)?;
    if options.pattern.is_some() {
        refuse!("a pattern applies to the names in a folder, but this is a file");
    }
    match (options.layout, format) {
        (Some(Layout::Sofa), _) | (None | Some(Layout::Indexed), Format::Sofa) => sofa::open_set(path, options),
        (Some(Layout::Ssr), _) | (None, Format::Sound) => ssr::open(path, options),
        (Some(Layout::PyBinSim), _) | (None, Format::OtherText) => pybinsim::open(path, options),
        (None, Format::Jconvolver) => refuse!("a jconvolver file is one response, not a set"),
        (Some(_), _) => refuse!("this layout needs a folder, but this is a file"),
    }
}

/// Refuses an `emitter` or `measurement` past the `count` that there are.
pub(crate) fn check_pick(key: &str, number: usize, count: usize) -> Result<()> {
    if number >= count {
        refuse!("there is no {key} {number}: it has {count}, counted from 0");
    }
    Ok(())
}

/// The azimuth for an angle that a layout stores. The key `clockwise` overrules the layout.
fn azimuth(stored_degrees: f64, options: &SetOptions, usually_clockwise: bool) -> f64 {
    if options.clockwise.unwrap_or(usually_clockwise) { -stored_degrees } else { stored_degrees }
}
