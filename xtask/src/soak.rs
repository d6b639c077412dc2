//! `cargo xtask soak`.

use crate::packages;
use anyhow::Result;
use std::time::Duration;
use vep_harness::{Options, Server, soak};

#[derive(clap::Args)]
pub struct Arguments {
    /// How long the storm lasts on each server.
    #[arg(long, default_value_t = 1200)]
    seconds: u64,
    /// Only this server.
    #[arg(long, value_parser = Server::ALL.map(Server::program))]
    server: Option<String>,
    /// The same seed sends the same messages.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many more servers to boot, and quit under load.
    #[arg(long, default_value_t = 50)]
    quits: u64,
}

pub fn run(&Arguments { seconds, ref server, seed, quits }: &Arguments) -> Result<()> {
    packages::ensure(&[packages::BUILD, packages::PLAY, packages::TEST, packages::REFERENCES])?;
    for server in Server::ALL.into_iter().filter(|each| server.as_ref().is_none_or(|name| name == each.program())) {
        let (name, options) = (server.program(), Options::default().server(server));
        println!("{name}: {seconds} s of storm with seed {seed}");
        let report = soak::run(options.clone(), seed, Duration::from_secs(seconds));
        println!("{name}: {} messages", report.messages);
        println!("{name}: {} commands accepted and {} refused, with one reply each", report.accepted, report.refused);
        println!("{name}: the reference synth's largest error was {:.1} dB", report.error_db);
        println!("{name}: all memory is back in the pool of {} MiB", report.pool_resident_bytes >> 20);
        (0..quits).for_each(|turn| soak::quit_under_load(options.clone(), seed.wrapping_add(turn)));
        println!("{name}: {quits} quits under load ended well");
    }
    Ok(())
}
