//! What a set's file holds, and which part of it the set plays.

/// One of a file's emitters or seats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Choice {
    /// How many the file has.
    pub count: usize,
    /// The one that the set holds, counted from 0; `None` if it holds several.
    pub picked: Option<usize>,
}

impl Default for Choice {
    fn default() -> Self {
        Self { count: 1, picked: Some(0) }
    }
}

/// How many of a file's measurements are not in the set, by cause.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct LeftOut {
    /// They belong to another emitter.
    pub other_emitters: usize,
    /// They belong to this emitter, but to another seat.
    pub other_seats: usize,
    /// Their direction is in the set at another distance.
    pub other_distances: usize,
    /// Sound files whose names, or lines of a list whose keys, give them no place.
    pub unplaced: usize,
}

impl LeftOut {
    /// For all causes together.
    pub fn total(&self) -> usize {
        self.other_emitters + self.other_seats + self.other_distances + self.unplaced
    }
}

/// What a set's file holds. Each of its measurements is an entry of the set, or is left out.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Survey {
    /// Its loudspeakers, or whatever else makes a whole set of directions differ from the next.
    pub emitter: Choice,
    /// The places of its listener.
    pub seat: Choice,
    /// What the set does not hold.
    pub left_out: LeftOut,
    /// Entries that only their index reaches, since an earlier one has their direction.
    pub repeats: usize,
    /// From the head to the sources of a set by source direction: the median, where the file tells.
    pub distance_metres: Option<f64>,
    /// The entries are the coefficients of spherical harmonics up to this order, in ACN order.
    pub harmonic_order: Option<usize>,
    /// What the keys of a pyBinSim list were taken for, as the key `keys` would say it.
    pub keys: Option<String>,
    /// The ears' levels say that left and right are exchanged.
    pub is_mirrored: bool,
    /// A line for each reading that was chosen among several, and for each part that is not used.
    pub notes: Vec<String>,
    /// A line for each sign that the set will not sound as it was meant to.
    pub warnings: Vec<String>,
}
