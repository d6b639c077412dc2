//! VEPAmbiPan and VEPAmbiRotate.

use super::*;
use vep_harness::{Options, Score, assert_close, msg, noise, peak, sine, widen};

/// The channels from `first` on, end to end, against the source under the gains.
#[track_caller]
fn assert_scene(channels: &[Vec<f32>], source: &[f32], gains: &[f64], first_frame: usize) {
    let found: Vec<f32> = channels[..gains.len()].iter().flat_map(|channel| channel[first_frame..].to_vec()).collect();
    let wanted =
        gains.iter().flat_map(|gain| widen(&source[first_frame..]).into_iter().map(move |sample| gain * sample));
    assert_close(&found, &wanted.collect::<Vec<_>>(), -120.0);
}

#[test]
fn turning_the_scene_is_panning_to_the_turned_direction() {
    let shapes = (1..=7).flat_map(|order| [AMBIX, N3D, FUMA].map(|format| (order, format)));
    let shapes: Vec<_> = shapes.filter(|&(order, format)| format != FUMA || order <= 3).collect();
    let (direction, head, source) = ([37.0, -21.0], [118.0, 34.0, -57.0], noise(1, 200));
    // Each shape on the default number of wires, and on a block that no vector fills.
    for block_frames in [64, 2] {
        let mut score = Score::new(Options::default().block_frames(block_frames));
        let mut bus = 0;
        for &(order, format) in &shapes {
            let mut def = SynthDef::new(&format!("turn-{order}-{format}"));
            let input = def.input(1);
            let scene = pan(&mut def, order, input, signals![direction[0], direction[1]], format);
            let turned = rotate(&mut def, &scene, signals![head[0], head[1], head[2]], format);
            def.output_at(bus, turned);
            score.play(&def, -1, &[]);
            bus += channels_of(order);
        }
        let render = score.input(&[&source]).render(bus, source.len());
        render.console.assert_clean();
        let mut channels = &render.output[..];
        for &(order, format) in &shapes {
            assert_scene(channels, &source, &gains(order, format, seen(direction, head)), 0);
            channels = &channels[channels_of(order)..];
        }
    }
}

#[test]
fn a_jump_glides_to_its_end_and_an_angle_that_is_not_finite_is_held() {
    let mut def = SynthDef::new("jump");
    let [azimuth, yaw] = ["azimuth", "yaw"].map(|name| def.control(name, 0.0));
    let input = def.input(1);
    let scene = pan(&mut def, 3, input, signals![azimuth, 0], AMBIX);
    let turned = rotate(&mut def, &scene, signals![yaw, 0, 0], AMBIX);
    def.output(turned);
    let (mut score, source) = (Score::default(), vec![1.0; 6400]);
    score.input(&[&source]).play(&def, NODE, &[]).at(1920, msg!("/n_set", NODE, "azimuth", 150, "yaw", 60));
    let render = score.at(4800, msg!("/n_set", NODE, "azimuth", f32::NAN, "yaw", f32::INFINITY)).render(16, 6400);
    assert_scene(&render.output, &source, &gains(3, AMBIX, [90.0, 0.0]), 1920 + 1536);
    assert!((render.output[1][6000] - 1.0).abs() < 1e-6, "Y points to the left");
    let steps: Vec<_> = render.output.iter().flat_map(|gain| gain.windows(2).map(|pair| pair[1] - pair[0])).collect();
    assert!(peak(&steps) < 0.005, "{}", peak(&steps));
}

#[test]
fn a_sine_stays_pure_under_a_head_that_turns_once_a_second() {
    const FRAMES: usize = 52_800;
    // A control signal, and the steps of trackers.
    let cases = [(3, 0), (7, 0), (3, 200), (3, 100), (3, 60), (3, 50), (7, 100), (7, 50)];
    let mut score = Score::default();
    for (bus, (order, steps_per_second)) in cases.into_iter().enumerate() {
        let mut def = SynthDef::new(&format!("turning-{bus}"));
        let saw = def.kr("LFSaw", signals![1, 0], 1);
        let mut yaw = def.kr("MulAdd", signals![saw, 180, 0], 1);
        if steps_per_second > 0 {
            let steps = def.kr("Impulse", signals![steps_per_second, 0], 1);
            yaw = def.kr("Latch", signals![yaw, steps], 1);
        }
        let input = def.input(1);
        let scene = pan(&mut def, order, input, signals![20, 0], AMBIX);
        let turned = rotate(&mut def, &scene, signals![yaw, 0, 0], AMBIX);
        // The last channel changes fastest.
        def.output_at(bus, turned[turned.len() - 1]);
        score.play(&def, -1, &[]);
    }
    let render = score.input(&[sine(1000.0, 48_000, FRAMES)]).render(cases.len(), FRAMES);
    let far: Vec<_> = render.output.iter().map(|channel| far_from_1_khz_db(&channel[4800..])).collect();
    println!("{far:.1?}");
    assert!(far.iter().all(|&db| db < -70.0), "{far:.1?} dB for {cases:?}");
}

#[test]
fn what_is_no_scene_gives_one_message_and_silence() {
    let mut score = Score::default();
    let mut def = SynthDef::new("misfits");
    let input = def.input(1);
    let outputs = [
        rotate(&mut def, &[input[0]; 5], signals![0, 0, 0], AMBIX),
        pan(&mut def, 4, &input, signals![0, 0], FUMA),
        pan(&mut def, 1, &input, signals![0, 0], 3),
        decode(&mut def, &signals![input, input, input, 0], signals![0, 0, 0], AMBIX),
    ];
    outputs.into_iter().for_each(|channels| def.output(&channels[..2]));
    let render = score.input(&[noise(1, 640)]).play(&def, NODE, &[]).render(2, 640);
    let lines = render.console.vep_lines();
    assert_eq!(lines.len(), 4, "{}", render.console);
    for cause in ["or 64 channels, not 5", "fuma ends at order 3", "format must be", "at audio rate"] {
        assert!(lines.iter().any(|line| line.contains(cause)), "{cause}: {lines:?}");
    }
    assert_eq!(peak(&render.output.concat()), 0.0);
}
