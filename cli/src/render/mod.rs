//! `vep render`.

mod scene;
mod stream;
mod wiring;

use crate::console::{self, counted, decibels};
use crate::files::{self, Format, Overwrite};
use crate::keys::{check_factor, factor};
use crate::source::Source;
use anyhow::{Context, Result};
use std::path::PathBuf;
use stream::Stream;
use vep_responses::{SoundFile, WavWriter, for_one_input};
use wiring::Wiring;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// A sound file of any length
    input: PathBuf,
    /// A response or a set, which is resampled to the input's rate; or the seconds of a generated room
    response: PathBuf,
    /// The WAV file to write
    output: PathBuf,
    /// The gain of the convolved sound, as in 0.5 or -6dB
    #[arg(long, value_name = "GAIN", default_value = "1", value_parser = factor, allow_hyphen_values = true)]
    wet: f64,
    /// The gain of the input itself
    #[arg(long, value_name = "GAIN", default_value = "0", value_parser = factor, allow_hyphen_values = true)]
    dry: f64,
    /// The number of channels to write [default: what the input and the response suggest]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    outputs: Option<u16>,
    /// Decode the input, an Ambisonic scene, to two ears; name its format as in --ambisonics=fuma
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, ignore_case = true)]
    #[arg(value_parser = ["ambix", "n3d", "fuma"], conflicts_with_all = ["dry", "outputs"])]
    ambisonics: Option<Option<String>>,
    /// End with the input, instead of letting the response ring out
    #[arg(long)]
    no_tail: bool,
    /// The format of the samples; integers clip at full scale
    #[arg(long, value_enum, default_value_t = Format::Float)]
    format: Format,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    source: Source,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { input, response: response_path, output, wet, dry, .. } = arguments;
    let file = SoundFile::open(input)?;
    let (rate, channels) = (file.sample_rate(), file.channels());
    vep_responses::limits::check_sample_rate(rate).map_err(|error| error.in_file(input))?;
    let mut picked = if arguments.ambisonics.is_some() || arguments.source.means_decoder(response_path) {
        let format = arguments.ambisonics.as_ref().and_then(Option::as_deref);
        scene::decoder(input, &file, format, &arguments.source, response_path)?
    } else {
        arguments.source.load(response_path, Some(rate))?
    };
    if channels == 1
        && arguments.outputs.is_none_or(|outputs| outputs == 2)
        && let Some(joined) = for_one_input(&picked.response, &picked.findings)?
    {
        picked.response.channels = joined;
    }
    check_factor("--wet", *wet);
    check_factor("--dry", *dry);
    let wiring = Wiring::new(channels, &picked, arguments.outputs.map(usize::from), *dry != 0.0)
        .with_context(|| format!("{} through {}", input.display(), response_path.display()))?;
    let stream = Stream {
        convolver: stream::convolver(&picked.response, wiring).with_context(|| response_path.display().to_string())?,
        tail_frames: if arguments.no_tail { 0 } else { picked.response.frames() - 1 },
        wet: *wet as f32,
        dry: *dry as f32,
    };
    drop(picked);

    arguments.overwrite.claim(output)?;
    let mut writer = WavWriter::create(output, rate, wiring.outputs, arguments.format.into())?;
    let outcome = stream.run(file, &mut writer)?;
    anyhow::ensure!(outcome.input_frames > 0, "{}: the file is empty: it has no frames", input.display());
    anyhow::ensure!(outcome.peak.is_finite(), "the result is too loud for 32-bit floats; lower the gain");
    files::commit([writer.finish()?])?;

    let peak_db = decibels(outcome.peak);
    let level = if outcome.peak > 0.0 { format!("peak {peak_db:+.1} dB") } else { "silent".into() };
    console::print(format_args!("{}, {level}", console::sound(output, wiring.outputs, outcome.frames, rate)))?;
    if outcome.bad_samples > 0 {
        let samples = counted(outcome.bad_samples, "sample");
        console::warn(format_args!("{}: took {samples} of NaN, infinity or the like for silence", input.display()));
    }
    if outcome.peak > 1.0 {
        let harm = if matches!(arguments.format, Format::Float) { "may clip when played" } else { "is clipped" };
        let gains = if *dry == 0.0 { "--wet" } else { "--wet and --dry" };
        console::warn(format_args!("the result peaks at {peak_db:+.1} dB and {harm}; lower {gains} by that much"));
    }
    Ok(())
}
