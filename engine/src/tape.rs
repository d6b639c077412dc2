//! The recent past of one input, in the time domain.
//!
//! Every spectrum that a stage keeps can be made again from the tape. That is what lets a
//! kernel with another ladder take over, and the audio thread redo a stalled worker's piece.
//! It grows a chunk at a time as sound arrives, and silence takes no memory.

use crate::lookahead::Lookahead;
use crate::vector::Isa;
use std::ops::Range;
use vep_memory::{List, OutOfMemory, Shared, Strip};

pub(crate) const CHUNK_FRAMES: usize = 4096;
const CHUNK: Time = CHUNK_FRAMES as Time;
/// Louder samples could overflow in a transform. No signal that anyone means gets near it.
pub const MAX_MAGNITUDE: f32 = 1e12;

/// Frames on a convolver's clock.
pub(crate) type Time = u64;

#[derive(Default)]
pub(crate) struct Tape {
    /// `None` is a silent chunk, as are all outside the list.
    chunks: List<Option<Strip>>,
    first_chunk: u64,
    /// All is silent from here on. 0 if nothing was ever heard.
    sound_end: Time,
    /// Sound was forgotten just before the first chunk, which therefore begins with a step.
    is_cut: bool,
}

/// What a block of input turned out to be.
#[derive(PartialEq, Eq)]
pub(crate) enum Input {
    Clean,
    /// Samples that were not finite, or absurdly large, were recorded as silence.
    Mended,
}

impl Tape {
    /// Appends the samples that begin at `now`, and forgets what is over `keep_frames` older.
    #[inline]
    pub(crate) fn record(
        &mut self,
        isa: Isa,
        now: Time,
        samples: &[f32],
        keep_frames: usize,
    ) -> Result<Input, OutOfMemory> {
        // One chunk more than was asked for is `soften_cut`'s to spend.
        while !self.chunks.is_empty() && (self.first_chunk + 2) * CHUNK + keep_frames as Time <= now {
            self.is_cut = self.chunks.remove(0).is_some();
            self.first_chunk += 1;
        }
        let (mut time, mut rest, mut input) = (now, samples, Input::Clean);
        while !rest.is_empty() {
            let part;
            (part, rest) = rest.split_at(rest.len().min(CHUNK_FRAMES - (time % CHUNK) as usize));
            let peak = isa.peak(part);
            if peak >= f32::MIN_POSITIVE || peak.is_nan() {
                let recorded = self.open_chunk(time)?.append(part.len());
                recorded.copy_from_slice(part);
                if peak > MAX_MAGNITUDE || peak.is_nan() {
                    mend(recorded);
                    input = Input::Mended;
                }
                self.sound_end = time + part.len() as Time;
            } else if let Some(Some(strip)) = self.index(time).and_then(|index| self.chunks.get_mut(index)) {
                strip.append(part.len()).fill(0.0);
            }
            time += part.len() as Time;
        }
        Ok(input)
    }

    /// Fades the oldest chunk in. A longer response would play the step at its start as a click.
    pub(crate) fn soften_cut(&mut self) -> Result<(), OutOfMemory> {
        if let (true, Some(Some(oldest))) = (std::mem::take(&mut self.is_cut), self.chunks.first_mut()) {
            // A copy, since a stalled worker may still read the original.
            let mut softened = Strip::with_capacity(CHUNK_FRAMES)?;
            let samples = softened.append(oldest.samples().len());
            for ((softened, sample), frame) in samples.iter_mut().zip(oldest.samples()).zip(0_i32..) {
                *softened = sample * (frame as f32 / CHUNK_FRAMES as f32);
            }
            *oldest = softened;
        }
        Ok(())
    }

    /// From the oldest chunk that is kept to the newest that holds sound.
    pub(crate) fn sounding_frames(&self) -> usize {
        self.chunks.len() * CHUNK_FRAMES
    }

    /// Adds what recording a block at `now` touches, with the block before it.
    pub(crate) fn foresee(&self, now: Time, frames: usize, ahead: &mut Lookahead) {
        if let Some(chunk @ Some(strip)) = self.chunks.last() {
            let (start, before) = (strip.samples().as_ptr().addr(), frames.min((now % CHUNK) as usize));
            ahead.add(chunk);
            ahead.add_bytes(
                start + size_of::<f32>() * ((now % CHUNK) as usize - before),
                size_of::<f32>() * (before + frames),
            );
        }
    }

    pub(crate) fn sound_end(&self) -> Time {
        self.sound_end
    }

    /// May say no for a silent range that shares a chunk with sound.
    pub(crate) fn is_silent(&self, range: Range<Time>) -> bool {
        range.start >= self.sound_end
            || (range.start / CHUNK..range.end.div_ceil(CHUNK)).all(|chunk| self.strip(chunk * CHUNK).is_none())
    }

    /// Recorded samples within one chunk, or `None` for silence.
    #[inline]
    pub(crate) fn samples(&self, start: Time, frames: usize) -> Option<&[f32]> {
        Some(&self.strip(start)?.samples()[(start % CHUNK) as usize..][..frames])
    }

    /// Like `samples`, for another thread.
    pub(crate) fn share(&self, start: Time, frames: usize) -> Option<Shared<[f32]>> {
        let offset = (start % CHUNK) as usize;
        Some(self.strip(start)?.share(offset..offset + frames))
    }

    /// Copies recorded samples across chunks.
    pub(crate) fn read(&self, mut start: Time, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let part;
            (part, samples) = samples.split_at_mut(samples.len().min(CHUNK_FRAMES - (start % CHUNK) as usize));
            match self.samples(start, part.len()) {
                Some(recorded) => part.copy_from_slice(recorded),
                None => part.fill(0.0),
            }
            start += part.len() as Time;
        }
    }

    #[inline]
    fn index(&self, time: Time) -> Option<usize> {
        (time / CHUNK).checked_sub(self.first_chunk)?.try_into().ok()
    }

    #[inline]
    fn strip(&self, time: Time) -> Option<&Strip> {
        self.chunks.get(self.index(time)?)?.as_ref()
    }

    /// The chunk of `time`, recorded up to that frame.
    #[inline]
    fn open_chunk(&mut self, time: Time) -> Result<&mut Strip, OutOfMemory> {
        if self.chunks.is_empty() {
            self.first_chunk = time / CHUNK;
        }
        let index = (time / CHUNK - self.first_chunk) as usize;
        if index >= self.chunks.len() {
            self.chunks.resize_with(index + 1, || None)?;
        }
        match &mut self.chunks[index] {
            Some(strip) => Ok(strip),
            empty => {
                let strip = empty.insert(Strip::with_capacity(CHUNK_FRAMES)?);
                strip.append((time % CHUNK) as usize).fill(0.0);
                Ok(strip)
            }
        }
    }
}

#[cold]
fn mend(samples: &mut [f32]) {
    samples
        .iter_mut()
        .filter(|sample| sample.is_nan() || sample.abs() > MAX_MAGNITUDE)
        .for_each(|sample| *sample = 0.0);
}
