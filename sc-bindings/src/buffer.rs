//! The server's buffers, as its non-real-time thread sees them.

use crate::World;
use std::marker::PhantomData;
use std::ops::Range;

/// Why a buffer cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BufferError {
    /// The server has no buffer of this number.
    #[error("there is no buffer {number}: the server has {count}, and a LocalBuf cannot be used")]
    OutOfRange {
        /// The one that was asked for.
        number: usize,
        /// How many the server has.
        count: usize,
    },
    /// It holds no samples.
    #[error("buffer {0} is not allocated")]
    Unallocated(usize),
    /// The system has no room for a copy of it.
    #[error("there is not enough memory for a copy of buffer {0}")]
    OutOfMemory(usize),
}

/// Access to buffers, which only [`Command::prepare`](crate::Command::prepare) has: none can be freed while it runs.
#[derive(Clone, Copy)]
pub struct Buffers<'a>(pub(crate) World<'a>);

/// Units may use the samples at any time, as during `/b_write` and `/b_read`, so they are copied and never lent.
pub struct Buffer<'a> {
    number: usize,
    samples: *mut f32,
    channels: usize,
    frames: usize,
    sample_rate: f64,
    stage: PhantomData<&'a ()>,
}

impl<'a> Buffers<'a> {
    /// The buffer of this number, if it holds samples.
    pub fn get(self, number: usize) -> Result<Buffer<'a>, BufferError> {
        // SAFETY: the world is alive, and these fields are fixed while it runs.
        let (count, mirror) = unsafe { ((*self.0.raw).mNumSndBufs as usize, (*self.0.raw).mSndBufsNonRealTimeMirror) };
        if number >= count {
            return Err(BufferError::OutOfRange { number, count });
        }
        // SAFETY: the number is in range, and only this thread changes the mirror.
        let raw = unsafe { &*mirror.add(number) };
        if raw.data.is_null() || raw.channels <= 0 || raw.frames <= 0 {
            return Err(BufferError::Unallocated(number));
        }
        let (channels, frames) = (raw.channels as usize, raw.frames as usize);
        Ok(Buffer { number, samples: raw.data, channels, frames, sample_rate: raw.samplerate, stage: PhantomData })
    }
}

impl Buffer<'_> {
    /// The samples in each frame.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Its length.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// In hertz.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// A copy of each channel.
    pub fn read(&self) -> Result<Vec<Vec<f32>>, BufferError> {
        (0..self.channels).map(|channel| self.read_channel(channel, 0..self.frames)).collect()
    }

    /// # Panics
    /// If the channel or the frames lie outside the buffer.
    pub fn read_channel(&self, channel: usize, frames: Range<usize>) -> Result<Vec<f32>, BufferError> {
        assert!(channel < self.channels && frames.end <= self.frames, "the samples lie outside the buffer");
        let mut copy = Vec::new();
        copy.try_reserve_exact(frames.len()).map_err(|_| BufferError::OutOfMemory(self.number))?;
        // SAFETY: the index lies inside the buffer, which lives as long as this stage.
        copy.extend(frames.map(|frame| unsafe { self.samples.add(frame * self.channels + channel).read_volatile() }));
        Ok(copy)
    }

    /// Overwrites a whole channel: with `samples` as far as they fit, and then with zeros.
    ///
    /// # Panics
    /// If there is no such channel.
    pub fn write_channel(&mut self, channel: usize, samples: &[f32]) {
        assert!(channel < self.channels, "there is no channel {channel}");
        for frame in 0..self.frames {
            let sample = samples.get(frame).copied().unwrap_or(0.0);
            // SAFETY: as in `read_channel`.
            unsafe { self.samples.add(frame * self.channels + channel).write_volatile(sample) };
        }
    }
}
