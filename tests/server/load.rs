//! Many units, many synths in turn, and worker threads.

use crate::rig::{EXACT_DB, add_convolution, convolution, load, printed_field};
use vep_harness::{
    GROUP, LiveServer, Options, OscType, Score, SynthDef, assert_close, convolve, decaying_noise, msg, noise, signals,
    vep,
};

const TEN_SECONDS: usize = 480_000;

#[test]
fn with_default_options_64_long_units_run_and_a_new_one_sounds_from_its_first_block() {
    let (input, response, late) = (noise(1, 20_000), noise(2, TEN_SECONDS), 6400);
    let (mut score, def) = (Score::default(), convolution(1, 1));
    load(&mut score, 0, 1, &[&response]);
    for unit in 0..64 {
        score.play(&def, 1000 + unit, &[]);
    }
    score.input(&[&input]).play_at(late, &def, 2000, &[("out", 1.0)]).at(late + 64, vep!("stats"));
    let render = score.render(2, TEN_SECONDS + 20_000);
    render.console.assert_clean();
    assert_eq!(printed_field(&render.console, "units"), 65.0);
    let all: Vec<_> = convolve(&input, &response).iter().map(|sample| 64.0 * sample).collect();
    assert_close(&render.output[0], &all, EXACT_DB);
    let newcomer = convolve(&input[late..], &response);
    assert_close(&render.output[1][late..late + 64], &newcomer, EXACT_DB);
    assert_close(&render.output[1][late..], &newcomer, EXACT_DB);
}

#[test]
fn a_long_kernel_takes_at_most_two_and_a_half_times_its_samples() {
    for frames in [131_072, TEN_SECONDS, TEN_SECONDS + 32_769] {
        let mut score = Score::default();
        load(&mut score, 0, 1, &[noise(1, frames), noise(2, frames)]);
        let bytes = printed_field(&score.send(vep!("query", 1)).render(1, 1).console, "memory");
        let ratio = bytes / (2 * frames * size_of::<f32>()) as f64;
        assert!((1.0..=2.5).contains(&ratio), "{ratio} at {frames} frames");
    }
}

#[test]
fn a_score_is_the_same_to_the_bit_with_any_number_of_workers() {
    let input = [noise(1, 400_000), noise(2, 400_000)];
    let responses = [10, 20].map(|seed| [0, 1, 2, 3].map(|channel| noise(seed + channel, 131_072)));
    let render = |threads: usize| {
        let mut score = Score::default();
        score.input(&input).send(vep!("threads", threads));
        load(&mut score, 0, 1, &responses[0]);
        load(&mut score, 0, 2, &responses[1]);
        for unit in 0..4 {
            score.play(&convolution(2, 2), 1000 + unit, &[("ringOut", (unit % 2) as f32)]);
        }
        score.at(200_000, msg!("/n_set", GROUP, "kernel", 2)).at(399_000, vep!("stats"));
        let render = score.render(2, 400_000);
        assert_eq!(printed_field(&render.console, "threads"), threads as f64);
        assert_eq!(printed_field(&render.console, "finished") > 0.0, threads > 0, "{}", render.console);
        render.output
    };
    let alone = render(0);
    let first_pair = vep_harness::mix([0, 1].map(|i| convolve(&input[i], &responses[0][2 * i])));
    assert_close(&alone[0][..200_000], &Vec::from_iter(first_pair.iter().map(|sample| 4.0 * sample)), EXACT_DB);
    for threads in [0, 1, 4] {
        assert!(render(threads) == alone, "{threads} workers");
    }
}

fn statistic(server: &mut LiveServer, key: &str) -> f64 {
    match &server.ask(vep!("stats")).iter().find(|reply| reply.addr == "/done").unwrap().args[0] {
        OscType::String(text) => printed_field(text, key),
        other => panic!("{other:?}"),
    }
}

#[test]
fn ten_thousand_short_synths_leave_no_memory_behind() {
    let (mut server, mut def) = (LiveServer::boot(Options::default()), SynthDef::new("short"));
    let hiss = def.ar("WhiteNoise", signals![], 1);
    let wet = add_convolution(&mut def, &hiss, 2);
    def.output(wet);
    // They end by themselves, so what they take does not depend on the pace of this client.
    let free_self = 2;
    def.kr("Line", signals![0, 0, 0.02, free_self], 1);
    server.send(vep!("read", 1, server.wav("hall.wav", &[decaying_noise(1, 48_000), decaying_noise(2, 48_000)])));
    server.ask(def.receive());
    let pool_after = |server: &mut LiveServer, synths: usize, goal_bytes: f64| {
        for batch in 0..synths as i32 / 100 {
            let last = 1000 + batch;
            server.send_bundle((0..99).map(|_| -1).chain([last]).map(|node| def.synth(node, &[])));
            server.wait_for_end(last);
            // Freed units hand their memory back a little later.
            let mut readings = std::iter::repeat_with(|| statistic(server, "pool")).take(300);
            assert!(readings.any(|bytes| bytes <= goal_bytes), "the pool does not return to {goal_bytes} bytes");
        }
        statistic(server, "poolResident")
    };
    let empty_bytes = statistic(&mut server, "pool");
    let early_bytes = pool_after(&mut server, 2000, empty_bytes);
    let late_bytes = pool_after(&mut server, 8000, empty_bytes);
    assert!(late_bytes <= 2.0 * early_bytes, "the pool grew from {early_bytes} to {late_bytes} bytes");
    assert_eq!(statistic(&mut server, "units"), 0.0);
    server.quit().assert_clean();
}
