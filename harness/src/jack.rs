//! A JACK server of a test's own, on the dummy driver.

use crate::process::{PATIENCE, Process, isolate, poll};
use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// JACK allows eight servers on a machine, and takes a dead one's place back only for the same name. So all tests share
/// a few names, guarded by lock files, and leave a place for the user's own server.
const NAMES: usize = 7;
/// Long enough for a busy machine.
pub(crate) const PERIOD_FRAMES: usize = 512;
const ANSWER_TIME: Duration = Duration::from_secs(20);

pub(crate) struct Jack {
    process: Process,
    name: String,
    _lock: File,
}

impl Jack {
    pub(crate) fn start(folder: &Path, sample_rate: u32, period_frames: usize) -> Self {
        let mut console = String::from("every name is in use");
        let started = poll(3 * PATIENCE, || {
            let (name, lock) = claim_name()?;
            let mut command = Command::new("jackd");
            // Without --sync, JACK cancels a callback that is late when its client quits, and that aborts scsynth.
            command.args(["--name", &name, "--sync", "--no-realtime", "--timeout", "60000", "-d", "dummy"]);
            command.args(["-r", &sample_rate.to_string(), "-p", &period_frames.to_string()]);
            isolate(&mut command, folder);
            let process = Process::spawn(&mut command, folder.join(format!("harness-{name}.log")));
            let mut jack = Self { process, name, _lock: lock };
            let ready = poll(PATIENCE, || {
                if jack.process.status().is_some() { Some(false) } else { jack.answers(folder).then_some(true) }
            });
            console = jack.process.console().to_string();
            (ready == Some(true)).then_some(jack)
        });
        started.unwrap_or_else(|| panic!("jackd does not start: {console}"))
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The server's `-H` argument. Clients of different JACK servers share sockets if they share a name.
    pub(crate) fn device(&self) -> String {
        format!("{0}:{0}-sc", self.name)
    }

    /// A client that meets a server in mid-start can hang, so that counts as no answer yet.
    fn answers(&self, folder: &Path) -> bool {
        let mut command = Command::new("jack_wait");
        command.args(["--check", "--server", &self.name, "--name", &format!("{}-wait", self.name)]);
        isolate(&mut command, folder);
        let mut process = Process::spawn(&mut command, folder.join("harness-jack-wait.log"));
        process.wait(ANSWER_TIME).is_some() && process.console().lines().any(|line| line == "running")
    }
}

fn claim_name() -> Option<(String, File)> {
    // A jackd that outlived a killed run holds its name but not the lock, so each try starts elsewhere.
    let first = fastrand::usize(..NAMES);
    (first..first + NAMES).find_map(|index| {
        let name = format!("vep-test-{}", index % NAMES);
        // Not the temporary folder, which can differ between two runs that share JACK's registry.
        let path = format!("/tmp/{name}.lock");
        let lock = File::open(&path).or_else(|_| File::create(&path)).ok()?;
        lock.try_lock().ok().map(|()| (name, lock))
    })
}
