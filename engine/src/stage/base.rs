//! The smallest partitions, computed whole in every quantum.

use super::{Context, Mix};
use crate::fft::Fft;
use crate::lookahead::{DOSE, Lookahead};
use crate::part::BasePart;
use crate::playlist::{Layer, Wired};
use crate::tape::{Tape, Time};
use crate::vector::{Group, Start, Term};
use arrayvec::ArrayVec;
use std::ops::Range;
use vep_memory::{Buffer, List, OutOfMemory};

/// More terms in one pass would be more streams than the prefetcher follows.
const TERMS_PER_PASS: usize = 4;

pub(crate) struct Base {
    fft: Fft,
    /// For each input, a ring of `depth` spectra. Older ones follow at higher addresses, as a
    /// kernel's partitions do.
    rings: List<Buffer<Group>>,
    depth: usize,
    newest: usize,
    /// The spectra of two outputs.
    sums: Buffer<Group>,
}

impl Base {
    pub(crate) fn new(fft: Fft) -> Result<Self, OutOfMemory> {
        let sums = Buffer::dirty(2 * fft.groups())?;
        Ok(Self { fft, rings: List::new(), depth: 0, newest: 0, sums })
    }

    /// Adds one quantum.
    pub(crate) fn play(&mut self, context: &Context, mix: &mut Mix, ahead: &mut Lookahead) -> Result<(), OutOfMemory> {
        let (grid, playlist) = (context.grid, context.playlist);
        // Behind a direct form the base's taps begin a quantum in, and need only past input.
        let window_end = context.now + (self.fft.size() - grid.direct_frames()) as Time;
        let needed = playlist.sources().iter().map(|wired| wired.base_span.partitions).max().unwrap_or(0);
        ahead.fetch(DOSE);
        self.update_rings(context.tapes, window_end, needed)?;
        let oldest_frame = window_end - ((self.depth + 1) * self.fft.size()) as Time;
        playlist.for_each_layer(
            context.now,
            |wired: &Wired| Some(wired.base_span),
            |layer| {
                let part = layer.wired.base(grid)?;
                let distinct = if layer.wired.routing.is_broadcast() { 1 } else { context.outputs };
                // Two outputs that share one pass over the inputs load a quarter less.
                let groups = self.fft.groups();
                let abreast =
                    if layer.wired.routing.is_full_matrix() && !part.has_gaps() && groups > 1 { 2 } else { 1 };
                for first in (0..distinct).step_by(abreast) {
                    let outputs = first..distinct.min(first + abreast);
                    ahead.fetch(outputs.len() * DOSE);
                    if !self.multiply(&layer, part, &outputs, context.tapes, oldest_frame) {
                        continue;
                    }
                    for output in outputs {
                        let sum = &mut self.sums[(output - first) * groups..][..groups];
                        ahead.fetch(DOSE);
                        self.fft.inverse(sum);
                        ahead.fetch(DOSE);
                        for receiver in context.receivers(output, distinct) {
                            self.fft.isa().add_ramped(mix.output(receiver), sum, &layer.ramp, false);
                        }
                    }
                }
                Ok(())
            },
        )
    }

    /// Adds what the next quantum reads, for the first few inputs.
    pub(super) fn foresee(&self, ahead: &mut Lookahead) {
        ahead.add(&*self.rings);
        ahead.add(&*self.sums);
        self.rings.iter().take(4).for_each(|ring| ahead.add(&**ring));
    }

    fn update_rings(&mut self, tapes: &[Tape], window_end: Time, needed: usize) -> Result<(), OutOfMemory> {
        let (size, groups) = (self.fft.size(), self.fft.groups());
        let stale = if needed > self.depth {
            self.rings.clear();
            tapes.iter().try_for_each(|_| self.rings.push(Buffer::dirty(needed * groups)?))?;
            (self.depth, self.newest) = (needed, 0);
            needed
        } else {
            self.newest = self.newest.checked_sub(1).unwrap_or(self.depth.saturating_sub(1));
            1
        };
        for (ring, tape) in self.rings.iter_mut().zip(tapes) {
            for age in 0..stale {
                let spectrum = &mut ring[(self.newest + age) * groups..][..groups];
                let start = window_end - ((age + 2) * size) as Time;
                if tape.sound_end() <= start {
                    bytemuck::fill_zeroes(spectrum);
                    continue;
                }
                let (first, second) = (tape.samples(start, size), tape.samples(start + size as Time, size));
                self.fft.load_window(spectrum, first, second);
                if first.is_some() || second.is_some() {
                    self.fft.forward(spectrum);
                }
            }
        }
        Ok(())
    }

    /// Leaves one layer's spectra for one or two outputs in `sums`, or says that they are silent.
    fn multiply(
        &mut self,
        layer: &Layer,
        part: &BasePart,
        outputs: &Range<usize>,
        tapes: &[Tape],
        oldest_frame: Time,
    ) -> bool {
        let (fft, is_pair) = (&self.fft, outputs.len() == 2);
        let (sum, second_sum) = self.sums.split_at_mut(fft.groups());
        let mut terms = ArrayVec::<Term, TERMS_PER_PASS>::new();
        let mut second_spectra = ArrayVec::<&[Group], TERMS_PER_PASS>::new();
        let mut fresh = true;
        let mut add = |terms: &[Term], second_spectra: &[&[Group]]| match (is_pair, std::mem::take(&mut fresh)) {
            (true, fresh) => {
                fft.isa().multiply_add_twice([&mut *sum, &mut *second_sum], terms, second_spectra, fresh, &[])
            }
            (false, fresh) => fft.isa().multiply_add(sum, terms, if fresh { Start::Zero } else { Start::Sum }, &[]),
        };
        for (input, channel) in layer.wired.routing.cells(outputs.start).iter() {
            if tapes.get(input).is_none_or(|tape| tape.sound_end() <= oldest_frame) {
                continue;
            }
            let ring = &self.rings[input];
            let wrap = self.depth - self.newest;
            part.for_each_run(channel, &layer.partitions, |run| {
                if terms.remaining_capacity() < 2 {
                    add(&terms, &second_spectra);
                    terms.clear();
                    second_spectra.clear();
                }
                let middle = wrap.clamp(run.start, run.end);
                for (run, slot) in
                    [(run.start..middle, self.newest + run.start), (middle..run.end, middle.wrapping_sub(wrap))]
                {
                    if !run.is_empty() {
                        let spectra = part.spectra(fft, channel, run.clone());
                        terms.push((spectra, &ring[slot * fft.groups()..][..spectra.len()]));
                        second_spectra.push(part.spectra(fft, channel + usize::from(is_pair), run));
                    }
                }
            });
        }
        if !terms.is_empty() {
            add(&terms, &second_spectra);
        }
        !fresh
    }
}
