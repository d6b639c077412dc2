//! When the first sound of a response arrives, to a fraction of a frame.
//!
//! Blending needs only the differences between neighbours, so the measure must move smoothly
//! with the response. A threshold would jump whenever an early ripple crosses it.

/// Takes out the top of the spectrum, whose ringing depends on where the samples fall.
const SMOOTHING: [f32; 5] = [0.0625, 0.25, 0.375, 0.25, 0.0625];
/// The direct sound at a shadowed ear can be this much weaker than a reflection.
const ROUGH_SHARE_OF_PEAK: f32 = 0.15;
const DIRECT_SOUND_SECONDS: f64 = 0.001;
const SHARE_OF_ENERGY: f32 = 0.1;

/// `None` for silence. `peak` is the largest magnitude among `samples`.
pub(super) fn onset_frames(samples: &[f32], peak: f32, sample_rate: f64) -> Option<f32> {
    let rough = samples.iter().position(|sample| sample.abs() > ROUGH_SHARE_OF_PEAK * peak)? as isize;
    let reach = (DIRECT_SOUND_SECONDS * sample_rate) as isize + SMOOTHING.len() as isize;
    let sample = |frame: isize| {
        usize::try_from(frame).ok().and_then(|frame| samples.get(frame)).map_or(0.0, |sample| sample / peak)
    };
    let energy =
        |frame: isize| SMOOTHING.iter().zip(frame - 2..).map(|(tap, frame)| tap * sample(frame)).sum::<f32>().powi(2);
    let first = rough - reach / 2;
    let energies: Vec<f32> = (first..rough + reach).map(energy).collect();
    let mut missing = SHARE_OF_ENERGY * energies.iter().sum::<f32>();
    for (frame, energy) in (first..).zip(energies) {
        if energy > missing {
            return Some(frame as f32 + missing / energy);
        }
        missing -= energy;
    }
    Some(rough as f32)
}
