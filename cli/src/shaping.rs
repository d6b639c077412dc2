//! The flags that stand for the shaping keys.

use crate::keys::{self, Pair, factor};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Shaping the response")]
pub struct Shaping {
    /// Make any room fit two channels: mono, stereo, true stereo or B-format
    #[arg(long)]
    stereo: bool,
    /// Play it backwards
    #[arg(long)]
    reverse: bool,
    /// Remove what comes before the onset, which is 60 dB below the peak, or as in --trim=-30
    #[arg(long, value_name = "DB", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    #[arg(value_parser = keys::level)]
    trim: Option<f64>,
    /// Resample it: 2 is twice as long and an octave lower
    #[arg(long, value_name = "FACTOR")]
    stretch: Option<f64>,
    /// Lengthen or shorten its decay to this time
    #[arg(long, alias = "reverbTime", value_name = "SECONDS")]
    reverb_time: Option<f64>,
    /// Multiply its reverberation time at 4 kHz; below 1 is darker
    #[arg(long, value_name = "FACTOR")]
    damping: Option<f64>,
    /// Multiply it by an envelope that falls 60 dB in this time
    #[arg(long, value_name = "SECONDS")]
    decay: Option<f64>,
    /// Fade it in from its onset
    #[arg(long, value_name = "SECONDS")]
    attack: Option<f64>,
    /// Take out what lies below, by 12 dB an octave
    #[arg(long, alias = "lowCut", value_name = "HZ")]
    low_cut: Option<f64>,
    /// Take out what lies above, by 12 dB an octave
    #[arg(long, alias = "highCut", value_name = "HZ")]
    high_cut: Option<f64>,
    /// Multiply the difference between its sides; 0 makes them alike
    #[arg(long, value_name = "FACTOR")]
    width: Option<f64>,
    /// Keep its magnitude, and bring its energy as early as that allows
    #[arg(long, alias = "minimumPhase")]
    minimum_phase: bool,
    /// Bring its energy to 1; or its loudness, peak or spectrum, as in --normalize=loudness
    #[arg(long, value_name = "WHAT", num_args = 0..=1, require_equals = true, default_missing_value = "energy")]
    normalize: Option<String>,
    /// Multiply it, as in 0.5 or -6dB
    #[arg(long, value_parser = factor, allow_hyphen_values = true)]
    gain: Option<f64>,
    /// Put silence in front of it
    #[arg(long, value_name = "SECONDS")]
    predelay: Option<f64>,
}

impl Shaping {
    pub fn pairs(&self) -> Vec<Pair<'_>> {
        keys::pairs!(self; stereo, reverse, trim, stretch, reverb_time as "reverbTime", damping, decay, attack,
            low_cut as "lowCut", high_cut as "highCut", width, minimum_phase as "minimumPhase", normalize, gain, predelay)
    }
}
