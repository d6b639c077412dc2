//! Runs sclang scripts, with the classes, help and plugin installed in a scratch home folder.

use crate::jack::Jack;
use crate::process::{PATIENCE, Port, Process, isolate, poll, scratch_folder};
use crate::{Console, Server, plugin, write_wav};
use std::ffi::OsStr;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;
use tempfile::TempDir;
use vep_install::folders;

const SAMPLE_RATE: u32 = 48_000;
/// sclang goes on after these: a broken class library, and the end of an uncaught error's report.
const FAILURES: [&str; 2] = ["Library has not been compiled successfully", "\n^^ "];
/// The last line that runner.scd prints.
const FINISHED: &str = "\nharness: the script ran to its end\n";

/// A script runs in a routine on `AppClock`, so it can wait and use windows, and sclang exits when it returns. An
/// uncaught error in any thread fails it at once. `s` has a loopback port of its own. The script can use:
///
/// - `~check.(condition, "what should hold")`, which fails the run unless the condition is true;
/// - `~waitUntil.({ condition }, "what is awaited")`, which fails it after a minute;
/// - `~folder`, the scratch folder, which is also the home and working folder.
#[derive(Clone)]
pub struct Sclang {
    folder: Arc<TempDir>,
    server: Server,
    settings: String,
    timeout: Duration,
    live: bool,
    display: bool,
    with_plugin: bool,
    with_classes: bool,
}

impl Default for Sclang {
    fn default() -> Self {
        Self::new()
    }
}

impl Sclang {
    /// A scratch home folder with VEP installed.
    pub fn new() -> Self {
        Self {
            folder: Arc::new(scratch_folder()),
            server: Server::from_environment(),
            settings: String::new(),
            timeout: PATIENCE,
            live: false,
            display: false,
            with_plugin: true,
            with_classes: true,
        }
    }

    /// Boots `s` at 48 kHz under a jackd of its own before the script. The script may quit and boot it again.
    pub fn live(self) -> Self {
        Self { live: true, ..self }
    }

    /// Gives windows a real display (Xvfb).
    pub fn display(self) -> Self {
        Self { display: true, ..self }
    }

    /// The program of `s` and of `Score`.
    pub fn server(self, server: Server) -> Self {
        Self { server, ..self }
    }

    /// Ends a script that takes longer.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Installs only the classes and the help.
    pub fn without_plugin(self) -> Self {
        Self { with_plugin: false, ..self }
    }

    /// Installs nothing, for a test that fills [`extensions`](Self::extensions) itself.
    pub fn without_vep(self) -> Self {
        Self { with_plugin: false, with_classes: false, ..self }
    }

    /// Gives the script a text or path as the string `~name`.
    pub fn set(&self, name: &str, text: impl AsRef<OsStr>) -> Self {
        self.before_boot(&format!("~{name} = {};", quote(text)))
    }

    /// Runs statements before the server boots, as in `s.options.blockSize = 16;`.
    pub fn before_boot(&self, code: &str) -> Self {
        let mut sclang = self.clone();
        writeln!(sclang.settings, "{code}").expect("a string grows");
        sclang
    }

    /// The scratch folder. It lives as long as this runner or any copy of it.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The user's Extensions folder as the script sees it.
    pub fn extensions(&self) -> PathBuf {
        folders::extensions_in_home(self.folder())
    }

    /// A program with the same home and working folder as the script.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        isolate(&mut command, self.folder());
        command
    }

    /// Writes a sound at 48 kHz into the scratch folder.
    pub fn wav(&self, name: &str, channels: &[impl AsRef<[f32]>]) -> PathBuf {
        write_wav(self.folder().join(name), SAMPLE_RATE, channels)
    }

    /// Runs a script, and gives the console of sclang and its servers. Panics unless it runs to its end.
    #[track_caller]
    pub fn run(&self, script: &str) -> Console {
        match self.try_run(script) {
            Ok(console) => console,
            Err(console) => panic!("the sclang script failed:\n{console}"),
        }
    }

    /// Runs a script. The error is the console of one that failed.
    pub fn try_run(&self, script: &str) -> Result<Console, Console> {
        let folder = self.folder();
        if self.with_classes {
            // A piece renders on scsynth whichever server plays it.
            let is_needed = |server: &Server| self.with_plugin && [self.server, Server::Scsynth].contains(server);
            let binaries = Vec::from_iter(Server::ALL.into_iter().filter(is_needed).map(plugin::binary));
            plugin::install(&self.extensions().join("VEP"), &binaries).expect("the scratch folder is writable");
        }
        let mut command = self.command(folders::program("sclang"));
        // The Qt that comes with SuperCollider for macOS and Windows always has a display, and may lack this plugin.
        if !cfg!(any(target_os = "macos", windows)) {
            command.env("QT_QPA_PLATFORM", "offscreen").env("QTWEBENGINE_DISABLE_SANDBOX", "1");
        }
        let display = self.display.then(|| start_display(folder));
        if let Some((_, name)) = &display {
            // At this resolution Qt does not scale, so a pixel of a picture is a pixel of its view.
            command.env("DISPLAY", name).env("QT_QPA_PLATFORM", "xcb").env("QT_FONT_DPI", "96");
        }
        let jack = self.live.then(|| Jack::start(folder, SAMPLE_RATE, crate::jack::PERIOD_FRAMES));
        if let Some(jack) = &jack {
            command.env("JACK_DEFAULT_SERVER", jack.name());
        }
        let (language_port, server_port) = (Port::free(), Port::free());
        let device = jack.as_ref().map_or("nil".into(), |jack| quote(jack.device()));
        let prelude = format!(
            "~folder = {};\n~harness = (port: {}, device: {device}, program: {});\n{}",
            quote(folder),
            server_port.0,
            quote(self.server.program()),
            include_str!("runner.scd")
        );
        for (name, text) in [("runner", &*prelude), ("settings", &format!("{}nil", self.settings)), ("script", script)]
        {
            std::fs::write(folder.join(format!("harness-{name}.scd")), text).expect("the scratch folder is writable");
        }
        command.args(["-u", &language_port.0.to_string()]).arg(folder.join("harness-runner.scd"));

        let mut process = Process::spawn_group(&mut command, folder.join("harness-sclang.log"));
        let has_failed = |console: &Console| FAILURES.iter().any(|mark| console.contains(mark));
        let is_over = |console: Console| console.contains(FINISHED) || has_failed(&console);
        let ended = poll(self.timeout, || (process.status().is_some() || is_over(process.console())).then_some(()));
        let mut console = process.console();
        if ended.is_none() {
            console.0 += &format!("\nharness: stopped after {:?}", self.timeout);
        }
        match console.find(FINISHED) {
            Some(end) if !has_failed(&console) => Ok(Console(console[..end].into())),
            _ => Err(console),
        }
    }
}

/// A text or path as an sclang string literal.
pub fn quote(text: impl AsRef<OsStr>) -> String {
    format!("\"{}\"", text.as_ref().to_string_lossy().replace('\\', "\\\\").replace('"', "\\\""))
}

fn start_display(folder: &Path) -> (Process, String) {
    let mut command = Command::new("Xvfb");
    command.args(["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1600x1200x24"]);
    let process = Process::spawn(&mut command, folder.join("harness-xvfb.log"));
    let number = poll(PATIENCE, || process.console().lines().find_map(|line| line.parse::<u32>().ok()));
    let number = number.unwrap_or_else(|| panic!("Xvfb does not start:\n{}", process.console()));
    (process, format!(":{number}"))
}
