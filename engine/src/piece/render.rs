//! The piece that makes one period of one output: multiply-add, inverse transform and fade.

use super::carry::{self, CARRY_SLOTS, Carry};
use super::material::{Material, Share, TailLayer};
use super::strip::{Batch, Place, Strip, Strips};
use crate::cost::{self, Nanos};
use crate::fft::Fft;
use crate::vector::{GROUP_BINS, Group, Start};
use vep_memory::{Buffer, OutOfMemory, Shared};

/// The next step for the layer in hand. A row is transformed while its sum is still in the cache.
#[derive(Clone, Copy)]
enum Step {
    BeginLayer,
    /// While it is `fresh`, the strip's sum holds nothing yet.
    Multiply {
        place: Place,
        fresh: bool,
    },
    InverseRow(usize),
    InverseColumns(usize),
    Emit(usize),
}

impl Step {
    fn begin_strip(first_group: usize) -> Self {
        Self::Multiply { place: Place::at(first_group), fresh: true }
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
            Step::Multiply { place, fresh } => self.multiply(place, fresh),
            Step::InverseRow(row) => {
                fft.inverse_row(&mut self.sum, row);
                let is_last = row + 1 == fft.rows();
                self.next = if is_last { columns_or_emit(0) } else { Step::begin_strip(fft.row(row).end) };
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
        self.multiply(Place::at(0), true)
    }

    fn multiply(&mut self, place: Place, mut fresh: bool) -> Nanos {
        let (fft, material, carry) = (&self.fft, &*self.material, self.carry.as_ref());
        let layer = &material.layers[self.layer];
        let strips = Strips { fft, material, layer, carry, output: self.output, period: self.period };
        let Strip { groups, early_slot, carried } = strips.at(place.first_group);
        let (mut batch, mut coming) = (Batch::default(), Batch::default());
        let rest = strips.gather(place, &mut batch);
        if strips.are_far_away() && (rest.is_some() || groups.end < fft.groups()) {
            strips.gather(rest.unwrap_or(Place::at(groups.end)), &mut coming);
        }

        // With no terms at all, the last step still has to set the sums.
        if !batch.terms.is_empty() || (fresh && rest.is_none()) {
            let sum = &mut self.sum[groups.clone()];
            if let Some((slot, early_sums)) = early_slot.zip(self.early_sums.as_deref_mut()) {
                let sums = [sum, &mut early_sums[carry::place(fft, slot, &groups)]];
                fft.isa().multiply_add_twice(sums, &batch.terms, &batch.next_windows, fresh, &coming.terms);
            } else {
                let start = if fresh { carried.map_or(Start::Zero, Start::From) } else { Start::Sum };
                fft.isa().multiply_add(sum, &batch.terms, start, &coming.terms);
            }
            fresh = false;
        }

        let row = (groups.start * GROUP_BINS) >> fft.row_bins().ilog2();
        self.next = match rest {
            Some(place) => Step::Multiply { place, fresh },
            None if groups.end < fft.row(row).end => Step::begin_strip(groups.end),
            None => Step::InverseRow(row),
        };
        let term_cost = if early_slot.is_some() { cost::DOUBLE_TERM } else { 1.0 };
        batch.visited as Nanos * term_cost * cost::multiply_add(fft.size(), groups.len() * GROUP_BINS)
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
