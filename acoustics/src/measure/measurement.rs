//! What a deconvolution found.

use super::harmonics::Harmonic;
use vep_samples::{Note, Response};

/// With less than this, T30 cannot be measured.
pub const POOR_SNR_DB: f64 = 45.0;

/// A response, and how far it can be trusted.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// At the sweep's sample rate. Of M microphones, channel `s × M + m` leads from loudspeaker s to microphone m.
    pub response: Response,
    /// Empty unless the sweep is exponential. Each has the channels of the response, and the worst loudspeaker's level.
    pub harmonics: Vec<Harmonic>,
    /// How many sweeps were averaged.
    pub repeats: usize,
    /// From the start of the recording to the first direct sound, less any silence before the sweep.
    pub delay_frames: i64,
    /// How much of the sweep had gone by when the recording began, if that matters.
    pub missed_seconds: Option<f64>,
    /// Of each channel: how far the end of the response lies below its loudest part.
    pub snr_db: Vec<f64>,
    /// Samples of the recording at full scale or beyond.
    pub clipped_samples: usize,
    /// How many loudspeakers played in turn.
    pub speakers: usize,
    /// The loudspeakers whose sweep is not in the recording.
    pub unheard_speakers: Vec<usize>,
    /// By how many parts in a million the recorder's clock was fast, if that is known. It has been corrected.
    pub drift_ppm: Option<f64>,
    /// What was left out, and which of two readings was taken.
    pub notes: Vec<Note>,
}

impl Measurement {
    /// The channel with the worst signal-to-noise ratio, and that ratio.
    pub fn noisiest(&self) -> (usize, f64) {
        self.telling_snr_db().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
    }

    /// The channels that are the best of their loudspeaker or of their microphone, with their signal-to-noise ratios.
    /// The others may well be silent, as between the two sides of headphones.
    pub fn telling_snr_db(&self) -> impl Iterator<Item = (usize, f64)> {
        let microphones = self.snr_db.len() / self.speakers;
        let is_heard = move |channel: usize| !self.unheard_speakers.contains(&(channel / microphones));
        self.snr_db.iter().copied().enumerate().filter(move |&(channel, db)| {
            let mut of_speaker = self.snr_db[channel - channel % microphones..][..microphones].iter();
            let mut of_microphone = self.snr_db.iter().skip(channel % microphones).step_by(microphones);
            is_heard(channel) && (of_speaker.all(|&other| other <= db) || of_microphone.all(|&other| other <= db))
        })
    }
}
