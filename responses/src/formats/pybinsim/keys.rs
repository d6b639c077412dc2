//! What each key of a list means, as the option `keys` spells it: `azimuth,-,seat`.

use std::fmt;

use vep_samples::{Result, refuse};

use super::list::Row;
use crate::SetKind;
use crate::formats::text::quoted;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    Azimuth,
    Elevation,
    Yaw,
    Pitch,
    Emitter,
    Seat,
    Ignored,
}

/// The first word for a role is the one that descriptions use. The others are pyBinSim's names, or short.
const WORDS: [(Role, &[&str]); 7] = [
    (Role::Azimuth, &["azimuth", "az"]),
    (Role::Elevation, &["elevation", "el"]),
    (Role::Yaw, &["yaw"]),
    (Role::Pitch, &["pitch"]),
    (Role::Emitter, &["emitter", "source", "room", "roll", "custom"]),
    (Role::Seat, &["seat", "position", "x", "y", "z"]),
    (Role::Ignored, &["-", "_", "ignore"]),
];

/// A key that holds `sign × angle + offset`, if its role is an angle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Key {
    pub role: Role,
    pub sign: f64,
    pub offset_degrees: f64,
}

impl From<Role> for Key {
    fn from(role: Role) -> Self {
        Self { role, sign: 1.0, offset_degrees: 0.0 }
    }
}

impl Role {
    /// For an angle: the kind of set that it addresses, and 0 if it turns sideways or 1 if upward.
    fn axis(self) -> Option<(SetKind, usize)> {
        match self {
            Self::Azimuth => Some((SetKind::Source, 0)),
            Self::Elevation => Some((SetKind::Source, 1)),
            Self::Yaw => Some((SetKind::Head, 0)),
            Self::Pitch => Some((SetKind::Head, 1)),
            Self::Emitter | Self::Seat | Self::Ignored => None,
        }
    }
}

impl Key {
    /// Such as `seat`, `-pitch` or `elevation+90`.
    fn parse(word: &str) -> Option<Self> {
        let role = |name: &str| WORDS.iter().find(|(_, words)| words.iter().any(|own| own.eq_ignore_ascii_case(name)));
        if let Some(&(role, _)) = role(word) {
            return Some(role.into());
        }
        let (sign, word) = word.strip_prefix('-').map_or((1.0, word), |rest| (-1.0, rest));
        let (name, offset) = word.split_at(word.find(['+', '-']).unwrap_or(word.len()));
        let offset_degrees: f64 = if offset.is_empty() { 0.0 } else { offset.parse().ok()? };
        let role = role(name)?.0;
        let offset_degrees = (offset_degrees * 1000.0).round() / 1000.0;
        (role.axis().is_some() && offset_degrees.abs() <= 360.0).then_some(Self { role, sign, offset_degrees })
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let word = WORDS.iter().find(|(role, _)| *role == self.role).map_or("", |(_, words)| words[0]);
        write!(f, "{}{word}", if self.sign < 0.0 { "-" } else { "" })?;
        if self.offset_degrees == 0.0 { Ok(()) } else { write!(f, "{:+}", self.offset_degrees) }
    }
}

/// One for each column, from the first. Those past its end are ignored.
pub(super) struct Keys(pub Vec<Key>);

impl Keys {
    /// For a list with `count` keys on a line.
    pub fn parse(text: &str, count: usize) -> Result<Self> {
        let words = text.split(|c: char| c.is_whitespace() || matches!(c, ',' | '[' | ']'));
        let mut keys: Vec<Key> = Vec::new();
        for word in words.filter(|word| !word.is_empty()) {
            let Some(key) = Key::parse(word) else {
                let known = WORDS.map(|(_, words)| words[0]).join(", ");
                refuse!("keys has the unknown word {}; there are {known}", quoted(word));
            };
            let clashes = |earlier: &&Key| {
                let axes = earlier.role.axis().zip(key.role.axis());
                axes.is_some_and(|((kind, axis), (own_kind, own_axis))| kind != own_kind || axis == own_axis)
            };
            if let Some(earlier) = keys.iter().find(clashes) {
                refuse!("in keys, {key} does not go with the {earlier} before it");
            }
            if keys.len() == count {
                refuse!("keys has more words than the {count} keys on the list's lines");
            }
            keys.push(key);
        }
        if keys.is_empty() {
            refuse!("keys needs a word for each key of the list, as in \"azimuth,emitter\"");
        }
        Ok(Self(keys))
    }

    /// What its angles address, if it has any.
    pub fn kind(&self) -> Option<SetKind> {
        self.0.iter().find_map(|key| Some(key.role.axis()?.0))
    }

    /// Whether it leaves no room for another reading.
    pub fn is_azimuth_alone(&self) -> bool {
        self.0.iter().skip(1).all(|key| key.role == Role::Ignored)
    }

    pub fn columns(&self, role: Role) -> Vec<usize> {
        (0..self.0.len()).filter(|&column| self.0[column].role == role).collect()
    }

    /// The row's angles to the side and upward, in degrees.
    pub fn angles(&self, row: &Row) -> [f64; 2] {
        let mut angles = [0.0; 2];
        for (key, value) in self.0.iter().zip(&row.keys) {
            if let Some((_, axis)) = key.role.axis() {
                angles[axis] = key.sign * (value - key.offset_degrees);
            }
        }
        angles
    }
}

impl fmt::Display for Keys {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let used = self.0.iter().rposition(|key| key.role != Role::Ignored).unwrap_or(0);
        let words: Vec<String> = self.0.iter().take(used + 1).map(Key::to_string).collect();
        f.write_str(&words.join(","))
    }
}
