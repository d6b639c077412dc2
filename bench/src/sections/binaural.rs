//! `VEPBinaural` with HRIRs, still and moving, alone beside `Convolution2` and in crowds.

use crate::report::{Report, count, figure};
use crate::stopwatch::{Stopwatch, UNHEARD_BUS};
use crate::timing::{BLOCK_MICROS, PASSES, Profile, rounds};
use anyhow::Result;
use std::path::Path;
use vep_harness::{Score, SynthDef, decaying_noise, msg, signals, vep, write_wav};

const TAPS: usize = 512;
/// One turn of each source: about a second.
const TURN_BLOCKS: usize = 768;
const FEW: usize = 24;
const MANY: usize = 800;
const SET: i32 = 1;
const BUILT_IN_HEAD: i32 = -1;

pub fn run(report: &mut Report) -> Result<()> {
    let (stopwatch, folder) = (Stopwatch::new()?, tempfile::tempdir()?);
    write_set(folder.path());
    let ours = |set: i32, is_moving: bool, count: usize| {
        let mut score = stopwatch.score();
        score.send(vep!("threads", 0)).send(vep!("readSet", SET, folder.path()));
        play_sources(&mut score, set, is_moving, count);
        score
    };
    if report.wants("One") {
        let scores =
            [two_convolution2(&stopwatch), ours(SET, false, 1), ours(SET, true, 1), ours(BUILT_IN_HEAD, true, 1)];
        let profiles @ [peer, still, moving, _] = &take_turns(&stopwatch, &scores, rounds(8), PASSES)?;
        report.at_most("A still binaural source over two Convolution2", still.mean() / peer.mean(), 1.0);
        report.at_most("A moving binaural source over a still one", moving.mean() / still.mean(), 3.0);
        let names = [
            "Two `Convolution2`, framesize 512, 448 frames late",
            "Still",
            "Circling once a second",
            "The same on the built-in sphere",
        ];
        let rows = names.iter().zip(profiles).map(|(&name, it)| [name.into(), figure(it.mean()), figure(it.worst())]);
        report.text(
            "HRIRs of 512 taps on a 5° × 10° grid, in scsynth. Each source is a synth, whose `In` and `Out` count.",
        );
        report.table(&["One source, warm", "CPU", "Worst block"], rows);
    }
    if report.wants("Circling") {
        let profiles = take_turns(&stopwatch, &[FEW, MANY].map(|count| ours(SET, true, count)), rounds(3), 2)?;
        let [few, many] = [profiles[0].mean() / FEW as f64, profiles[1].mean() / MANY as f64];
        report.at_most(format!("A moving binaural source among {MANY} over one among {FEW}"), many / few, 1.3);
        report.at_most(
            format!("Worst block of {MANY} moving sources, in blocks"),
            profiles[1].worst() / BLOCK_MICROS,
            1.0,
        );
        let row = |(sources, blocks): (usize, Profile)| {
            [count(sources), figure(blocks.mean()), figure(blocks.worst()), figure(blocks.mean() / sources as f64)]
        };
        let header = ["Circling sources, started together", "CPU", "Worst block", "CPU of each"];
        report.table(&header, [FEW, MANY].into_iter().zip(profiles).map(row));
    }
    Ok(())
}

/// Renders each score in each round, so that each meets a quiet moment. A render has so many passes after its first.
fn take_turns<const COUNT: usize>(
    stopwatch: &Stopwatch,
    scores: &[Score; COUNT],
    rounds: usize,
    passes: usize,
) -> Result<[Profile; COUNT]> {
    let mut times = [const { Vec::new() }; COUNT];
    for _ in 0..rounds {
        for (score, times) in scores.iter().zip(&mut times) {
            times.extend(&stopwatch.times(score, (passes + 1) * TURN_BLOCKS)?.blocks[TURN_BLOCKS..]);
        }
    }
    Ok(times.map(|times| Profile::of_passes(&times, TURN_BLOCKS)))
}

fn write_set(folder: &Path) {
    let directions =
        (-40..90).step_by(10).flat_map(|elevation| (0..360).step_by(5).map(move |azimuth| (azimuth, elevation)));
    for (seed, (azimuth, elevation)) in (0..).zip(directions) {
        let ears = [2 * seed, 2 * seed + 1].map(|seed| decaying_noise(seed, TAPS));
        write_wav(folder.join(format!("az{azimuth}_el{elevation}.wav")), 48_000, &ears);
    }
}

/// Each lies between three measurements, and gets a new azimuth in every block if it moves.
fn play_sources(score: &mut Score, set: i32, is_moving: bool, sources: usize) {
    // One angle comes from a synth that is not timed, and each source turns its head from there.
    let mut mover = SynthDef::new("mover");
    let turns_per_second = if is_moving { 1e6 / (TURN_BLOCKS as f64 * BLOCK_MICROS) } else { 0.0 };
    let saw = mover.kr("LFSaw", signals![turns_per_second, 0.123], 1);
    let azimuth = mover.kr("MulAdd", signals![saw, 180, 0], 1);
    mover.kr("Out", signals![0, azimuth], 0);

    let mut source = SynthDef::new("source");
    let (elevation, yaw) = (source.control("elevation", 0.0), source.control("yaw", 0.0));
    let inputs = signals![source.input(1), set, source.kr("In", 0, 1), elevation, yaw, 0, 0, 1, 0.005];
    let ears = source.ar("VEPBinaural", inputs, 2);
    source.output_at(UNHEARD_BUS, ears);

    let [start, stop] = Stopwatch::brackets();
    score.play(&mover, 1000, &[]).play(&start, 1001, &[]);
    for number in 0..sources {
        let place = [("elevation", (13 + 7 * number % 50) as f32), ("yaw", 137.508 * number as f32 % 360.0)];
        score.play(&source, 2000 + number as i32, &place);
    }
    score.play(&stop, 1002, &[]);
}

fn two_convolution2(stopwatch: &Stopwatch) -> Score {
    let mut score = stopwatch.score();
    for ear in 0..2 {
        score.send(msg!("/b_allocRead", ear, score.wav(&format!("{ear}.wav"), &[decaying_noise(ear as u64, TAPS)])));
    }
    let mut source = SynthDef::new("convolution2");
    let dry = source.input(1)[0];
    let ears = [0, 1].map(|ear| source.ar("Convolution2", signals![dry, ear, 0, TAPS], 1)[0]);
    source.output_at(UNHEARD_BUS, ears.to_vec());
    let [start, stop] = Stopwatch::brackets();
    score.play(&start, 1001, &[]).play(&source, 2000, &[]).play(&stop, 1002, &[]);
    score
}
