//! A weighted sum of up to three entries, computed when the convolver asks for it.

use arrayvec::ArrayVec;
use vep_engine::{Taps, fir};
use vep_memory::Shared;

use crate::cached::{CachedResponse, MARGIN};
use crate::delay;
use crate::geometry::Term;

/// An entry in a blend.
#[derive(Clone)]
pub(crate) struct Part {
    pub term: Term,
    pub entry: Shared<CachedResponse>,
    /// How much earlier each ear is to come.
    advance_frames: [f32; 2],
}

impl Part {
    pub fn new(term: Term, entry: Shared<CachedResponse>) -> Self {
        Self { term, entry, advance_frames: [0.0; 2] }
    }
}

pub(crate) type Parts = ArrayVec<Part, 3>;

/// The lags between the last few pairs of a set's entries, which a moving source needs again and again.
#[derive(Default)]
pub(crate) struct Aligner {
    known: ArrayVec<([u32; 2], [f32; 2]), 6>,
}

impl Aligner {
    /// Moves each ear of each part to the weighted mean of their onsets. Responses that arrive at
    /// different times would add up to a comb filter.
    pub fn align(&mut self, parts: &mut Parts) {
        // In one order, a pair has the same lag in every blend that it is part of.
        parts.sort_unstable_by_key(|part| part.term.entry);
        for high in 1..parts.len() {
            for low in 0..high {
                for (ear, lag) in self.lags(&parts[high], &parts[low]).into_iter().enumerate() {
                    parts[high].advance_frames[ear] += parts[low].term.weight * lag;
                    parts[low].advance_frames[ear] -= parts[high].term.weight * lag;
                }
            }
        }
    }

    fn lags(&mut self, part: &Part, other: &Part) -> [f32; 2] {
        // What holds for a stand-in does not hold for the entry, once that can be read again.
        if part.entry.is_stand_in || other.entry.is_stand_in {
            return part.entry.frames_after(&other.entry);
        }
        let pair = [part.term.entry, other.term.entry];
        if let Some((_, lags)) = self.known.iter().find(|(known, _)| *known == pair) {
            return *lags;
        }
        if self.known.is_full() {
            self.known.remove(0);
        }
        let lags = part.entry.frames_after(&other.entry);
        self.known.push((pair, lags));
        lags
    }
}

pub(crate) struct Blend {
    pub parts: Parts,
    /// The set's, so that all its blends share one plan.
    pub frames: usize,
    pub largest_partition: usize,
}

impl Taps for Blend {
    fn channels(&self) -> usize {
        self.parts[0].entry.channels()
    }

    fn frames(&self) -> usize {
        self.frames
    }

    fn largest_partition(&self) -> usize {
        self.largest_partition
    }

    fn fill(&self, channel: usize, start: usize, samples: &mut [f32]) {
        samples.fill(0.0);
        // The channels of a microphone array must keep their timing, so they all move as the first.
        let ear = if self.channels() == 2 { channel } else { 0 };
        for Part { term: Term { weight, .. }, entry, advance_frames } in &self.parts {
            let (advance, fraction) = delay::split(advance_frames[ear]);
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

/// Every channel of `taps`.
pub(crate) fn samples(taps: &dyn Taps) -> Vec<Vec<f32>> {
    let channel = |channel| {
        let mut samples = vec![0.0; taps.frames()];
        taps.fill(channel, 0, &mut samples);
        samples
    };
    (0..taps.channels()).map(channel).collect()
}
