//! `vep info`.

use crate::console::{self, counted, decibels};
use crate::reading::Reading;
use crate::source::routed_counts;
use anyhow::{Result, ensure};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use vep_responses::layouts::{Choice, Description, Direction, LeftOut, Positions, Survey};
use vep_responses::{Findings, Loaded};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// Sound files, SOFA files, jconvolver configurations, pyBinSim lists or folders
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Describe it as a server at this sample rate would hold it [default: its own]
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// Also list the direction or index of each response in a set
    #[arg(long)]
    positions: bool,
    /// Print a line of JSON for each path
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

/// What is known of a path, for people and for programs.
#[derive(Default)]
struct Facts {
    lines: Vec<String>,
    fields: serde_json::Map<String, Value>,
}

impl Facts {
    fn line(&mut self, label: &str, text: impl std::fmt::Display) {
        self.lines.push(format!("  {label:<12} {text}"));
    }

    fn field(&mut self, key: &str, value: impl Into<Value>) {
        self.fields.insert(key.into(), value.into());
    }

    fn size(&mut self, channels: usize, frames: usize, rate: f64, source_rate: f64) {
        let resampled = if rate == source_rate { String::new() } else { format!(", resampled from {source_rate} Hz") };
        self.line("channels", channels);
        self.line("length", format_args!("{}, {:.3} s", counted(frames, "frame"), frames as f64 / rate));
        self.line("sample rate", format_args!("{rate} Hz{resampled}"));
        self.field("channels", channels);
        self.field("frames", frames);
        self.field("sampleRate", rate);
        self.field("sourceRate", source_rate);
    }

    fn found(&mut self, findings: &Findings) {
        for (key, value) in &findings.facts {
            self.line(key, value);
            self.field(key, value.parse::<serde_json::Number>().map_or_else(|_| value.as_str().into(), Value::Number));
        }
    }

    fn range(&mut self, label: &str, unit: &str, values: impl Iterator<Item = f64>) {
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), x| (a.min(x), b.max(x)));
        self.line(label, format_args!("{}{unit} to {}{unit}", rounded(low), rounded(high)));
        self.field(label, [low, high]);
    }
}

/// A path that fails does not keep the others from being described.
pub fn run(arguments: &Arguments) -> Result<()> {
    let mut failures = 0;
    for path in &arguments.paths {
        match describe(path, arguments) {
            Ok(facts) if arguments.json => console::print(Value::Object(facts.fields))?,
            Ok(facts) => console::print(format_args!("{}\n{}", console::name(path), facts.lines.join("\n")))?,
            Err(error) if arguments.paths.len() == 1 => return Err(error),
            Err(error) => {
                console::fail(&error);
                failures += 1;
            }
        }
    }
    ensure!(failures == 0, "{failures} of {} paths could not be read", arguments.paths.len());
    Ok(())
}

fn describe(path: &Path, Arguments { rate, positions, reading, .. }: &Arguments) -> Result<Facts> {
    let mut facts = Facts::default();
    facts.field("path", path.to_string_lossy());
    if reading.means_set(path)? {
        let (description, survey) = reading.describe(path, *rate)?;
        console::print_notes(path, &survey.notes);
        describe_set(&mut facts, &description, &survey, *rate, *positions);
    } else {
        describe_kernel(&mut facts, &reading.load(path, &[], *rate)?).map_err(|error| error.in_file(path))?;
    }
    Ok(facts)
}

fn describe_kernel(facts: &mut Facts, Loaded { response, findings }: &Loaded) -> vep_responses::Result<()> {
    facts.line("kind", "kernel");
    facts.field("kind", "kernel");
    facts.size(response.channels.len(), response.frames(), response.sample_rate, response.source_rate);
    let (onset, peak, peak_gain) = (response.onset_frames(), response.peak(), response.peak_gain()?);
    facts.line("onset", format_args!("frame {onset}, {:.2} ms", 1000.0 * onset as f64 / response.sample_rate));
    facts.field("onset", onset);
    for (label, key, value) in [("peak", "peak", peak), ("peak gain", "peakGain", peak_gain)] {
        facts.line(label, if value > 0.0 { format!("{:+.1} dB", decibels(value)) } else { "silent".into() });
        facts.field(key, value);
    }
    if let Some((inputs, outputs)) = routed_counts(response) {
        facts.line("routing", format_args!("{} to {}", counted(inputs, "input"), counted(outputs, "output")));
        facts.field("inputs", inputs);
        facts.field("outputs", outputs);
    }
    facts.found(findings);
    Ok(())
}

fn describe_set(
    facts: &mut Facts,
    description: &Description,
    survey: &Survey,
    rate: Option<f64>,
    lists_positions: bool,
) {
    let Description { positions, channels, frames, source_rate } = description;
    let (key, words, axes) = match positions {
        Positions::Source(_) => ("source", "source direction", ["azimuth", "elevation"]),
        Positions::Head(_) => ("head", "head orientation", ["yaw", "pitch"]),
        Positions::Indexed(_) => ("indexed", "index", ["index", ""]),
    };
    facts.line("kind", format_args!("set of {}, by {words}", counted(positions.count(), "response")));
    facts.field("kind", "set");
    facts.field("setKind", key);
    facts.field("size", positions.count());
    facts.size(*channels, *frames, rate.unwrap_or(*source_rate), *source_rate);
    let angles = |at: &Direction| vec![at.azimuth_degrees, at.elevation_degrees];
    let (unit, rows): (_, Vec<_>) = match positions {
        Positions::Source(directions) | Positions::Head(directions) => ("°", directions.iter().map(angles).collect()),
        Positions::Indexed(indices) => ("", indices.iter().map(|&index| vec![index]).collect()),
    };
    for (axis, label) in axes.into_iter().enumerate().take(rows[0].len()) {
        facts.range(label, unit, rows.iter().map(|row| row[axis]));
    }
    describe_survey(facts, survey, positions.count());
    let bytes = positions.count() as u64 * (channels * frames * size_of::<f32>()) as u64;
    facts.line("samples", format_args!("{:.1} MiB in memory", bytes as f64 / f64::from(1 << 20)));
    facts.field("sampleBytes", bytes);
    if lists_positions {
        for (number, row) in rows.iter().enumerate() {
            let cells: Vec<_> = row.iter().map(|&value| format!("{:>8}", rounded(value))).collect();
            let name =
                survey.names.get(number).map_or(String::new(), |name| format!("  {}", console::name(name.as_ref())));
            facts.line(&number.to_string(), cells.join(" ") + &name);
        }
        facts.field("positions", json!(rows));
        if !survey.names.is_empty() {
            facts.field("names", json!(survey.names));
        }
    }
}

/// People get a line only for what is out of the ordinary. Programs get the keys of the server's description.
fn describe_survey(facts: &mut Facts, survey: &Survey, entries: usize) {
    for (key, value) in survey.facts(entries) {
        facts.field(key, value.parse::<serde_json::Number>().map_or(Value::String(value), Value::Number));
    }
    if let Some(metres) = survey.distance_metres {
        facts.line("distance", format_args!("{} m", rounded(metres)));
    }
    if let Some(keys) = &survey.keys {
        facts.line("keys", keys);
    }
    for (noun, Choice { count, picked }) in [("emitter", survey.emitter), ("seat", survey.seat)] {
        let held = picked.map_or("all".into(), |number| format!("{noun} {number}"));
        if count > 1 {
            facts.line(&format!("{noun}s"), format_args!("{count}, of which the set holds {held}"));
        }
    }
    let LeftOut { other_emitters, other_seats, other_distances, unplaced } = survey.left_out;
    let causes = [
        (other_emitters, "of other emitters"),
        (other_seats, "at other seats"),
        (other_distances, "at other distances"),
        (unplaced, "with no place in the set"),
    ];
    let causes: Vec<_> =
        causes.iter().filter(|(count, _)| *count > 0).map(|(count, why)| format!("{count} {why}")).collect();
    if let total @ 1.. = survey.left_out.total() {
        facts.line("left out", format_args!("{total} of {} measurements: {}", entries + total, causes.join(", ")));
    }
    if survey.repeats > 0 {
        facts.line(
            "repeats",
            format_args!("{} in the direction of an earlier one", counted(survey.repeats, "response")),
        );
    }
    if let Some(order) = survey.harmonic_order {
        facts.line("content", format_args!("coefficients of spherical harmonics up to order {order}"));
    }
}

/// Adding 0 turns -0 into 0.
fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}
