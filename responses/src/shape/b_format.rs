//! Recognises an Ambisonic room by its sound, and decodes it to a pair.
//!
//! B-format is recorded at one point. So in the direct sound each directional channel is the first channel, W, times a
//! factor, and the three factors point at the source.

use std::array::from_fn;
use std::f64::consts::{SQRT_2, TAU};

use vep_samples::{Result, edit, limits};

use super::level::energy;

/// Microphones keep their patterns in this band.
const BAND_HERTZ: [f64; 2] = [200.0, 2500.0];
/// The direct sound begins at this share of the highest power,
const ONSET_SHARE: f64 = 0.04;
/// and lies between these times from there.
const DIRECT_SECONDS: [f64; 2] = [-0.0005, 0.0015];
const TAIL_SECONDS: [f64; 2] = [0.02, 0.5];
/// The share of the directional channels' direct sound that must follow W. Real rooms have 0.84 to 1.
const MIN_COHERENCE: f64 = 0.7;
/// The length of the three factors: 1 in AmbiX, √2 in FuMa and √3 with N3D, if the microphone is perfect.
const LENGTHS: std::ops::Range<f64> = 0.7..2.2;
/// The squared lengths that are nearest to FuMa's.
const FUMA_POWERS: std::ops::Range<f64> = 1.45..2.45;
/// The pair's microphones lie between a hypercardioid and a supercardioid. At this angle to each side, in degrees,
/// they hear a diffuse tail as uncorrelated.
const OMNI_SHARE: f64 = 1.0 / 3.0;
const SPREAD_DEGREES: f64 = 69.0;
/// A source further from the front or the back was put there on purpose. Real rooms are up to 28 degrees off.
const MAX_TURN_DEGREES: f64 = 35.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Order {
    /// W, X, Y, Z, with W at 1/√2.
    FuMa,
    /// W, Y, Z, X.
    AmbiX,
}

/// How the second, third and fourth channel compare with the first.
pub(super) struct Likeness {
    /// In the direct sound.
    factors: [f64; 3],
    coherence: f64,
    /// Ratios of power in the reverberation, if there is any.
    tail: Option<[f64; 3]>,
}

impl Likeness {
    /// Channels that are missing count as silent.
    pub fn of(channels: &[Vec<f32>], sample_rate: f64) -> Result<Self> {
        let peak = channels[0].iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        let loudest = channels[0].iter().position(|sample| sample.abs() == peak).unwrap_or(0);
        let frames = channels[0].len().min(loudest + (TAIL_SECONDS[1] * sample_rate) as usize);
        let mut band = limits::with_capacity::<[f32; 4]>(frames)?;
        let pulls = BAND_HERTZ.map(|hertz| 1.0 - (-TAU * hertz / sample_rate).exp() as f32);
        let mut states = [[0f32; 4]; 3];
        band.extend((0..frames).map(|frame| {
            from_fn(|number| {
                // The offset keeps silence out of the slow denormal numbers.
                let sample = channels.get(number).map_or(0.0, |channel| channel[frame]) + 1e-15;
                let [low, first, second] = &mut states;
                low[number] += pulls[0] * (sample - low[number]);
                first[number] += pulls[1] * (sample - low[number] - first[number]);
                second[number] += pulls[1] * (first[number] - second[number]);
                second[number]
            })
        }));
        let power = |frame: &[f32; 4]| frame.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
        let threshold = ONSET_SHARE * band.iter().map(power).fold(0.0, f64::max);
        let onset = band.iter().position(|frame| power(frame) >= threshold).unwrap_or(0);
        let sum = |seconds: [f64; 2], a: usize, b: usize| {
            let [start, end] = seconds.map(|it| ((onset as f64 + it * sample_rate).ceil() as usize).min(frames));
            band[start..end].iter().map(|frame| f64::from(frame[a]) * f64::from(frame[b])).sum::<f64>()
        };
        let (direct, tail) = (sum(DIRECT_SECONDS, 0, 0), sum(TAIL_SECONDS, 0, 0));
        let factors: [f64; 3] = from_fn(|other| sum(DIRECT_SECONDS, 0, other + 1) / direct);
        let directional: f64 = (1..4).map(|other| sum(DIRECT_SECONDS, other, other)).sum();
        Ok(Self {
            factors,
            coherence: squared_length(factors) * direct / directional,
            tail: (tail > 1e-6 * direct).then(|| from_fn(|other| sum(TAIL_SECONDS, other + 1, other + 1) / tail)),
        })
    }

    pub fn is_b_format(&self, channels: usize) -> bool {
        // Any single taps are coherent, which proves too little where B-format is rare.
        if channels != 4 && self.tail.is_none() {
            return false;
        }
        let [second, third, fourth] = self.factors;
        // A symmetrical true-stereo room has LL like RR and LR like RL, just as AmbiX has W like X for a source in
        // front. But X has a third of W's reverberation, and RR as much as LL.
        let is_mirrored = (0.65..1.5).contains(&fourth) && (second - third).abs() < 0.35;
        let is_true_stereo = is_mirrored && self.tail.is_none_or(|tail| tail[2] > 0.65 * fourth);
        self.coherence > MIN_COHERENCE && LENGTHS.contains(&squared_length(self.factors).sqrt()) && !is_true_stereo
    }

    /// FuMa has the stronger directional channels, but real microphones are up to 3 dB off. So it counts for more that
    /// the source is usually ahead, and seldom overhead. N3D is stronger still, and common only in higher orders.
    pub fn order(&self, channels: usize) -> Order {
        let direct = squared_length(self.factors);
        let power = self.tail.map_or(direct, |tail| (direct * tail.iter().sum::<f64>()).sqrt());
        let is_strong = FUMA_POWERS.contains(&power) || (channels <= 4 && power > FUMA_POWERS.start);
        let is_exactly_ambix = self.coherence > 0.99 && (direct - 1.0).abs() < 0.05;
        let holds_the_source = |factor: f64| factor * factor > 0.6 * direct;
        let [fuma_ahead, ambix_up, fuma_up] = self.factors.map(holds_the_source);
        let is_fuma = match channels {
            3 => true,
            _ if is_exactly_ambix => false,
            _ => ambix_up || (is_strong && !fuma_up) || (fuma_ahead && channels == 4),
        };
        if is_fuma { Order::FuMa } else { Order::AmbiX }
    }

    /// Two microphones to the left and right of the front. If the source stood near the front or the back, they turn
    /// to it and get the same energy, so that the room is in the middle.
    pub fn decode(&self, channels: &[Vec<f32>], order: Order) -> Result<Vec<Vec<f32>>> {
        let ([x, y], omni_gain) = if order == Order::FuMa { ([1, 2], SQRT_2) } else { ([3, 1], 1.0) };
        let (ahead, left) = (self.factors[x - 1], self.factors[y - 1]);
        let has_azimuth = self.coherence > MIN_COHERENCE && ahead.hypot(left) > 0.3;
        let is_aside = has_azimuth && left.abs().atan2(ahead.abs()).to_degrees() > MAX_TURN_DEGREES;
        let (sine, cosine) = if has_azimuth && !is_aside { left.atan2(ahead).sin_cos() } else { (0.0, 1.0) };
        let (outward, forward) = SPREAD_DEGREES.to_radians().sin_cos();
        let [forward, outward] = [forward, outward].map(|share| (1.0 - OMNI_SHARE) * share);
        let inputs = [&channels[0][..], &channels[x], &channels[y]];
        let mut middle = weighted_sum(inputs, [OMNI_SHARE * omni_gain, forward * cosine, forward * sine])?;
        let mut side = weighted_sum(inputs, [0.0, -outward * sine, outward * cosine])?;

        // With N3D, or a microphone that is out of tune, the pair would be out of phase.
        let side_gain = if is_aside { 1.0 } else { (energy(&middle) / energy(&side)).sqrt().min(1.0) as f32 };
        for (middle, side) in middle.iter_mut().zip(&mut side) {
            (*middle, *side) = (*middle + side_gain * *side, *middle - side_gain * *side);
        }
        let (mut left, mut right) = (middle, side);
        let balance = (energy(&right) / energy(&left)).powf(0.25);
        if !is_aside && balance.is_normal() {
            edit::scale(&mut left, balance);
            edit::scale(&mut right, balance.recip());
        }
        Ok(vec![left, right])
    }
}

fn weighted_sum([w, x, y]: [&[f32]; 3], weights: [f64; 3]) -> Result<Vec<f32>> {
    let (mut sum, weights) = (limits::with_capacity(w.len())?, weights.map(|weight| weight as f32));
    sum.extend(w.iter().zip(x).zip(y).map(|((w, x), y)| weights[0] * w + weights[1] * x + weights[2] * y));
    Ok(sum)
}

fn squared_length(factors: [f64; 3]) -> f64 {
    factors.iter().map(|factor| factor * factor).sum()
}
