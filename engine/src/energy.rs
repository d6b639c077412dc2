//! Where in a response its energy lies.

use crate::fft::{MIN_SIZE, SIZES};

/// The sums of squares before each tap at which a ladder can change its size, and then that of all taps.
pub(crate) struct Energy([f64; SIZES + 2]);

impl Energy {
    pub(crate) fn of(channels: &[&[f32]]) -> Self {
        let (mut sum, mut start) = (0.0, 0);
        Self(std::array::from_fn(|index| {
            let end = if index <= SIZES { MIN_SIZE << index } else { usize::MAX };
            sum += channels.iter().map(|taps| squares(&taps[start.min(taps.len())..end.min(taps.len())])).sum::<f64>();
            start = end;
            sum
        }))
    }

    /// `tap` is a power of two that a partition can begin at, or `usize::MAX`.
    pub(crate) fn before(&self, tap: usize) -> f64 {
        self.0[((tap / MIN_SIZE).ilog2() as usize).min(SIZES + 1)]
    }
}

fn squares(taps: &[f32]) -> f64 {
    // Several sums, so that the compiler may use vectors.
    let mut sums = [0.0; 8];
    for taps in taps.chunks(sums.len()) {
        sums.iter_mut().zip(taps).for_each(|(sum, &tap)| *sum += f64::from(tap) * f64::from(tap));
    }
    sums.iter().sum()
}
