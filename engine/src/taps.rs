//! A response that is computed while it plays.

/// A response in the time domain, usually computed from others on the audio thread.
///
/// The convolver transforms it itself: the base in the next block, and each later stage on
/// that stage's even schedule. Its answers must never change, and must be finite.
pub trait Taps: Send + Sync {
    /// How many responses it holds.
    fn channels(&self) -> usize;

    /// The length of its longest response.
    fn frames(&self) -> usize;

    /// Overwrites `samples` with a channel's taps from `start` on. The range lies within
    /// `frames()`. Runs on the audio thread or a worker.
    fn fill(&self, channel: usize, start: usize, samples: &mut [f32]);

    /// The largest partition to play it with, as in [`Ladder::UpTo`](crate::Ladder::UpTo).
    fn largest_partition(&self) -> usize {
        usize::MAX
    }
}

impl dyn Taps + '_ {
    /// Like `fill`, with zeros past the end.
    pub(crate) fn fill_padded(&self, channel: usize, start: usize, samples: &mut [f32]) {
        let (inside, past) = samples.split_at_mut(self.frames().saturating_sub(start).min(samples.len()));
        if !inside.is_empty() {
            self.fill(channel, start, inside);
        }
        past.fill(0.0);
    }
}
