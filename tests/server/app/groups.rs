//! Groups that are files, as binaural researchers have them.

use super::{RENDER, write};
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
