//! VEPSet and its UGens in sclang.

use super::*;
use vep_harness::{Sclang, impulse, read_wav};

#[test]
fn a_set_is_read_made_queried_plotted_and_played() {
    let sclang = Sclang::new().live().display();
    let ears = |[azimuth, elevation]: [f32; 2]| vec![vec![azimuth / 1000.0], vec![elevation / 1000.0]];
    write_set(sclang.folder().join("ears"), 48_000, &grid(15, -45), ears);
    let console = sclang.run(include_str!("classes.scd"));
    assert_eq!(console.complaints().len(), 1, "only the missing file: {console}");
    if let Some(folder) = std::env::var_os("VEP_SCREENSHOTS") {
        for name in ["set-directions.png", "set-indices.png"] {
            std::fs::copy(sclang.folder().join(name), Path::new(&folder).join(name)).unwrap();
        }
    }
}

#[test]
fn a_score_renders_a_set_with_no_server() {
    let sclang = Sclang::new();
    write_set(sclang.folder().join("ears"), 48_000, &ring(30), |[azimuth, _]| {
        vec![impulse(azimuth as usize / 3, 128); 2]
    });
    sclang.run(r#"
        var set = VEPSet(s), done = false;
        var def = SynthDef(\ears, { Out.ar(0, VEPBinaural.ar(Impulse.ar(0), set, azimuth: 75, yaw: 30, mul: 0.5)) });
        Score([
            [0, set.readMsg(~folder +/+ "ears", options: (pattern: "{azimuth}_{elevation}.wav", memory: 0)), set.prepareMsg(45)],
            [0, [\d_recv, def.asBytes], [\s_new, \ears, 1000]],
            [0.01, set.freeMsg]
        ]).recordNRT(~folder +/+ "score.osc", ~folder +/+ "out.wav", nil, 48000, "WAV", "float",
            ServerOptions.new.numOutputBusChannels_(2), action: { done = true });
        ~waitUntil.({ done }, "the render");
    "#).assert_clean();
    let halved: Vec<f32> = impulse(15, 128).iter().map(|tap| tap / 2.0).collect();
    assert_ears(&read_wav(sclang.folder().join("out.wav")).0, &[halved.clone(), halved], -100.0);
}
