//! Folders with angles in their names, and sets that are mirrored or crowded.

use vep_harness::{Sclang, assert_close, impulse, read_wav, widen};

use super::{At, Case, Ears, TAPS, check, tagged, write};
use crate::app::RENDER;

const DIRECTIONS: [(i32, i32); 4] = [(-30, 0), (30, 0), (110, -10), (0, 45)];

#[test]
fn names_give_directions_or_a_pattern_is_offered() {
    let folder = tempfile::tempdir().unwrap();
    let named = |name: &str, templates: &[&str]| {
        for (first, template) in (0..).step_by(10).zip(templates) {
            for (number, (azimuth, elevation)) in (first..).zip(DIRECTIONS) {
                let file = template.replace('<', &azimuth.to_string()).replace('^', &elevation.to_string());
                write(folder.path().join(name).join(file.replace('#', &number.to_string()) + ".wav"), &tagged(number));
            }
        }
        folder.path().join(name)
    };
    let all = |first: usize| {
        (first..).zip(DIRECTIONS).map(|(number, (a, e))| (At::Source(a as f32, e as f32), tagged(number)))
    };
    let mut cases = Vec::new();
    for (number, (template, pattern)) in [
        ("E^_A<", "\"E{elevation}_A{azimuth}\""),
        ("az<el^", "\"az{azimuth}el{elevation}\""),
        ("BRIR_R01_P1_E^_A<", "\"BRIR_R01_P1_E{elevation}_A{azimuth}\""),
        ("azi_<_ele_^_DFC", "\"azi_{azimuth}_ele_{elevation}_DFC\""),
        ("take# hrirAzim=< Elev=^", "\"take* hrirAzim={azimuth} Elev={elevation}\""),
        ("elev^/az<", "\"elev{elevation}/az{azimuth}\""),
    ]
    .into_iter()
    .enumerate()
    {
        cases.push(
            Case::new(&named(&number.to_string(), &[template]), "", "setKind=source size=4")
                .says(pattern)
                .plays(all(0)),
        );
    }
    let stray = named("stray", &["E^_A<"]);
    write(stray.join("headphones.wav"), &tagged(99));
    let two = named("two", &["az<el^_ls1", "az<el^_ls5"]);
    cases.extend([
        Case::new(&stray, "", "size=4 measurements=5 unplaced=1").says("pattern").says("headphones.wav").plays(all(0)),
        Case::new(&stray, "layout indexed", "setKind=indexed size=5").plays([(At::Index(4), tagged(99))]),
        Case::new(&two, "", "setKind=indexed size=8").says("_ls1\" would read 4 of its 8 files by direction"),
        Case::new(&two, "pattern az{azimuth}el{elevation}_ls{emitter} emitter 1", "emitters=2 otherEmitters=4")
            .plays(all(10)),
        Case::new(&named("bare", &["brir<"]), "", "setKind=indexed").says("give the pattern \"brir{azimuth}\""),
        Case::new(&named("numbered", &["hall #", "cave A#"]), "", "setKind=indexed size=8"),
    ]);
    check(&cases);
}

/// Louder in the ear that faces a source at this azimuth.
fn shaded(azimuth: i32) -> Ears {
    let gain = |side: f32| 0.5 * 2f32.powf(side * (azimuth as f32).to_radians().sin());
    let ears = tagged(azimuth.rem_euclid(360) as usize).into_iter().zip([1.0, -1.0]);
    ears.map(|(ear, side)| ear.iter().map(|tap| tap * gain(side)).collect()).collect()
}

#[test]
fn a_mirrored_set_gets_a_warning_with_the_key_that_mends_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let (mut list, mut wide) = (String::new(), Vec::new());
    for stored in (0..360).step_by(30) {
        write(path(&format!("named/az{stored}_el0.wav")), &shaded(-stored));
        // MIT's names run clockwise, and these do not.
        write(path(&format!("kemar/H0e{stored:03}a.wav")), &shaded(stored));
        write(path(&format!("head/yaw{stored}_pitch0.wav")), &shaded(stored));
        let deaf = shaded(0).into_iter().zip([0.1, 1.0]).map(|(ear, gain)| ear.iter().map(|tap| tap * gain).collect());
        write(path(&format!("deaf/az{stored}_el0.wav")), &deaf.collect::<Ears>());
        list += &format!("{stored} 0 0 0 0 0 named/az{stored}_el0.wav\n");
        wide.extend(shaded(-stored));
    }
    std::fs::write(path("list.txt"), list).unwrap();
    write(path("wide.wav"), &wide);
    let mut cases = vec![Case::new(&path("deaf"), "", "mirrored=0")];
    for (name, keys, advice, mended) in [
        ("named", "", "`clockwise 1` mends", "clockwise 1"),
        ("kemar", "", "`clockwise 0` mends", "clockwise 0"),
        ("head", "", "`clockwise 1` mends", "clockwise 1"),
        ("list.txt", "", "`clockwise 1` mends", "clockwise 1"),
        ("list.txt", "kind head", "`clockwise 0` mends", "kind head clockwise 0"),
        ("wide.wav", "layout ssr", "`clockwise 1` mends", "layout ssr clockwise 1"),
    ] {
        // The loudspeaker of a set by head may as well stand behind it.
        let is_by_head = name == "head" || keys == "kind head";
        cases.push(Case::new(&path(name), keys, if is_by_head { "mirrored=0" } else { "mirrored=1" }).says(advice));
        cases.push(Case::new(&path(name), mended, "mirrored=0").plays([(At::Source(90.0, 0.0), shaded(90))]));
    }
    check(&cases);
}

#[test]
fn a_crowd_of_directions_plays_as_one() {
    let folder = tempfile::tempdir().unwrap();
    for number in 0..32 {
        let (azimuth, elevation) = ((number % 8) as f64 * 1e-4 / 8.0, (number / 8) as f64 * 1e-4 / 4.0);
        write(folder.path().join(format!("az{azimuth:.7}_el{elevation:.7}.wav")), &tagged(number));
    }
    let spots = [(At::Source(0.0, 0.0), tagged(0)), (At::Source(123.0, -45.0), tagged(0)), (At::Index(31), tagged(31))];
    check(&[Case::new(folder.path(), "", "size=32 repeats=31").says("31 of 32").plays(spots)]);
}

#[test]
fn a_piece_renders_despite_a_warning_and_takes_a_seat() {
    let sclang = Sclang::new().before_boot(RENDER);
    for (seat, yaw) in (0..2).flat_map(|seat| (0..360).step_by(30).map(move |yaw| (seat, yaw))) {
        write(sclang.folder().join(format!("rooms/hall/{seat}_{yaw}.wav")), &shaded(seat - yaw));
    }
    sclang.wav("click.wav", &[impulse(12_000, 24_000)]);
    let piece = r#"VEP.soundFileDir = "rooms"; VEP.sampleFiles = "click.wav"; VEP.score = [[[0, 0, "", \far]]];
        VEP.speakerMap = (far: (file: "hall", pattern: "{seat}_{azimuth}", seat: 1));"#;
    std::fs::write(sclang.folder().join("piece.scd"), piece).unwrap();
    let console = sclang.run(r#"~check.(~render.(VEP("piece.scd"), "out.wav").isNil, "it renders")"#);
    assert!(matches!(console.complaints()[..], [line] if line.contains("seems mirrored")), "{console}");
    let (output, _) = read_wav(sclang.folder().join("out.wav"));
    output
        .iter()
        .zip(shaded(1))
        .for_each(|(ear, wanted)| assert_close(&ear[12_000..][..TAPS], &widen(&wanted), -100.0));
}
