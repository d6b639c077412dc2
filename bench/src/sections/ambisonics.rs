//! A third-order scene: a crowd of moving sources, the tracked decoder beside `Convolution2`, and the making of a decoder.

use crate::report::{Report, count, figure};
use crate::stopwatch::{Stopwatch, UNHEARD_BUS};
use crate::timing::{BLOCK_MICROS, Profile, rounds, time};
use anyhow::Result;
use std::path::Path;
use vep_harness::{Score, Signal, SynthDef, decaying_noise, msg, signals, vep, write_wav};

const ORDER: usize = 3;
const CHANNELS: usize = 16;
const SOURCES: usize = 2000;
/// As many as the KU100's densest published grid has.
const DIRECTIONS: usize = 2702;
const SCENE_BUS: usize = UNHEARD_BUS + 2;
/// One turn of the head: about a second.
const TURN_BLOCKS: usize = 768;
const DECODER: i32 = 1;

pub fn run(report: &mut Report) -> Result<()> {
    let stopwatch = Stopwatch::new()?;
    if report.wants("Decoder") {
        let mut rows = Vec::new();
        for (filters, taps) in [(CHANNELS, 256), (2 * CHANNELS, 128), (2 * CHANNELS, 256), (2 * CHANNELS, 512)] {
            let scores = [ours(&stopwatch, filters, taps), convolution2(&stopwatch, taps)];
            let [ours, peer] = stopwatch.compare(scores.each_ref().map(|score| (score, taps)))?;
            let what = format!("A tracked decoder of {filters} filters of {taps} taps over 16 untracked Convolution2");
            report.at_most(what, ours.mean() / peer.mean(), 0.5);
            let cell = |blocks: Profile| format!("{} / {}", figure(blocks.mean()), figure(blocks.worst()));
            rows.push([format!("{filters} of {taps} taps"), cell(ours), cell(peer)]);
        }
        report.text(
            "Third order, in scsynth. Mean / worst block, with no workers. The peer has 16 filters in every row.",
        );
        report.table(
            &["Filters", "`VEPAmbiBinaural`, turning in every block", "16 `Convolution2`, still and late"],
            rows,
        );
    }
    if report.wants("Sources") {
        let (score, mut times) = (crowd(&stopwatch), Vec::new());
        for _ in 0..rounds(5) {
            times.extend(&stopwatch.times(&score, 3 * TURN_BLOCKS)?.blocks[TURN_BLOCKS..]);
        }
        let blocks = Profile::of_passes(&times, TURN_BLOCKS);
        let what = format!("Worst block of {} moving sources and a tracked decoder, in blocks", count(SOURCES));
        report.at_most(what, blocks.worst() / BLOCK_MICROS, 1.0);
        report.text("Each source is a synth, whose `In`, `LFSaw`, `MulAdd` and `Out` count.");
        let row =
            [count(SOURCES), figure(blocks.mean()), figure(blocks.worst()), figure(blocks.mean() / SOURCES as f64)];
        report.table(&["Sources, each circling at its own speed", "CPU", "Worst block", "CPU of each"], [row]);
    }
    if report.wants("Making") {
        let folder = tempfile::tempdir()?;
        write_set(folder.path());
        let seconds = |order: usize| {
            let mut score = stopwatch.score();
            score.send(vep!("readSet", 2, folder.path())).send(vep!("decoder", DECODER, 2, order));
            let render = |_| time(|| score.render(1, 1).console.assert_clean()) / 1e6;
            (0..rounds(3)).map(render).fold(f64::INFINITY, f64::min)
        };
        let times = [1, ORDER, 7].map(|order| (order, seconds(order)));
        report.at_most(
            format!("Seconds to a third-order decoder from {} directions", count(DIRECTIONS)),
            times[1].1,
            1.0,
        );
        report.text(format!(
            "A server starts, reads {} files of 128 taps, makes a decoder and quits.",
            count(DIRECTIONS)
        ));
        report.table(&["Order", "Seconds"], times.map(|(order, seconds)| [count(order), figure(seconds)]));
    }
    Ok(())
}

/// An angle that changes in every block.
fn circling(def: &mut SynthDef, turns_per_second: Signal) -> Signal {
    let saw = def.kr("LFSaw", signals![turns_per_second, 0.123], 1);
    def.kr("MulAdd", signals![saw, 180, 0], 1)[0]
}

fn with_decoder(stopwatch: &Stopwatch, filters: usize, taps: usize) -> Score {
    let mut score = stopwatch.score();
    let filters: Vec<_> = (0..filters as u64).map(|seed| decaying_noise(seed, taps)).collect();
    let path = score.wav("decoder.wav", &filters);
    score.send(vep!("threads", 0)).send(vep!("read", DECODER, path));
    score
}

fn add_tracked_decoder(def: &mut SynthDef, scene: &[Signal]) -> Vec<Signal> {
    let yaw = circling(def, Signal::Constant((1e6 / (TURN_BLOCKS as f64 * BLOCK_MICROS)) as f32));
    def.ar("VEPAmbiBinaural", signals![DECODER, yaw, 10, 5, 0, 0.05, scene], 2)
}

fn ours(stopwatch: &Stopwatch, filters: usize, taps: usize) -> Score {
    let mut score = with_decoder(stopwatch, filters, taps);
    let def = Stopwatch::around("ours", |def, noise| drop(add_tracked_decoder(def, &[noise; CHANNELS])));
    score.play(&def, 1000, &[]);
    score
}

/// A filter for each harmonic, as for a symmetric head. The sums that make two ears of them are not counted.
fn convolution2(stopwatch: &Stopwatch, taps: usize) -> Score {
    let mut score = stopwatch.score();
    for buffer in 0..CHANNELS {
        let path = score.wav(&format!("{buffer}.wav"), &[decaying_noise(buffer as u64, taps)]);
        score.send(msg!("/b_allocRead", buffer, path));
    }
    let def = Stopwatch::around("convolution2", |def, noise| {
        (0..CHANNELS).for_each(|buffer| drop(def.ar("Convolution2", signals![noise, buffer, 0, taps], 1)));
    });
    score.play(&def, 1000, &[]);
    score
}

fn crowd(stopwatch: &Stopwatch) -> Score {
    let mut source = SynthDef::new("source");
    let (speed, elevation) = (source.control("speed", 0.0), source.control("elevation", 0.0));
    let inputs = signals![source.input(1), circling(&mut source, speed), elevation, 0];
    let scene = source.ar("VEPAmbiPan", inputs, CHANNELS);
    source.output_at(SCENE_BUS, scene);

    let mut listener = SynthDef::new("listener");
    let scene = listener.ar("In", SCENE_BUS, CHANNELS);
    let ears = add_tracked_decoder(&mut listener, &scene);
    listener.output_at(UNHEARD_BUS, ears);

    let (mut score, [start, stop]) = (with_decoder(stopwatch, 2 * CHANNELS, 512), Stopwatch::brackets());
    score.play(&start, 1000, &[]);
    for number in 0..SOURCES {
        let controls =
            [("speed", 0.1 + number as f32 / SOURCES as f32), ("elevation", (7 * number % 120) as f32 - 59.5)];
        score.play(&source, 2000 + number as i32, &controls);
    }
    score.play(&listener, 1001, &[]).play(&stop, 1002, &[]);
    score
}

/// Directions along a spiral, which covers the sphere evenly.
fn write_set(folder: &Path) {
    for number in 0..DIRECTIONS {
        let azimuth = 137.508 * number as f64 % 360.0;
        let elevation = (1.0 - (2 * number + 1) as f64 / DIRECTIONS as f64).asin().to_degrees();
        let ears = [0, 1].map(|ear| decaying_noise((2 * number + ear) as u64, 128));
        write_wav(folder.join(format!("az{azimuth:.2}_el{elevation:.2}.wav")), 48_000, &ears);
    }
}
