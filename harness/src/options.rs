//! Which server runs, and how.

use crate::{Server, plugin, process};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use vep_install::folders;

/// By default: the server of `VEP_SERVER` with its own default options and the plugin, at 48 kHz and block 64.
#[derive(Clone, Debug)]
pub struct Options {
    /// Which program runs.
    pub server: Server,
    /// Its `-z` option.
    pub block_frames: usize,
    /// In hertz.
    pub sample_rate: u32,
    pub(crate) period_frames: usize,
    pub(crate) timeout: Duration,
    with_vep: bool,
    plugin_folders: Vec<PathBuf>,
    arguments: Vec<OsString>,
    variables: Vec<(OsString, OsString)>,
    wrapper: Vec<OsString>,
    is_offline: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            server: Server::from_environment(),
            block_frames: 64,
            sample_rate: 48_000,
            period_frames: crate::jack::PERIOD_FRAMES,
            timeout: process::PATIENCE,
            with_vep: true,
            plugin_folders: Vec::new(),
            arguments: Vec::new(),
            variables: Vec::new(),
            wrapper: Vec::new(),
            is_offline: false,
        }
    }
}

impl Options {
    /// Runs this program, whatever `VEP_SERVER` says.
    pub fn server(self, server: Server) -> Self {
        Self { server, ..self }
    }

    /// scsynth runs only powers of two.
    pub fn block_frames(self, block_frames: usize) -> Self {
        Self { block_frames, ..self }
    }

    /// Gives a live server JACK periods of this length, rounded up to whole blocks.
    pub fn period_frames(self, period_frames: usize) -> Self {
        Self { period_frames, ..self }
    }

    /// Runs at this rate, in hertz.
    pub fn sample_rate(self, sample_rate: u32) -> Self {
        Self { sample_rate, ..self }
    }

    /// How long a render, or a wait for a reply, may take.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Neither builds nor loads the plugin.
    pub fn without_vep(self) -> Self {
        Self { with_vep: false, ..self }
    }

    /// Loads the plugins in a folder too. [`plugin::compile`] makes one.
    pub fn plugins(mut self, folder: impl Into<PathBuf>) -> Self {
        self.plugin_folders.push(folder.into());
        self
    }

    /// Adds to the server's command line, as in `["-m", "256"]`.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(|argument| argument.as_ref().into()));
        self
    }

    /// Sets a variable in the server's environment.
    pub fn variable(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.variables.push((name.into(), value.as_ref().into()));
        self
    }

    /// Runs the server under another program, as in `["valgrind", "--leak-check=full"]`.
    pub fn under(self, wrapper: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        Self { wrapper: wrapper.into_iter().map(|word| word.as_ref().into()).collect(), ..self }
    }

    /// Only an offline server with the plugin can be one for another system.
    pub(crate) fn offline(self) -> Self {
        Self { is_offline: true, ..self }
    }

    /// The part of the command line that offline and live servers share.
    pub(crate) fn command(&self, home: &Path, outputs: usize) -> Command {
        assert!(
            self.server == Server::Supernova || self.block_frames.is_power_of_two(),
            "scsynth would round a block of {} frames up",
            self.block_frames
        );
        let named =
            |variable| std::env::var_os(variable).filter(|_| self.is_offline && self.with_vep).map(PathBuf::from);
        // Such a server adds its stock plugins itself.
        let other_server = named("VEP_OFFLINE_SERVER");
        let mut folders = Vec::from_iter(other_server.is_none().then(plugin::stock_folder));
        if self.with_vep {
            let unpacked = named("VEP_EXTENSION").map(|extension| extension.join("plugins"));
            folders.extend(unpacked.or_else(|| plugin::binary(self.server).parent().map(Path::to_owned)));
        }
        folders.extend(self.plugin_folders.iter().cloned());

        let program = other_server.unwrap_or_else(|| folders::program(self.server.program()));
        let mut words = self.wrapper.iter().map(OsString::as_os_str).chain([program.as_os_str()]);
        let mut command = Command::new(words.next().expect("the server is a word"));
        command.args(words).arg("-U").arg(std::env::join_paths(folders).expect("no plugin folder has a colon"));
        command.args(["-D", "0", "-R", "0", "-i", "0", "-o", &outputs.to_string()]);
        command.args(["-z", &self.block_frames.to_string()]).args(&self.arguments);
        process::isolate(&mut command, home);
        command.envs(self.variables.iter().cloned());
        command
    }
}
