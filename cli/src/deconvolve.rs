//! `vep deconvolve`.

use crate::files::{self, Overwrite};
use crate::{console, keys};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use vep_acoustics::measure::{Deconvolution, Excitation, Measurement, POOR_SNR_DB};
use vep_responses::{Response, SampleFormat, SoundFile, WavWriter};

/// More than a sound card and the air add: the recorder was started by hand.
const LONG_DELAY_SECONDS: f64 = 0.25;
/// With less than this, a channel holds no response at all.
const DEAF_SNR_DB: f64 = 6.0;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// What the microphones heard, with any number of channels and any sample rate
    recording: PathBuf,
    /// The file that was played, from `vep sweep` or another program
    sweep: PathBuf,
    /// The WAV file to write, in 32-bit floats at the sweep's rate
    output: PathBuf,
    /// Remove the delay before the direct sound, equally from all channels
    #[arg(long)]
    trim: bool,
    /// Cut the response to this length [default: as long as the recording allows]
    #[arg(long, value_name = "SECONDS")]
    length: Option<f64>,
    /// Fade the end out over this time
    #[arg(long, value_name = "SECONDS")]
    fade: Option<f64>,
    /// Also write the response of each harmonic, as OUTPUT-harmonic2.wav and so on
    #[arg(long)]
    harmonics: bool,
    /// Go on even if the recording does not seem to be of this sweep
    #[arg(long)]
    force: bool,
    /// How many loudspeakers played a one-channel sweep in turn; each gets its own channels of the response
    #[arg(long, value_name = "N")]
    speakers: Option<f64>,
    /// From one loudspeaker's start to the next one's, which keeps their relative delay
    #[arg(long, value_name = "SECONDS")]
    spacing: Option<f64>,
    /// How fast the recorder's clock ran against the player's [default: found from timing chirps or repeats]
    #[arg(long, value_name = "PPM")]
    drift: Option<f64>,
    #[command(flatten)]
    overwrite: Overwrite,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { recording, sweep, output, overwrite, .. } = arguments;
    let mut deconvolution = Deconvolution::default();
    for (key, value) in keys::pairs!(arguments; trim, length, fade, force, speakers, spacing, drift) {
        deconvolution.set(key, value)?;
    }
    let (heard, played) = (read(recording)?, read(sweep)?);
    ensure!(
        arguments.force || !seem_swapped(&heard, &played),
        "{} looks like the sweep, and {} like its recording; name the recording first",
        recording.display(),
        sweep.display()
    );
    let played = Excitation::new(&played).map_err(|error| error.in_file(sweep))?;
    overwrite.check(output)?;
    let measurement = deconvolution.run(&heard, &played).map_err(|error| error.in_file(recording))?;

    let mut outputs = vec![(output.clone(), &measurement.response)];
    if arguments.harmonics {
        ensure!(!measurement.harmonics.is_empty(), "{}: --harmonics needs an exponential sweep", sweep.display());
        outputs.extend(measurement.harmonics.iter().map(|it| (harmonic_path(output, it.order), &it.response)));
    }
    let mut drafts = Vec::new();
    for (path, response) in &outputs {
        overwrite.claim(path)?;
        drafts.push(WavWriter::draft_of(path, response, SampleFormat::Float)?);
    }
    files::commit(drafts)?;
    for (path, response) in outputs {
        console::print(console::sound(&path, response.channels.len(), response.frames() as u64, response.sample_rate))?;
    }
    report(&measurement)?;
    console::print_notes(recording, &measurement.notes);
    advise(&measurement, arguments.trim);
    Ok(())
}

fn read(path: &Path) -> Result<Response> {
    let mut file = SoundFile::open(path)?;
    Ok(Response::new(file.sample_rate(), file.read(0, None)?))
}

/// Deconvolution cannot tell: it would give the inverse of the room. But a sweep stays at its peak level, and its
/// sound in a room does not.
fn seem_swapped(heard: &Response, played: &Response) -> bool {
    // 0.75 for a steady sine, however much silence surrounds it.
    let steadiness = |sound: &Response| {
        let peak = f64::from(sound.peak());
        let powers = sound.channels.iter().flatten().map(|&sample| (f64::from(sample) / peak).powi(2));
        powers.clone().map(|power| power * power).sum::<f64>() / powers.sum::<f64>()
    };
    steadiness(heard) > 0.7 && steadiness(played) < 0.5
}

fn harmonic_path(output: &Path, order: usize) -> PathBuf {
    let mut name = output.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-harmonic{order}.wav"));
    output.with_file_name(name)
}

fn report(measurement: &Measurement) -> Result<()> {
    let Measurement { response, harmonics, repeats, delay_frames, snr_db, speakers, drift_ppm, .. } = measurement;
    let delay_millis = 1000.0 * *delay_frames as f64 / response.sample_rate;
    let ratios: Vec<_> = snr_db.iter().map(|db| format!("{db:.0} dB")).collect();
    let levels: Vec<_> = harmonics.iter().map(|it| format!("{:.0} dB (H{})", it.level_db, it.order)).collect();
    if *speakers > 1 {
        let microphones = console::counted(response.channels.len() / speakers, "channel");
        console::print(format_args!("  loudspeakers     {speakers}, with {microphones} each"))?;
    }
    console::print(format_args!("  repeats          {repeats}"))?;
    console::print(format_args!("  delay            {delay_frames} frames, {delay_millis:.2} ms"))?;
    if let Some(ppm) = drift_ppm {
        console::print(format_args!("  clock drift      {ppm:.1} ppm"))?;
    }
    console::print(format_args!("  signal to noise  {}", ratios.join(", ")))?;
    if !levels.is_empty() {
        console::print(format_args!("  distortion       {}", levels.join(", ")))?;
    }
    Ok(())
}

fn advise(measurement: &Measurement, is_trimmed: bool) {
    let Measurement { response, delay_frames, missed_seconds, snr_db, clipped_samples, .. } = measurement;
    if *clipped_samples > 0 {
        let samples = console::counted(*clipped_samples, "sample");
        console::warn(format_args!("the recording clips in {samples}; lower the level and record again"));
    }
    if let Some(seconds) = missed_seconds {
        console::warn(format_args!(
            "the recording misses the first {seconds:.2} s of the sweep, so the response lacks bass; start the \
             recorder first"
        ));
    }
    let delay_seconds = *delay_frames as f64 / response.sample_rate;
    if !is_trimmed && delay_seconds > LONG_DELAY_SECONDS {
        console::warn(format_args!("the response begins with {delay_seconds:.2} s of delay; --trim removes it"));
    }
    // Unless another channel did better, a recording that ends too soon looks the same.
    let is_any_good = snr_db.iter().any(|&db| db >= POOR_SNR_DB);
    let (deaf, heard): (Vec<_>, Vec<_>) =
        measurement.telling_snr_db().partition(|&(_, db)| is_any_good && db < DEAF_SNR_DB);
    if !deaf.is_empty() {
        let numbers: Vec<_> = deaf.iter().map(|(channel, _)| channel.to_string()).collect();
        console::warn(format_args!("the sweep is not heard in channel {}", numbers.join(", ")));
    }
    if let Some((channel, db)) = heard.into_iter().filter(|it| it.1 < POOR_SNR_DB).min_by(|a, b| a.1.total_cmp(&b.1)) {
        console::warn(format_args!(
            "channel {channel} has a signal-to-noise ratio of only {db:.0} dB; play louder, or use a longer sweep. If \
             the room still rings when the recording ends, record for longer"
        ));
    }
}
