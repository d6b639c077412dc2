//! Memory that is misused, or runs out.

use crate::rig::{convolution, printed_field};
use std::collections::HashSet;
use vep_harness::soak::Storm;
use vep_harness::{GROUP, LiveServer, Options, OscMessage, Score, Server, SynthDef};
use vep_harness::{assert_close, convolve, decaying_noise, msg, noise, peak, plugin, signals, vep};

const INPUT_FRAMES: usize = 4800;
/// The first node of those that take the memory.
const HOGS: i32 = 3000;

fn reply(server: &mut LiveServer, command: OscMessage) -> String {
    format!("{:?}", server.ask(command))
}

#[test]
#[cfg(target_os = "linux")]
fn valgrind_finds_no_error_or_leak_of_ours() {
    // Without the debug information of an unloaded plugin, a leak's stack would not name it.
    let valgrind = ["valgrind", "--leak-check=full", "--keep-debuginfo=yes", "--num-callers=40", "--fair-sched=try"];
    // "Possibly lost" is what valgrind calls a static hash map, and the loader threads, which end with the process.
    let options = Options::default().under(valgrind.into_iter().chain(["--show-leak-kinds=definite,indirect"]));
    let storm = Storm::new(options.server, 1);
    let mut score = Score::new(options);
    for message in storm.prepare(score.folder()).into_iter().chain(storm.every_synth()) {
        score.send(message);
    }
    for (turn, message) in storm.take(100).enumerate() {
        score.at(2048 + 64 * turn, message);
    }
    let render = score.at(9000, msg!("/g_freeAll", GROUP)).render(2, 9600);
    assert!(peak(&render.output[0]) > 0.1 && render.console.contains("ERROR SUMMARY"), "{}", render.console);
    let is_ours = |record: &&str| record.contains("   at 0x") && (record.contains("/VEP") || record.contains("vep_"));
    // supernova never frees its copies of the names that a plugin defines.
    let is_a_name = |record: &&str| {
        let allocator = record.lines().find(|line| line.contains(" 0x") && !line.contains("vgpreload"));
        record.contains(" lost in ")
            && record.contains(": load (in ")
            && allocator.is_some_and(|line| line.ends_with("/supernova)"))
    };
    let ours: Vec<_> = render.console.split("== \n").filter(is_ours).filter(|record| !is_a_name(record)).collect();
    assert!(ours.is_empty(), "{}", ours.join("\n"));
}

/// Starts a synth before `hardship`, and checks that it is exact after it, and that loading works again.
fn assert_plays_through(options: Options, hardship: impl FnOnce(&mut LiveServer, &Storm)) {
    let storm = Storm::new(options.server, 1);
    let mut server = LiveServer::boot(options);
    storm.set_up(&mut server);
    let (def, input, response) = (convolution(1, 1), noise(1, INPUT_FRAMES), decaying_noise(2, 3000));
    server.ask(vep!("read", 50, server.wav("steady.wav", &[&response])));
    server.ask(def.receive());
    server.ask(def.synth(2000, &[("kernel", 50.0), ("out", 2.0)]));
    server.run_for(4800);

    hardship(&mut server, &storm);

    let take = server.record(std::slice::from_ref(&input), 3, 2 * INPUT_FRAMES, []);
    assert_close(&server.finish(take)[2], &convolve(&input, &response), -120.0);
    assert!(reply(&mut server, vep!("read", 51, "steady.wav")).contains("vep read 51 ok"));
    let console = server.quit();
    assert!(!console.contains("internal error"), "{console}");
}

/// Only scsynth: supernova aborts by itself when a node comes or goes while its pool is full.
#[test]
fn with_a_full_real_time_pool_every_kind_of_unit_fails_or_plays() {
    assert_plays_through(Options::default().server(Server::Scsynth).arguments(["-m", "256"]), |server, storm| {
        let mut hog = SynthDef::new("hog");
        let silence = hog.ar("DC", signals![0], 1);
        hog.ar("DelayN", signals![silence, 0.01, 0.01], 1);
        server.ask(hog.receive());
        server.send(msg!("/g_new", HOGS, 1, 0));
        server.send_bundle((1..150).map(|node| hog.synth_in(HOGS, HOGS + node, &[])));
        server.wait_for_console("alloc");
        // Each freed hog lets the next units get a little further.
        for node in 1..9 {
            server.send_bundle([msg!("/n_free", HOGS + node)].into_iter().chain(storm.every_synth()));
        }
        server.send(vep!("readSet", 4, "x".repeat(12_000)));
        server.wait_for_console("vep: readSet 4: the server's real-time memory is full");
        server.send(msg!("/n_free", HOGS));
        server.sync();
    });
}

#[test]
#[cfg(target_os = "linux")]
fn with_a_full_real_time_pool_a_command_fails_and_running_units_play_on() {
    let folder = tempfile::tempdir().unwrap();
    plugin::compile(&plugin::project_folder().join("tests/server/memory/hog.cpp"), folder.path());
    let options = Options::default().plugins(folder.path());
    assert_plays_through(options.clone().variable("HOG_SERVER", options.server.program()), |server, storm| {
        let mut meter = SynthDef::new("meter");
        let sound = meter.ar("In", 0, 1);
        let sample = meter.kr("A2K", sound, 1);
        meter.kr("Out", signals![0, sample], 0);
        server.ask(meter.receive());
        server.send_bundle(storm.every_synth().into_iter().chain([msg!("/s_new", "meter", -1, 1, 0)]));
        server.run_for(4800);
        // supernova still needs its pool in the block after the timer's end.
        server.sync();

        server.ask(msg!("/cmd", "fill"));
        let refusal = reply(server, vep!("readSet", 4, "x".repeat(12_000)));
        assert!(refusal.contains("vep readSet 4 failed the server's real-time memory is full"), "{refusal}");
        server.wait_for_console("vep: readSet 4: the server's real-time memory is full");
        server.ask(msg!("/n_set", GROUP, "yaw", 90));
        assert!(reply(server, vep!("read", 0, "hall.wav")).contains("vep read 0 ok"));
        let samples: HashSet<_> = (0..10).map(|_| reply(server, msg!("/c_get", 0))).collect();
        assert!(samples.len() > 5, "the sound has stopped: {samples:?}");
        assert_eq!(server.console().matches("memory").count(), 1, "{}", server.console());
        server.ask(msg!("/cmd", "drain"));
    });
}

/// Lets the server's address space grow by only so much during `hardship`.
#[cfg(target_os = "linux")]
fn assert_plays_through_a_cap(mebibytes: u64, hardship: impl FnOnce(&mut LiveServer, &Storm)) {
    // With one arena, malloc has no address space set aside that the cap would miss.
    assert_plays_through(Options::default().variable("MALLOC_ARENA_MAX", "1"), |server, storm| {
        let status = std::fs::read_to_string(format!("/proc/{}/status", server.process_id())).unwrap();
        let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmSize:")?.split_whitespace().next());
        let cap_bytes = (kibibytes.unwrap().parse::<u64>().unwrap() << 10) + (mebibytes << 20);
        let process = format!("--pid={}", server.process_id());
        let limit = |bytes: &str| {
            let status = std::process::Command::new("prlimit").args([&process, &format!("--as={bytes}:")]).status();
            assert!(status.unwrap().success());
        };
        limit(&cap_bytes.to_string());
        hardship(server, storm);
        let resident = |server: &mut LiveServer| printed_field(&reply(server, vep!("stats")), "poolResident");
        let capped = resident(server);
        limit("unlimited");
        // A pool that ran dry takes a moment to grow again.
        let was_dry = server.console().contains("out of memory");
        assert!(!was_dry || (0..5000).any(|_| resident(server) > capped));
    });
}

#[test]
#[cfg(target_os = "linux")]
fn under_a_memory_cap_commands_fail_with_a_message_and_units_play_on() {
    assert_plays_through_a_cap(24, |server, storm| {
        let huge = reply(server, vep!("read", 60, "hall.wav", "predelay", 600));
        assert!(huge.contains("failed") && huge.contains("memory"), "{huge}");
        let refusal = (100..300).map(|id| reply(server, vep!("read", id, "hall.wav"))).find(|r| r.contains("failed"));
        assert!(refusal.as_ref().is_some_and(|refusal| refusal.contains("memory")), "{refusal:?}");
        for command in [
            vep!("makeSet", 61, 2, 0, 2, 1, 2, 2, 2, 3),
            vep!("readSet", 62, "rooms", "pattern", "{azimuth}_{elevation}"),
            vep!("fromBuffer", 63, 20),
            vep!("query", 2),
            vep!("threads", 4),
        ] {
            let reply = reply(server, command);
            assert!(reply.contains(" ok") || reply.contains(" failed "), "{reply}");
        }
        server.send_bundle(storm.every_synth());
        server.run_for(4800);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn under_a_memory_cap_each_kind_of_unit_fails_with_a_message_and_other_synths_play_on() {
    const CLASSES: [&str; 4] = ["VEPConvolution", "VEPMorph", "VEPBinaural", "VEPCross"];
    assert_plays_through_a_cap(12, |server, storm| {
        // Its history grows by 200 MB a second, and soon takes all that the plugin's pool has set aside.
        let mut hog = SynthDef::new("hog");
        let hiss = hog.ar("WhiteNoise", signals![], 1)[0];
        hog.ar("VEPConvolution", signals![-1, 0, 0, 1000, 0, vec![hiss; 1000]], 1);
        server.ask(hog.receive());
        server.ask(hog.synth_in(0, HOGS, &[]));
        server.wait_for_console("vep: VEPConvolution: out of memory");
        (0..4).for_each(|_| server.send_bundle(storm.every_synth()));
        for class in CLASSES {
            server.wait_for_console(&format!("vep: {class}: out of memory; the unit is silent until there is some"));
        }

        let (mut wire, input) = (SynthDef::new("wire"), noise(1, INPUT_FRAMES));
        let dry = wire.input(1);
        wire.output_at(3, dry);
        server.ask(wire.receive());
        let take = server.record(std::slice::from_ref(&input), 4, INPUT_FRAMES, [wire.synth(HOGS + 1, &[])]);
        let sounds = server.finish(take);
        assert_eq!(sounds[3], input);
        assert!(sounds.concat().iter().all(|sample| sample.is_finite()));
        server.ask(msg!("/n_free", HOGS, HOGS + 1));
        // The steady synth has heard that input too.
        server.run_for(4800);
    });
}
