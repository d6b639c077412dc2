//! From a recording to the response.

use super::excitation::Excitation;
use super::harmonics::Harmonic;
use super::lags::Lags;
use super::measurement::{Measurement, POOR_SNR_DB};
use super::share::Share;
use super::speakers::{self, Copies};
use super::stretches::cut;
use super::survey::Survey;
use super::{drift, recording};
use vep_samples::{Findings, Pair, Response, Result, Value, pad_to_longest, refuse};

const FULL_SCALE: f32 = 0.999;
/// A recording may lack this much of the sweep's start, where it only fades in.
const HARMLESS_SECONDS: f64 = 0.05;
/// What `trim` leaves before the direct sound.
const LEAD_SECONDS: f64 = 0.002;

/// How to read the recording and cut the response. By default it keeps its delay, and lasts as long as the recording allows.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Deconvolution {
    trim: bool,
    seconds: Option<f64>,
    fade_seconds: f64,
    force: bool,
    speakers: Option<usize>,
    spacing_seconds: Option<f64>,
    drift_ppm: Option<f64>,
}

impl Deconvolution {
    /// The keys that cut the response, and `force`.
    pub const KEYS: &[&str] = &["trim", "length", "fade", "force"];
    /// The keys that say how the sweep was played.
    pub const PLAYBACK_KEYS: &[&str] = &["speakers", "spacing", "drift"];

    /// Takes one `key value` pair.
    pub fn set(&mut self, key: &str, value: Value) -> Result<()> {
        let pair = Pair { key, value };
        match key {
            "trim" => self.trim = pair.switch()?,
            "length" => self.seconds = Some(pair.number(0.001..=3600.0, "0.001 to 3600 seconds")?),
            "fade" => self.fade_seconds = pair.number(0.0..=3600.0, "0 to 3600 seconds")?,
            "force" => self.force = pair.switch()?,
            "speakers" => self.speakers = Some(speakers::count_of(pair)?),
            "spacing" => self.spacing_seconds = Some(pair.number(0.001..=3600.0, "0.001 to 3600 seconds")?),
            "drift" => self.drift_ppm = Some(pair.number(-drift::MAX_PPM..=drift::MAX_PPM, "-1000 to 1000 ppm")?),
            _ => refuse!("unknown key {key:?}; the keys are {}", [Self::KEYS, Self::PLAYBACK_KEYS].concat().join(", ")),
        }
        Ok(())
    }

    /// Every channel is treated alike, so their relative delay and level stay.
    pub fn run(&self, recording: &Response, played: &Excitation) -> Result<Measurement> {
        let played = speakers::as_stated(played, self.speakers, self.spacing_seconds)?;
        let mut findings = played.findings.clone();
        let (channels, survey, drift_ppm) = self.on_one_clock(recording, &played, &mut findings)?;

        let is_single = played.turns.len() == 1 && played.turns[0].starts.len() == 1;
        let copies = if is_single && self.speakers.map_or(!self.force, |speakers| speakers > 1) {
            speakers::as_heard(&played, &survey, self.speakers, &mut findings)?
        } else {
            Copies { played: played.clone(), delay_frames: survey.delay_frames, wanted: 0..played.turns.len() }
        };
        drop(survey);
        let deconvolve = |speaker: usize| {
            let share = Share::new(&channels, &copies.played, speaker, copies.delay_frames)?;
            Lags::new(share, &copies.played.turns[speaker], played.sample_rate, !self.force)
        };
        let mut all = copies.wanted.clone().map(deconvolve).collect::<Result<Vec<_>>>()?;
        if is_single {
            // The copies were placed by their peaks, which say nothing of when they were played.
            let delay_frames = all[0].delay_frames();
            all[1..].iter_mut().for_each(|lags| lags.zero = lags.first.saturating_add_signed(-delay_frames as isize));
        }
        let unheard_speakers = unheard_of(&mut all, &mut findings)?;
        let heard = || all.iter().filter(|lags| lags.recognition.is_ok());
        let delay_frames = heard().map(Lags::delay_frames).min().unwrap_or(0);
        let missed_seconds = heard().map(|lags| lags.missed_frames).max().unwrap_or(0) as f64 / played.sample_rate;
        let (response, harmonics) = self.assemble(&mut all, delay_frames, played.sample_rate, &mut findings)?;
        Ok(Measurement {
            response,
            harmonics,
            repeats: played.turns[0].starts.len(),
            delay_frames,
            missed_seconds: Some(missed_seconds).filter(|&seconds| seconds > HARMLESS_SECONDS),
            snr_db: all.iter().flat_map(|lags| lags.snr_db.iter().copied()).collect(),
            clipped_samples: recording.channels.iter().flatten().filter(|sample| sample.abs() >= FULL_SCALE).count(),
            speakers: all.len(),
            unheard_speakers,
            drift_ppm,
            notes: findings.notes,
        })
    }

    /// The recording as the player's clock would have sampled it, where the sweeps lie in that, and the drift.
    fn on_one_clock<'a>(
        &self,
        recording: &Response,
        played: &'a Excitation,
        findings: &mut Findings,
    ) -> Result<(Vec<Vec<f32>>, Survey<'a>, Option<f64>)> {
        let channels = recording::prepare(recording, played, 0.0, 0.0)?;
        let survey = Survey::new(&channels, played)?;
        let drift_ppm = match self.drift_ppm {
            None => drift::find_ppm(&channels, played, survey.delay_frames, findings)?,
            stated => stated,
        };
        let Some(ppm) = drift_ppm.filter(|&ppm| ppm != 0.0) else { return Ok((channels, survey, drift_ppm)) };
        let start = (survey.strongest_start as i64 + survey.delay_frames) as f64 / (1.0 + 1e-6 * ppm);
        let turn = survey.turn;
        drop((channels, survey));
        // Between two clocks a fraction of a frame means nothing, and would only blunt the direct sound.
        let stretched = recording::prepare(recording, played, ppm, 0.0)?;
        let fraction = drift::fraction_of_frame(&stretched, turn, start as i64, played.sample_rate)?;
        drop(stretched);
        let channels = recording::prepare(recording, played, ppm, fraction)?;
        let survey = Survey::new(&channels, played)?;
        if self.drift_ppm.is_none() {
            let pace = if ppm > 0.0 { "fast" } else { "slow" };
            findings.remark(format_args!(
                "the recorder's clock ran {:.1} ppm {pace}, which is corrected; drift 0 leaves it",
                ppm.abs()
            ));
        }
        Ok((channels, survey, drift_ppm))
    }

    /// Cuts all loudspeakers' responses at the same delay, and joins their channels.
    fn assemble(
        &self,
        all: &mut [Lags],
        delay_frames: i64,
        rate: f64,
        findings: &mut Findings,
    ) -> Result<(Response, Vec<Harmonic>)> {
        let frames_of = |seconds: f64| (seconds * rate).round() as usize;
        let lead_frames = frames_of(LEAD_SECONDS);
        let is_trimmed = self.trim || delay_frames < 0;
        let (skipped, fade_in_frames) =
            if is_trimmed { (delay_frames - lead_frames as i64, lead_frames / 2) } else { (0, 0) };
        let most_frames = frames_of(self.seconds.unwrap_or(f64::INFINITY)).max(1);
        if usize::try_from(delay_frames - skipped).is_ok_and(|delay| most_frames <= delay) {
            refuse!(
                "the length ends before the direct sound, at {:.3} s; trim the delay",
                (delay_frames - skipped) as f64 / rate
            );
        }
        let (mut channels, mut harmonics) = (Vec::new(), Vec::new());
        for lags in all {
            let start = lags.zero.saturating_add_signed(skipped as isize);
            let may_still_ring = lags.snr_db.iter().all(|&db| db < POOR_SNR_DB);
            let end = match self.seconds {
                Some(_) => lags.bass_end.min(start + most_frames),
                None if may_still_ring => lags.bass_end,
                None => lags.end,
            };
            if end > lags.end {
                findings.remark(format_args!(
                    "the response loses its treble from {:.2} s on, since another sound follows the sweep",
                    lags.end.saturating_sub(start) as f64 / rate
                ));
            }
            harmonics.push(lags.take_harmonics(rate)?);
            let range = start.min(end)..end;
            let fade_out_frames = frames_of(self.fade_seconds).min(range.len());
            channels.append(&mut cut(&lags.channels, range, fade_in_frames, fade_out_frames, rate)?.channels);
            lags.channels.clear();
        }
        pad_to_longest(&mut channels)?;
        Ok((Response::new(rate, channels), super::harmonics::join(harmonics)?))
    }
}

/// One silent loudspeaker does not spoil the others' responses. Refuses if all are silent, or one is incomplete.
fn unheard_of(all: &mut [Lags], findings: &mut Findings) -> Result<Vec<usize>> {
    if all.iter().all(|lags| lags.recognition.is_err()) {
        std::mem::replace(&mut all[0].recognition, Ok(()))?;
    }
    let mut unheard = Vec::new();
    for (speaker, lags) in all.iter_mut().enumerate() {
        if let Err(cause) = &lags.recognition {
            findings.warn(format_args!("loudspeaker {speaker} has no response: {cause}"));
            unheard.push(speaker);
        } else {
            std::mem::replace(&mut lags.completeness, Ok(()))?;
        }
    }
    Ok(unheard)
}
