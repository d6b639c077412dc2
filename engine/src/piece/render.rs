//! The piece that makes one period of one output: multiply-add, inverse transform and fade.

use super::carry::{self, Carry, Strips};
use super::history::History;
use crate::cost::{self, Nanos};
use crate::fade::{Fader, Layer, MAX_LAYERS, Ramp};
use crate::fft::Fft;
use crate::part::TailPart;
use crate::vector::{Group, SILENT_ROW, Term};
use arrayvec::ArrayVec;
use vep_memory::{Buffer, OutOfMemory, Shared};

const TERMS_PER_STEP: usize = 6;

/// The next step for the layer in hand. A row is transformed while its sum is still in the cache.
#[derive(Clone, Copy)]
enum Step {
    BeginLayer,
    Multiply(Strips, Place),
    InverseRow { strips: Strips, row: usize, next_strip: usize },
    InverseColumns(usize),
    Emit(usize),
}

/// Where the multiply-add of a strip stands.
#[derive(Clone, Copy)]
struct Place {
    strip: usize,
    cell: usize,
    index: usize,
    fresh: bool,
}

impl Place {
    const fn first_of(strip: usize) -> Self {
        Self { strip, cell: 0, index: 0, fresh: true }
    }
}

/// What an output's render starts from.
pub(crate) struct Order<'a> {
    pub(crate) fft: Fft,
    pub(crate) fader: &'a Fader<TailPart>,
    pub(crate) carry: Option<&'a Carry>,
    pub(crate) output: usize,
    pub(crate) period: usize,
}

impl Order<'_> {
    /// A fade has enough to do, and only uses up the carry that is there.
    fn makes_carry(&self) -> bool {
        self.fader.slots() == 1 && self.fader.layer(0).is_some_and(|layer| carry::carries(&layer.part))
    }

    pub(crate) fn cost(&self) -> Nanos {
        let layer_cost = |Layer { part, routing }: &Layer<TailPart>| {
            let stored = || routing.cells(self.output).iter().map(|(_, channel)| part.stored(channel));
            let all = stored().sum::<usize>() as Nanos;
            let in_turn = if self.makes_carry() { cost::DOUBLE_TERM * all } else { all };
            let is_carried = self.carry.is_some_and(|carry| carry.sums_of(part).is_some());
            let out_of_turn = if is_carried { stored().filter(|&count| count > 0).count() as Nanos } else { all };
            let products = (in_turn + out_of_turn) * cost::multiply_add(self.fft.size(), self.fft.size() / 2);
            if all == 0.0 { 0.0 } else { products + cost::transform(&self.fft) }
        };
        cost::PIECE + self.fader.layers().map(|(_, layer)| layer_cost(layer)).sum::<Nanos>()
    }
}

/// One period of one output.
pub(crate) struct Sound {
    pub(crate) samples: Buffer<f32>,
    pub(crate) early_sums: Option<Buffer<Group>>,
}

pub(crate) struct Render {
    fft: Fft,
    history: Shared<History>,
    /// Those still to do; the last is in hand.
    layers: ArrayVec<(Layer<TailPart>, Ramp), MAX_LAYERS>,
    carry: Option<Carry>,
    output: usize,
    period: usize,
    next: Step,
    sum: Buffer<Group>,
    sound: Sound,
    has_sound: bool,
}

impl Render {
    pub(crate) fn new(order: &Order, history: Shared<History>) -> Result<Self, OutOfMemory> {
        let Order { fft, fader, carry, output, period } = *order;
        let early_sums = order.makes_carry().then(|| Buffer::dirty(fft.groups() / 2)).transpose()?;
        Ok(Self {
            fft,
            history,
            layers: fader.layers().map(|(slot, layer)| (layer.clone(), fader.ramp(slot))).collect(),
            carry: carry.cloned(),
            output,
            period,
            next: Step::BeginLayer,
            sum: Buffer::dirty(fft.groups())?,
            sound: Sound { samples: Buffer::dirty(fft.size())?, early_sums },
            has_sound: false,
        })
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.layers.is_empty()
    }

    pub(crate) fn into_sound(self) -> Option<Sound> {
        self.has_sound.then_some(self.sound)
    }

    pub(crate) fn step(&mut self) -> Nanos {
        let fft = self.fft;
        let columns_or_emit = |step| if step < fft.column_steps() { Step::InverseColumns(step) } else { Step::Emit(0) };
        match self.next {
            Step::BeginLayer => self.begin_layer(),
            Step::Multiply(strips, place) => self.multiply(strips, place),
            Step::InverseRow { strips, row, next_strip } => {
                fft.inverse_row(&mut self.sum, row);
                let is_last = next_strip == strips.count;
                self.next =
                    if is_last { columns_or_emit(0) } else { Step::Multiply(strips, Place::first_of(next_strip)) };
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
        let Some((Layer { part, routing }, _)) = self.layers.last() else { return 0.0 };
        let has_terms = routing.cells(self.output).iter().any(|(input, channel)| {
            let mut partitions = (0..part.stored(channel)).filter_map(|index| part.row(&self.fft, channel, index, 0));
            partitions.any(|(age, _)| self.history.get(age, input).is_some())
        });
        if has_terms {
            return self.multiply(Strips::new(&self.fft, part, self.period), Place::first_of(0));
        }
        self.end_layer();
        0.0
    }

    fn multiply(&mut self, strips: Strips, place: Place) -> Nanos {
        let Some((Layer { part, routing }, _)) = self.layers.last() else { return 0.0 };
        let Place { strip, mut cell, mut index, mut fresh } = place;
        let (fft, cells, groups) = (&self.fft, routing.cells(self.output), strips.in_spectrum(strip));
        let row = (strip * strips.bins()) >> fft.row_bins().ilog2();
        let in_row = groups.start - fft.row(row).start;
        let early_sums = self.sound.early_sums.as_deref_mut().filter(|_| strips.has_turn(strip));
        let carried = self.carry.as_ref().filter(|_| !strips.has_turn(strip)).and_then(|carry| carry.sums_of(part));
        let ages = if carried.is_some() { 1 } else { usize::MAX };

        let window = |age, input| Some(&self.history.get(age, input)?[groups.clone()]);
        let silence = &SILENT_ROW[..strips.groups];
        let mut terms = ArrayVec::<Term, TERMS_PER_STEP>::new();
        let mut next_windows = ArrayVec::<_, TERMS_PER_STEP>::new();
        let mut visited = 0;
        while cell < cells.len() {
            let (input, channel) = cells.get(cell);
            let stored = part.stored(channel).min(ages);
            while index < stored && visited < TERMS_PER_STEP {
                if let Some((age, partition)) = part.row(fft, channel, index, row).filter(|(age, _)| *age < ages) {
                    let next = if early_sums.is_some() && age > 0 { window(age - 1, input) } else { None };
                    if let Some(now) = window(age, input).or(next.and(Some(silence))) {
                        terms.push((now, &partition[in_row..][..strips.groups]));
                        next_windows.push(next.unwrap_or(silence));
                    }
                }
                (index, visited) = (index + 1, visited + 1);
            }
            if index < stored {
                break;
            }
            (cell, index) = (cell + 1, 0);
        }

        let sum = &mut self.sum[groups.clone()];
        if let Some(carried) = carried.filter(|_| fresh) {
            sum.copy_from_slice(&carried[strips.in_carry(strip)]);
            fresh = false;
        }
        let term_cost = if early_sums.is_some() { cost::DOUBLE_TERM } else { 1.0 };
        // With no terms at all, the last step still has to clear the sums.
        if !terms.is_empty() || (fresh && cell == cells.len()) {
            match early_sums {
                Some(early_sums) => fft.isa().multiply_add_twice(
                    [sum, &mut early_sums[strips.in_carry(strip)]],
                    &terms,
                    &next_windows,
                    fresh,
                ),
                None => fft.isa().multiply_add(sum, &terms, fresh),
            }
            fresh = false;
        }

        self.next = if cell < cells.len() {
            Step::Multiply(strips, Place { strip, cell, index, fresh })
        } else if groups.end < fft.row(row).end {
            Step::Multiply(strips, Place::first_of(strip + 1))
        } else {
            Step::InverseRow { strips, row, next_strip: strip + 1 }
        };
        visited as Nanos * term_cost * cost::multiply_add(fft.size(), strips.bins())
    }

    fn emit(&mut self, row: usize) -> Nanos {
        let Some((_, ramp)) = self.layers.last() else { return 0.0 };
        let bins = self.fft.row_bins();
        let samples = &mut self.sound.samples[row * bins..][..bins];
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
        self.next = Step::BeginLayer;
    }
}
