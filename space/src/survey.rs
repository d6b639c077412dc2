//! What a set's file holds, and which part of it the set plays.

use vep_samples::Note;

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
    /// Where the source of a set by head orientation stands in the room, if the file tells.
    pub source_azimuth_degrees: Option<f64>,
    /// The stored angles were taken to grow to the right.
    pub is_clockwise: bool,
    /// The ears' levels say that left and right are exchanged.
    pub is_mirrored: bool,
    /// The file of each entry, from the set's folder. Only an indexed folder has them.
    pub names: Vec<String>,
    /// Which reading was taken where there were two, what is not used, and what seems wrong.
    pub notes: Vec<Note>,
}

impl Survey {
    /// Adds a [`Note::Remark`].
    pub fn remark(&mut self, text: impl ToString) {
        self.notes.push(Note::Remark(text.to_string()));
    }

    /// Its part of the description of a set with so many `entries`. Each value is a number or one word.
    pub fn facts(&self, entries: usize) -> Vec<(&'static str, String)> {
        let picked = |choice: Choice| choice.picked.map_or("all".into(), |number| number.to_string());
        let LeftOut { other_emitters, other_seats, other_distances, unplaced } = self.left_out;
        let mut facts = vec![
            ("measurements", (entries + self.left_out.total()).to_string()),
            ("emitters", self.emitter.count.to_string()),
            ("emitter", picked(self.emitter)),
            ("seats", self.seat.count.to_string()),
            ("seat", picked(self.seat)),
        ];
        let counts = [
            ("leftOut", self.left_out.total()),
            ("otherEmitters", other_emitters),
            ("otherSeats", other_seats),
            ("otherDistances", other_distances),
            ("unplaced", unplaced),
            ("repeats", self.repeats),
            ("clockwise", self.is_clockwise.into()),
            ("mirrored", self.is_mirrored.into()),
        ];
        facts.extend(counts.map(|(key, count)| (key, count.to_string())));
        facts.extend(self.distance_metres.map(|metres| ("distance", ((metres * 1e3).round() / 1e3).to_string())));
        facts.extend(self.harmonic_order.map(|order| ("harmonicOrder", order.to_string())));
        facts.extend(self.keys.clone().map(|keys| ("keys", keys)));
        facts
    }
}
