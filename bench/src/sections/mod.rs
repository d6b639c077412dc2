//! One file for each question that the benchmark answers.

mod ambisonics;
mod binaural;
mod blocks;
mod cross;
mod crowds;
mod exchange;
mod installation;
mod ladders;
mod large_sets;
mod live;
mod matrices;
mod memory;
mod mono;
mod morph;
mod render;
mod rooms;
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
    Section { name: "blocks", title: "Other block sizes", run: blocks::run },
    Section { name: "server", title: "In scsynth", run: server::run },
    Section { name: "matrices", title: "Matrices", run: matrices::run },
    Section { name: "ladders", title: "Ladders", run: ladders::run },
    Section { name: "crowds", title: "Many units", run: crowds::run },
    Section { name: "live", title: "Live", run: live::run },
    Section { name: "threads", title: "Workers", run: threads::run },
    Section { name: "exchange", title: "Exchange and loading", run: exchange::run },
    Section { name: "rooms", title: "Changing a room", run: rooms::run },
    Section { name: "memory", title: "Memory", run: memory::run },
    Section { name: "cross", title: "Two live signals", run: cross::run },
    Section { name: "binaural", title: "Binaural sources", run: binaural::run },
    Section { name: "morph", title: "Morphing", run: morph::run },
    Section { name: "ambisonics", title: "An Ambisonic scene", run: ambisonics::run },
    Section { name: "large-sets", title: "Sets larger than memory", run: large_sets::run },
    Section { name: "installation", title: "A scored installation", run: installation::run },
    Section { name: "render", title: "Rendering a file", run: render::run },
];
