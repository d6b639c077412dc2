//! `vep invert`.

use crate::console::{self, counted, decibels};
use crate::files::{self, Overwrite};
use crate::keys::{self, factor};
use crate::reading::Reading;
use anyhow::{Result, ensure};
use std::path::PathBuf;
use vep_responses::{InvertOptions, Loaded, Response, SampleFormat, Value, WavWriter};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// Responses of the same headphones or loudspeaker, put on or placed anew for each
    #[arg(required = true, value_name = "TAKE")]
    takes: Vec<PathBuf>,
    /// The WAV file to write, in 32-bit floats
    output: PathBuf,
    /// Flatten from this frequency up [default: 40]
    #[arg(long, value_name = "HZ")]
    low: Option<f64>,
    /// Flatten up to this frequency [default: 16000]
    #[arg(long, value_name = "HZ")]
    high: Option<f64>,
    /// Raise no frequency by more than this [default: 12]
    #[arg(long, value_name = "DB", value_parser = keys::level)]
    boost: Option<f64>,
    /// Leave dips alone that are narrower than this [default: 0.33]
    #[arg(long, value_name = "OCTAVES")]
    smoothing: Option<f64>,
    /// The length of the filter [default: 0.1]
    #[arg(long, value_name = "SECONDS")]
    length: Option<f64>,
    /// Give it linear phase, which delays by half its length, instead of minimum phase
    #[arg(long)]
    linear_phase: bool,
    /// Bring its energy to 1; or its loudness, peak or spectrum. With --normalize=spectrum it only cuts
    #[arg(long, value_name = "WHAT", num_args = 0..=1, require_equals = true, default_missing_value = "energy")]
    normalize: Option<String>,
    /// Multiply it, as in 0.5 or -6dB
    #[arg(long, value_parser = factor, allow_hyphen_values = true)]
    gain: Option<f64>,
    /// The sample rate of the filter [default: that of the first take]
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { output, overwrite, reading, .. } = arguments;
    let mut options = InvertOptions::default();
    for (key, value) in keys::pairs!(arguments; low, high, boost, smoothing, length, normalize, gain) {
        options.set(key, value)?;
    }
    options.set("minimumPhase", Value::Number(u8::from(!arguments.linear_phase).into()))?;
    let mut takes: Vec<Response> = Vec::new();
    for path in &arguments.takes {
        ensure!(
            !reading.means_set(path)?,
            "{}: this is a set, but a take is one response; --measurement picks one",
            path.display()
        );
        let take = reading.load(path, &[], arguments.rate.or(takes.first().map(|first| first.sample_rate)))?.response;
        let (count, wanted) = (take.channels.len(), takes.first().unwrap_or(&take).channels.len());
        ensure!(
            count == wanted,
            "{}: it has {}, but the first take has {wanted}",
            path.display(),
            counted(count, "channel")
        );
        takes.push(take);
    }
    overwrite.check(output)?;
    let Loaded { response: filter, findings } = vep_responses::invert(&takes, &options)?;
    let peak_gain_db = decibels(filter.peak_gain()?);

    overwrite.claim(output)?;
    files::commit([WavWriter::draft_of(output, &filter, SampleFormat::Float)?])?;
    let sound = console::sound(output, filter.channels.len(), filter.frames() as u64, filter.sample_rate);
    console::print(format_args!("{sound}, from {}, peak gain {peak_gain_db:+.1} dB", counted(takes.len(), "take")))?;
    console::print_notes(output, &findings.notes);
    Ok(())
}
