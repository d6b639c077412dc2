//! Finds how far the recorder's clock ran from the player's, by the distance between two copies of one sound.

use rustfft::num_complex::Complex32;

use super::excitation::Excitation;
use super::inverse::Inverse;
use super::stretches::{energy, excerpt, frames_in, loudest};
use super::turn::Turn;
use vep_samples::{Findings, Result, fourier, limits};

/// Crystals differ by a tenth of this.
pub(super) const MAX_PPM: f64 = 1000.0;
const MAX_SHIFT_SECONDS: f64 = 1.0;
/// Responses are compared for this long to each side of where they are expected.
const COMPARED_SECONDS: f64 = 0.1;
/// The correlation is read at so many points a frame, so that the right one of its ripples is the highest.
const OVERSAMPLING: usize = 8;
/// A shift that adds less than this share to the correlation does no harm, or is mere noise.
const WORTHWHILE: f64 = 0.005;
/// The correlation of a timing reference with itself, although the room may still ring from the sweep.
const REFERENCE_LIKENESS: f64 = 0.3;
/// That of two repeats. Two loudspeakers of one make may come near it.
const REPEAT_LIKENESS: f64 = 0.8;
/// 2 dB.
const REPEAT_POWER_RATIO: f64 = 1.6;

/// How the later of two responses lies against the earlier.
struct Match {
    shift_frames: f64,
    /// Their correlation at that shift, from −1 to 1.
    likeness: f64,
    unshifted_likeness: f64,
    /// The stronger one's energy over the weaker one's.
    power_ratio: f64,
}

/// By how many parts in a million the recording is too long. `None` if nothing tells, and 0 if it does not matter.
pub(super) fn find_ppm(
    channels: &[Vec<f32>],
    played: &Excitation,
    delay_frames: i64,
    findings: &mut Findings,
) -> Result<Option<f64>> {
    let repeated = played.turns.iter().find(|turn| turn.starts.len() > 1);
    let Some(turn) = played.reference.as_ref().or(repeated) else { return Ok(None) };
    let rate = played.sample_rate;
    let distance = turn.last_start() - turn.starts[0];
    let slack = (MAX_PPM * 1e-6 * played.sounding_frames() as f64).min(MAX_SHIFT_SECONDS * rate) as usize;
    let reach = (frames_in(COMPARED_SECONDS, rate) + slack).min(turn.period_frames().unwrap_or(0) / 2);
    let starts = [turn.starts[0], turn.last_start()].map(|start| start as i64 + delay_frames);
    let (mut inverse, channel) = inverse_at(channels, turn, starts[0], reach, rate)?;
    let [first, last] = starts.map(|start| response_at(&mut inverse, channel, turn, start, reach));
    let found = compare(&first?, &last?, slack + 1)?;

    if played.reference.is_some() {
        if found.likeness < REFERENCE_LIKENESS {
            findings.remark("the timing reference is not heard twice, so a drift of the clocks is not corrected");
            return Ok(None);
        }
    } else if found.likeness < REPEAT_LIKENESS || found.power_ratio > REPEAT_POWER_RATIO {
        findings.warn(
            "the first and the last repeat sound different, but are averaged; set speakers if loudspeakers played them in turn",
        );
        return Ok(None);
    }
    let matters = found.unshifted_likeness < (1.0 - WORTHWHILE) * found.likeness;
    Ok(Some(if matters { 1e6 * found.shift_frames / distance as f64 } else { 0.0 }))
}

/// How far the strongest sound of the sweep at about `start` lies after a whole frame, from −0.5 to 0.5.
pub(super) fn fraction_of_frame(channels: &[Vec<f32>], turn: &Turn, start: i64, rate: f64) -> Result<f64> {
    let reach = frames_in(COMPARED_SECONDS, rate);
    let (mut inverse, channel) = inverse_at(channels, turn, start, reach, rate)?;
    let wire = response_at(&mut inverse, &turn.sweep, turn, 0, reach)?;
    let shift = compare(&wire, &response_at(&mut inverse, channel, turn, start, reach)?, reach)?.shift_frames;
    Ok(shift - shift.round())
}

/// The inverse for [`response_at`], and the channel in which the sound at `start` is loudest.
fn inverse_at<'a>(
    channels: &'a [Vec<f32>],
    turn: &Turn,
    start: i64,
    reach: usize,
    rate: f64,
) -> Result<(Inverse, &'a [f32])> {
    let parts = channels.iter().map(|channel| part_at(channel, turn, start, reach)).collect::<Result<Vec<_>>>()?;
    let number = loudest(&parts);
    Ok((Inverse::new(turn, &parts[number], rate)?, &channels[number]))
}

fn part_at(channel: &[f32], turn: &Turn, start: i64, reach: usize) -> Result<Vec<f32>> {
    excerpt(channel, start - reach as i64, turn.sweep.len() + 2 * reach)
}

/// The response to the copy that begins at about `start`, for `reach` frames to each side of that.
fn response_at(inverse: &mut Inverse, channel: &[f32], turn: &Turn, start: i64, reach: usize) -> Result<Vec<f32>> {
    excerpt(&inverse.apply(&part_at(channel, turn, start, reach)?)?, turn.sweep.len() as i64, 2 * reach)
}

/// Both have the same length.
fn compare(earlier: &[f32], later: &[f32], max_shift_frames: usize) -> Result<Match> {
    let size = (earlier.len() + max_shift_frames + 2).next_power_of_two();
    let fine_size = OVERSAMPLING * size;
    // The planner cannot fail gracefully, so first see that its tables will fit.
    drop(limits::with_capacity::<Complex32>(3 * fine_size)?);
    let forward = fourier::forward(size);
    let energies = [earlier, later].map(energy);
    let spectrum = |samples: &[f32], energy: f64| -> Result<_> {
        let mut bins = limits::zeroed::<Complex32>(size)?;
        let scale = energy.sqrt().max(f64::MIN_POSITIVE);
        bins.iter_mut().zip(samples).for_each(|(bin, &sample)| bin.re = (f64::from(sample) / scale) as f32);
        forward.process(&mut bins);
        Ok(bins)
    };
    let (a, b) = (spectrum(earlier, energies[0])?, spectrum(later, energies[1])?);
    let mut fine = limits::zeroed::<Complex32>(fine_size)?;
    (1..size / 2).for_each(|bin| fine[bin] = a[bin].conj() * b[bin] * (2.0 / size as f32));
    fourier::inverse(fine_size).process(&mut fine);

    let at = |point: i64| f64::from(fine[point.rem_euclid(fine_size as i64) as usize].re);
    let limit = (OVERSAMPLING * max_shift_frames) as i64;
    let top = (-limit..=limit).max_by(|&a, &b| at(a).abs().total_cmp(&at(b).abs())).unwrap_or(0);
    // The vertex of the parabola through the three highest points.
    let between = 0.5 * (at(top - 1) - at(top + 1)) / (at(top - 1) - 2.0 * at(top) + at(top + 1));
    Ok(Match {
        shift_frames: (top as f64 + if between.abs() < 1.0 { between } else { 0.0 }) / OVERSAMPLING as f64,
        likeness: at(top),
        unshifted_likeness: at(0),
        power_ratio: energies[0].max(energies[1]) / energies[0].min(energies[1]),
    })
}
