//! What the plugin keeps for each server in the process.

use crate::console;
use crate::registry::Registry;
use sc_bindings::{PerWorld, World};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Once};
use vep_engine::Workers;
use vep_responses::sets::Monitor;

static SERVERS: PerWorld<Server> = PerWorld::new();

pub(crate) struct Server {
    pub registry: Registry,
    pub workers: Workers,
    /// Where its sets report damage and count misses.
    pub monitor: Arc<Monitor>,
    /// Convolving units that are running.
    pub units: AtomicUsize,
    /// Numbers the units, so that those that start together do not peak together.
    pub next_phase: AtomicUsize,
    workers_started: Once,
}

impl Server {
    fn new() -> Self {
        Self {
            registry: Registry::default(),
            workers: Workers::new(),
            monitor: Arc::new(Monitor::new(|line| console::print(line))),
            units: AtomicUsize::new(0),
            next_phase: AtomicUsize::new(0),
            workers_started: Once::new(),
        }
    }

    pub fn renew_all() {
        SERVERS.renew(Self::new);
    }

    /// `None` in a process with too many servers. Fit for the audio thread.
    pub fn of(world: World) -> Option<&'static Self> {
        SERVERS.get(world)
    }

    /// Those that have used the plugin.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        SERVERS.claimed()
    }

    /// Starts the default workers, the first time. Not for the audio thread.
    pub fn start_workers(&self) {
        self.workers_started.call_once(|| {
            if let Err(error) = self.workers.set_threads(None) {
                console::print(format_args!("all convolution stays on the audio thread, as no other starts: {error}"));
            }
        });
    }

    /// Ends the threads and releases what no unit plays. Units may go on running.
    pub fn stop(&self) {
        self.workers.stop();
        self.registry.clear();
    }
}
