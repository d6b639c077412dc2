//! The `vep` command. docs/cli.md is its reference.

mod analyze;
mod console;
mod deconvolve;
mod files;
mod info;
mod interrupt;
mod invert;
mod keys;
mod reading;
mod render;
mod shaping;
mod simulate;
mod source;
mod sweep;

use clap::Parser;
use std::process::ExitCode;

/// Measure, inspect, simulate and render impulse responses, with the engine of the VEP plugins.
#[derive(Parser)]
#[command(name = "vep", version)]
enum Command {
    /// Describe any response or set that the plugin reads
    Info(info::Arguments),
    /// Convolve a sound file with a response, or with one direction or index of a set
    Render(render::Arguments),
    /// Write a sine sweep to play in a room
    Sweep(sweep::Arguments),
    /// Turn the recording of a sweep into a response
    Deconvolve(deconvolve::Arguments),
    /// Make the filter that flattens measurements of headphones or a loudspeaker
    Invert(invert::Arguments),
    /// Find reverberation times and clarity after ISO 3382, broadband and per octave
    Analyze(analyze::Arguments),
    /// Make binaural sets of loudspeakers in a rectangular room
    Simulate(simulate::Arguments),
}

fn main() -> ExitCode {
    let command = Command::parse();
    interrupt::prepare();
    files::watch_inputs();
    let result = match command {
        Command::Info(arguments) => info::run(&arguments),
        Command::Render(arguments) => render::run(&arguments),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::Deconvolve(arguments) => deconvolve::run(&arguments),
        Command::Invert(arguments) => invert::run(&arguments),
        Command::Analyze(arguments) => analyze::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments),
    };
    interrupt::resume();
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::fail(&error);
            ExitCode::FAILURE
        }
    }
}
