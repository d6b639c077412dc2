//! Offline renders, against a computation in double precision.

use super::{BLOCK_FRAMES, RATE, RENDER, ring, write, write_config, write_group, write_telling_groups, yaw_gain};
use std::f64::consts::{PI, SQRT_2};
use vep_harness::{Sclang, assert_close, convolve, decaying_noise, impulse, mix, noise, peak, read_wav, write_wav};

const HEAD_FRAMES: usize = 2400;
const JOIN_FRAMES: usize = 960;
const TAPE_FRAMES: usize = 2 * RATE;

fn rendered(sclang: &Sclang, name: &str) -> Vec<Vec<f32>> {
    read_wav(sclang.folder().join(name)).0
}

fn frame_at(seconds: f64) -> usize {
    (seconds * RATE as f64 / BLOCK_FRAMES as f64).round() as usize * BLOCK_FRAMES
}

/// The head's share of a response at each frame.
fn head_share(frame: usize) -> f64 {
    let progress = (frame as f64 + 0.5 - (HEAD_FRAMES - JOIN_FRAMES) as f64) / JOIN_FRAMES as f64;
    0.5 + 0.5 * (PI * progress.clamp(0.0, 1.0)).cos()
}

fn weighted(response: &[f32], share: impl Fn(usize) -> f64) -> Vec<f32> {
    response.iter().enumerate().map(|(frame, &tap)| (f64::from(tap) * share(frame)) as f32).collect()
}

fn brir(group: usize, yaw: i32, pitch: i32) -> [Vec<f32>; 2] {
    let seed = 1_000_000 * group as u64 + 1000 * yaw as u64 + 2 * (pitch + 90) as u64;
    [0, 1].map(|ear| decaying_noise(seed + ear, 3000))
}

/// A second-order Butterworth filter, by the bilinear transform.
fn low_pass(input: &[f64], hertz: f64) -> Vec<f64> {
    let k = (PI * hertz / RATE as f64).tan();
    let scale = 1.0 + SQRT_2 * k + k * k;
    let (mut x, mut y) = ([0.0; 2], [0.0; 2]);
    let step = |&sample: &f64| {
        let feedback = 2.0 * (k * k - 1.0) * y[0] + (1.0 - SQRT_2 * k + k * k) * y[1];
        let output = (k * k * (sample + 2.0 * x[0] + x[1]) - feedback) / scale;
        (x, y) = ([sample, x[0]], [output, y[0]]);
        output
    };
    input.iter().map(step).collect()
}

fn value_at<T: Copy>(changes: &[(f64, T)], frame: usize) -> T {
    changes.iter().rfind(|(seconds, _)| frame_at(*seconds) <= frame).unwrap().1
}

#[test]
fn a_render_matches_an_independent_computation_away_from_the_fades() {
    let sclang = Sclang::new().before_boot(RENDER);
    let orientations: Vec<_> = ring(45).iter().flat_map(|&(yaw, _)| [(yaw, -30), (yaw, 0), (yaw, 30)]).collect();
    for (group, name) in ["front", "rear", "up there"].iter().enumerate() {
        write_group(&sclang, name, &orientations, |yaw, pitch| brir(group, yaw, pitch));
    }
    let tapes = [noise(1, TAPE_FRAMES), noise(2, TAPE_FRAMES), noise(3, TAPE_FRAMES - 12_345)];
    sclang.wav("pair.wav", &tapes[..2]);
    sclang.wav("third.wav", &tapes[2..]);
    let (room, headphones) =
        ([7, 8].map(|seed| decaying_noise(seed, 20_000)), [9, 10].map(|seed| decaying_noise(seed, 64)));
    sclang.wav("room.wav", &room);
    sclang.wav("headphones.wav", &headphones);
    let cues: [&[(f64, usize)]; 3] = [&[(0.0, 0), (0.5, 1), (1.5, 0)], &[(0.0, 1), (1.0, 2)], &[(0.0, 2)]];
    write(
        &sclang,
        "score.csv",
        "track;onset;duration;category;group\n1;0;;;front\n1;0,5;;;rear\n1;1,5;;;front\n2;0;;;rear\n2;1;;;ceiling\n\
         3;0,2;;;ceiling\nLFE;0,5;0,3;;\nLFE;0,7;0,3;;\n",
    );
    let head = [(0.0, (45, 0)), (0.25, (90, 30)), (0.75, (315, -30)), (1.25, (180, 0))];
    write(&sclang, "head.tsv", "0\t45\t0\t0\n0.25\t90\t30\t0\n0.75\t-45\t-30\t0\n1.25\t180\t0\t0\n");
    write_config(
        &sclang,
        r#"VEP.sampleFiles = ["pair.wav", "third.wav"]; VEP.scoreFile = "score.csv"; VEP.speakerMap = (ceiling: "up there");
        VEP.headReponseFrames = 2400; VEP.tailSoundFile = "room.wav"; VEP.tailResponseFrames = 12000; VEP.tailLevel = 0.5;
        VEP.headphoneFile = "headphones.wav"; VEP.lfeCutoff = 200; VEP.lfeLevel = 2; VEP.level = 0.25; VEP.interpolate = false;"#,
    );
    let script = r#"
        TempoClock.default.tempo = 3;
        ~check.(~render.(VEP("piece.scd"), "it's 100% $done.wav", "head.tsv").isNil, "the piece renders");
        VEP.memory = 1;
        ~check.(~render.(VEP.new, "small.wav", "head.tsv").isNil, "the piece renders in little memory");
    "#;
    sclang.run(script).assert_clean();
    let output = rendered(&sclang, "it's 100% $done.wav");
    assert_eq!(output.len(), 3);
    assert!(output == rendered(&sclang, "small.wav"), "the budget changes the sound");

    let frames = output[0].len();
    let edges = [0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5].map(frame_at).into_iter().chain([frames]).collect::<Vec<_>>();
    for ear in 0..2 {
        let tail = weighted(&room[ear][..HEAD_FRAMES - JOIN_FRAMES + 12_000], |frame| 0.5 * (1.0 - head_share(frame)));
        for span in edges.windows(2) {
            let (yaw, pitch) = value_at(&head, span[0]);
            let heads = tapes.iter().zip(cues).map(|(tape, cues)| {
                convolve(tape, &weighted(&brir(value_at(cues, span[0]), yaw, pitch)[ear], head_share))
            });
            let sum = mix(heads.chain(tapes.iter().map(|tape| convolve(tape, &tail))));
            let compensated = |frame: usize| -> f64 {
                let taps = headphones[ear].iter().take(frame + 1).enumerate();
                taps.map(|(lag, &tap)| 0.25 * f64::from(tap) * sum.get(frame - lag).unwrap_or(&0.0)).sum()
            };
            // A change has reached the last partition once the head's length has passed.
            let settled = if span[0] == 0 { 0 } else { span[0] + HEAD_FRAMES }..span[1];
            assert_close(&output[ear][settled.clone()], &settled.map(compensated).collect::<Vec<_>>(), -100.0);
        }
    }

    let low = low_pass(&mix(tapes.iter().map(|tape| tape.iter().map(|&x| 0.5 * f64::from(x)).collect())), 200.0);
    let ramp = JOIN_FRAMES + 2 * BLOCK_FRAMES;
    let open = frame_at(0.5) + ramp..frame_at(1.0);
    assert_close(&output[2][open.clone()], &low[open], -100.0);
    assert_eq!(peak(&output[2][..frame_at(0.5)]), 0.0);
    assert_eq!(peak(&output[2][frame_at(1.0) + ramp..]), 0.0);
}

#[test]
fn head_and_tail_add_up_to_the_unsplit_response() {
    let sclang = Sclang::new().before_boot(RENDER);
    let whole = [1, 2].map(|seed| decaying_noise(seed, 30_000));
    write_group(&sclang, "hall", &ring(90), |_, _| whole.clone());
    sclang.wav("click.wav", &[impulse(0, 100)]);
    sclang.wav("late.wav", &whole.each_ref().map(|ear| &ear[1000..]));
    std::fs::create_dir(sclang.folder().join("rooms/other rate")).unwrap();
    for yaw in [0, 180] {
        write_wav(sclang.folder().join(format!("rooms/other rate/brir_{yaw}_0.wav")), 44_100, &whole);
    }
    write_config(
        &sclang,
        r#"VEP.sampleFiles = ["click.wav"]; VEP.score = [[[0, 0, \wall, \hall]]]; VEP.interpolate = false;
        VEP.headResponseFrames = 6241; VEP.tailSoundFile = "rooms/hall/brir_0_0.wav";"#,
    );
    let script = r#"
        var render = { |name, vep| ~check.(~render.(vep ?? { VEP.new }, name).isNil, name + "renders") };
        render.("joined.wav", VEP("piece.scd"));
        VEP.tailSoundFile = "late.wav"; VEP.tailStartFrame = 1000; VEP.binSize = 16;
        render.("tail only.wav");
        VEP.tailSoundFile = "rooms/other rate/brir_0_0.wav"; VEP.tailStartFrame = 0; VEP.score = [[[0, 0, "", "other rate"]]];
        render.("resampled.wav");
        VEP.tailSoundFile = nil; VEP.headResponseFrames = nil;
        render.("resampled whole.wav");
    "#;
    sclang.run(script).assert_clean();
    let widen = vep_harness::widen;
    for name in ["joined.wav", "tail only.wav"] {
        let output = rendered(&sclang, name);
        assert!(output.len() == 2 && output[0].len() >= 30_000);
        (0..2).for_each(|ear| assert_close(&output[ear], &widen(&whole[ear]), -120.0));
    }
    let (split, unsplit) = (rendered(&sclang, "resampled.wav"), rendered(&sclang, "resampled whole.wav"));
    (0..2).for_each(|ear| assert_close(&split[ear], &widen(&unsplit[ear]), -100.0));
}

#[test]
fn a_render_can_start_in_the_middle_and_keeps_the_head_to_its_specs() {
    let sclang = Sclang::new().before_boot(RENDER);
    write_telling_groups(&sclang);
    let tape = noise(1, RATE);
    sclang.wav("tape.wav", &[&tape]);
    write_config(
        &sclang,
        r#"VEP.sampleFiles = "tape.wav"; VEP.score = [[[0, 0, "", \a], [0.2, 0, "", \b], [0.6, 0, "", \c]]];
        VEP.xSpec = ControlSpec(-90, 90, step: 30); VEP.interpolate = false;"#,
    );
    let script =
        r#"~check.(~render.(VEP("piece.scd"), "out.wav", [[0, 0], [0.3, 320], [0.6, 170]], 0.4).isNil, "it renders")"#;
    sclang.run(script).assert_clean();
    let (output, start) = (rendered(&sclang, "out.wav"), frame_at(0.4));
    for (from, to, gains) in [(0.43, 0.6, [0.5, yaw_gain(-30)]), (0.61, 1.0, [0.75, yaw_gain(90)])] {
        for (ear, gain) in gains.into_iter().enumerate() {
            let expected: Vec<_> = tape[frame_at(from)..frame_at(to)].iter().map(|&x| f64::from(x * gain)).collect();
            assert_close(&output[ear][frame_at(from) - start..frame_at(to) - start], &expected, -120.0);
        }
    }
}

#[test]
fn a_failed_render_names_the_cause_and_spoils_no_file() {
    let sclang = Sclang::new().before_boot(RENDER);
    write_telling_groups(&sclang);
    write(&sclang, "rooms/broken.sofa", "not a set");
    write(&sclang, "out/old.wav", "an earlier render");
    std::fs::create_dir_all(sclang.folder().join("short/a")).unwrap();
    sclang.wav("short/a/brir_0_0.wav", &[[0.5; 1000]; 2]);
    sclang.wav("tape.wav", &[noise(1, 4800)]);
    write_config(&sclang, r#"VEP.sampleFiles = "tape.wav"; VEP.score = [[[0, 0, "", \a], [0.05, 0, "", \broken]]];"#);
    sclang.run(
        r#"
        var vep = VEP("piece.scd"), refusal;
        ~check.(~render.(vep, "out/old.wav").contains("broken.sofa"), "the damaged set is named");
        try { vep.render("tape.wav") } { |error| refusal = error.what };
        ~check.(refusal.contains("not overwritten"), "a tape is safe");
        VEP.score = [[[0, 0, "", \a]]]; VEP.headResponseFrames = 2000; VEP.tailSoundFile = "tape.wav";
        VEP.soundFileDir = "short";
        refusal = ~render.(VEP.new, "out/old.wav");
        ~check.(refusal.asString.contains("its 1000 frames end before VEP.headResponseFrames"), refusal.asString);
    "#,
    );
    assert_eq!(std::fs::read(sclang.folder().join("out/old.wav")).unwrap(), b"an earlier render");
    assert_eq!(std::fs::read_dir(sclang.folder().join("out")).unwrap().count(), 1);
}

#[test]
fn another_makers_outdated_plugin_does_not_spoil_a_render_but_a_missing_vep_does() {
    let script = r#"
        var failure = ~render.(VEP("piece.scd"), "out.wav");
        ("failure:" + failure).postln;
        Score([[0.01, ['/c_set', 0, 0]]]).writeOSCFile("empty.osc");
        "scsynth -N empty.osc _ empty.wav 48000 WAV float 2>&1".unixCmdGetStdOut.postln;
    "#;
    for has_vep in [true, false] {
        let sclang = if has_vep { Sclang::new() } else { Sclang::new().without_plugin() }.before_boot(RENDER);
        write_telling_groups(&sclang);
        let tape = noise(1, 4800);
        sclang.wav("tape.wav", &[&tape]);
        write_config(&sclang, r#"VEP.sampleFiles = "tape.wav"; VEP.score = [[[0, 0, "", \a]]];"#);
        std::fs::create_dir_all(sclang.extensions()).unwrap();
        let source = sclang.folder().join("Outdated.c");
        std::fs::write(&source, "int api_version(void) { return 1; } void load(void *table) {}").unwrap();
        vep_harness::plugin::compile(&source, &sclang.extensions());
        let console = sclang.run(script);
        assert!(console.contains("ERROR") && console.contains("Outdated"), "{console}");
        assert_eq!(console.contains("failure: nil"), has_vep, "{console}");
        assert_eq!(sclang.folder().join("out.wav").exists(), has_vep);
        if has_vep {
            let expected: Vec<_> = tape.iter().map(|&x| 0.25 * f64::from(x)).collect();
            assert_close(&rendered(&sclang, "out.wav")[0][..tape.len()], &expected, -120.0);
        } else {
            assert!(console.contains("not installed"), "{console}");
        }
    }
}
