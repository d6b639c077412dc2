//! Keeps outputs from replacing what they should not.

use crate::interrupt;
use anyhow::{Result, bail, ensure};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use vep_responses::{Draft, SampleFormat, SoundFile, expand_home};

/// The files and folders that were read so far.
static INPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Sounds may be named by a list or a configuration, where only their reader sees them.
pub fn watch_inputs() {
    SoundFile::observe(note_input);
}

pub fn note_input(path: &Path) {
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).push(expand_home(path));
}

#[derive(clap::Args)]
pub struct Overwrite {
    /// Replace an output that exists. An input is never replaced
    #[arg(long, short = 'y')]
    overwrite: bool,
}

impl Overwrite {
    /// Call it once the inputs are open, and just before the output is begun.
    pub fn claim(&self, output: &Path) -> Result<()> {
        self.check(output)?;
        interrupt::defer();
        Ok(())
    }

    /// For a refusal ahead of long work.
    pub fn check(&self, output: &Path) -> Result<()> {
        ensure!(output != Path::new("-"), "cannot write to standard output; name a file");
        let Some(existing) = expand_home(output).canonicalize().ok().filter(|path| path.is_file()) else {
            return Ok(());
        };
        let is_same = |a: &Path, b: &Path| same_file::is_same_file(a, b).unwrap_or(false);
        let holds_it = |input: &PathBuf| {
            if input.is_dir() {
                existing.ancestors().skip(1).any(|folder| is_same(folder, input))
            } else {
                input.is_file() && is_same(&existing, input)
            }
        };
        if INPUTS.lock().unwrap_or_else(PoisonError::into_inner).iter().any(holds_it) {
            bail!("{}: this is an input, so it is not overwritten; name another output", output.display());
        }
        ensure!(self.overwrite, "{}: it exists already; add --overwrite to replace it", output.display());
        Ok(())
    }
}

/// Gives finished drafts their names, unless the user has called the work off.
pub fn commit(drafts: impl IntoIterator<Item = Draft>) -> Result<()> {
    interrupt::check()?;
    Ok(drafts.into_iter().try_for_each(Draft::commit)?)
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Float,
    Int24,
    Int16,
}

impl From<Format> for SampleFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Float => Self::Float,
            Format::Int24 => Self::Int24,
            Format::Int16 => Self::Int16,
        }
    }
}
