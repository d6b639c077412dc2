//! One period's work of a stage, in steps of about a microsecond that are spread evenly over it.

use super::segment::Pair;
use crate::cost::{self, Nanos};
use crate::fft::Fft;
use crate::vector::{Group, Start, Term};
use arrayvec::ArrayVec;
use vep_memory::{Buffer, List, OutOfMemory};

const TERMS_PER_STEP: usize = 8;

/// `None` is silence.
pub(super) type Spectrum = Option<Buffer<Group>>;

/// A partition that has just become whole.
#[derive(Clone, Copy)]
struct Transform {
    side: usize,
    slot: usize,
    first_frame: usize,
}

#[derive(Clone, Copy)]
enum Step {
    Load { row: usize },
    ForwardColumns { step: usize },
    ForwardRow { row: usize },
    Multiply { row: usize, first_term: usize },
    InverseRow { row: usize },
    InverseColumns { step: usize },
    Done,
}

pub(super) struct Schedule {
    fft: Fft,
    /// The last is in hand.
    transforms: ArrayVec<Transform, 2>,
    /// Slots of a's and b's spectra.
    terms: List<[usize; 2]>,
    sum: Spectrum,
    next: Step,
    cost_left: Nanos,
    /// Work that is due. Steps are whole, so it is overdrawn and then made up.
    credit: Nanos,
}

impl Schedule {
    pub(super) fn new(fft: Fft) -> Self {
        let (transforms, terms) = (ArrayVec::new(), List::new());
        Self { fft, transforms, terms, sum: None, next: Step::Done, cost_left: 0.0, credit: 0.0 }
    }

    pub(super) fn add_transform(&mut self, side: usize, slot: usize, first_frame: usize) {
        self.transforms.push(Transform { side, slot, first_frame });
    }

    pub(super) fn add_term(&mut self, slots: [usize; 2]) -> Result<(), OutOfMemory> {
        self.terms.push(slots)
    }

    /// Starts on what was added. `spare` is a buffer to use for the sum.
    pub(super) fn begin(&mut self, spare: Spectrum) -> Result<(), OutOfMemory> {
        if !self.terms.is_empty() {
            self.sum = Some(spare.map_or_else(|| Buffer::dirty(self.fft.groups()), Ok)?);
        }
        let transforms = self.transforms.len() + usize::from(self.sum.is_some());
        self.cost_left = transforms as Nanos * cost::transform(&self.fft)
            + self.terms.len() as Nanos * cost::multiply_add(self.fft.size(), self.fft.size());
        (self.next, self.credit) = (self.first_step(), 0.0);
        Ok(())
    }

    /// Does this quantum's share. After the last quantum of the period all is done.
    pub(super) fn advance(&mut self, segments: Pair, spectra: &mut [List<Spectrum>; 2], quanta_left: usize) {
        self.credit +=
            if quanta_left == 1 { Nanos::INFINITY } else { (self.cost_left - self.credit) / quanta_left as Nanos };
        while self.credit > 0.0 && !matches!(self.next, Step::Done) {
            let cost = self.step(segments, spectra);
            self.credit -= cost;
            self.cost_left -= cost;
        }
        self.credit = self.credit.min(0.0);
    }

    /// The result, with its first half in the real parts and its second in the imaginary ones.
    pub(super) fn finish(&mut self) -> Spectrum {
        self.terms.clear();
        self.sum.take()
    }

    fn first_step(&self) -> Step {
        match (self.transforms.is_empty(), self.terms.is_empty()) {
            (false, _) => Step::Load { row: 0 },
            (true, false) => Step::Multiply { row: 0, first_term: 0 },
            (true, true) => Step::Done,
        }
    }

    fn step(&mut self, segments: Pair, spectra: &mut [List<Spectrum>; 2]) -> Nanos {
        let (fft, bins) = (self.fft, self.fft.row_bins());
        let cost = match (self.next, self.transforms.last(), &mut self.sum) {
            (step, Some(&Transform { side, slot, first_frame }), _) => {
                let spectrum = spectra[side][slot].as_mut().expect("a transform has a buffer");
                match step {
                    Step::Load { row } => {
                        let samples = segments[side].samples(first_frame + row * bins, bins);
                        fft.load_window(&mut spectrum[fft.row(row)], Some(samples), None);
                        cost::copy(bins)
                    }
                    Step::ForwardColumns { step } => {
                        fft.forward_columns(spectrum, step);
                        cost::COLUMN_STEP
                    }
                    Step::ForwardRow { row } => {
                        fft.forward_row(spectrum, row);
                        cost::row(bins)
                    }
                    _ => unreachable!("the transforms come first"),
                }
            }
            (Step::Multiply { row, first_term }, None, Some(sum)) => {
                let row_of = |side: usize, slot: usize| {
                    &spectra[side][slot].as_ref().expect("a term has both its spectra")[fft.row(row)]
                };
                let slots = self.terms[first_term..].iter().take(TERMS_PER_STEP);
                let terms: ArrayVec<Term, TERMS_PER_STEP> = slots.map(|&[a, b]| (row_of(0, a), row_of(1, b))).collect();
                fft.isa().multiply_add(
                    &mut sum[fft.row(row)],
                    &terms,
                    if first_term == 0 { Start::Zero } else { Start::Sum },
                    &[],
                );
                terms.len() as Nanos * cost::multiply_add(fft.size(), bins)
            }
            (Step::InverseRow { row }, None, Some(sum)) => {
                fft.inverse_row(sum, row);
                cost::row(bins) + cost::copy(bins)
            }
            (Step::InverseColumns { step }, None, Some(sum)) => {
                fft.inverse_columns(sum, step);
                cost::COLUMN_STEP
            }
            _ => unreachable!("terms have a sum"),
        };
        self.move_on();
        cost
    }

    fn move_on(&mut self) {
        let (rows, columns) = (self.fft.rows(), self.fft.column_steps());
        self.next = match self.next {
            Step::Load { row } if row + 1 < rows => Step::Load { row: row + 1 },
            Step::Load { .. } if columns > 0 => Step::ForwardColumns { step: 0 },
            Step::ForwardColumns { step } if step + 1 < columns => Step::ForwardColumns { step: step + 1 },
            Step::Load { .. } | Step::ForwardColumns { .. } => Step::ForwardRow { row: 0 },
            Step::ForwardRow { row } if row + 1 < rows => Step::ForwardRow { row: row + 1 },
            Step::ForwardRow { .. } => {
                self.transforms.pop();
                self.first_step()
            }
            Step::Multiply { row, first_term } if first_term + TERMS_PER_STEP < self.terms.len() => {
                Step::Multiply { row, first_term: first_term + TERMS_PER_STEP }
            }
            Step::Multiply { row, .. } => Step::InverseRow { row },
            Step::InverseRow { row } if row + 1 < rows => Step::Multiply { row: row + 1, first_term: 0 },
            Step::InverseRow { .. } if columns > 0 => Step::InverseColumns { step: 0 },
            Step::InverseColumns { step } if step + 1 < columns => Step::InverseColumns { step: step + 1 },
            Step::InverseRow { .. } | Step::InverseColumns { .. } | Step::Done => Step::Done,
        };
    }
}
