//! `vep analyze`.

mod picture;
mod plot;

use crate::console;
use crate::files::{self, Overwrite};
use crate::source::Source;
use anyhow::{Result, ensure};
use picture::Picture;
use plot::band_name;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use vep_acoustics::analysis::{Band, analyze};
use vep_responses::{Draft, Response};

const HEADER: [&str; 7] = ["band", "EDT s", "T20 s", "T30 s", "C50 dB", "C80 dB", "range dB"];
const UNMEASURABLE: &str = "-";

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// A response or a set
    response: PathBuf,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Draw each channel's waveform, decay curves and reverberation times into a .png or .svg file
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    overwrite: Overwrite,
    #[command(flatten)]
    source: Source,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let path = &arguments.response;
    let response = arguments.source.load(path, None)?.response;
    ensure!(response.peak() > 0.0, "{}: the response is silent", path.display());
    let plot = arguments.plot.as_deref().map(|output| {
        arguments.overwrite.check(output)?;
        anyhow::Ok((output, Picture::new(output, response.channels.len())?))
    });
    let plot = plot.transpose()?;
    let channels = response.channels.iter().map(|samples| analyze(samples, response.sample_rate));
    let channels = channels.collect::<Result<Vec<_>, _>>().map_err(|error| error.in_file(path))?;
    let title = console::sound(path, channels.len(), response.frames() as u64, response.sample_rate);
    if let Some((output, picture)) = plot {
        let bytes = picture.draw(&title, &response, &channels)?;
        arguments.overwrite.claim(output)?;
        let mut draft = Draft::new(output)?;
        draft.append(&bytes)?;
        files::commit([draft])?;
    }
    console::print(if arguments.json {
        as_json(path, &response, &channels).to_string()
    } else {
        as_table(title, &channels)
    })
}

fn as_table(title: String, channels: &[Vec<Band>]) -> String {
    let row = |cells: &[String]| cells.iter().map(|cell| format!("{cell:>10}")).collect::<String>();
    let (mut lines, mut has_gaps) = (vec![title], false);
    for (number, bands) in channels.iter().enumerate() {
        lines.extend([String::new(), format!("channel {number}"), row(&HEADER.map(String::from))]);
        for band in bands {
            let figures =
                [band.edt_seconds, band.t20_seconds, band.t30_seconds, band.c50_db, band.c80_db, band.range_db];
            has_gaps |= figures.contains(&None);
            let cells = figures
                .into_iter()
                .zip([3, 3, 3, 1, 1, 0])
                .map(|(figure, decimals)| figure.map_or(UNMEASURABLE.into(), |figure| format!("{figure:.decimals$}")));
            lines.push(row(&[band_name(band)].into_iter().chain(cells).collect::<Vec<_>>()));
        }
    }
    if has_gaps {
        lines.push(format!(
            "\n{UNMEASURABLE} is not measurable: the range is too small, or the decay is too short or no line"
        ));
    }
    lines.join("\n")
}

fn as_json(path: &Path, response: &Response, channels: &[Vec<Band>]) -> Value {
    let band = |band: &Band| {
        json!({
            "hertz": band.centre_hertz,
            "edt": band.edt_seconds,
            "t20": band.t20_seconds,
            "t30": band.t30_seconds,
            "c50": band.c50_db,
            "c80": band.c80_db,
            "range": band.range_db,
        })
    };
    let channel = |bands: &Vec<Band>| json!({ "broadband": band(&bands[0]), "octaves": Value::from_iter(bands[1..].iter().map(band)) });
    json!({
        "path": path.to_string_lossy(),
        "sampleRate": response.sample_rate,
        "frames": response.frames(),
        "channels": Value::from_iter(channels.iter().map(channel)),
    })
}
