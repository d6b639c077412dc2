//! Keeps the level through an equal-power fade between kernels that hold their energy in different places.
//!
//! Early bands can fade sooner than late ones. From a short room to a long one of the same loudness, the short one would
//! then be gone before most of the long one has come. So a band waits for the later ones wherever it would move the level.

use super::band::Band;
use super::wired::Wired;
use crate::source::Source;

/// 0.1 dB.
const TOLERANCE: f64 = 1.023;

/// Slows the clocks of the bands that must not fade before those behind them.
pub(super) fn hold_back(bands: &mut [Band], old: &Wired, new: &Wired) {
    let (Some(old), Some(new)) = (energy_before(old), energy_before(new)) else { return };
    let totals = [old(usize::MAX), new(usize::MAX)];
    let allowed = totals[0].min(totals[1]) / TOLERANCE..=totals[0].max(totals[1]) * TOLERANCE;
    let mut first = 0;
    for end in 1..=bands.len() {
        // The energy while the bands before this one play the new kernel, and the others the old.
        let meanwhile = |band: &Band| new(band.first_tap) + totals[0] - old(band.first_tap);
        if bands.get(end).is_none_or(|band| allowed.contains(&meanwhile(band))) {
            let slowest = bands[first..end].iter().map(|band| band.clock).max().unwrap_or(0);
            bands[first..end].iter_mut().for_each(|band| band.clock = slowest);
            first = end;
        }
    }
}

fn energy_before(wired: &Wired) -> Option<impl Fn(usize) -> f64> {
    let Source::Kernel(kernel) = &wired.source else { return None };
    let uses = wired.routing.uses_of_each_channel() as f64;
    Some(move |tap| uses * kernel.energy.before(tap))
}
