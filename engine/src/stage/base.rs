//! The smallest partitions, computed whole in every quantum.

use super::{Context, Mix};
use crate::fade::{Fader, Layer};
use crate::fft::{Fft, load_window};
use crate::part::BasePart;
use crate::tape::{Tape, Time};
use crate::vector::{Group, Term};
use arrayvec::ArrayVec;
use vep_memory::{Buffer, List, OutOfMemory};

/// More terms in one pass would be more streams than the prefetcher follows.
const TERMS_PER_PASS: usize = 4;

pub(crate) struct Base {
    pub(crate) fader: Fader<BasePart>,
    fft: Fft,
    /// For each input, a ring of `depth` spectra. Older ones follow at higher addresses, as a
    /// kernel's partitions do.
    rings: List<Buffer<Group>>,
    depth: usize,
    newest: usize,
    sum: Buffer<Group>,
}

impl Base {
    pub(crate) fn new(fft: Fft) -> Result<Self, OutOfMemory> {
        let sum = Buffer::dirty(fft.groups())?;
        Ok(Self { fader: Fader::silent(), fft, rings: List::new(), depth: 0, newest: 0, sum })
    }

    /// Adds one quantum.
    pub(crate) fn play(&mut self, context: &Context, mix: &mut Mix) -> Result<(), OutOfMemory> {
        let target = context.target;
        self.fader.follow(target.generation, target.fade, || target.base_layer(context.grid))?;
        // Behind a direct form the base's taps begin a quantum in, and need only past input.
        let window_end = context.now + (self.fft.size() - context.grid.direct_frames()) as Time;
        self.update_rings(context.tapes, window_end)?;
        let oldest_frame = window_end - ((self.depth + 1) * self.fft.size()) as Time;
        let distinct = self.fader.distinct_outputs(context.outputs);
        for slot in 0..self.fader.slots() {
            let ramp = self.fader.ramp(slot);
            for output in 0..distinct {
                if self.multiply(slot, output, context.tapes, oldest_frame) {
                    self.fft.inverse(&mut self.sum);
                    for receiver in context.receivers(output, distinct) {
                        self.fft.isa().add_ramped(mix.output(receiver), &self.sum, &ramp);
                    }
                }
            }
        }
        self.fader.advance(self.fft.size());
        Ok(())
    }

    fn update_rings(&mut self, tapes: &[Tape], window_end: Time) -> Result<(), OutOfMemory> {
        let (size, groups) = (self.fft.size(), self.fft.groups());
        let needed = self.fader.layer(0).map_or(0, |layer| layer.part.partitions);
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
                load_window(spectrum, first, second);
                if first.is_some() || second.is_some() {
                    self.fft.forward(spectrum);
                }
            }
        }
        Ok(())
    }

    /// Leaves one layer's spectrum for one output in `sum`, or says that it is silent.
    fn multiply(&mut self, slot: usize, output: usize, tapes: &[Tape], oldest_frame: Time) -> bool {
        let Some(Layer { part, routing }) = self.fader.layer(slot) else { return false };
        let (fft, sum) = (&self.fft, &mut self.sum);
        let mut terms = ArrayVec::<Term, TERMS_PER_PASS>::new();
        let mut fresh = true;
        for (input, channel) in routing.cells(output).iter() {
            if tapes.get(input).is_none_or(|tape| tape.sound_end() <= oldest_frame) {
                continue;
            }
            let ring = &self.rings[input];
            let wrap = self.depth - self.newest;
            part.for_each_run(channel, |run| {
                if terms.remaining_capacity() < 2 {
                    fft.isa().multiply_add(sum, &terms, std::mem::take(&mut fresh));
                    terms.clear();
                }
                let middle = wrap.clamp(run.start, run.end);
                if run.start < middle {
                    let spectra = part.spectra(fft, channel, run.start..middle);
                    terms.push((&ring[(self.newest + run.start) * fft.groups()..][..spectra.len()], spectra));
                }
                if middle < run.end {
                    let spectra = part.spectra(fft, channel, middle..run.end);
                    terms.push((&ring[(middle - wrap) * fft.groups()..][..spectra.len()], spectra));
                }
            });
        }
        if !terms.is_empty() {
            fft.isa().multiply_add(sum, &terms, std::mem::take(&mut fresh));
        }
        !fresh
    }
}
