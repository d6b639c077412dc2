//! One partition size of an event, by overlap-add.
//!
//! Result m is the sum of A[p]·B[q] over p + q = m, for the pairs whose smaller index is in this
//! stage's range. Each spectrum thus serves first as input and then as kernel. No index is below
//! 2, so none is above m − 2, and the whole of period m − 1 is there to compute the result in.

use super::common::QUANTUM;
use super::schedule::{Schedule, Spectrum};
use super::segment::Pair;
use crate::fft::Fft;
use crate::vector::GROUP_BINS;
use vep_memory::{Buffer, List, OutOfMemory};

pub(super) const FIRST_PARTITION: usize = 2;

pub(super) struct Stage {
    fft: Fft,
    /// Where the next stage takes over.
    end_partition: usize,
    /// For each segment, the partitions before `end_partition`, then a ring of as many recent ones.
    spectra: [List<Spectrum>; 2],
    schedule: Schedule,
    /// The result whose first half is playing, and the one whose second half is.
    results: [Spectrum; 2],
}

impl Stage {
    /// Without `end_partition` it is the last stage.
    pub(super) fn new(fft: Fft, end_partition: Option<usize>) -> Self {
        let end_partition = end_partition.unwrap_or(1 << (usize::BITS - 2));
        Self { fft, end_partition, spectra: Default::default(), schedule: Schedule::new(fft), results: [None, None] }
    }

    /// Adds the quantum that begins at `now`, and does its share of the period's work.
    pub(super) fn tick(&mut self, segments: Pair, now: usize, output: &mut [f32]) -> Result<(), OutOfMemory> {
        let size = self.fft.size();
        let offset = now & (size - 1);
        if offset == 0 {
            self.results.swap(0, 1);
            let spare = std::mem::replace(&mut self.results[0], self.schedule.finish());
            self.begin_result(segments, (now >> size.ilog2()) + 1, spare)?;
        }
        self.schedule.advance(segments, &mut self.spectra, (size - offset) / QUANTUM);

        // A transform forward and back multiplies by its size.
        let scale = 1.0 / size as f32;
        for (half, result) in self.results.iter().enumerate() {
            let Some(result) = result else { continue };
            for (output, group) in output.as_chunks_mut::<GROUP_BINS>().0.iter_mut().zip(&result[offset / GROUP_BINS..])
            {
                let samples = if half == 0 { group.re } else { group.im };
                *output = std::array::from_fn(|lane| output[lane] + scale * samples[lane]);
            }
        }
        Ok(())
    }

    fn begin_result(&mut self, segments: Pair, result: usize, spare: Spectrum) -> Result<(), OutOfMemory> {
        let size = self.fft.size();
        let partitions = segments.map(|segment| (segment.sound_limit() + size - 1) >> size.ilog2());
        let range_end = self.end_partition.min(partitions[0]).min(partitions[1]);
        if range_end <= FIRST_PARTITION || result + 1 >= range_end + partitions[0].max(partitions[1]) {
            return Ok(());
        }
        let newest = result - FIRST_PARTITION;
        let newest_slot = self.slot(newest);
        for side in 0..2 {
            self.release_spent(side, result, partitions[1 - side]);
            let spectra = &mut self.spectra[side];
            if spectra.len() <= newest_slot {
                spectra.resize_with(newest_slot + 1, || None)?;
            }
            let old = spectra[newest_slot].take();
            if !segments[side].is_silent(self.fft.isa(), newest * size, size) {
                spectra[newest_slot] = Some(old.map_or_else(|| Buffer::dirty(self.fft.groups()), Ok)?);
                self.schedule.add_transform(side, newest_slot, newest * size);
            }
        }
        let [a, b] = &self.spectra;
        for low in FIRST_PARTITION..range_end.min(result / 2 + 1) {
            let high = self.slot(result - low);
            if a[low].is_some() && b[high].is_some() {
                self.schedule.add_term([low, high])?;
            }
            if low != high && a[high].is_some() && b[low].is_some() {
                self.schedule.add_term([high, low])?;
            }
        }
        self.schedule.begin(spare)
    }

    /// Frees the partition that has met all of a short other segment. Otherwise every short segment
    /// of one input would keep its own spectra of all of a long one of the other.
    fn release_spent(&mut self, side: usize, result: usize, other_partitions: usize) {
        if other_partitions < self.end_partition.min(result) {
            let slot = self.slot(result - other_partitions);
            self.spectra[side].get_mut(slot).map(Option::take);
        }
    }

    fn slot(&self, partition: usize) -> usize {
        // The end is a power of two, so this wraps what lies past it.
        partition.min(self.end_partition | partition & (self.end_partition - 1))
    }
}
