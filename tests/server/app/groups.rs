//! Groups that are files, as binaural researchers have them.

use super::{RENDER, write};
use crate::sets::{grid, noise_ears};
use vep_harness::{Sclang, assert_close, impulse, read_wav, sofa, widen};

#[test]
fn a_room_of_the_soundscape_renderer_turns_the_right_way() {
    let sclang = Sclang::new().before_boot(RENDER);
    std::fs::create_dir(sclang.folder().join("rooms")).unwrap();
    sclang.wav("rooms/stage.wav", &(0..720).map(|channel| [channel as f32 / 1000.0]).collect::<Vec<_>>());
    sclang.wav("click.wav", &[impulse(0, 64)]);
    write(
        &sclang,
        "piece.scd",
        r#"VEP.soundFileDir = "rooms"; VEP.sampleFiles = "click.wav"; VEP.score = [[[0, 0, "", \stage]]];"#,
    );
    sclang.run(r#"~check.(~render.(VEP("piece.scd"), "out.wav", [[0, 30]]).isNil, "it renders")"#).assert_clean();
    let (output, _) = read_wav(sclang.folder().join("out.wav"));
    for (ear, channel) in output.iter().zip([60.0, 61.0]) {
        assert_close(ear, &widen(&[channel / 1000.0]), -100.0);
    }
}

#[test]
fn each_group_may_be_another_loudspeaker_of_one_sofa_file() {
    const CUE_FRAMES: usize = 24_000;
    let sclang = Sclang::new().before_boot(RENDER);
    std::fs::create_dir(sclang.folder().join("rooms")).unwrap();
    let file = sofa::SofaFile::new(sclang.folder().join("rooms/studio.sofa"), "MREN", &[3, 2, 2, 40], 48_000.0)
        .spherical("ListenerView", &[0.0, 120.0, 240.0].map(|yaw| [yaw, 0.0, 1.0]));
    file.write();
    let reference = sofa::read_all(&[&file.path]).remove(0);
    sclang.wav("clicks.wav", &[impulse(CUE_FRAMES / 2, CUE_FRAMES).repeat(2)]);
    write(
        &sclang,
        "piece.scd",
        r#"VEP.soundFileDir = "rooms"; VEP.sampleFiles = "clicks.wav"; VEP.score = [[[0, 0, "", \near], [0.5, 0, "", \far]]];
        VEP.speakerMap = (near: "studio", far: (file: "studio.sofa", emitter: 1));"#,
    );
    sclang.run(r#"~check.(~render.(VEP("piece.scd"), "out.wav").isNil, "it renders")"#).assert_clean();
    let (output, _) = read_wav(sclang.folder().join("out.wav"));
    for emitter in 0..2 {
        let start = emitter * CUE_FRAMES + CUE_FRAMES / 2;
        let ears: Vec<_> = output.iter().map(|ear| ear[start..][..CUE_FRAMES / 4].to_vec()).collect();
        let error = reference.measurements[0].error_db(emitter, reference.common_delay_frames(), &ears);
        assert!(error < -100.0, "emitter {emitter}: {error} dB");
    }
}

#[test]
fn one_free_field_set_gives_loudspeakers_in_any_direction() {
    const CUE_FRAMES: usize = 24_000;
    let sclang = Sclang::new().before_boot(RENDER);
    std::fs::create_dir_all(sclang.folder().join("rooms/ears")).unwrap();
    for direction @ [azimuth, elevation] in grid(30, -30) {
        sclang.wav(&format!("rooms/ears/az{azimuth}_el{elevation}.wav"), &noise_ears(direction, 40));
    }
    sclang.wav("clicks.wav", &[impulse(CUE_FRAMES / 2, CUE_FRAMES).repeat(3)]);
    write(
        &sclang,
        "piece.scd",
        r#"VEP.soundFileDir = "rooms"; VEP.sampleFiles = "clicks.wav";
        VEP.score = [[[0, 0, "", \left], [0.5, 0, "", \above], [1, 0, "", \ears]]];
        VEP.speakerMap = (left: (file: "ears", azimuth: 90), above: (file: "ears", azimuth: -30, elevation: 60));"#,
    );
    let script = r#"
        var fault;
        ~check.(~render.(VEP("piece.scd"), "out.wav", [[0, 30]]).isNil, "it renders");
        ~check.(VEPPiece(VEPConfig.current).groups.values.as(Set).size == 1, "the groups share one set");
        VEP.speakerMap[\left][\azimuth] = "left";
        try { VEP.new } { |error| fault = error.errorString };
        ~check.(fault.contains("the azimuth of left is \"left\", not a number of degrees"), fault);"#;
    sclang.run(script).assert_clean();
    let (output, _) = read_wav(sclang.folder().join("out.wav"));
    for (cue, from_head) in [[60.0, 0.0], [300.0, 60.0], [330.0, 0.0]].into_iter().enumerate() {
        for (ear, expected) in output.iter().zip(noise_ears(from_head, 40)) {
            assert_close(&ear[cue * CUE_FRAMES + CUE_FRAMES / 2..][..CUE_FRAMES / 4], &widen(&expected), -100.0);
        }
    }
}
