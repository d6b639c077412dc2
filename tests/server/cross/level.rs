//! The three kinds of normalisation.

use super::*;
use vep_harness::{Server, assert_close, peak, widen};

const AUTOMATIC: &[(&str, f32)] = &[("normalize", 2.0)];
const FRAMES: usize = 6 * RATE;

/// Levels do not depend on the server, and supernova takes a second to start each of these many renders.
fn render(a: &[f32], b: &[f32], cuts: Cuts, controls: &[(&str, f32)]) -> Vec<f32> {
    render_with(Options::default().server(Server::Scsynth), a, b, cuts, controls)
}

fn tone(hertz: f64) -> Vec<f32> {
    sine(hertz, RATE as u32, FRAMES)
}

#[test]
fn equal_sines_have_no_sidebands_at_the_block_rate() {
    let (hertz, block_rate) = (1_003.0, RATE as f64 / 64.0);
    for normalize in [0.0, 1.0, 2.0] {
        let input = scaled(&tone(hertz), 0.25);
        let output = render(&input, &input, Cuts::Attacks, &[("normalize", normalize)]);
        // Between two cuts, which are clicks in their own right.
        let steady = &output[3 * RATE + 6_000..][..RATE];
        for multiple in [-1.0, 1.0, 2.0, 3.0] {
            let sideband = decibels(amplitude_at(steady, hertz + multiple * block_rate) / amplitude_at(steady, hertz));
            println!("normalize {normalize}, sideband {multiple}: {sideband:.1} dB");
            assert!(sideband < -120.0, "normalize {normalize}, sideband {multiple}: {sideband:.1} dB");
        }
    }
}

#[test]
fn by_amount_each_frame_is_the_mean_over_its_blocks_of_products() {
    let output = render(&[0.0625; 2 * RATE], &[0.015625; 2 * RATE], Cuts::At(&[], &[]), &[("maxLength", 0.25)]);
    assert_close(&output[512..], &[0.5; 2 * RATE], -110.0);
}

#[test]
fn with_the_defaults_unrelated_sounds_are_heard() {
    for (name, a, b) in
        [("noises", noise(1, FRAMES), noise(2, FRAMES)), ("drums and pad", drums(FRAMES).0, pad(FRAMES))]
    {
        let [a, b] = [a, b].map(|input| scaled(&input, 0.1 / level(&input) as f32));
        let change = decibels(level(&render(&a, &b, Cuts::Attacks, &[])) / 0.1);
        println!("{name} at -20 dB: {change:.1} dB");
        assert!(change.abs() < 15.0, "{name}: {change:.1} dB");
    }
}

#[test]
fn the_limiter_does_not_distort_a_steady_tone() {
    let output = render(&tone(100.0), &tone(100.0), Cuts::Attacks, &[("maxLength", 10.0)]);
    let steady = &output[4 * RATE..][..RATE];
    let third_harmonic = decibels(amplitude_at(steady, 300.0) / amplitude_at(steady, 100.0));
    assert!((peak(steady) - 0.8).abs() < 0.01 && third_harmonic < -90.0, "{third_harmonic:.1} dB");
}

#[test]
fn no_normalisation_depends_on_the_block_size() {
    let (a, b) = (drums(2 * RATE).0, pad(2 * RATE));
    for normalize in [1.0, 2.0] {
        let [small, large] = [16, 512].map(|block| {
            render_with(Options::default().block_frames(block), &a, &b, Cuts::Attacks, &[("normalize", normalize)])
        });
        assert_close(&small, &widen(&large), -110.0);
    }
}

/// Csound's issue 940.
#[test]
fn full_scale_sines_at_440_and_442_hertz_have_the_documented_gain() {
    let [plain, by_amount, automatic] = [0.0, 1.0, 2.0]
        .map(|normalize| peak(&render(&tone(440.0), &tone(442.0), Cuts::Attacks, &[("normalize", normalize)])));
    assert!((1_000.0..=1.5 * RATE as f32).contains(&plain), "{plain}");
    assert!((0.8..=1.0).contains(&by_amount), "{by_amount}");
    assert!((0.7..=1.0).contains(&automatic), "{automatic}");
}

#[test]
fn automatic_gain_follows_the_inputs_and_stays_within_full_scale() {
    let pairs = [
        ("equal sines", tone(440.0), tone(440.0)),
        ("unrelated noises", noise(1, FRAMES), noise(2, FRAMES)),
        ("drums against a pad", drums(FRAMES).0, pad(FRAMES)),
    ];
    for (name, a, b) in pairs {
        for gain in [1.0, 0.25, 0.01] {
            let (a, b) = (scaled(&a, gain), scaled(&b, gain));
            let output = render(&a, &b, Cuts::Attacks, AUTOMATIC);
            assert!(peak(&output) <= 1.0, "{name} at {gain}");
            for start in (0..FRAMES).step_by(2 * RATE) {
                let [a, b, output] = [&a, &b, &output].map(|samples| level(&samples[start..][..2 * RATE]));
                let error = decibels(output / (0.5 * (a + b)));
                println!("{name} at {gain}, from frame {start}: {error:.1} dB");
                assert!(error.abs() < 6.0, "{name} at {gain}, from frame {start}: {error:.1} dB");
            }
        }
    }
}

#[test]
fn normalisation_holds_inputs_far_above_full_scale_down() {
    let loud = scaled(&noise(1, RATE), 1e11);
    assert!((0.8..=1.0).contains(&peak(&render(&loud, &loud, Cuts::Attacks, &[]))));
    assert_eq!(peak(&render(&loud, &loud, Cuts::Attacks, AUTOMATIC)), 1.0);
}

#[test]
fn automatic_gain_does_not_raise_noise() {
    let hiss = |seed| scaled(&noise(seed, FRAMES), 1e-3);
    for (name, other) in [("more hiss", hiss(2)), ("a player", scaled(&noise(2, FRAMES), 0.5))] {
        let raised = decibels(level(&render(&hiss(1), &other, Cuts::Attacks, AUTOMATIC)[RATE..]) / level(&hiss(1)));
        assert!(raised < 1.0, "hiss against {name} rose by {raised:.1} dB");
    }
}

#[test]
fn automatic_gain_does_not_swell_in_a_pause() {
    let [a, b] = [1, 2].map(|seed| [scaled(&noise(seed, RATE), 0.3), scaled(&noise(seed, 5 * RATE), 1e-3)].concat());
    let output = render(&a, &b, Cuts::Attacks, AUTOMATIC);
    for second in output[3 * RATE..].chunks(RATE) {
        assert!(level(second) < level(&a[RATE..]), "{:.1} dB", decibels(level(second) / level(&a[RATE..])));
    }
}
