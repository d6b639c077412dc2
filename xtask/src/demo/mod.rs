//! `cargo xtask demo`.

mod installation;
mod sounds;

use crate::packages;
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::path::{Path, PathBuf};
use std::time::Duration;
use vep_harness::{Sclang, Server, peak, plugin, read_wav, write_wav};

const PEAK: f32 = 0.9;

#[derive(clap::Args)]
pub struct Arguments {
    /// A sound file to play, in place of the generated phrase.
    #[arg(long)]
    sound: Option<PathBuf>,
    /// A response to play it through, in place of the generated hall.
    #[arg(long)]
    response: Option<PathBuf>,
    /// The WAV file to write [default: target/demo/hall.wav]
    #[arg(long)]
    output: Option<PathBuf>,
    /// A SOFA file of HRIRs for the installation's listener, in place of the built-in sphere.
    #[arg(long)]
    head: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let output = arguments.output.clone().unwrap_or_else(|| plugin::target_folder().join("demo/hall.wav"));
    let output = std::path::absolute(output)?;
    let sound = arguments.sound.as_deref().map(|path| input(path, &output)).transpose()?;
    let response = arguments.response.as_deref().map(|path| input(path, &output)).transpose()?;
    packages::ensure(&[packages::BUILD, packages::PLAY])?;
    plugin::build(Server::Scsynth)?;

    let sclang = Sclang::new().server(Server::Scsynth).timeout(Duration::from_secs(3600));
    let sound = sound.unwrap_or_else(|| sclang.wav("phrase.wav", &[sounds::phrase()]));
    let response = response.unwrap_or_else(|| sclang.wav("hall.wav", &sounds::hall()));
    let rendered = sclang.folder().join("rendered.wav");
    render(&sclang.set("sound", sound).set("response", response).set("output", &rendered), include_str!("hall.scd"))?;

    let (mut channels, sample_rate) = read_wav(&rendered);
    let loudest = channels.iter().map(|channel| peak(channel)).fold(0.0, f32::max);
    ensure!(loudest > 0.0, "the result is silent");
    channels.iter_mut().flatten().for_each(|sample| *sample *= PEAK / loudest);
    plugin::replace(&write_wav(rendered, sample_rate, &channels), &output)
        .with_context(|| format!("cannot write {}", output.display()))?;
    let seconds = channels[0].len() as f64 / f64::from(sample_rate);
    println!("Rendered {seconds:.1} s in {} channels: {}", channels.len(), output.display());
    // Whoever brings files of their own has asked for those.
    let has_own_files = arguments.sound.is_some() || arguments.response.is_some();
    if has_own_files && arguments.head.is_none() { Ok(()) } else { installation::run(arguments.head.as_deref()) }
}

fn input(path: &Path, output: &Path) -> Result<PathBuf> {
    let path = path.canonicalize().with_context(|| format!("cannot open {}", path.display()))?;
    ensure!(output.canonicalize().ok().as_ref() != Some(&path), "the output would overwrite {}", path.display());
    Ok(path)
}

/// Runs a script, and fails with whatever sclang, the server or the plugin complained of.
fn render(sclang: &Sclang, script: &str) -> Result<()> {
    let console = sclang
        .try_run(script)
        .map_err(|console| anyhow!("{}", console.complaints().first().copied().unwrap_or(&console)))?;
    if let Some(line) = console.vep_lines().first() {
        bail!("{line}");
    }
    Ok(())
}
