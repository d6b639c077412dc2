//! VEPKernel, VEPServer and VEPConvolution in a real sclang. Each script is a file beside this one.

mod named;

use vep_harness::{Sclang, Server, assert_close, convolve, decaying_noise, noise, plugin, read_wav};

/// Gives a script `~hall` (stereo, 3000 frames), `~left` and `~right` (its channels) and `~dry`.
fn with_sounds(sclang: Sclang) -> (Sclang, Vec<Vec<f32>>, Vec<f32>) {
    let (hall, dry) = (vec![decaying_noise(1, 3000), decaying_noise(2, 3000)], noise(3, 2000));
    let sclang = sclang
        .set("hall", sclang.wav("hall 100% é.wav", &hall))
        .set("left", sclang.wav("left.wav", &hall[..1]))
        .set("right", sclang.wav("right.wav", &hall[1..]))
        .set("dry", sclang.wav("dry.wav", &[&dry]));
    (sclang, hall, dry)
}

#[track_caller]
fn assert_played_through(sclang: &Sclang, name: &str, hall: &[Vec<f32>], dry: &[f32]) {
    let (wet, _) = read_wav(sclang.folder().join(name));
    assert!(wet.len() == hall.len() && wet[0].len() >= 5000, "{name} is incomplete");
    wet.iter().zip(hall).for_each(|(wet, response)| assert_close(wet, &convolve(dry, response), -120.0));
}

#[test]
fn every_way_to_make_a_kernel_plays_it_live() {
    let (sclang, hall, dry) = with_sounds(Sclang::new().live());
    sclang.run(include_str!("sound.scd")).assert_clean();
    for name in ["file", "files", "buffer", "channels", "interleaved", "remote"] {
        assert_played_through(&sclang, &format!("{name}.out.wav"), &hall, &dry);
    }
}

#[test]
fn a_kernel_reports_failure_and_knows_when_it_is_freed_or_stale() {
    let console = with_sounds(Sclang::new().live()).0.run(include_str!("life.scd"));
    assert_eq!(console.matches("is stale").count(), 1, "{console}");
    assert_eq!(console.vep_lines().len(), 5, "{console}");
}

#[test]
fn a_score_needs_no_server_and_bad_arguments_fail_in_the_synthdef() {
    let (sclang, hall, dry) = with_sounds(Sclang::new());
    sclang.run(include_str!("offline.scd"));
    assert_played_through(&sclang, "score.out.wav", &hall, &dry);
}

#[test]
fn a_lost_or_foreign_reply_affects_no_other_request() {
    let console = with_sounds(Sclang::new().live()).0.run(include_str!("replies.scd"));
    assert_eq!(console.matches("did not answer").count(), 2, "{console}");
    assert!(!console.contains("has no VEP plugin"), "{console}");
}

#[test]
fn a_missing_plugin_is_explained_once_for_each_boot() {
    let console = with_sounds(Sclang::new().live().without_plugin()).0.run(include_str!("missing.scd"));
    let advice = "has no VEP plugin. Unpack the whole VEP archive into";
    let counts: Vec<_> = console.split("\nnext: ").map(|part| part.matches(advice).count()).collect();
    assert_eq!(counts, [0, 1, 0, 1], "{console}");
}

#[test]
fn a_plugin_of_another_version_is_named_once_and_still_works() {
    let (sclang, version) = (with_sounds(Sclang::new().live().without_vep()).0, env!("CARGO_PKG_VERSION"));
    let folder = sclang.extensions().join("VEP");
    plugin::install(&folder, &[plugin::binary(Server::from_environment())]).unwrap();
    let class = folder.join("Classes/VEPServer.sc");
    std::fs::write(&class, std::fs::read_to_string(&class).unwrap().replace(version, "99.0.0")).unwrap();
    let console = sclang.run(
        r#"
        var kernels = { VEPKernel.read(s, ~hall) } ! 2;
        { VEPBinaural.ar(DC.ar(0)) }.play;
        s.sync;
        ~check.(kernels.every(_.isLoaded), "the kernels load")
        "#,
    );
    let both = format!("is version {version}, but the classes are version 99.0.0. Unpack");
    assert!(matches!(console.complaints()[..], [line] if line.contains(&both)), "{console}");
}
