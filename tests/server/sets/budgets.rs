//! Sets that do not fit their memory.

use super::*;
use vep_harness::{LiveServer, Options, Server, noise, peak};

#[test]
fn an_offline_render_is_the_same_to_the_bit_with_any_budget() {
    let render = |mebibytes: f32, threads: i32| {
        let mut score = Score::default();
        let read_set = source_set(score.folder(), SET, &grid(30, -30), |at| noise_ears(at, 3000));
        std::fs::write(file_of(&score.folder().join(format!("set-{SET}")), [60.0, 0.0]), "damaged").unwrap();
        score.send(vep!("threads", threads)).send(with_memory(read_set, mebibytes)).input(&[noise(1, 24_000)]);
        score.play(&binaural(), NODE, &[]).play(&binaural(), NODE + 1, &[("interpolate", 0.0)]);
        for block in 0..375 {
            let turns = block as f32 / 100.0;
            score.at(64 * block, msg!("/n_set", NODE, "yaw", 360.0 * turns, "pitch", 40.0 * (7.0 * turns).sin()));
            score.at(64 * block, msg!("/n_set", NODE + 1, "azimuth", 500.0 * turns));
        }
        score.render(2, 24_000).output
    };
    let whole = render(4096.0, 0);
    assert!(peak(&whole[0]) > 0.5);
    for (mebibytes, threads) in [(0.0, 0), (0.2, 2)] {
        assert!(render(mebibytes, threads) == whole, "with {mebibytes} MiB");
    }
}

#[test]
fn a_live_server_reaches_every_direction_within_a_small_budget() {
    let (mut server, input) = (LiveServer::boot(Options::default()), noise(1, 4000));
    server.ask(with_memory(source_set(server.folder(), SET, &ring(5), |at| noise_ears(at, 2000)), 0.2));
    server.ask(binaural().receive());
    server.send(binaural().synth(NODE, &[]));
    for azimuth in [0.0, 175.0, 90.0, 355.0] {
        server.send(msg!("/n_set", NODE, "azimuth", azimuth));
        commands::wait_until_served(&mut server);
        let take = server.record(std::slice::from_ref(&input), 2, 6000, []);
        assert_plays(&server.finish(take), &input, &noise_ears([azimuth, 0.0], 2000), 0..5999);
    }
    let figure = commands::query(&mut server, SET);
    assert!(figure["cached"] <= figure["capacity"] + 1.0 && figure["capacity"] <= 13.0, "{figure:?}");
    assert!(
        figure["evictions"] > 0.0 && figure["missedBlocks"] > 0.0 && figure["blocks"] > figure["missedBlocks"],
        "{figure:?}"
    );
    server.quit().assert_clean();
}

#[test]
fn a_preloaded_or_prepared_set_starts_with_its_response() {
    let mut server = LiveServer::boot(Options::default());
    for id in 1..=3 {
        server.ask(with_memory(source_set(server.folder(), id, &ring(5), |at| noise_ears(at, 2000)), 0.2));
    }
    let mut preload = SynthDef::new("preload");
    let is_ready = preload.kr("VEPPreload", signals![1, 0, 0, 160, 0, 0], 1);
    preload.kr("SendTrig", signals![is_ready, 0, 0], 0);
    server.ask(preload.receive());
    server.ask(binaural().receive());
    server.send(preload.synth(NODE + 1, &[]));
    server.wait_for("/tr");
    server.ask(vep!("prepareSet", 2, 0, 0, 160));
    server.send(binaural().synth(NODE, &[("set", -1.0), ("yaw", 160.0)]));
    let cold_starts = [1, 2, 3].map(|id| {
        server.send(msg!("/n_set", NODE, "set", id));
        server.run_for(256);
        commands::query(&mut server, id)["coldStarts"]
    });
    assert_eq!(cold_starts, [0.0, 0.0, 1.0]);
    server.quit().assert_clean();
}

#[test]
fn units_in_a_parallel_group_share_one_cache() {
    let render = |group_command: &str| {
        let mut score = Score::new(Options::default().server(Server::Supernova).arguments(["-T", "2"]));
        score.send(with_memory(source_set(score.folder(), SET, &ring(10), |at| noise_ears(at, 700)), 0.02));
        let mut def = SynthDef::new("turning");
        let yaw = def.control("speed", 0.0);
        let yaw = def.kr("Sweep", signals![0, yaw], 1);
        let inputs = signals![def.input(1), SET, 0, 0, yaw, 0, 0, 1, 0.005];
        let (ears, bus) = (def.ar("VEPBinaural", inputs, 2), def.control("bus", 0.0));
        def.output_at(bus, &ears);
        score.input(&[noise(1, 9600)]).send(def.receive()).send(msg!(group_command, 50, 1, vep_harness::GROUP));
        for unit in 0..8 {
            score.send(def.synth_in(50, NODE + unit, &[("speed", 300.0 * unit as f32), ("bus", 2.0 * unit as f32)]));
        }
        score.render(16, 9600).output
    };
    let in_series = render("/g_new");
    assert!(in_series.iter().all(|ear| peak(ear) > 0.5));
    assert!(render("/p_new") == in_series);
}
