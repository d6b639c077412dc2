//! Fits a binaural decoder to a set of source directions.

mod direct;
mod fit;
mod room;
mod shorten;
mod spectrum;

use std::ops::Range;

use vep_samples::{Response, Result, limits, refuse};

use super::format::Order;
use super::harmonics::harmonics;
use crate::geometry::spiral;
use crate::set::Axis;
use crate::{Aim, SetKind, SetStore};
use direct::Spectra;
use fit::{Cell, Fit, add_scaled};
use room::Room;
use shorten::shorten;
use spectrum::Transform;

/// Up to about this frequency for each order, the harmonics describe the sound around a head.
const CUTOFF_HZ_PER_ORDER: f64 = 600.0;
const MIN_DIRECTIONS: usize = 4;
/// Directions times frames. It bounds the time for which other commands wait.
const MAX_FITTED_FRAMES: usize = 1 << 28;
/// The first with which no direction is too loud is taken. The last trusts a hole as much as a measurement.
const HOLE_WEIGHTS: [f64; 3] = [0.01, 0.1, 1.0];
/// In energy, over the loudest measurement.
const MAX_OVERSHOOT: f64 = 2.0;
const CHECKED_DIRECTIONS: usize = 300;
/// A longer set holds a room.
const MAX_FREE_FIELD_SECONDS: f64 = 0.024;
/// In a room, the direct sound is taken to be over this long after it began. It fades out over the last third.
const DIRECT_SECONDS: f64 = 0.009;
/// A fit of magnitudes rings for about this long before and after the sound.
const RINGING_SECONDS: f64 = 0.001;
/// Ringing beyond an end of the set is kept if it has more of the energy than this, as when a set begins at its onsets.
const MAX_CUT_SHARE: f64 = 0.01;
/// Shorter transforms would follow the phase too coarsely.
const MIN_TRANSFORM_SECONDS: f64 = 0.01;

/// For each ear, a filter for each harmonic.
type Filters = [Vec<Vec<f64>>; 2];

/// The decoder that comes closest to a set of source directions. Above the cutoff, which is 600 Hz times the order
/// unless one is given, it fits only magnitudes. It reads the set, and takes up to some seconds.
pub fn design_decoder(set: &SetStore, order: Order, cutoff_hz: Option<f64>) -> Result<Response> {
    match set.kind() {
        SetKind::Source => {}
        SetKind::Head => refuse!(
            "a decoder needs a set by source direction, but this one is by head orientation; play it with VEPBinaural"
        ),
        SetKind::Indexed => refuse!("a decoder needs a set by source direction, but this one has only indices"),
    }
    if set.channels() != 2 {
        refuse!("a decoder needs a set with a channel for each ear, but this one has {}", set.channels());
    }
    let cells = fit::cells(set.map(Axis::Directions));
    if cells.len() < MIN_DIRECTIONS {
        refuse!("a decoder needs at least {MIN_DIRECTIONS} directions, but the set has {}", cells.len());
    }
    limits::check_size(2 * order.channels(), set.frames() as u64)?;
    if cells.len() * set.frames() > MAX_FITTED_FRAMES {
        let frames = MAX_FITTED_FRAMES / cells.len();
        refuse!(
            "a decoder from {} directions can be {frames} frames long; open the set with the key frames",
            cells.len()
        );
    }
    let cutoff = cutoff_hz.unwrap_or(CUTOFF_HZ_PER_ORDER * order.get() as f64) / set.sample_rate();
    let design = Design { set, cells, order, cutoff };
    let [left, right] = design.filters()?;
    let narrow = |filter: Vec<f64>| filter.into_iter().map(|tap| tap as f32).collect();
    let channels = left.into_iter().zip(right).flat_map(<[_; 2]>::from).map(narrow).collect();
    Ok(Response::new(set.sample_rate(), channels))
}

struct Design<'a> {
    set: &'a SetStore,
    cells: Vec<Cell>,
    order: Order,
    /// As a share of the sample rate.
    cutoff: f64,
}

impl Design<'_> {
    fn filters(&self) -> Result<Filters> {
        let is_room = self.set.frames() > self.frames_in(MAX_FREE_FIELD_SECONDS);
        let direct = if is_room { self.direct_sound()? } else { 0..self.set.frames() };
        let share_at = |frame: usize| match direct.contains(&frame) {
            true if is_room => (3.0 * (direct.end - frame) as f64 / direct.len() as f64).min(1.0),
            is_inside => f64::from(is_inside),
        };
        let ringing = self.frames_in(RINGING_SECONDS);
        let transform = Transform::new((direct.len() + 4 * ringing).max(self.frames_in(MIN_TRANSFORM_SECONDS)));
        let mut spectra = [Spectra::new(self.cells.len(), &transform)?, Spectra::new(self.cells.len(), &transform)?];
        let mut loudest = 0.0;
        self.read(direct.clone(), share_at, |number, ear, samples| {
            loudest = energy(samples).max(loudest);
            spectra[ear].set(number, transform.forward(samples));
        })?;

        let cutoff_bin = (self.cutoff * transform.frames() as f64).round() as usize;
        let attempt = |hole_weight| {
            let fit = Fit::new(&self.cells, self.order, hole_weight);
            (spectra.each_ref().map(|ear| ear.filters(&self.cells, &fit, cutoff_bin, &transform)), fit)
        };
        let [cautious @ .., last] = HOLE_WEIGHTS;
        let mut attempts = cautious.into_iter().map(attempt);
        let (cyclic, fit) = attempts
            .find(|(filters, _)| self.loudest_direction(filters) <= MAX_OVERSHOOT * loudest)
            .unwrap_or_else(|| attempt(last));

        let [before, after] = if is_room { [ringing.min(direct.start), ringing] } else { self.ringing_kept(&cyclic) };
        let cut = |mut filter: Vec<f64>| {
            filter.rotate_right(before);
            shorten(&filter, before + direct.len() + after, cutoff_bin, &transform)
        };
        let direct_filters: Filters = cyclic.map(|ear| ear.into_iter().map(cut).collect());
        if !is_room {
            return Ok(direct_filters);
        }
        let mut filters = self.room(&fit, |frame| 1.0 - share_at(frame))?;
        for (filter, direct_filter) in filters.iter_mut().flatten().zip(direct_filters.iter().flatten()) {
            add_scaled(&mut filter[direct.start - before..], direct_filter, 1.0);
        }
        Ok(filters)
    }

    /// The frames before and after a free-field set's own that its filters need.
    fn ringing_kept(&self, cyclic: &Filters) -> [usize; 2] {
        let (ringing, frames, size) = (self.frames_in(RINGING_SECONDS), self.set.frames(), cyclic[0][0].len());
        let energy_in = |range: Range<usize>| -> f64 {
            let harmonics = cyclic.iter().flat_map(|ear| ear.iter().enumerate());
            harmonics.map(|(harmonic, taps)| energy(&taps[range.clone()]) / (2 * harmonic.isqrt() + 1) as f64).sum()
        };
        let kept = |range| if energy_in(range) > MAX_CUT_SHARE * energy_in(0..size) { ringing } else { 0 };
        [size - ringing..size, frames..frames + ringing].map(kept)
    }

    fn room(&self, fit: &Fit, share_at: impl Fn(usize) -> f64) -> Result<Filters> {
        let frames = self.set.frames();
        let transform = Transform::new(frames + self.frames_in(MIN_TRANSFORM_SECONDS));
        let mut rooms = [Room::new(fit, &transform, frames)?, Room::new(fit, &transform, frames)?];
        self.read(0..frames, share_at, |number, ear, samples| rooms[ear].add(number, &self.cells[number], samples))?;
        Ok(rooms.map(|room| room.filters(self.cutoff)))
    }

    /// The frames around the first sound that any direction has.
    fn direct_sound(&self) -> Result<Range<usize>> {
        let mut onset = self.set.frames();
        self.read(
            0..onset,
            |_| 1.0,
            |_, _, samples| {
                let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
                onset = samples.iter().take(onset).position(|sample| sample.abs() > 0.2 * peak).unwrap_or(onset);
            },
        )?;
        let length = self.frames_in(RINGING_SECONDS + DIRECT_SECONDS);
        let start = onset.saturating_sub(self.frames_in(RINGING_SECONDS)).min(self.set.frames() - length);
        Ok(start..start + length)
    }

    /// Gives `take` the number of each cell, each ear, and these frames of its response under a window.
    fn read(
        &self,
        frames: Range<usize>,
        window: impl Fn(usize) -> f64,
        mut take: impl FnMut(usize, usize, &[f64]),
    ) -> Result<()> {
        for (number, cell) in self.cells.iter().enumerate() {
            for (ear, taps) in self.set.response(Aim::Index(cell.entry.into()))?.iter().enumerate() {
                let samples: Vec<_> = frames.clone().map(|frame| f64::from(taps[frame]) * window(frame)).collect();
                take(number, ear, &samples);
            }
        }
        Ok(())
    }

    /// The most energy that one ear gets from a source in any direction.
    fn loudest_direction(&self, filters: &Filters) -> f64 {
        let heard = |ear: &[Vec<f64>], gains: &[f64]| {
            let mut sum = vec![0.0; ear[0].len()];
            ear.iter().zip(gains).for_each(|(filter, &gain)| add_scaled(&mut sum, filter, gain));
            energy(&sum)
        };
        let directions = spiral(CHECKED_DIRECTIONS).map(|direction| harmonics(self.order, direction));
        directions.flat_map(|gains| filters.each_ref().map(|ear| heard(ear, &gains))).fold(0.0, f64::max)
    }

    fn frames_in(&self, seconds: f64) -> usize {
        (seconds * self.set.sample_rate()).ceil() as usize
    }
}

fn energy(samples: &[f64]) -> f64 {
    samples.iter().map(|sample| sample * sample).sum()
}
