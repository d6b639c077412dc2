//! The audio thread never allocates or frees system memory, locks, touches a file, prints or meets a page fault.
//!
//! To cover another UGen or command, put it through its paces in a call of [`assert_real_time_safe`].
#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod convolution;
mod cross;
mod faults;
mod room;
mod scene;
mod sets;
mod storm;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use vep_harness::{Console, LiveServer, Options, Server, SynthDef, plugin, signals};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/server/audio_path");

/// Boots a server under watch.c, runs `exercise`, quits, and gives the console.
#[track_caller]
pub fn assert_real_time_safe(options: Options, exercise: impl FnOnce(&mut LiveServer)) -> Console {
    let console = watch(options, |server, _| exercise(server));
    let calls = forbidden_calls(&console);
    assert!(calls.is_empty(), "the audio thread called {calls:?}:\n{console}");
    console
}

/// The count of page faults in the audio callback so far.
struct Faults(PathBuf);

impl Faults {
    fn during(&self, server: &mut LiveServer, exercise: impl FnOnce(&mut LiveServer)) -> u64 {
        let count = |server: &mut LiveServer| {
            // The second reply is made in a later callback than all that came before the first.
            (0..2).for_each(|_| drop(server.sync()));
            u64::from_ne_bytes(std::fs::read(&self.0).unwrap().try_into().unwrap())
        };
        let before = count(server);
        exercise(server);
        count(server) - before
    }
}

#[track_caller]
fn watch(mut options: Options, exercise: impl FnOnce(&mut LiveServer, &Faults)) -> Console {
    let folder = tempfile::tempdir().unwrap();
    let library = plugin::compile(&Path::new(FIXTURES).join("watch.c"), folder.path());
    if options.server == Server::Supernova {
        // Only JACK's thread is watched.
        options = options.arguments(["-T", "1"]);
    }
    let faults = Faults(folder.path().join("faults"));
    std::fs::write(&faults.0, [0; 8]).unwrap();
    let mut server = LiveServer::boot(options.variable("LD_PRELOAD", library).variable("WATCH_FAULTS", &faults.0));
    server.wait_for_console("audio path is watched");
    exercise(&mut server, &faults);
    server.sync();
    server.quit()
}

fn forbidden_calls(console: &Console) -> BTreeSet<&str> {
    console.lines().filter_map(|line| line.strip_prefix("audio path calls ")).collect()
}

#[test]
fn the_watch_catches_an_offender() {
    let folder = tempfile::tempdir().unwrap();
    plugin::compile(&Path::new(FIXTURES).join("VEPOffender.cpp"), folder.path());
    let options = Options::default().server(Server::Scsynth).without_vep().plugins(folder.path());
    let console = watch(options, |server, faults| {
        let mut def = SynthDef::new("offender");
        def.ar("VEPOffender", signals![], 1);
        server.ask(def.receive());
        let count = faults.during(server, |server| {
            server.send(def.synth(1000, &[]));
            server.wait_for_end(1000);
        });
        assert!(count >= 500, "{count} page faults");
    });
    let calls = forbidden_calls(&console);
    for name in ["malloc", "free", "pthread_mutex_lock", "fopen", "printf"] {
        assert!(calls.iter().any(|call| call.contains(name)), "{name} is not among {calls:?}:\n{console}");
    }
}
