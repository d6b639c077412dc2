//! VEPCross and VEPTransient, under watch.

use super::assert_real_time_safe;
use vep_harness::{GROUP, Options, SynthDef, assert_close, convolve, msg, noise, signals};

#[test]
fn units_cut_hold_fade_and_end() {
    // Long enough to reach the largest partitions.
    const FRAMES: usize = 140_000;
    let mut def = SynthDef::new("cross");
    let input = def.input(2);
    let [out, density, max_length, max_events, normalize, independent, hold] =
        ["out", "density", "maxLength", "maxEvents", "normalize", "independent", "hold"]
            .map(|name| def.control(name, 0.0));
    let dust = def.ar("Dust", density, 1);
    let attacks = def.ar("VEPTransient", signals![dust, 7, max_length, 0.5, 0.05], 1);
    def.kr("VEPTransient", signals![input[0], 7, 0.3, 0.5, 0.05], 1);
    let inputs = signals![input, dust, max_length, max_events, normalize, independent, attacks, hold];
    let wet = def.ar("VEPCross", inputs, 1);
    def.output_at(out, wet);

    let console = assert_real_time_safe(Options::default(), |server| {
        server.ask(def.receive());
        let mut input = [noise(1, FRAMES), noise(2, FRAMES)];
        input[0][5_000] = f32::NAN;
        let synths = [def.synth(1000, &[("maxLength", 30.0)]), def.synth(1001, &[("out", 1.0)])];
        let take = server.record(&input, 1, FRAMES, synths);
        for turn in 0..24 {
            let (density, max_length) = ([3, 30, 3_000][turn / 8], [0.01, 0.3][turn / 4 % 2]);
            server.send(msg!("/n_set", 1001, "density", density, "maxLength", max_length, "maxEvents", turn % 5));
            server.send(msg!("/n_set", 1001, "normalize", turn % 3, "independent", turn % 2, "hold", turn / 2 % 3));
            server.run_for(2_048);
        }
        input[0][5_000] = 0.0;
        assert_close(&server.finish(take)[0], &convolve(&input[0], &input[1]), -120.0);
        server.send(msg!("/g_freeAll", GROUP));
    });
    assert!(!console.vep_lines().is_empty(), "the NaN was to be reported:\n{console}");
}
