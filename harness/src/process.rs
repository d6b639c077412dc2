//! Child processes that cannot outlive their owner.

use crate::Console;
use std::fs::File;
use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

/// How long anything may take before it counts as hung. Generous, as the machine may be heavily loaded.
pub(crate) const PATIENCE: Duration = Duration::from_secs(180);
/// How long a program that was asked to end may take.
pub(crate) const GRACE: Duration = Duration::from_secs(5);

pub(crate) struct Process {
    child: Child,
    log: PathBuf,
    leads_group: bool,
}

impl Process {
    /// Starts a program, with all that it prints going to the file `log`.
    pub(crate) fn spawn(command: &mut Command, log: PathBuf) -> Self {
        let output = File::create(&log).expect("the scratch folder is writable");
        let errors = output.try_clone().expect("a file descriptor is free");
        let child = command.stdin(Stdio::null()).stdout(output).stderr(errors).spawn().unwrap_or_else(|error| {
            panic!("cannot start {:?}: {error}. `cargo xtask test` installs what is missing", command.get_program())
        });
        Self { child, log, leads_group: false }
    }

    /// The same, for a program that starts others: they end with it.
    pub(crate) fn spawn_group(command: &mut Command, log: PathBuf) -> Self {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        let mut process = Self::spawn(command, log);
        process.leads_group = cfg!(unix);
        process
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    pub(crate) fn console(&self) -> Console {
        Console(String::from_utf8_lossy(&std::fs::read(&self.log).unwrap_or_default()).replace("\r\n", "\n"))
    }

    pub(crate) fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().expect("the child is ours")
    }

    pub(crate) fn wait(&mut self, timeout: Duration) -> Option<ExitStatus> {
        poll(timeout, || self.status())
    }

    /// Waits until the program prints `text`. False if it ends or hangs instead.
    pub(crate) fn wait_for_text(&mut self, text: &str) -> bool {
        poll(PATIENCE, || (self.status().is_some() || self.console().contains(text)).then_some(()));
        self.console().contains(text)
    }

    fn signal(&self, name: &str) {
        let target = format!("{}{}", if self.leads_group { "-" } else { "" }, self.id());
        let _ =
            Command::new("sh").args(["-c", r#"kill -s "$0" -- "$1""#, name, &target]).stderr(Stdio::null()).status();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.leads_group {
            self.signal("KILL");
        } else if self.status().is_none() {
            // Asked politely, jackd and Xvfb remove their sockets and shared memory.
            self.signal("TERM");
            self.wait(GRACE);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Calls `check` until it gives something or the time is over.
pub(crate) fn poll<T>(timeout: Duration, mut check: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        let found = check();
        if found.is_some() || start.elapsed() > timeout {
            return found;
        }
        std::thread::sleep((start.elapsed() / 16).clamp(Duration::from_millis(2), Duration::from_millis(50)));
    }
}

/// A loopback port that was free a moment ago.
pub(crate) struct Port(pub(crate) u16);

impl Port {
    pub(crate) fn free() -> Self {
        Self(UdpSocket::bind("127.0.0.1:0").and_then(|socket| socket.local_addr()).expect("a port is free").port())
    }
}

impl Drop for Port {
    /// A server that does not quit by itself leaves shared memory behind, named after its port.
    fn drop(&mut self) {
        let _ = std::fs::remove_file(format!("/dev/shm/SuperColliderServer_{}", self.0));
    }
}

pub(crate) fn scratch_folder() -> TempDir {
    let mut builder = tempfile::Builder::new();
    // Qt complains of a runtime folder that others can read.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("vep-").tempdir().expect("the temporary folder is writable")
}

/// Keeps a program away from the user's own settings, extensions and sound server.
pub(crate) fn isolate(command: &mut Command, home: &Path) {
    command.current_dir(home).env("HOME", home).env("XDG_RUNTIME_DIR", home);
    if cfg!(windows) {
        // Windows finds its folders from this variable, but only if they exist.
        let _reported_by_the_program = std::fs::create_dir_all(home.join("AppData/Local"));
        command.env("USERPROFILE", home).env("LOCALAPPDATA", home.join("AppData/Local"));
    }
    for name in ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME", "SC_PLUGIN_PATH", "DISPLAY", "WAYLAND_DISPLAY"] {
        command.env_remove(name);
    }
    command
        .env("JACK_NO_START_SERVER", "1")
        .env("JACK_NO_AUDIO_RESERVATION", "1")
        .env("JACK_DEFAULT_SERVER", "vep-none");
}
