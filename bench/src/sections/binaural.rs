//! `VEPBinaural` with HRIRs, still and moving, beside `Convolution2`.

use crate::report::{Report, count, figure};
use crate::stopwatch::Stopwatch;
use crate::timing::{BLOCK_MICROS, PASS_BLOCKS, Profile};
use anyhow::Result;
use vep_harness::{Score, Signal, SynthDef, decaying_noise, msg, signals, vep, write_wav};

const TAPS: usize = 512;
/// As many as the server's default wires allow in one synth.
const CROWD: usize = 24;
/// About once a second, and the same in every pass.
const TURNS_PER_SECOND: f64 = 3.0 / (PASS_BLOCKS as f64 * BLOCK_MICROS * 1e-6);
/// A render lasts only milliseconds, so the subjects take turns until each has met a quiet moment.
const ROUNDS: usize = 12;
const SET: i32 = 1;
const BUILT_IN_HEAD: i32 = -1;

pub fn run(report: &mut Report) -> Result<()> {
    let stopwatch = Stopwatch::new()?;
    let folder = tempfile::tempdir()?;
    let directions =
        (-40..90).step_by(10).flat_map(|elevation| (0..360).step_by(5).map(move |azimuth| (azimuth, elevation)));
    for (seed, (azimuth, elevation)) in (0..).zip(directions) {
        let ears = [2 * seed, 2 * seed + 1].map(|seed| decaying_noise(seed, TAPS));
        write_wav(folder.path().join(format!("az{azimuth}_el{elevation}.wav")), 48_000, &ears);
    }
    let ours = |set: i32, turns_per_second: f64, sources: usize| {
        let mut score = stopwatch.score();
        score.send(vep!("threads", 0)).send(vep!("readSet", SET, folder.path()));
        play_sources(&mut score, set, turns_per_second, sources);
        stopwatch.profile(&score, TAPS)
    };
    let round = || anyhow::Ok([two_convolution2(&stopwatch)?, ours(SET, 0.0, 1)?, ours(SET, TURNS_PER_SECOND, 1)?]);
    let rounds = (0..ROUNDS).map(|_| round()).collect::<Result<Vec<_>>>()?;
    let [peer, still, moving] = [0, 1, 2].map(|subject| {
        Profile::of_passes(&rounds.iter().flat_map(|round| round[subject].0.clone()).collect::<Vec<_>>(), PASS_BLOCKS)
    });
    let crowd = ours(SET, TURNS_PER_SECOND, CROWD)?;
    report.at_most("A still binaural source over two Convolution2", still.mean() / peer.mean(), 1.0);
    report.at_most("A moving binaural source over a still one", moving.mean() / still.mean(), 3.0);
    let row = |(name, blocks): (&str, &Profile)| [name.to_owned(), figure(blocks.mean()), figure(blocks.worst())];
    let rows = [
        ("Two `Convolution2`, framesize 512, 448 frames late", &peer),
        ("A still source", &still),
        ("A source that circles once a second", &moving),
        ("The same on the built-in head", &ours(BUILT_IN_HEAD, TURNS_PER_SECOND, 1)?),
        (&format!("{CROWD} circling sources, started together"), &crowd),
    ];
    report.table(&["HRIRs of 512 taps on a 5° × 10° grid, in scsynth", "CPU", "Worst block"], rows.map(row));
    let fitting = |micros: f64| count((CROWD as f64 * BLOCK_MICROS / micros) as usize);
    report.text(format!(
        "One core fits {} moving sources by their mean, and {} by their worst block.",
        fitting(crowd.mean()),
        fitting(crowd.worst())
    ));
    Ok(())
}

/// Each lies between three measurements, and gets a new azimuth in every block if it moves.
fn play_sources(score: &mut Score, set: i32, turns_per_second: f64, sources: usize) {
    // The angles come from a synth of their own, so that they are not timed.
    let mut mover = SynthDef::new("mover");
    for source in 0..sources {
        let saw = mover.kr("LFSaw", signals![turns_per_second, (0.123 + 0.618 * source as f64) % 2.0], 1);
        let azimuth = mover.kr("MulAdd", signals![saw, 180, 0], 1);
        mover.kr("Out", signals![source, azimuth], 0);
    }
    let timed = Stopwatch::around("sources", |def: &mut SynthDef, noise: Signal| {
        for (source, azimuth) in def.kr("In", signals![0], sources).into_iter().enumerate() {
            let elevation = 13 + 7 * source % 50;
            def.ar("VEPBinaural", signals![noise, set, azimuth, elevation, 0, 0, 0, 1, 0.005], 2);
        }
    });
    score.play(&mover, 1000, &[]).play(&timed, 1001, &[]);
}

fn two_convolution2(stopwatch: &Stopwatch) -> Result<Profile> {
    let mut score = stopwatch.score();
    for ear in 0..2 {
        score.send(msg!("/b_allocRead", ear, score.wav(&format!("{ear}.wav"), &[decaying_noise(ear as u64, TAPS)])));
    }
    let def = Stopwatch::around("convolution2", |def, noise| {
        (0..2).for_each(|ear| drop(def.ar("Convolution2", signals![noise, ear, 0, TAPS], 1)));
    });
    stopwatch.profile(score.play(&def, 1000, &[]), TAPS)
}
