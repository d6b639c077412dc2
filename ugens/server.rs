//! What the plugin keeps for each server in the process, as far as the audio thread may use it.

use crate::console::Console;
use crate::registry::{Published, Registry};
use sc_bindings::{PerWorld, World};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Once};
use vep_engine::Workers;
use vep_memory::AudioStack;
use vep_space::Monitor;

static SERVERS: PerWorld<Server> = PerWorld::new();

pub(crate) struct Server {
    pub published: Published,
    pub workers: Workers,
    /// Convolving units that are running.
    pub units: AtomicUsize,
    /// Numbers the units, so that those that start together do not peak together.
    pub next_phase: AtomicUsize,
    pub audio_stack: AudioStack,
    registry: Registry,
    /// Where its sets report damage and count misses.
    monitor: Arc<Monitor>,
    workers_started: Once,
}

impl Server {
    pub fn renew_all(console: Console) {
        SERVERS.renew(|| Self {
            published: Published::default(),
            workers: Workers::new(),
            units: AtomicUsize::new(0),
            next_phase: AtomicUsize::new(0),
            audio_stack: AudioStack::default(),
            registry: Registry::default(),
            monitor: Arc::new(Monitor::new(move |line| console.print(line))),
            workers_started: Once::new(),
        });
    }

    /// `None` in a process with too many servers.
    pub fn of(world: World) -> Option<&'static Self> {
        SERVERS.get(world)
    }
}

/// A server for a thread that may lock, print and start threads.
#[derive(Clone, Copy)]
pub(crate) struct Control {
    server: &'static Server,
    pub console: Console,
}

impl std::ops::Deref for Control {
    type Target = Server;

    fn deref(&self) -> &Server {
        self.server
    }
}

impl Control {
    pub fn of(world: World, console: Console) -> Option<Self> {
        Some(Self { server: Server::of(world)?, console })
    }

    /// The servers that have used the plugin.
    pub fn all(console: Console) -> impl Iterator<Item = Self> {
        SERVERS.claimed().map(move |server| Self { server, console })
    }

    pub fn registry(self) -> &'static Registry {
        &self.server.registry
    }

    pub fn monitor(self) -> Arc<Monitor> {
        self.server.monitor.clone()
    }

    /// Starts the default workers, the first time.
    pub fn start_workers(self) {
        self.workers_started.call_once(|| {
            if let Err(error) = self.workers.set_threads(None) {
                self.console
                    .print(format_args!("all convolution stays on the audio thread, as no other starts: {error}"));
            }
        });
    }

    /// Ends the threads and releases what no unit plays. Units may go on running.
    pub fn stop(self) {
        self.workers.stop();
        self.registry.clear(&self.published);
    }
}
