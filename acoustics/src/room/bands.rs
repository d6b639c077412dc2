//! The third-octaves in which a room decays, each at its own rate.

use std::ops::Range;

use crate::short_time::ShortTime;

/// Short enough for a dry room's decay, and long enough to tell the lower octaves apart.
const WINDOW_SECONDS: f64 = 0.02;
/// One bin alone fluctuates too much.
const MIN_BINS: usize = 2;
const LOWEST_THIRD: i32 = -12;

pub(super) struct Band {
    pub bins: Range<usize>,
    pub centre_hertz: f64,
    pub width_hertz: f64,
}

pub(super) struct Bands {
    pub transform: ShortTime,
    /// Rising, and with no gaps.
    pub all: Vec<Band>,
    pub sample_rate: f64,
}

impl Bands {
    pub fn new(sample_rate: f64) -> Self {
        let transform = ShortTime::new(WINDOW_SECONDS, sample_rate);
        let (bin_hertz, bins) = (transform.hertz_of(1), transform.bins());
        let (mut all, mut start) = (Vec::new(), 0);
        for third in LOWEST_THIRD.. {
            let edge = (1000.0 * ((f64::from(third) + 0.5) / 3.0).exp2() / bin_hertz).ceil() as usize;
            let end = if edge + MIN_BINS > bins { bins } else { edge };
            if end >= start + MIN_BINS {
                let centre_hertz = (start + end - 1) as f64 / 2.0 * bin_hertz;
                all.push(Band { bins: start..end, centre_hertz, width_hertz: (end - start) as f64 * bin_hertz });
                start = end;
            }
            if start == bins {
                break;
            }
        }
        Self { transform, all, sample_rate }
    }

    /// The number of the band that holds a frequency, or else of the highest.
    pub fn at(&self, hertz: f64) -> usize {
        let ends_above = |band: &Band| self.transform.hertz_of(band.bins.end) > hertz;
        self.all.iter().position(ends_above).unwrap_or(self.all.len() - 1)
    }
}
