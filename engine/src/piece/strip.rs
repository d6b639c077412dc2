//! Which spectra a render multiplies in which step.

use super::carry::{self, Carry};
use super::material::{Material, Share, TailLayer};
use crate::fft::Fft;
use crate::vector::{GROUP_BINS, Group, SILENT_ROW, Term};
use arrayvec::ArrayVec;
use std::ops::Range;

/// A step multiplies so many bins. That must be short against a block of a single cell, and a matrix can take twice as many.
const BINS_PER_STEP: usize = 1536;
/// As many streams as a CPU's prefetcher follows.
const MAX_TERMS_PER_STEP: usize = 12;

/// Where the multiply-add of a strip stands.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) first_group: usize,
    cell: usize,
    /// Terms of that cell that are done.
    done: usize,
}

impl Place {
    pub(super) const fn at(first_group: usize) -> Self {
        Self { first_group, cell: 0, done: 0 }
    }
}

/// The terms of one step.
#[derive(Default)]
pub(super) struct Batch<'a> {
    pub(super) terms: ArrayVec<Term<'a>, MAX_TERMS_PER_STEP>,
    /// The window that each term's partition meets in the next period.
    pub(super) next_windows: ArrayVec<&'a [Group], MAX_TERMS_PER_STEP>,
    /// With the terms that were silent.
    pub(super) visited: usize,
}

/// One layer's work for one output in one period.
pub(super) struct Strips<'a> {
    pub(super) fft: &'a Fft,
    pub(super) material: &'a Material,
    pub(super) layer: &'a TailLayer,
    pub(super) carry: Option<&'a Carry>,
    pub(super) output: usize,
    pub(super) period: usize,
}

/// The groups that are multiplied together: a row, or half of the only one if the halves take turns.
pub(super) struct Strip<'a> {
    pub(super) groups: Range<usize>,
    /// Where it sums for the next period too.
    pub(super) early_slot: Option<usize>,
    /// What the last period has summed for it.
    pub(super) carried: Option<&'a [Group]>,
}

impl<'a> Strips<'a> {
    #[inline]
    pub(super) fn at(&self, first_group: usize) -> Strip<'a> {
        let Self { fft, layer, .. } = *self;
        let takes_turns = layer.carry_in.is_some() || layer.carry_out.is_some();
        let groups = first_group..first_group + fft.row(0).len().min(fft.groups() >> usize::from(takes_turns));
        let has_turn = carry::half_in_turn(fft, self.period).contains(&first_group);
        let carried = match (self.carry, layer.carry_in) {
            (Some(carry), Some(slot)) if !has_turn => carry.sums_for(fft, slot, &groups),
            _ => None,
        };
        Strip { groups, early_slot: layer.carry_out.filter(|_| has_turn), carried }
    }

    /// One row of a few cells stays in the cache, or is fetched ahead by its job.
    #[inline]
    pub(super) fn are_far_away(&self) -> bool {
        self.fft.rows() > 1 || self.material.share_of(self.layer).routing.cells(self.output).len() > 2
    }

    /// Fills an empty batch for the step at `place`. Returns the place of the next one, if the strip has more.
    #[inline(always)]
    pub(super) fn gather(&self, place: Place, batch: &mut Batch<'a>) -> Option<Place> {
        let Share { part, routing, .. } = self.material.share_of(self.layer);
        let Place { first_group, mut cell, mut done } = place;
        let (cells, Strip { groups, early_slot, carried }) = (routing.cells(self.output), self.at(first_group));
        let Range { start, end } = self.layer.partitions;
        let partitions = if carried.is_some() { start..start.max(1) } else { start..end };
        let window = |age, input| Some(&self.material.window(age, input)?[groups.clone()]);
        let silence = &SILENT_ROW[..groups.len()];
        let most_terms =
            ((BINS_PER_STEP / GROUP_BINS * cells.len().clamp(1, 2)) >> groups.len().ilog2()).min(MAX_TERMS_PER_STEP);
        while cell < cells.len() && batch.visited < most_terms {
            let (input, channel) = cells.get(cell);
            let places = part.places(channel, &partitions);
            let count = (places.len() - done).min(most_terms - batch.visited);
            for place in places.start + done..places.start + done + count {
                let Some((age, spectrum)) = part.get(channel, place) else { continue };
                let next = if early_slot.is_some() && age > 0 { window(age - 1, input) } else { None };
                if let Some(now) = window(age, input).or(next.and(Some(silence))) {
                    batch.terms.push((now, &spectrum[groups.clone()]));
                    batch.next_windows.push(next.unwrap_or(silence));
                }
            }
            batch.visited += count;
            (cell, done) = if done + count == places.len() { (cell + 1, 0) } else { (cell, done + count) };
        }
        (cell < cells.len()).then_some(Place { first_group, cell, done })
    }
}
