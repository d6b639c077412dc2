//! The Ambisonic units, their command, and VEPBinaural's distance, under watch.

use super::assert_real_time_safe;
use crate::scene::distance::placed;
use crate::scene::{decode, pan, rotate};
use crate::sets::{grid, noise_ears, source_set};
use vep_harness::{GROUP, Options, SynthDef, decaying_noise, msg, noise, peak, signals, vep, write_wav};

#[test]
fn a_scene_turns_changes_its_decoder_and_ends() {
    let console = assert_real_time_safe(Options::default(), |server| {
        let read_set = source_set(server.folder(), 1, &grid(45, -45), |at| noise_ears(at, 100));
        server.ask(read_set);
        (2..5).for_each(|order| drop(server.ask(vep!("decoder", order, 1, order))));
        for (id, channels) in [(5, 16), (6, 3)] {
            let filters: Vec<_> = (0..channels).map(|seed| decaying_noise(seed, 3000)).collect();
            server.ask(vep!("read", id, write_wav(server.folder().join("filters.wav"), 48_000, &filters)));
        }
        let mut scene = SynthDef::new("scene");
        let (input, angle) = (scene.input(1), scene.control("azimuth", 0.0));
        let panned = pan(&mut scene, 3, input, signals![angle, 10], 0);
        let turned = rotate(&mut scene, &panned, signals![0, angle, 0], 0);
        let ears = decode(&mut scene, &turned, signals![angle, 0, 5], 0);
        scene.output(ears);
        let defs = [scene, placed()];
        defs.iter().for_each(|def| drop(server.ask(def.receive())));

        let take =
            server.record(&[noise(1, 96_000)], 2, 12_000, defs.iter().map(|def| def.synth(-1, &[("decoder", 3.0)])));
        for (turn, (id, metres)) in
            [(3, 0.2), (2, 5.0), (4, 900.0), (5, 0.0), (6, 30.0), (3, 1.0)].into_iter().enumerate()
        {
            server.send(msg!("/n_set", GROUP, "decoder", id, "azimuth", 47 * turn, "distance", metres, "doppler", 1));
            server.run_for(1024);
        }
        assert!(peak(&server.finish(take)[0]) > 0.1);
        server.ask(vep!("decoder", 3, 1, 3, "gain", 0.5));
        server.ask(vep!("free", 3));
        server.run_for(4096);
        server.send(msg!("/g_freeAll", GROUP));
    });
    assert_eq!(console.vep_lines().len(), 2, "the lacking order and the misfit were to be reported:\n{console}");
}
