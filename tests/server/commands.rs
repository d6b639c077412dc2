//! The replies of docs/commands.md, and what bad commands and bad input leave untouched.

use crate::rig::{EXACT_DB, convolution, load};
use std::collections::HashMap;
use vep_harness::{
    LiveServer, Options, OscMessage, OscType, Score, Server, SynthDef, assert_close, convolve, decaying_noise, msg,
    noise, peak, signals, vep,
};

/// The text of the one reply.
#[track_caller]
fn ask(server: &mut LiveServer, command: OscMessage) -> String {
    let replies: Vec<_> = server.ask(command).into_iter().filter(|reply| reply.addr == "/done").collect();
    match &replies[..] {
        [OscMessage { args, .. }] if args.len() == 1 => args[0].clone().string().expect("the reply is a string"),
        _ => panic!("not exactly one reply: {replies:?}\n{}", server.console()),
    }
}

#[track_caller]
fn stats(server: &mut LiveServer) -> HashMap<String, u64> {
    let reply = ask(server, vep!("stats"));
    let fields = reply.split(' ').filter_map(|word| word.split_once('='));
    fields.map(|(key, value)| (key.into(), value.parse().unwrap())).collect()
}

#[test]
fn each_bad_command_gets_one_reply_and_one_line_and_the_kernel_plays_on() {
    let mut server = LiveServer::boot(Options::default());
    let (input, response) = (noise(1, 24_000), decaying_noise(2, 5000));
    let good = server.wav("good.wav", &[&response]);
    server.wav("nan.wav", &[[0.0, f32::NAN]]);
    server.wav("no-frames.wav", &[[0.0; 0]]);
    std::fs::write(server.folder().join("empty.wav"), "").unwrap();
    std::fs::write(server.folder().join("noise.wav"), [0x81, 0, 7, 0xfe].repeat(100)).unwrap();
    std::fs::create_dir(server.folder().join("folder")).unwrap();
    let loaded = ask(&mut server, vep!("read", 1, good));
    assert!(loaded.starts_with("vep read 1 ok kind=kernel channels=1 frames=5000 sampleRate=48000 "), "{loaded}");
    let def = convolution(1, 1);
    server.ask(def.receive());
    let take = server.record(std::slice::from_ref(&input), 1, 29_000, [def.synth(1000, &[])]);

    let cases = [
        (vep!("read", 1, "missing %s%n\n.wav"), "read 1", "missing %s%n .wav: no such file"),
        (vep!("read", 1, "empty.wav"), "read 1", "empty.wav: the file is empty"),
        (vep!("read", 1, "no-frames.wav"), "read 1", "no-frames.wav: the file is empty"),
        (vep!("read", 1, "noise.wav"), "read 1", "noise.wav: "),
        (vep!("read", 1, "folder"), "read 1", "folder: is a folder"),
        (vep!("read", 1, "nan.wav"), "read 1", "nan.wav: channel 0 holds NaN at frame 1"),
        (vep!("read", 1, "é/".repeat(900) + "end.wav"), "read 1", "end.wav: no such file"),
        (vep!("read", 1, good, "file", "other.wav"), "read 1", "other.wav: no such file"),
        (vep!("read", 1, 2.5), "read 1", "the path must be a string, not 2.5"),
        (vep!("read", 1), "read 1", "the path is missing"),
        (vep!("read", 1, good, "gain"), "read 1", "the value of \"gain\" is missing"),
        (vep!("read", 1, good, "gain", "loud"), "read 1", "\"loud\""),
        (vep!("read", 1, good, 0, 0, 0, 4, 5), "read 1", "a key must be a string, not 4"),
        (vep!("read", 1, good, f32::NAN), "read 1", "start must be"),
        (vep!("read", 1, good, OscType::Char('x')), "read 1", "OSC type 'c'"),
        (vep!("read", "one", good), "read -", "the id must be a whole number from 0 to 16777216, not \"one\""),
        (vep!("read", -1, good), "read -", "not -1"),
        (vep!("read", 16_777_217, good), "read -", "not 16777217"),
        (vep!("fromBuffer", 1, 7), "fromBuffer 1", "buffer 7 is not allocated"),
        (vep!("fromBuffer", 1, 1024), "fromBuffer 1", "there is no buffer 1024"),
        (vep!("toBuffer", 2, 0), "toBuffer 2", "nothing is loaded under id 2"),
        (vep!("query", 2), "query 2", "nothing is loaded under id 2"),
        (vep!("free", 2), "free 2", "nothing is loaded under id 2"),
        (vep!("free", 1, 2), "free 1", "2 is one argument too many"),
        (vep!("free", 1, OscType::Blob(vec![1])), "free 1", "a blob of 1 bytes"),
        (vep!("threads", 65), "threads -", "from -1 to 64, not 65"),
        (vep!("reed", 1), "- -", "unknown command \"reed\"; the commands are read, "),
        (vep!(), "- -", "no command is named"),
    ];
    for (command, subject, cause) in &cases {
        // `ask` would swallow the end of the recording.
        server.send(command.clone());
        let reply = server.wait_for("/done").args.remove(0).string().unwrap();
        assert!(reply.starts_with(&format!("vep {subject} failed ")) && reply.contains(cause), "{reply}");
        assert!(reply.len() <= 1000);
    }
    assert_close(&server.finish(take)[0], &convolve(&input, &response), EXACT_DB);
    assert!(server.sync().iter().all(|reply| reply.addr != "/done"), "a command had two replies");
    let console = server.quit();
    assert_eq!(console.vep_lines().len(), cases.len(), "{console}");
    console.vep_lines().iter().zip(cases).for_each(|(line, (_, _, cause))| assert!(line.contains(cause), "{line}"));
}

#[test]
fn a_completion_message_follows_only_success() {
    let mut server = LiveServer::boot(Options::default());
    let path = server.wav("half.wav", &[[0.5]]);
    assert!(ask(&mut server, vep!("read", 1, path, msg!("/c_set", 0, 1.0))).starts_with("vep read 1 ok"));
    assert!(ask(&mut server, vep!("read", 1, "gone", msg!("/c_set", 0, 2.0))).starts_with("vep read 1 failed"));
    assert_eq!(server.ask(msg!("/c_get", 0)), [msg!("/c_set", 0, 1.0)]);
    assert!(ask(&mut server, vep!("query", 1.0, OscType::Nil)).ends_with(" peakGain=0.5"));
    for count in [3, 0] {
        assert_eq!(ask(&mut server, vep!("threads", count)), format!("vep threads - ok threads={count}"));
        assert_eq!(ask(&mut server, vep!("threads")), format!("vep threads - ok threads={count}"));
    }
    let version = format!("version={} server={}", env!("CARGO_PKG_VERSION"), Server::from_environment().program());
    assert_eq!(ask(&mut server, vep!("version")), format!("vep version - ok {version}"));
    assert_eq!(ask(&mut server, vep!("free", 1, 0)), "vep free 1 ok");
    server.quit();
}

#[test]
fn each_fault_of_a_unit_is_one_line_and_the_others_play_on() {
    let (mut input, response) = (noise(1, 9600), decaying_noise(2, 500));
    let mut score = Score::default();
    load(&mut score, 0, 1, &[&response]);
    load(&mut score, 0, 3, &[&response, &response, &response]);
    let bad = [(100, f32::NAN), (3000, f32::INFINITY), (7000, f32::NEG_INFINITY)];
    bad.iter().for_each(|&(frame, value)| input[frame] = value);
    score.input(&[&input]).play(&convolution(1, 1), 1000, &[]);
    bad.iter().for_each(|&(frame, _)| input[frame] = 0.0);
    score.at(4800, msg!("/n_set", 1000, "kernel", 8));

    let mut steady = SynthDef::new("steady");
    let inputs = signals![steady.control("kernel", 0.0), 0, 0, 0, 0, 1];
    let wet = steady.ar("VEPConvolution", inputs, 2);
    steady.output_at(1, wet);
    for kernel in [9.0, 9.0, 3.0, -1.0] {
        score.play(&steady, -1, &[("kernel", kernel)]);
    }
    let mut miswired = SynthDef::new("miswired");
    let wet = miswired.ar("VEPConvolution", signals![1], 1);
    miswired.output_at(1, wet);
    score.play(&miswired, -1, &[]);

    let render = score.render(3, 11_000);
    assert_close(&render.output[0], &convolve(&input, &response), EXACT_DB);
    assert_eq!(peak(&render.output[1..].concat()), 0.0);
    let lines = render.console.vep_lines();
    let faults =
        ["NaN", "id 8", "id 9", "3 channels, which cannot lead from 1 input to 2 outputs", "at least 6 inputs"];
    assert_eq!(lines.len(), faults.len(), "{lines:#?}");
    faults.iter().for_each(|fault| assert!(lines.iter().any(|line| line.contains(fault)), "{fault}: {lines:#?}"));
}

#[test]
fn freeing_a_kernel_in_use_fades_to_silence_without_a_word() {
    let mut score = Score::default();
    load(&mut score, 0, 1, &[[1.0]]);
    score.input(&[[1.0; 9600]]).play(&convolution(1, 1), 1000, &[]).at(640, vep!("free", 1));
    let render = score.render(1, 4800);
    render.console.assert_clean();
    let output = &render.output[0];
    assert!((output[639] - 1.0).abs() < 1e-6 && peak(&output[640 + 2400..]) == 0.0);
    assert!(output.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 2.0 / 2400.0), "the fade has a step");
}

#[test]
fn a_synth_that_waits_for_its_load_says_nothing() {
    let mut server = LiveServer::boot(Options::default());
    let (def, path) = (convolution(1, 1), server.wav("long.wav", &[decaying_noise(1, 480_000)]));
    server.ask(def.receive());
    server.send_bundle([def.synth(1000, &[]), vep!("read", 1, path)]);
    server.run_for(4800);
    server.quit().assert_clean();
}

#[test]
fn cmd_period_and_freeing_in_mid_fade_leak_nothing() {
    let mut server = LiveServer::boot(Options::default());
    let mut def = SynthDef::new("noisy");
    let controls = [def.control("kernel", 1.0), def.control("ringOut", 0.0)];
    let inputs = signals![controls[0], 10, controls[1], 0, 0, def.ar("WhiteNoise", signals![], 1)];
    def.ar("VEPConvolution", inputs, 1);
    server.ask(def.receive());
    let before = stats(&mut server);
    for id in [1, 2] {
        let path = server.wav("room.wav", &[decaying_noise(id as u64, 30_000)]);
        server.ask(vep!("read", id, path));
    }
    server.send_bundle((0..6).map(|n| def.synth(1000 + n, &[("ringOut", (n % 2) as f32)])));
    server.run_for(4800);
    server.send(msg!("/n_set", vep_harness::GROUP, "kernel", 2));
    server.run_for(4800);
    let during = stats(&mut server);
    assert!(during["units"] == 6 && during["kernels"] == 2 && during["pool"] > before["pool"], "{during:?}");
    server.send_bundle([vep!("free", 1), msg!("/n_free", 1000, 1001), msg!("/g_freeAll", 0), vep!("free", 2)]);
    server.sync();
    let is_back =
        |now: HashMap<String, u64>| ["units", "kernels", "memory", "pool"].iter().all(|&key| now[key] == before[key]);
    assert!((0..500).any(|_| is_back(stats(&mut server))), "{before:?} became {:?}", stats(&mut server));
    server.quit().assert_clean();
}

#[test]
fn quitting_in_mid_load_ends_well() {
    let mut server = LiveServer::boot(Options::default());
    let (def, path) = (convolution(1, 1), server.wav("long.wav", &[decaying_noise(1, 480_000)]));
    server.ask(def.receive());
    server.ask(vep!("read", 1, path));
    let _still_recording = server.record(&[noise(1, 48_000)], 1, 48_000, [def.synth(1000, &[])]);
    (1..5).for_each(|id| server.send(vep!("read", id, path, "stretch", 1.01, vep!("query", id))));
    server.quit().assert_clean();
}

/// Only scsynth: supernova aborts by itself when a node comes or goes while its pool is full.
#[test]
fn with_a_full_real_time_pool_a_command_fails_and_later_ones_work() {
    let mut server = LiveServer::boot(Options::default().server(Server::Scsynth).arguments(["-m", "256"]));
    let path = server.wav("half.wav", &[[0.5]]);
    let mut hog = SynthDef::new("hog");
    let silence = hog.ar("DC", signals![0], 1);
    hog.ar("DelayN", signals![silence, 0.01, 0.01], 1);
    server.ask(hog.receive());
    server.send_bundle((1000..1150).map(|node| hog.synth(node, &[])));
    server.wait_for_console("alloc");
    server.send(msg!("/n_free", 1000));
    server.send(vep!("read", 1, "x".repeat(12_000)));
    let reply = server.wait_for("/done");
    assert!(format!("{reply:?}").contains("vep read 1 failed the server's real-time memory is full"), "{reply:?}");
    server.wait_for_console("vep: read 1: the server's real-time memory is full");
    server.send(msg!("/g_freeAll", 0));
    assert!(ask(&mut server, vep!("read", 1, path)).starts_with("vep read 1 ok"));
    server.quit();
}

#[test]
fn a_restricted_server_reads_only_inside_its_folder() {
    let inside = tempfile::tempdir().unwrap();
    let folder = inside.path().to_str().unwrap();
    let mut score = Score::new(Options::default().server(Server::Scsynth).arguments(["-P", folder]));
    vep_harness::write_wav(inside.path().join("in.wav"), 48_000, &[[1.0]]);
    let outside = score.wav("out.wav", &[[1.0]]);
    score.send(vep!("read", 1, "../in.wav")).send(vep!("read", 2, inside.path().join("in.wav")));
    let console = score.send(vep!("read", 3, outside)).render(1, 64).console;
    assert!(
        matches!(console.vep_lines()[..], [line] if line.starts_with(&format!("vep: read 3: {folder}"))),
        "{console}"
    );
}
