//! The piece that makes one period of one output: multiply-add, inverse transform and fade.

use super::desk::History;
use crate::cost::{self, Nanos};
use crate::fade::{Fader, Layer, MAX_LAYERS, Ramp};
use crate::fft::Fft;
use crate::memory::{Buffer, OutOfMemory, Shared};
use crate::part::TailPart;
use crate::vector::{Group, Term};
use arrayvec::ArrayVec;

const TERMS_PER_STEP: usize = 6;

/// The next step for the layer in hand. A row is transformed while its sum is still in the cache.
#[derive(Clone, Copy)]
enum Step {
    Multiply { row: usize, cell: usize, index: usize, fresh: bool },
    InverseRow(usize),
    InverseColumns(usize),
    Emit(usize),
}

impl Step {
    const fn first_of_row(row: usize) -> Self {
        Self::Multiply { row, cell: 0, index: 0, fresh: true }
    }
}

pub(super) struct Render {
    fft: Fft,
    history: Shared<History>,
    /// Those still to do; the last is in hand.
    layers: ArrayVec<(Layer<TailPart>, Ramp), MAX_LAYERS>,
    output: usize,
    next: Step,
    sum: Buffer<Group>,
    samples: Buffer<f32>,
    has_sound: bool,
}

impl Render {
    pub(super) fn cost(fft: &Fft, fader: &Fader<TailPart>, output: usize) -> Nanos {
        let layer_cost = |layer: &Layer<TailPart>| match layer
            .routing
            .cells(output)
            .iter()
            .map(|(_, channel)| layer.part.stored(channel))
            .sum()
        {
            0_usize => 0.0,
            terms => terms as Nanos * cost::multiply_add(fft.size(), fft.size()) + cost::transform(fft),
        };
        cost::PIECE + fader.layers().map(|(_, layer)| layer_cost(layer)).sum::<Nanos>()
    }

    pub(super) fn new(
        fft: Fft,
        history: Shared<History>,
        fader: &Fader<TailPart>,
        output: usize,
    ) -> Result<Self, OutOfMemory> {
        Ok(Self {
            fft,
            history,
            layers: fader.layers().map(|(slot, layer)| (layer.clone(), fader.ramp(slot))).collect(),
            output,
            next: Step::first_of_row(0),
            sum: Buffer::dirty(fft.groups())?,
            samples: Buffer::dirty(fft.size())?,
            has_sound: false,
        })
    }

    pub(super) fn is_finished(&self) -> bool {
        self.layers.is_empty()
    }

    pub(super) fn into_samples(self) -> Option<Buffer<f32>> {
        self.has_sound.then_some(self.samples)
    }

    pub(super) fn step(&mut self) -> Nanos {
        let fft = self.fft;
        let columns_or_emit = |step| if step < fft.column_steps() { Step::InverseColumns(step) } else { Step::Emit(0) };
        match self.next {
            Step::Multiply { row, cell, index, fresh } => self.multiply(row, cell, index, fresh),
            Step::InverseRow(row) => {
                fft.inverse_row(&mut self.sum, row);
                self.next = if row + 1 < fft.rows() { Step::first_of_row(row + 1) } else { columns_or_emit(0) };
                cost::row(fft.row_bins())
            }
            Step::InverseColumns(step) => {
                fft.inverse_columns(&mut self.sum, step);
                self.next = columns_or_emit(step + 1);
                cost::COLUMN_STEP
            }
            Step::Emit(row) => self.emit(row),
        }
    }

    fn multiply(&mut self, row: usize, mut cell: usize, mut index: usize, mut fresh: bool) -> Nanos {
        let Some((layer, _)) = self.layers.last() else { return 0.0 };
        let (fft, cells) = (&self.fft, layer.routing.cells(self.output));
        let mut terms = ArrayVec::<Term, TERMS_PER_STEP>::new();
        let mut visited = 0;
        while cell < cells.len() {
            let (input, channel) = cells.get(cell);
            let stored = layer.part.stored(channel);
            while index < stored && visited < TERMS_PER_STEP {
                if let Some((age, partition)) = layer.part.row(fft, channel, index, row)
                    && let Some(window) = self.history.get(age, input)
                {
                    terms.push((&window[fft.row(row)], partition));
                }
                (index, visited) = (index + 1, visited + 1);
            }
            if index < stored {
                break;
            }
            (cell, index) = (cell + 1, 0);
        }
        if !terms.is_empty() {
            fft.isa().multiply_add(&mut self.sum[fft.row(row)], &terms, std::mem::take(&mut fresh));
        }
        drop(terms);
        let cost = visited as Nanos * cost::multiply_add(fft.size(), fft.row_bins());
        if cell < cells.len() {
            self.next = Step::Multiply { row, cell, index, fresh };
        } else if fresh {
            self.end_layer();
        } else {
            self.next = Step::InverseRow(row);
        }
        cost
    }

    fn emit(&mut self, row: usize) -> Nanos {
        let Some((_, ramp)) = self.layers.last() else { return 0.0 };
        let bins = self.fft.row_bins();
        let samples = &mut self.samples[row * bins..][..bins];
        if !self.has_sound {
            samples.fill(0.0);
        }
        let ramp = ramp.skip(row * bins);
        self.fft.isa().add_ramped(samples, &self.sum[self.fft.row(row)], &ramp);
        if row + 1 < self.fft.rows() {
            self.next = Step::Emit(row + 1);
        } else {
            self.has_sound = true;
            self.end_layer();
        }
        cost::copy(bins)
    }

    fn end_layer(&mut self) {
        self.layers.pop();
        self.next = Step::first_of_row(0);
    }
}
