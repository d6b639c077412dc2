//! Reverberation times and clarity after ISO 3382. docs/analysis.md has the method.

mod decay;
mod octave;
mod power;
mod span;

pub(crate) use decay::{Decay, Line, cut_after_floor};
pub(crate) use octave::OctaveFilter;
pub(crate) use power::{MAX_RANGE_DB, block_powers, decibels};

use span::{Span, abrupt_end};
use vep_samples::Result;

/// The centres of the bands that are analysed.
pub const OCTAVES_HERTZ: [u32; 8] = [63, 125, 250, 500, 1000, 2000, 4000, 8000];
/// The response starts at the first sample within 20 dB of its peak.
const ONSET_POWER: f64 = 0.01;
/// Padding, or its rounding errors: less than this share of the peak at the end is not the noise floor.
const PADDING_SHARE: f32 = 1e-6;
/// Clarity needs so much range.
const CLARITY_RANGE_DB: f64 = 20.0;
/// With a smaller product of bandwidth and reverberation time, the filter's own ringing would be measured.
const MIN_BANDWIDTH_TIME: f64 = 16.0;
/// An abrupt end is placed a little early, which costs about this much of the range.
const EARLY_END_DB: f64 = 6.0;
const CURVE_STEP_SECONDS: f64 = 0.001;

/// The figures of one band. One that is `None` is not measurable.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// `None` for the broadband figures.
    pub centre_hertz: Option<u32>,
    /// Early decay time, from 0 to −10 dB.
    pub edt_seconds: Option<f64>,
    /// Reverberation time, from −5 to −25 dB.
    pub t20_seconds: Option<f64>,
    /// Reverberation time, from −5 to −35 dB.
    pub t30_seconds: Option<f64>,
    /// Clarity: the first 50 ms against the rest.
    pub c50_db: Option<f64>,
    /// Clarity: the first 80 ms against the rest.
    pub c80_db: Option<f64>,
    /// From the loudest part down to the noise, or to the end.
    pub range_db: Option<f64>,
    /// Seconds from the first frame, and the energy still to come in dB, from the onset down to the noise.
    pub curve: Vec<(f64, f64)>,
}

/// Broadband, and then each octave that fits under half the sample rate.
pub fn analyze(samples: &[f32], sample_rate: f64) -> Result<Vec<Band>> {
    let fits = |hertz: &u32| OctaveFilter::new(f64::from(*hertz), sample_rate).is_some();
    let centres = [None].into_iter().chain(OCTAVES_HERTZ.into_iter().filter(fits).map(Some));
    centres.map(|centre_hertz| analyze_band(samples, sample_rate, centre_hertz)).collect()
}

/// One octave, or with `None` broadband.
pub fn analyze_band(samples: &[f32], sample_rate: f64, centre_hertz: Option<u32>) -> Result<Band> {
    let unmeasurable = Band { centre_hertz, ..Band::default() };
    let peak = samples.iter().fold(0f32, |peak, sample| peak.max(sample.abs()));
    let Some(last) = samples.iter().rposition(|sample| sample.abs() > PADDING_SHARE * peak) else {
        return Ok(unmeasurable);
    };
    let samples = &samples[..=last];
    let Some(broadband) = OctaveFilter::broadband(sample_rate) else { return Ok(unmeasurable) };
    let mut powers = broadband.powers_backwards(samples)?;
    let mut direct_frame = onset(&powers);
    let mut width_hertz = broadband.width_hertz();
    if let Some(hertz) = centre_hertz {
        let Some(filter) = OctaveFilter::new(hertz.into(), sample_rate) else { return Ok(unmeasurable) };
        powers = filter.powers(samples)?;
        direct_frame += filter.delay_frames();
        width_hertz = filter.width_hertz();
    }
    let start = onset(&powers).min(direct_frame);
    powers.drain(..start);
    // Narrow bands fluctuate slowly, and need longer blocks.
    let frames_of = |seconds: f64, cycles: f64| ((seconds + cycles / width_hertz) * sample_rate) as usize;
    let mut until_floor = powers.clone();
    cut_after_floor(&mut until_floor, frames_of(0.03, 30.0));
    let floor_end = until_floor.len();
    let Some(decay) = Decay::new(until_floor, frames_of(0.01, 1.5)) else { return Ok(unmeasurable) };

    let seconds = |top_db, bottom_db| {
        let span = Span::new(&decay, top_db, bottom_db)?;
        // Early reflections make steps in every curve, and the early decay time is defined with them.
        let is_no_line = top_db < 0.0 && span.is_no_line();
        // What stopped abruptly may have been noise, and not the decay. A figure must hold either way.
        let holds_until = |end: usize| {
            let until_end = Decay::new(powers[..end].to_vec(), frames_of(0.01, 1.5));
            let until_end = until_end.map(|it| Decay { range_db: it.range_db + EARLY_END_DB, ..it });
            until_end.and_then(|it| Span::new(&it, top_db, bottom_db)).is_some_and(|it| it.agrees_with(&span))
        };
        let end = abrupt_end(&powers, frames_of(0.01, 2.0), &span).filter(|&end| end < floor_end);
        if is_no_line || !end.is_none_or(holds_until) {
            return None;
        }
        let seconds = -60.0 / span.db_per_frame / sample_rate;
        (seconds * width_hertz >= MIN_BANDWIDTH_TIME).then_some(seconds)
    };
    let clarity = |early_seconds: f64| {
        let late = *decay.remaining.get(direct_frame - start + (early_seconds * sample_rate).round() as usize)?;
        let db = decibels((decay.remaining[0] - late) / late);
        (db.is_finite() && decay.range_db >= CLARITY_RANGE_DB).then_some(db)
    };
    let step = (CURVE_STEP_SECONDS * sample_rate).ceil() as usize;
    let point =
        |(frame, energy): (usize, &f64)| ((start + frame) as f64 / sample_rate, decibels(energy / decay.remaining[0]));
    Ok(Band {
        centre_hertz,
        edt_seconds: seconds(0.0, -10.0),
        t20_seconds: seconds(-5.0, -25.0),
        t30_seconds: seconds(-5.0, -35.0),
        c50_db: clarity(0.05),
        c80_db: clarity(0.08),
        range_db: Some(decay.range_db),
        curve: decay.remaining.iter().enumerate().step_by(step).map(point).collect(),
    })
}

fn onset(powers: &[f64]) -> usize {
    let threshold = ONSET_POWER * powers.iter().copied().fold(0.0, f64::max);
    powers.iter().position(|&power| power >= threshold).unwrap_or(0)
}
