//! What one input played between two cuts, in the time domain.

use crate::tape::{CHUNK_FRAMES, Tape, Time};
use crate::vector::{Isa, MAX_ROW_BINS};
use std::ops::{Index, IndexMut};
use vep_memory::{List, OutOfMemory};

/// An event's segments of input a and input b.
pub(super) type Pair<'a> = [&'a Segment; 2];

#[derive(Default)]
pub(super) struct Segment {
    tape: Tape,
    frames: usize,
    is_open: bool,
    /// Events that read it.
    users: usize,
}

impl Segment {
    pub(super) fn frames(&self) -> usize {
        self.frames
    }

    pub(super) fn is_open(&self) -> bool {
        self.is_open
    }

    /// Whether it ended without a sound, so that nothing comes of convolving with it.
    pub(super) fn is_void(&self) -> bool {
        self.sound_limit() == 0
    }

    /// No sound will ever lie at or past this frame.
    pub(super) fn sound_limit(&self) -> usize {
        if self.is_open { u32::MAX as usize / 2 } else { self.tape.sound_end() as usize }
    }

    pub(super) fn close(&mut self) {
        self.is_open = false;
    }

    /// Appends samples, unless it is closed.
    pub(super) fn record(&mut self, isa: Isa, samples: &[f32]) -> Result<(), OutOfMemory> {
        if self.is_open {
            self.tape.record(isa, self.frames as Time, samples, self.frames)?;
            self.frames += samples.len();
        }
        Ok(())
    }

    /// May say no for a silent range that is long, or that crosses the edge of a chunk.
    pub(super) fn is_silent(&self, isa: Isa, start: usize, frames: usize) -> bool {
        let is_quick_to_scan = frames <= MAX_ROW_BINS && start % CHUNK_FRAMES + frames <= CHUNK_FRAMES;
        self.tape.is_silent(start as Time..(start + frames) as Time)
            || (is_quick_to_scan && isa.peak(self.samples(start, frames)) == 0.0)
    }

    /// Samples within one chunk. Any that are missing at the end are silent.
    pub(super) fn samples(&self, start: usize, frames: usize) -> &[f32] {
        match frames.min(self.frames.saturating_sub(start)) {
            0 => &[],
            recorded => self.tape.samples(start as Time, recorded).unwrap_or_default(),
        }
    }

    /// Copies the samples that it has, and leaves the rest of `samples` alone.
    pub(super) fn read(&self, start: usize, samples: &mut [f32]) {
        let recorded = samples.len().min(self.frames.saturating_sub(start));
        self.tape.read(start as Time, &mut samples[..recorded]);
    }
}

/// The segments in play, each in a slot that stays the same while an event reads it.
#[derive(Default)]
pub(super) struct Segments(List<Segment>);

impl Segments {
    /// Begins a segment, and returns its slot.
    pub(super) fn open(&mut self) -> Result<usize, OutOfMemory> {
        let free = self.0.iter().position(|segment| segment.users == 0 && !segment.is_open);
        let slot = free.unwrap_or(self.0.len());
        if free.is_none() {
            self.0.push(Segment::default())?;
        }
        self.0[slot].is_open = true;
        Ok(slot)
    }

    pub(super) fn pair(&self, slots: [usize; 2]) -> Pair<'_> {
        slots.map(|slot| &self.0[slot])
    }

    pub(super) fn retain(&mut self, slot: usize) {
        self.0[slot].users += 1;
    }

    pub(super) fn release(&mut self, slot: usize) {
        self.0[slot].users -= 1;
        if self.0[slot].users == 0 {
            let segment = std::mem::take(&mut self.0[slot]);
            // Short ones can come faster than the housekeeper's rounds, and are quick to drop here.
            if segment.frames > CHUNK_FRAMES {
                vep_memory::discard(segment);
            }
        }
    }
}

impl Index<usize> for Segments {
    type Output = Segment;

    fn index(&self, slot: usize) -> &Segment {
        &self.0[slot]
    }
}

impl IndexMut<usize> for Segments {
    fn index_mut(&mut self, slot: usize) -> &mut Segment {
        &mut self.0[slot]
    }
}
