//! A weighted sum of up to three entries, computed when the convolver asks for it.

use arrayvec::ArrayVec;
use vep_engine::memory::Shared;
use vep_engine::{Taps, fir};

use super::delay;
use super::entry::{Entry, MARGIN};

pub(super) type Parts = ArrayVec<(Shared<Entry>, f32), 3>;

pub(super) struct Blend {
    pub parts: Parts,
    /// Whether each channel of each part moves to the weighted mean of their onsets. Otherwise
    /// responses that arrive at different times would add up to a comb filter.
    pub aligned: bool,
    /// The set's, so that all its blends share one plan.
    pub frames: usize,
}

impl Blend {
    fn mean_onset_frames(&self, channel: usize) -> Option<f64> {
        let onsets = self.parts.iter().filter_map(|(entry, weight)| Some((entry.onset_frames(channel)?, *weight)));
        let (sum, weights) = onsets.fold((0.0, 0.0), |(sum, weights), (onset, weight)| {
            (sum + f64::from(onset) * f64::from(weight), weights + f64::from(weight))
        });
        (weights > 0.0).then(|| sum / weights)
    }
}

impl Taps for Blend {
    fn channels(&self) -> usize {
        self.parts[0].0.channels()
    }

    fn frames(&self) -> usize {
        self.frames
    }

    fn fill(&self, channel: usize, start: usize, samples: &mut [f32]) {
        samples.fill(0.0);
        let goal = self.aligned.then(|| self.mean_onset_frames(channel)).flatten();
        for (entry, weight) in &self.parts {
            let Some(onset) = entry.onset_frames(channel) else { continue };
            let (advance, fraction) = delay::split(goal.map_or(0.0, |goal| (f64::from(onset) - goal) as f32));
            let first = (MARGIN + start) as isize + advance;
            match fraction {
                None => add_filtered(samples, entry.padded(channel), first, &[*weight]),
                Some(fraction) => {
                    let taps = delay::impulse(fraction, *weight);
                    add_filtered(samples, entry.padded(channel), first - delay::LEAD as isize, &taps);
                }
            }
        }
    }
}

/// `output[n] += Σ taps[k] · padded[first + n + k]`. Where the taps stick out of `padded` they
/// meet only its margin, so those frames are left alone.
fn add_filtered(output: &mut [f32], padded: &[f32], first: isize, taps: &[f32]) {
    const { assert!(MARGIN >= delay::TAPS) };
    let begin = (-first).max(0);
    let end = (output.len() as isize).min((padded.len() + 1 - taps.len()) as isize - first);
    if begin < end {
        fir(&mut output[begin as usize..end as usize], &padded[(first + begin) as usize..], taps);
    }
}
