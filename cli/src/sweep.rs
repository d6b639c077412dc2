//! `vep sweep`.

use crate::files::{self, Format, Overwrite};
use crate::{console, keys};
use anyhow::Result;
use std::path::PathBuf;
use vep_acoustics::measure::Sweep;
use vep_responses::{Response, WavWriter};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// The WAV file to write. Keep it: `vep deconvolve` needs it
    output: PathBuf,
    /// Only an exponential sweep sets harmonic distortion apart [default: exponential]
    #[arg(long, value_parser = ["exponential", "linear"])]
    kind: Option<String>,
    /// The first frequency [default: 20]
    #[arg(long, value_name = "HZ")]
    from: Option<f64>,
    /// The last frequency [default: half the sample rate, at most 24000]
    #[arg(long, value_name = "HZ")]
    to: Option<f64>,
    /// The length of one sweep [default: 5]
    #[arg(long, value_name = "SECONDS")]
    duration: Option<f64>,
    /// The silence after each sweep, in which the room must die away [default: 3]
    #[arg(long, value_name = "SECONDS")]
    gap: Option<f64>,
    /// How many sweeps; each doubling lowers the noise by 3 dB [default: 1]
    #[arg(long, value_name = "N")]
    repeats: Option<f64>,
    /// The peak, from full scale [default: -12]
    #[arg(long, value_name = "DB", value_parser = keys::level, allow_hyphen_values = true)]
    level: Option<f64>,
    /// How many loudspeakers play in turn; each gets a channel [default: 1]
    #[arg(long, value_name = "N")]
    speakers: Option<f64>,
    /// Add a timing chirp at each end, by which a separate recorder's drift is corrected
    #[arg(long)]
    reference: bool,
    /// The sample rate, which the response will have too
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    rate: u32,
    /// The format of the samples
    #[arg(long, value_enum, default_value_t = Format::Int24)]
    format: Format,
    #[command(flatten)]
    overwrite: Overwrite,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { output, rate, format, overwrite, .. } = arguments;
    let mut sweep = Sweep::default();
    for (key, value) in keys::pairs!(arguments; kind, from, to, duration, gap, repeats, level, speakers, reference) {
        sweep.set(key, value)?;
    }
    let rate = f64::from(*rate);
    let sound = Response::new(rate, sweep.channels(rate)?);
    overwrite.claim(output)?;
    files::commit([WavWriter::draft_of(output, &sound, (*format).into())?])?;
    console::print(console::sound(output, sound.channels.len(), sound.frames() as u64, rate))
}
