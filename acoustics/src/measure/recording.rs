//! Checks a recording, and undoes what its recorder did to it: an offset, and a sample rate of its own.

use super::excitation::Excitation;
use super::stretches::strongest;
use vep_samples::{Resampler, Response, Result, check_finite, limits, refuse};

/// Less than the smallest step of a 24-bit converter.
const SILENT_PEAK: f32 = 1e-7;

/// Its channels, at the sweep's rate. The sweep is not resampled, since its repeats must lie whole frames apart.
/// They become `drift_ppm` shorter, and are advanced by a fraction of a frame.
pub(super) fn prepare(
    recording: &Response,
    played: &Excitation,
    drift_ppm: f64,
    advance_frames: f64,
) -> Result<Vec<Vec<f32>>> {
    let true_rate = recording.sample_rate * (1.0 + 1e-6 * drift_ppm);
    check_finite(&recording.channels, 0)?;
    let channels = recording.channels.iter().map(|channel| centred(channel)).collect::<Result<Vec<_>>>()?;
    if channels.iter().all(|channel| strongest(channel).1 < SILENT_PEAK) {
        refuse!("the recording is silent");
    }
    let has = recording.frames() as f64 / recording.sample_rate;
    let needs = played.sweep_frames() as f64 / played.sample_rate;
    if has < needs {
        refuse!("the recording lasts {has:.2} s, but the sweep {needs:.2} s: it is cut short, or not of this sweep");
    }
    if true_rate == played.sample_rate {
        return Ok(channels);
    }
    let resampler = Resampler::new(true_rate, played.sample_rate)?;
    limits::check_size(channels.len(), resampler.output_frames(recording.frames(), 0.0) as u64)?;
    // The resampler keeps the gain of a response, but a recording must keep its amplitude.
    let gain = (played.sample_rate / true_rate) as f32;
    let resample = |channel: Vec<f32>| {
        let mut samples = resampler.process(&channel, -advance_frames * true_rate / played.sample_rate)?;
        samples.iter_mut().for_each(|sample| *sample *= gain);
        Ok(samples)
    };
    channels.into_iter().map(resample).collect()
}

/// An offset is a step at each end of the recording, which would pass for distortion. Unlike the mean, the median
/// rests on the silence around the sweep.
fn centred(channel: &[f32]) -> Result<Vec<f32>> {
    let mut samples = limits::copied(channel)?;
    if !samples.is_empty() {
        let offset = *samples.select_nth_unstable_by(channel.len() / 2, f32::total_cmp).1;
        samples.iter_mut().zip(channel).for_each(|(slot, sample)| *slot = sample - offset);
    }
    Ok(samples)
}
