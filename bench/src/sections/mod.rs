//! One file for each question that the benchmark answers.

mod binaural;
mod cross;
mod exchange;
mod floor;
mod installation;
mod ladders;
mod large_sets;
mod matrices;
mod mono;
mod render;
mod scaling;
mod server;
mod threads;

use crate::report::Report;

pub struct Section {
    pub name: &'static str,
    pub title: &'static str,
    pub run: fn(&mut Report) -> anyhow::Result<()>,
}

pub const SECTIONS: &[Section] = &[
    Section { name: "mono", title: "One channel", run: mono::run },
    Section { name: "server", title: "In scsynth", run: server::run },
    Section { name: "matrices", title: "Matrices", run: matrices::run },
    Section { name: "ladders", title: "Ladders", run: ladders::run },
    Section { name: "floor", title: "Distance to the bare arithmetic", run: floor::run },
    Section { name: "scaling", title: "Longer kernels and more units", run: scaling::run },
    Section { name: "threads", title: "Workers", run: threads::run },
    Section { name: "exchange", title: "Exchange and loading", run: exchange::run },
    Section { name: "cross", title: "Two live signals", run: cross::run },
    Section { name: "binaural", title: "Binaural sources", run: binaural::run },
    Section { name: "large-sets", title: "Sets larger than memory", run: large_sets::run },
    Section { name: "installation", title: "A scored installation", run: installation::run },
    Section { name: "render", title: "Rendering a file", run: render::run },
];
