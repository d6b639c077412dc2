//! What the lines above a table of taps tell: Room EQ Wizard's fields, or a sample rate in words.

use vep_samples::{Findings, Result, limits, refuse};

use crate::formats::text::{self, Line};

const RATE_NAMES: [&str; 6] =
    ["sample rate", "samplerate", "sample_rate", "sampling rate", "sampling frequency", "sampling_rate"];
const USUAL_RATES: [f64; 15] = [
    8e3, 11_025.0, 16e3, 22_050.0, 24e3, 32e3, 44_100.0, 48e3, 64e3, 88_200.0, 96e3, 176_400.0, 192e3, 352_800.0, 384e3,
];

/// The usual sample rate that this is, but for the rounding of a printed interval.
pub(super) fn usual_rate(rate: f64) -> Option<f64> {
    USUAL_RATES.into_iter().find(|usual| (rate / usual - 1.0).abs() < 5e-4)
}

/// Whether a text that begins so is Room EQ Wizard's export of an impulse response.
pub(crate) fn is_rew(head: &str) -> bool {
    let is_interval = |(_, name): (&str, &str)| name.to_lowercase().contains("interval");
    head.lines().take(100).filter_map(|line| line.split_once("//")).any(is_interval)
}

#[derive(Default)]
pub(super) struct Header {
    pub sample_rate: Option<f64>,
    /// It speaks of frequencies or levels, as the heading of a frequency response does.
    pub names_spectrum: bool,
    length: Option<f64>,
    start_seconds: Option<f64>,
    peak: Option<f64>,
    is_normalised: bool,
}

impl Header {
    /// A comment or a title.
    pub fn take_words(&mut self, line: &str) {
        let line = line.to_lowercase();
        self.is_normalised |= line.contains("ir is normalised");
        match RATE_NAMES.iter().find_map(|name| line.split_once(name)) {
            Some((_, rest)) => self.sample_rate = self.sample_rate.or(stated_rate(rest)),
            None => self.names_spectrum |= line.contains("freq") || line.contains("spl"),
        }
    }

    /// A line `VALUE // name` of Room EQ Wizard's.
    pub fn take_field(&mut self, line: Line, value: &str, name: &str) -> Result<()> {
        let (name, value) = (name.trim().to_lowercase(), value.trim().trim_start_matches('"'));
        let invalid = || line.error(format_args!("the {name} must be a number, not {}", text::quoted(value)));
        let number = || text::number(value).filter(|number| number.is_finite()).ok_or_else(invalid);
        if name.contains("interval") {
            let rate = number()?.recip();
            let rate = usual_rate(rate).unwrap_or((rate * 1e3).round() / 1e3);
            limits::check_sample_rate(rate).map_err(|error| line.error(error))?;
            self.sample_rate = Some(rate);
        } else if name.contains("length") {
            self.length = Some(number()?);
        } else if name.contains("start time") {
            self.start_seconds = Some(number()?);
        } else if name.contains("peak value") {
            self.peak = Some(number()?);
        }
        Ok(())
    }

    /// Compares it with the `frames` that follow it, and tells what the taps alone do not show.
    pub fn report(&self, frames: usize, findings: &mut Findings) -> Result<()> {
        if frames == 0 {
            refuse!("the file is empty: it has no taps");
        }
        if let Some(length) = self.length.filter(|&length| length != frames as f64) {
            findings.warn(format_args!("its header promises {length} taps, but it has {frames}"));
        }
        let zero =
            self.start_seconds.zip(self.sample_rate).map_or(0.0, |(seconds, rate)| (1e-3 - seconds * rate).floor());
        if zero >= 1.0 {
            findings.remark(format_args!("its time 0 is at frame {zero}; start {zero} leaves out what comes before"));
        }
        if let Some(peak) = self.peak.filter(|&peak| self.is_normalised && peak != 1.0) {
            findings.remark(format_args!("it was normalised; gain {} gives the measured level", peak as f32));
        }
        Ok(())
    }
}

/// The number in text such as ` (Hz): 48000` or ` = 44.1 kHz`.
fn stated_rate(text: &str) -> Option<f64> {
    let start = text.find(|c: char| c.is_ascii_digit()).filter(|&start| start < 12)?;
    let digits = text[start..].split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').next()?;
    let number = text::number(digits.trim_end_matches(['.', ',']))?;
    // "48,000 Hz" and "48 kHz" alike.
    usual_rate(1e3 * number)
        .filter(|_| number < 1e3)
        .or((1e3..=limits::MAX_SAMPLE_RATE).contains(&number).then_some(number))
}
