//! The demonstration's dry phrase and hall, at 48 kHz.

use std::f32::consts::TAU;
use vep_harness::noise;

const SAMPLE_RATE: f32 = 48_000.0;

fn frames(seconds: f32) -> usize {
    (seconds * SAMPLE_RATE) as usize
}

/// The gain after some time of a sound that falls by 60 dB in `decay_seconds`.
fn decay(seconds: f32, decay_seconds: f32) -> f32 {
    0.001f32.powf(seconds / decay_seconds)
}

/// Short mallet notes, with rests in which the hall is heard alone.
pub fn phrase() -> Vec<f32> {
    const ONSETS_SECONDS: [f32; 11] = [0.0, 0.25, 0.5, 0.75, 2.0, 2.25, 2.5, 2.75, 4.0, 4.0, 4.0];
    const MIDI_NOTES: [f32; 11] = [62.0, 69.0, 65.0, 76.0, 74.0, 72.0, 67.0, 69.0, 50.0, 66.0, 81.0];
    // Frequency ratio, gain and decay time of a wooden bar's partials.
    const PARTIALS: [(f32, f32, f32); 3] = [(1.0, 0.3, 0.6), (4.0, 0.15, 0.25), (10.0, 0.08, 0.08)];
    let mut sound = vec![0.0; frames(5.0)];
    for (onset_seconds, note) in ONSETS_SECONDS.into_iter().zip(MIDI_NOTES) {
        let hertz = 440.0 * ((note - 69.0) / 12.0).exp2();
        for (frame, sample) in sound[frames(onset_seconds)..][..frames(1.0)].iter_mut().enumerate() {
            let seconds = frame as f32 / SAMPLE_RATE;
            for (ratio, gain, decay_seconds) in PARTIALS {
                *sample += gain * decay(seconds, decay_seconds) * (TAU * ratio * hertz * seconds).sin();
            }
        }
    }
    sound
}

/// For each ear: noise that swells after a short gap, and whose treble dies before its bass.
pub fn hall() -> [Vec<f32>; 2] {
    const GAP_SECONDS: f32 = 0.02;
    const SWELL_SECONDS: f32 = 0.03;
    const BASS_CUTOFF_HERTZ: f32 = 1500.0;
    [1, 2].map(|seed| {
        let mut bass = 0.0;
        let tail = noise(seed, frames(3.5)).into_iter().enumerate().map(|(frame, white)| {
            let seconds = frame as f32 / SAMPLE_RATE;
            bass += (white - bass) * (1.0 - (-TAU * BASS_CUTOFF_HERTZ / SAMPLE_RATE).exp());
            let swell = ((seconds - GAP_SECONDS) / SWELL_SECONDS).clamp(0.0, 1.0);
            0.1 * swell * (bass * decay(seconds, 3.0) + 0.4 * (white - bass) * decay(seconds, 1.2))
        });
        tail.collect()
    })
}
