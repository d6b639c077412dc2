//! What other programs play, deconvolved both by a server and by `vep`.

use super::played::Part::{self, Chirp, Pause, Pilot, Sweep};
use super::played::{ripple_db, sampled};
use std::process::Command;
use vep_harness::{
    OscType, Sclang, Score, convolve, decaying_noise, msg, noise, peak, plugin, read_wav, vep, write_wav,
};
use vep_harness::{assert_close, widen};

const PLAIN: &[Part] = &[Sweep(0.0), Pause(0.5)];
const TIMED: &[Part] = &[Chirp, Pause(0.5), Sweep(0.0), Pause(0.5), Chirp, Pause(0.2)];

struct Case {
    played: Vec<Vec<f32>>,
    take: Vec<f32>,
    speakers: Option<i32>,
}

fn wire(parts: &[Part]) -> Case {
    Case { played: vec![sampled(parts, 0, 0.0)], take: sampled(parts, 300, 0.0), speakers: None }
}

/// What `vep` prints, with its standard error.
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{text}");
    text
}

/// The response of each case, and its warnings. The server and the command must agree on both.
fn deconvolved(cases: &[Case]) -> Vec<(Vec<Vec<f32>>, Vec<String>)> {
    let (mut score, program) = (Score::default(), plugin::command().unwrap());
    let folder = score.folder().to_owned();
    let mut results = Vec::new();
    for (number, case) in (0..).zip(cases) {
        let take = write_wav(folder.join(format!("take{number}.wav")), 48_000, &[&case.take]);
        let played = write_wav(folder.join(format!("played{number}.wav")), 48_000, &case.played);
        let mut command = Command::new(&program);
        let mut message = vep!("deconvolve", 1, number + 1, 0);
        command.arg("deconvolve").args([&take, &played, &folder.join("vep.wav")]).arg("-y");
        if let Some(speakers) = case.speakers {
            command.arg(format!("--speakers={speakers}"));
            message.args.extend([OscType::from("speakers"), speakers.into()]);
        }
        let printed = run(&mut command);
        let warnings = Vec::from_iter(printed.lines().filter(|line| line.starts_with("vep: ")).map(String::from));
        results.push((read_wav(folder.join("vep.wav")).0, warnings));
        score.send(msg!("/b_allocRead", number + 1, take)).send(msg!("/b_allocRead", 0, played)).send(message);
        score.send(vep!("write", 1, folder.join(format!("server{number}.wav"))));
    }
    let console = score.render(1, 64).console;
    for (number, (response, warnings)) in results.iter().enumerate() {
        let served = read_wav(folder.join(format!("server{number}.wav"))).0;
        assert_eq!((served.len(), served[0].len()), (response.len(), response[0].len()), "case {number}");
        served.iter().zip(response).for_each(|(served, own)| assert_close(served, &widen(own), -110.0));
        let prefix = format!("vep: warning: buffer {}: ", number + 1);
        let own = Vec::from_iter(console.lines().filter_map(|line| line.strip_prefix(&prefix)));
        assert!(
            own.len() == warnings.len() && own.iter().zip(warnings).all(|(a, b)| b.ends_with(a)),
            "{warnings:?}\n{console}"
        );
    }
    assert_eq!(console.complaints().len(), results.iter().map(|result| result.1.len()).sum::<usize>(), "{console}");
    results
}

#[track_caller]
fn assert_flat(name: &str, response: &[Vec<f32>], gains: &[f64]) {
    assert_eq!(response.len(), gains.len(), "{name}");
    for (channel, &gain) in response.iter().zip(gains) {
        let ripple = ripple_db(channel, gain);
        println!("{name}: flat within {ripple:.3} dB");
        assert!(ripple < 0.1, "{name}: {ripple} dB");
    }
}

#[test]
fn a_wire_is_flat_and_sharp_with_held_ends_pilots_chirps_and_drift() {
    let chirps = sampled(&[Chirp, Pause(5.0), Chirp, Pause(0.2)], 0, 0.0);
    let sweep = sampled(&[Pause(0.83), Sweep(0.0), Pause(1.03)], 0, 0.0);
    let repeated = [PLAIN, PLAIN].concat();
    let (names, cases): (Vec<_>, Vec<_>) = [
        ("timing chirps", wire(TIMED)),
        ("held top", wire(&[Sweep(0.05), Pause(0.5)])),
        ("pilot tone", wire(&[Pilot, Pause(0.5), Sweep(0.0), Pause(0.5)])),
        ("chirps on the left", Case { played: vec![chirps, sweep], ..wire(TIMED) }),
        ("100 ppm, by chirps", Case { take: sampled(TIMED, 300, 100.0), ..wire(TIMED) }),
        ("-100 ppm, by repeats", Case { take: sampled(&repeated, 300, -100.0), ..wire(&repeated) }),
    ]
    .into_iter()
    .unzip();
    let results = deconvolved(&cases);
    for (name, (response, warnings)) in names.iter().zip(&results) {
        assert!(warnings.is_empty(), "{name}: {warnings:?}");
        assert_flat(name, response, &[1.0]);
        let peak_db = 20.0 * (peak(&response[0]) / peak(&results[0].0[0])).log10();
        println!("{name}: the peak differs by {peak_db:.3} dB");
        assert!(peak_db.abs() < 1.0 && peak(&response[0][290..310]) == peak(&response[0]), "{name}: {peak_db} dB");
    }
}

#[test]
fn loudspeakers_in_turn_get_a_response_each_or_a_warning() {
    let (first, second) = ([PLAIN, &[Pause(4.5)]].concat(), [&[Pause(4.5)], PLAIN].concat());
    let heard = sampled(&first, 300, 0.0).into_iter().zip(sampled(&second, 340, 0.0));
    let take = Vec::from_iter(heard.map(|(left, right)| left + 0.5 * right));
    let results = deconvolved(&[
        Case { played: vec![sampled(&first, 0, 0.0), sampled(&second, 0, 0.0)], take: take.clone(), speakers: None },
        Case { take: take.clone(), speakers: Some(2), ..wire(PLAIN) },
        Case { take, ..wire(PLAIN) },
    ]);
    let [stereo, stated, unstated] = &results[..] else { panic!("three cases went in") };
    assert_flat("left, then right", &stereo.0, &[1.0, 0.5]);
    let top =
        |channel: &[f32]| (0..channel.len()).max_by(|&a, &b| channel[a].abs().total_cmp(&channel[b].abs())).unwrap();
    assert_eq!(top(&stereo.0[1]) - top(&stereo.0[0]), 40);
    assert_flat("speakers 2", &stated.0, &[1.0, 0.5]);
    assert_flat("twice", &unstated.0, &[1.0]);
    assert!(stereo.1.is_empty() && stated.1.is_empty(), "{:?}", [&stereo.1, &stated.1]);
    assert!(unstated.1.len() == 1 && unstated.1[0].contains("set speakers to 2"), "{:?}", unstated.1);
}

#[test]
fn a_room_whose_noise_ends_abruptly_has_no_reverberation_time_there() {
    // 0.36 s, on a rumble that stops with the file.
    let (mut rumble, mut room) = ([0.0; 3], decaying_noise(1, 17_280));
    room.resize(43_000, 0.0);
    for (tap, noise) in room.iter_mut().zip(noise(2, 43_000)) {
        *tap += 0.002
            * rumble.iter_mut().fold(noise, |input, state| {
                *state += 0.02 * (input - *state);
                *state
            });
    }
    let parts = [Sweep(0.0), Pause(3.0)];
    let take =
        convolve(&sampled(&parts, 300, 0.0), &room).iter().take(336_000).map(|&sample| 0.2 * sample as f32).collect();
    let (measured, _) = deconvolved(&[Case { take, ..wire(&parts) }]).remove(0);

    let mut score = Score::default();
    let path = write_wav(score.folder().join("room.wav"), 48_000, &measured);
    let table = run(Command::new(plugin::command().unwrap()).arg("analyze").arg(&path));
    let console = score.send(vep!("read", 1, path)).send(vep!("analyze", 1)).render(1, 64).console;
    let t30 = |band: &str| table.lines().find_map(|line| line.trim().strip_prefix(band)?.split_whitespace().nth(2));
    assert!(!console.contains("t20_63=") && !console.contains("t20_125="), "{console}");
    assert_eq!([t30("63 Hz"), t30("125 Hz")], [Some("-"); 2], "{table}");
    assert!((t30("4 kHz").unwrap().parse::<f64>().unwrap() / 0.36 - 1.0).abs() < 0.05, "{table}");
    assert!(
        console.contains("t30_4000=0.3") && !console.contains("t30_63=") && !console.contains("t30_125="),
        "{console}"
    );
}

#[test]
fn one_run_of_two_loudspeakers_gives_a_true_stereo_kernel() {
    let sclang = Sclang::new().live();
    let script = r#"
        var sends = Bus.audio(s, 2), returns = Bus.audio(s, 2), options = (duration: 0.5, gap: 0.4, speakers: 2);
        var cause = "", measure, done = 0, silent;
        SynthDef(\loop, {
            var left, right;
            #left, right = In.ar(sends, 2);
            Out.ar(returns, [left + (0.125 * right), 0.5 * left + DelayN.ar(0.25 * right, 0.01, 0.001)])
        }).send(s);
        s.sync;
        Synth(\loop);
        measure = VEPMeasure(s, returns, sends, "~/room.wav", { done = done + 1 }, options: options);
        silent = VEPMeasure(s, { |sweeps| sweeps[1] + WhiteNoise.ar(1e-5) }, action: { done = done + 1 }, options: options);
        ~waitUntil.({ done == 2 }, "the measurements");
        ~check.(measure.info[\speakers] == 2 and: { measure.warnings.isEmpty }, "two loudspeakers:" + measure.info);
        ~check.(silent.kernel.numChannels == 2 and: { silent.warnings.size == 1 }, "a silent one:" + silent.warnings);
        try { VEPMeasure(s, returns, 0, options: options) } { |error| cause = error.what };
        ~check.(cause.contains("one output for each of 2"), "too few outputs:" + cause);
    "#;
    let console = sclang.run(script);
    let complaints = console.complaints();
    assert!(complaints.len() == 1 && complaints[0].contains("loudspeaker 0 has no response"), "{console}");
    let room = read_wav(sclang.folder().join("room.wav")).0;
    assert_flat("VEPMeasure", &room, &[1.0, 0.5, 0.125, 0.25]);
    assert_eq!(peak(&room[3][46..51]), peak(&room[3]));
}
