//! A multichannel impulse response in the time domain.

use crate::refuse;
use crate::spectrum::{Transform, power};
use crate::{Result, limits};

/// How far below its peak a response counts as not yet begun.
pub const ONSET_DB: f64 = -60.0;

/// Leads one input through one channel of a response to one output. All count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Route {
    /// The signal that is convolved.
    pub input: usize,
    /// Where the result is added.
    pub output: usize,
    /// The channel of the response.
    pub channel: usize,
}

/// The samples of an impulse response, in one or more channels.
#[derive(Debug, Clone, PartialEq)]
pub struct Response {
    /// In hertz.
    pub sample_rate: f64,
    /// The rate before resampling.
    pub source_rate: f64,
    /// All of one length.
    pub channels: Vec<Vec<f32>>,
    /// Present if the file brought its own routing.
    pub routes: Option<Vec<Route>>,
}

impl Response {
    /// A response without routes of its own.
    pub fn new(sample_rate: f64, channels: Vec<Vec<f32>>) -> Self {
        Self { sample_rate, source_rate: sample_rate, channels, routes: None }
    }

    /// The length of its longest channel.
    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// The largest magnitude of any sample.
    pub fn peak(&self) -> f32 {
        let peaks = self.channels.iter().map(|channel| peak(channel));
        peaks.fold(0.0, f32::max)
    }

    /// The first frame at which any channel comes within 60 dB of the peak; 0 for silence.
    pub fn onset_frames(&self) -> usize {
        self.first_frame_above(ONSET_DB)
    }

    /// The first frame in which any channel comes this close to the peak.
    pub fn first_frame_above(&self, db_from_peak: f64) -> usize {
        let threshold = self.peak() * 10f64.powf(db_from_peak / 20.0) as f32;
        let onset = |channel: &Vec<f32>| channel.iter().position(|x| x.abs() >= threshold);
        self.channels.iter().filter_map(onset).min().unwrap_or(0)
    }

    /// The largest factor by which any channel amplifies any frequency.
    ///
    /// This takes one long FFT a channel, which is slower than loading: call it on demand.
    pub fn peak_gain(&self) -> Result<f32> {
        // Padding finds the peaks between bins; long responses have bins to spare.
        let padded = (self.frames() * 8).clamp(4096, 1 << 20);
        let mut transform = Transform::new(padded.max(self.frames()).next_power_of_two())?;
        let mut gain = 0f32;
        for channel in self.channels.iter().filter(|channel| peak(channel) > 0.0) {
            let strongest = transform.bins(channel).iter().map(power).fold(0.0, f64::max);
            gain = gain.max(strongest.sqrt() as f32);
        }
        Ok(gain)
    }
}

/// Magnitudes order as their bits do, with infinity and NaN on top; integers vectorise.
fn peak(samples: &[f32]) -> f32 {
    let bits = samples.iter().map(|x| x.abs().to_bits() as i32);
    f32::from_bits(bits.fold(0, i32::max) as u32)
}

/// Refuses NaN and infinity. `first_frame` is where `channels` begin in their file.
pub fn check_finite(channels: &[Vec<f32>], first_frame: u64) -> Result<()> {
    for (number, channel) in channels.iter().enumerate() {
        if !peak(channel).is_finite()
            && let Some(frame) = channel.iter().position(|x| !x.is_finite())
        {
            let what = if channel[frame].is_nan() { "NaN" } else { "infinity" };
            let frame = first_frame + frame as u64;
            refuse!("channel {number} holds {what} at frame {frame}, which is not a finite number");
        }
    }
    Ok(())
}

/// Pads all channels to the longest.
pub fn pad_to_longest(channels: &mut [Vec<f32>]) -> Result<()> {
    let frames = channels.iter().map(Vec::len).max().unwrap_or(0);
    limits::check_size(channels.len(), frames as u64)?;
    channels.iter_mut().try_for_each(|channel| limits::resize(channel, frames))
}

/// Appends interleaved frames to `channels`.
pub fn deinterleave(samples: &[f32], channels: &mut [Vec<f32>]) -> Result<()> {
    let count = channels.len();
    for (number, channel) in channels.iter_mut().enumerate() {
        channel
            .try_reserve(samples.len() / count)
            .map_err(|_| limits::out_of_memory::<f32>(channel.len() + samples.len()))?;
        match count {
            1 => channel.extend_from_slice(samples),
            // A constant stride lets the compiler vectorise the commonest case.
            2 => channel.extend(samples.chunks_exact(2).map(|frame| frame[number])),
            _ => channel.extend(samples.chunks_exact(count).map(|frame| frame[number])),
        }
    }
    Ok(())
}
