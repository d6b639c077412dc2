//! The units that use sets, and their commands, under watch.

use super::assert_real_time_safe;
use crate::sets::morph::morph;
use crate::sets::morph_switches::switched_morph;
use crate::sets::{binaural, grid, noise_ears, source_set, with_memory};
use vep_harness::{GROUP, Options, SynthDef, msg, noise, peak, signals, vep};

#[test]
fn units_move_miss_change_sets_and_end() {
    let console = assert_real_time_safe(Options::default(), |server| {
        for (id, frames, mebibytes) in [(1, 200, 100.0), (2, 5000, 0.4)] {
            let read_set = source_set(server.folder(), id, &grid(30, -30), |at| noise_ears(at, frames));
            server.ask(with_memory(read_set, mebibytes));
        }
        std::fs::remove_file(server.folder().join("set-2/180_0.wav")).unwrap();
        server.ask(vep!("read", 9, server.folder().join("set-2/0_0.wav")));
        server.ask(vep!("makeSet", 3, 9, 0, 9, 5));
        let mut preload = SynthDef::new("preload");
        let inputs = signals![preload.control("set", 2.0), 0, 0, preload.control("yaw", 0.0), 0, 0];
        preload.kr("VEPPreload", inputs, 1);
        let defs = [binaural(), morph(1, 2), switched_morph(2), preload];
        defs.iter().for_each(|def| drop(server.ask(def.receive())));

        let synths = defs.iter().map(|def| def.synth(-1, &[("set", 2.0), ("azimuth", 180.0)]));
        let take = server.record(&[noise(1, 96_000)], 2, 12_000, synths);
        server.wait_for_console("180_0.wav");
        // Set 3 has no directions, and -1 is the built-in head.
        for (turn, id) in [2, 2, 2, 1, 1, -1, -1, 3, 2, 2].into_iter().enumerate() {
            server.send(msg!(
                "/n_set",
                GROUP,
                "set",
                id,
                "yaw",
                47 * turn,
                "index",
                3.3 * turn as f32,
                "ringOut",
                turn % 5,
                "equalPower",
                turn % 2,
                "interpolate",
                turn % 3
            ));
            server.run_for(1024);
        }
        assert!(peak(&server.finish(take)[0]) > 0.1);

        // The last owners of set 2 are the units, which let it go on the audio thread.
        let take = server.record(&[noise(1, 96_000)], 2, 8000, []);
        server.ask(vep!("prepareSet", 2, 90));
        server.send_bundle([msg!("/n_set", GROUP, "set", 1, "fadeTime", 0.05), vep!("free", 2)]);
        server.finish(take);
        server.send(msg!("/g_freeAll", GROUP));
    });
    assert_eq!(console.vep_lines().len(), 2, "the lost file and the indexed set were to be reported:\n{console}");
}
