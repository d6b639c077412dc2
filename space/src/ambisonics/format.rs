//! How many channels a scene has, and which harmonic each of them carries.

use std::f64::consts::FRAC_1_SQRT_2;

use super::roots::ROOTS;

/// The AmbiX channel of each of the Furse-Malham channels W, XYZ, RSTUV and KLMNOPQ.
const FUMA_HARMONICS: [usize; 16] = [0, 3, 1, 2, 6, 7, 5, 8, 4, 12, 13, 11, 14, 10, 15, 9];

/// An order from 1 to 7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Order(usize);

/// Why some channels are no scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OrderError {
    /// This count is not (order + 1)².
    #[error("an Ambisonic scene has 4, 9, 16, 25, 36, 49 or 64 channels, not {0}")]
    Channels(usize),
    /// FuMa is not defined for this order.
    #[error("the format fuma ends at order 3, with 16 channels, but this is order {0}")]
    Fuma(usize),
}

impl Order {
    /// The highest.
    pub const MAX: Self = Self(7);

    /// `None` outside 1 to 7.
    pub fn new(order: usize) -> Option<Self> {
        (1..=Self::MAX.0).contains(&order).then_some(Self(order))
    }

    /// The order of a scene with so many channels in this format.
    pub fn of_channels(channels: usize, format: Format) -> Result<Self, OrderError> {
        match Self::new(channels.isqrt().saturating_sub(1)).filter(|order| order.channels() == channels) {
            None => Err(OrderError::Channels(channels)),
            Some(order) if format == Format::Fuma && channels > FUMA_HARMONICS.len() => Err(OrderError::Fuma(order.0)),
            Some(order) => Ok(order),
        }
    }

    /// The lowest that has so many channels or more.
    pub fn holding(channels: usize) -> Option<Self> {
        Self::new(channels.saturating_sub(1).isqrt().max(1))
    }

    /// As a number.
    pub const fn get(self) -> usize {
        self.0
    }

    /// (order + 1)².
    pub const fn channels(self) -> usize {
        (self.0 + 1) * (self.0 + 1)
    }
}

/// The sequence and the levels of a scene's channels. None has the Condon-Shortley phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// ACN and SN3D.
    AmbiX,
    /// ACN and N3D.
    N3d,
    /// Furse-Malham, up to the third order.
    Fuma,
}

impl Format {
    /// Each with its name. A UGen's input counts them from 0.
    pub const NAMES: [(&str, Self); 3] = [("ambix", Self::AmbiX), ("n3d", Self::N3d), ("fuma", Self::Fuma)];

    /// The AmbiX channel that `channel` carries, and by what it is multiplied. Both are of one order.
    ///
    /// # Panics
    /// Past the third order of FuMa.
    #[inline]
    pub fn carries(self, channel: usize) -> (usize, f64) {
        match self {
            Self::AmbiX => (channel, 1.0),
            Self::N3d => (channel, ROOTS[2 * channel.isqrt() + 1]),
            Self::Fuma => {
                // Each but W peaks at 1.
                let gain = match channel {
                    0 => FRAC_1_SQRT_2,
                    5..=8 => (4f64 / 3.0).sqrt(),
                    10 | 11 => (45f64 / 32.0).sqrt(),
                    12 | 13 => (9f64 / 5.0).sqrt(),
                    14 | 15 => (8f64 / 5.0).sqrt(),
                    _ => 1.0,
                };
                (FUMA_HARMONICS[channel], gain)
            }
        }
    }
}

/// The order n and the degree m, from −n to n, of an AmbiX channel. Those with m < 0 tell left from right.
pub fn order_and_degree(harmonic: usize) -> (usize, isize) {
    let order = harmonic.isqrt();
    (order, harmonic as isize - (order * order + order) as isize)
}
