//! The piece that makes one period of one output: multiply-add, inverse transform and fade.

use super::carry::{self, CARRY_SLOTS, Carry};
use super::material::{Material, Share, TailLayer};
use crate::cost::{self, Nanos};
use crate::fft::Fft;
use crate::vector::{GROUP_BINS, Group, SILENT_ROW, Start, Term};
use arrayvec::ArrayVec;
use std::ops::Range;
use vep_memory::{Buffer, OutOfMemory, Shared};

/// A step multiplies so many bins. That must be short against a block of a single cell, and a matrix can take twice as many.
const BINS_PER_STEP: usize = 1536;
/// As many streams as a CPU's prefetcher follows.
const MAX_TERMS_PER_STEP: usize = 12;

/// The next step for the layer in hand. A row is transformed while its sum is still in the cache.
#[derive(Clone, Copy)]
enum Step {
    BeginLayer,
    Multiply(Place),
    InverseRow(usize),
    InverseColumns(usize),
    Emit(usize),
}

/// Where the multiply-add of a strip stands. A strip is a row, or half of the only one.
#[derive(Clone, Copy)]
struct Place {
    first_group: usize,
    cell: usize,
    /// Terms of that cell that are done.
    done: usize,
    fresh: bool,
}

impl Place {
    const fn at(first_group: usize) -> Self {
        Self { first_group, cell: 0, done: 0, fresh: true }
    }
}

/// One period of one output.
pub(crate) struct Sound {
    pub(crate) samples: Buffer<f32>,
    pub(crate) carry: Option<Carry>,
}

pub(crate) struct Render {
    fft: Fft,
    material: Shared<Material>,
    carry: Option<Carry>,
    output: usize,
    period: usize,
    layer: usize,
    layers: usize,
    next: Step,
    sum: Buffer<Group>,
    samples: Buffer<f32>,
    early_sums: Option<Buffer<Group>>,
    is_early_filled: [bool; CARRY_SLOTS],
    has_sound: bool,
}

impl Render {
    pub(crate) fn cost(fft: &Fft, material: &Material, output: usize) -> Nanos {
        let layer_cost = |layer: &TailLayer| {
            let Share { part, routing, .. } = material.share_of(layer);
            let cells = routing.cells(output);
            let all: usize = cells.iter().map(|(_, channel)| part.places(channel, &layer.partitions).len()).sum();
            let in_turn = all as Nanos * if layer.carry_out.is_some() { cost::DOUBLE_TERM } else { 1.0 };
            let out_of_turn = if layer.carry_in.is_some() { cells.len().min(all) } else { all } as Nanos;
            let products = (in_turn + out_of_turn) * cost::multiply_add(fft.size(), fft.size() / 2);
            if all == 0 { 0.0 } else { products + cost::transform(fft) }
        };
        cost::PIECE + material.layers.iter().map(layer_cost).sum::<Nanos>()
    }

    /// `period` counts the tail's periods.
    pub(crate) fn new(
        fft: Fft,
        material: Shared<Material>,
        carry: Option<Carry>,
        output: usize,
        period: usize,
    ) -> Result<Self, OutOfMemory> {
        let slots = material.layers.iter().filter(|layer| layer.carry_out.is_some()).count();
        Ok(Self {
            fft,
            layers: material.layers.len(),
            material,
            carry,
            output,
            period,
            layer: 0,
            next: Step::BeginLayer,
            sum: Buffer::dirty(fft.groups())?,
            samples: Buffer::dirty(fft.size())?,
            early_sums: (slots > 0).then(|| Buffer::dirty(slots * fft.groups() / 2)).transpose()?,
            is_early_filled: [false; CARRY_SLOTS],
            has_sound: false,
        })
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.layer == self.layers
    }

    pub(crate) fn into_sound(self) -> Option<Sound> {
        let carry = self.early_sums.map(|sums| Carry { sums: sums.freeze(), is_filled: self.is_early_filled });
        self.has_sound.then_some(Sound { samples: self.samples, carry })
    }

    pub(crate) fn step(&mut self) -> Nanos {
        let fft = self.fft;
        let columns_or_emit = |step| if step < fft.column_steps() { Step::InverseColumns(step) } else { Step::Emit(0) };
        match self.next {
            Step::BeginLayer => self.begin_layer(),
            Step::Multiply(place) => self.multiply(place),
            Step::InverseRow(row) => {
                fft.inverse_row(&mut self.sum, row);
                let is_last = row + 1 == fft.rows();
                self.next = if is_last { columns_or_emit(0) } else { Step::Multiply(Place::at(fft.row(row).end)) };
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

    /// Passes over a layer whose partitions meet only silence.
    fn begin_layer(&mut self) -> Nanos {
        let (material, layer) = (&*self.material, &self.material.layers[self.layer]);
        let Share { part, routing, .. } = material.share_of(layer);
        let has_terms = routing.cells(self.output).iter().any(|(input, channel)| {
            let mut partitions = part.places(channel, &layer.partitions).filter_map(|place| part.get(channel, place));
            partitions.any(|(age, _)| material.window(age, input).is_some())
        });
        if !has_terms {
            self.layer += 1;
            return 0.0;
        }
        if let Some(slot) = layer.carry_out {
            self.is_early_filled[slot] = true;
        }
        self.multiply(Place::at(0))
    }

    fn multiply(&mut self, place: Place) -> Nanos {
        let (fft, material, layer) = (&self.fft, &*self.material, &self.material.layers[self.layer]);
        let Share { part, routing, .. } = material.share_of(layer);
        let Place { first_group, mut cell, mut done, mut fresh } = place;
        let (cells, groups) = (routing.cells(self.output), strip(fft, layer, first_group));
        let has_turn = carry::half_in_turn(fft, self.period).contains(&first_group);
        let early_slot = layer.carry_out.filter(|_| has_turn);
        let carried = match (&self.carry, layer.carry_in) {
            (Some(carry), Some(slot)) if !has_turn => carry.sums_for(fft, slot, &groups),
            _ => None,
        };
        let Range { start, end } = layer.partitions;
        let partitions = if carried.is_some() { start..start.max(1) } else { start..end };

        let window = |age, input| Some(&material.window(age, input)?[groups.clone()]);
        let silence = &SILENT_ROW[..groups.len()];
        let most_terms =
            ((BINS_PER_STEP / GROUP_BINS * cells.len().clamp(1, 2)) >> groups.len().ilog2()).min(MAX_TERMS_PER_STEP);
        let mut terms = ArrayVec::<Term, MAX_TERMS_PER_STEP>::new();
        let mut next_windows = ArrayVec::<_, MAX_TERMS_PER_STEP>::new();
        let mut visited = 0;
        while cell < cells.len() && visited < most_terms {
            let (input, channel) = cells.get(cell);
            let places = part.places(channel, &partitions);
            let count = (places.len() - done).min(most_terms - visited);
            for place in places.start + done..places.start + done + count {
                let Some((age, spectrum)) = part.get(channel, place) else { continue };
                let next = if early_slot.is_some() && age > 0 { window(age - 1, input) } else { None };
                if let Some(now) = window(age, input).or(next.and(Some(silence))) {
                    terms.push((now, &spectrum[groups.clone()]));
                    next_windows.push(next.unwrap_or(silence));
                }
            }
            visited += count;
            (cell, done) = if done + count == places.len() { (cell + 1, 0) } else { (cell, done + count) };
        }

        // With no terms at all, the last step still has to set the sums.
        if !terms.is_empty() || (fresh && cell == cells.len()) {
            let sum = &mut self.sum[groups.clone()];
            if let Some((slot, early_sums)) = early_slot.zip(self.early_sums.as_deref_mut()) {
                let sums = [sum, &mut early_sums[carry::place(fft, slot, &groups)]];
                fft.isa().multiply_add_twice(sums, &terms, &next_windows, fresh);
            } else {
                let start = if fresh { carried.map_or(Start::Zero, Start::From) } else { Start::Sum };
                fft.isa().multiply_add(sum, &terms, start);
            }
            fresh = false;
        }

        let row = (first_group * GROUP_BINS) >> fft.row_bins().ilog2();
        self.next = if cell < cells.len() {
            Step::Multiply(Place { first_group, cell, done, fresh })
        } else if groups.end < fft.row(row).end {
            Step::Multiply(Place::at(groups.end))
        } else {
            Step::InverseRow(row)
        };
        let term_cost = if early_slot.is_some() { cost::DOUBLE_TERM } else { 1.0 };
        visited as Nanos * term_cost * cost::multiply_add(fft.size(), groups.len() * GROUP_BINS)
    }

    fn emit(&mut self, row: usize) -> Nanos {
        let bins = self.fft.row_bins();
        let ramp = self.material.layers[self.layer].ramp.skip(row * bins);
        let samples = &mut self.samples[row * bins..][..bins];
        self.fft.isa().add_ramped(samples, &self.sum[self.fft.row(row)], &ramp, !self.has_sound);
        if row + 1 < self.fft.rows() {
            self.next = Step::Emit(row + 1);
        } else {
            (self.has_sound, self.layer, self.next) = (true, self.layer + 1, Step::BeginLayer);
        }
        cost::copy(bins)
    }
}

/// The groups that are multiplied together. They must lie in one half if the halves take turns.
#[inline]
fn strip(fft: &Fft, layer: &TailLayer, first_group: usize) -> Range<usize> {
    let takes_turns = layer.carry_in.is_some() || layer.carry_out.is_some();
    first_group..first_group + fft.row(0).len().min(fft.groups() >> usize::from(takes_turns))
}
