//! Units whose block size or rate is not the server's.

use crate::rig::{EXACT_DB, load};
use vep_harness::{Options, Rate, Score, Server, SynthDef, assert_close, convolve, noise, peak, plugin, signals};

#[test]
fn a_unit_with_its_own_block_size_or_rate_is_refused_and_the_others_play() {
    let folder = tempfile::tempdir().unwrap();
    plugin::compile(&plugin::project_folder().join("tests/server/own_timing/Retime.cpp"), folder.path());
    // Only scsynth lets one unit find another.
    let mut score = Score::new(Options::default().server(Server::Scsynth).plugins(folder.path()));
    let (input, response, mut def) = (noise(1, 2000), noise(2, 500), SynthDef::new("retimed"));
    let dry = def.input(1);
    for (bus, (frames, sample_rate)) in [(64, 48_000), (16, 48_000), (64, 96_000)].into_iter().enumerate() {
        def.kr("Retime", signals![frames, sample_rate], 0);
        let wet = def.ar("VEPConvolution", signals![1, 0, 0, 0, 0, dry], 1);
        // The wire's frames beyond a short block are not the unit's to clear.
        let heard = def.kr("A2K", &wet, 1);
        let heard = if frames == 64 { wet } else { def.ar("T2A", signals![heard, 0], 1) };
        def.output_at(bus, heard);
    }
    def.kr("Retime", signals![1, 3000], 0);
    def.unit("VEPTransient", Rate::Control, &dry, 1);
    load(&mut score, 0, 1, &[&response]);
    let render = score.input(&[&input]).play(&def, 1000, &[]).render(3, 2500);

    assert_close(&render.output[0], &convolve(&input, &response), EXACT_DB);
    assert_eq!(peak(&render.output[1..].concat()), 0.0);
    for (name, timing) in
        [("VEPConvolution", "16 at 48000"), ("VEPConvolution", "64 at 96000"), ("VEPTransient", "1 at 3000")]
    {
        let is_its = |line: &&str| line.contains(name) && line.contains(&format!("a block size of {timing} Hz"));
        assert!(render.console.vep_lines().iter().any(is_its), "{}", render.console);
    }
    assert_eq!(render.console.vep_lines().len(), 3, "{}", render.console);
}
