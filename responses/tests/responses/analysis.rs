//! Reverberation times and clarity.

use std::f64::consts::{PI, SQRT_2};

use proptest::prelude::*;
use rustfft::num_complex::Complex64;
use vep_harness::{impulse, in_corpus, noise, sine};
use vep_responses::SoundFile;
use vep_responses::analysis::{Band, OCTAVES_HERTZ, analyze, analyze_band};

const RATE: f64 = 48_000.0;

fn decaying(carrier: Vec<f32>, reverb_seconds: f64) -> Vec<f32> {
    let gain = |frame: usize| 10f64.powf(-3.0 * frame as f64 / RATE / reverb_seconds) as f32;
    carrier.iter().enumerate().map(|(frame, sample)| sample * gain(frame)).collect()
}

fn with_noise(samples: Vec<f32>, noise_db: f32, seed: u64) -> Vec<f32> {
    samples.iter().zip(noise(seed, samples.len())).map(|(x, noise)| x + noise * 10f32.powf(noise_db / 20.0)).collect()
}

#[track_caller]
fn assert_within(measured: Option<f64>, expected: f64, share: f64) {
    assert!(measured.is_some_and(|value| (value / expected - 1.0).abs() <= share), "{measured:?} is not {expected}");
}

#[test]
fn t30_is_within_2_percent_whatever_the_noise_floor_delay_and_padding() {
    let mut worst = 0f64;
    for (seed, seconds) in (0..).zip([0.3, 0.8, 2.0, 5.0]) {
        for (noise_db, length) in [(-300.0, 0.9), (-300.0, 2.5), (-70.0, 2.0), (-47.0, 1.2), (-47.0, 3.0)] {
            let decay = decaying(noise(seed, (length * seconds * RATE) as usize), seconds);
            let mut samples = with_noise([vec![0.0; 5000], decay].concat(), noise_db, seed + 10);
            samples.resize(samples.len() + seed as usize * 20_000, 0.0);
            let band = analyze_band(&samples, RATE, None).unwrap();
            assert_within(band.t30_seconds, seconds, 0.02);
            assert_within(band.t20_seconds, seconds, 0.02);
            assert_within(band.edt_seconds, seconds, 0.05);
            worst = worst.max((band.t30_seconds.unwrap() / seconds - 1.0).abs());
        }
    }
    println!("the worst T30 is off by {:.2}%", 100.0 * worst);
}

/// One stretch of noise has a decay of its own, the more so in a narrow band. Their mean must be right.
#[test]
fn t30_has_no_bias() {
    for (seconds, noise_db, length) in [(0.5, -70.0, 1.5), (2.0, -70.0, 1.5), (2.0, -300.0, 0.9)] {
        let decay =
            |seed| with_noise(decaying(noise(seed, (length * seconds * RATE) as usize), seconds), noise_db, seed + 100);
        let decays: Vec<_> = (0..30).map(decay).collect();
        for (centre, limit_percent) in [(None, 0.5), (Some(4000), 1.0), (Some(1000), 2.0), (Some(250), 2.0)] {
            let t30 = |samples: &Vec<f32>| analyze_band(samples, RATE, centre).unwrap().t30_seconds.unwrap();
            let errors: Vec<_> = decays.iter().map(|samples| 100.0 * (t30(samples) / seconds - 1.0)).collect();
            let mean = errors.iter().sum::<f64>() / errors.len() as f64;
            let scatter = (errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / errors.len() as f64).sqrt();
            println!("{seconds} s, noise at {noise_db} dB, {centre:?}: {mean:+.1}% ± {scatter:.1}%");
            assert!(mean.abs() < limit_percent);
        }
    }
}

#[test]
fn a_fade_an_offset_rumble_and_inaudible_noise_change_nothing() {
    let clean = with_noise([vec![0.0; 2000], decaying(noise(1, 142_000), 1.0)].concat(), -48.0, 2);
    let with = |extra: Vec<f32>, gain: f32| clean.iter().zip(extra).map(|(x, extra)| x + gain * extra).collect();
    let faded = |frames: usize| {
        let gain = |frame: usize| ((clean.len() - frame) as f32 / frames as f32).min(1.0).powi(2);
        clean.iter().enumerate().map(|(frame, x)| x * gain(frame)).collect()
    };
    let spoilt: [(&str, Vec<f32>); 5] = [
        ("short fade", faded(15_000)),
        ("long fade", faded(60_000)),
        ("offset", with(vec![1.0; clean.len()], 0.2)),
        ("rumble", with(sine(6.0, 48_000, clean.len()), 0.05)),
        ("whistle", with(sine(23_000.0, 48_000, clean.len()), 0.05)),
    ];
    for centre in [None, Some(1000), Some(8000)] {
        let expected = analyze_band(&clean, RATE, centre).unwrap();
        for (name, samples) in &spoilt {
            let band = analyze_band(samples, RATE, centre).unwrap();
            assert!((band.t30_seconds.unwrap() / expected.t30_seconds.unwrap() - 1.0).abs() < 0.01, "{name}");
            assert!((band.c80_db.unwrap() - expected.c80_db.unwrap()).abs() < 0.1, "{name}");
            assert!((band.range_db.unwrap() - expected.range_db.unwrap()).abs() < 3.0, "{name}");
        }
    }
}

#[test]
fn a_direct_sound_in_the_first_frame_counts_for_clarity() {
    let mut samples = decaying(noise(1, 96_000), 1.0);
    let energy = |samples: &[f32]| samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>();
    samples[0] = 100.0;
    let expected = 10.0 * (energy(&samples[..2400]) / energy(&samples[2400..])).log10();
    for delay in [0, 500] {
        let c50 = analyze_band(&[&vec![0.0; delay], &samples[..]].concat(), RATE, None).unwrap().c50_db.unwrap();
        assert!((c50 - expected).abs() < 0.2, "{c50} is not {expected}");
    }
}

/// Tones, since in a low octave the decay of any one stretch of noise strays by more than the tolerance.
#[test]
fn each_octave_has_its_own_figures() {
    let seconds = |octave: usize| 2.0 - 0.15 * octave as f64;
    let mut samples = with_noise(vec![0.0; 192_000], -50.0, 1);
    for (octave, hertz) in OCTAVES_HERTZ.into_iter().enumerate() {
        let tone = decaying(sine(hertz.into(), 48_000, samples.len()), seconds(octave));
        samples.iter_mut().zip(tone).for_each(|(sample, tone)| *sample += tone);
    }
    for (octave, band) in analyze(&samples, RATE).unwrap()[1..].iter().enumerate() {
        assert_eq!(band.centre_hertz, Some(OCTAVES_HERTZ[octave]));
        [band.t30_seconds, band.t20_seconds].into_iter().for_each(|time| assert_within(time, seconds(octave), 0.02));
        assert_within(band.edt_seconds, seconds(octave), 0.03);
        for (measured, early_seconds) in [(band.c50_db, 0.05), (band.c80_db, 0.08)] {
            let expected = 10.0 * (10f64.powf(6.0 * early_seconds / seconds(octave)) - 1.0).log10();
            assert!(
                (measured.unwrap() - expected).abs() < 0.4,
                "{:?}: {measured:?} is not {expected}",
                band.centre_hertz
            );
        }
    }
}

#[test]
fn a_strong_direct_sound_and_a_gap_leave_the_reverberation_time_alone() {
    let mut samples = with_noise([vec![0.0; 4800], decaying(noise(1, 96_000), 1.0)].concat(), -60.0, 2);
    samples[10] = 40.0;
    assert_within(analyze_band(&samples, RATE, None).unwrap().t30_seconds, 1.0, 0.02);
}

#[test]
fn what_the_range_does_not_hold_is_not_measurable() {
    let times = |band: &Band| [band.edt_seconds, band.t20_seconds, band.t30_seconds].map(|time| time.is_some());
    for (noise_db, expected) in [(-40.0, [true, true, false]), (-28.0, [true, false, false]), (-12.0, [false; 3])] {
        let samples = with_noise(decaying(noise(1, 96_000), 1.0), noise_db, 2);
        assert_eq!(times(&analyze_band(&samples, RATE, None).unwrap()), expected, "{noise_db} dB");
    }
    let cut_short = decaying(noise(1, 24_000), 1.0);
    assert_eq!(times(&analyze_band(&cut_short, RATE, None).unwrap()), [true, false, false]);
    let click_in_noise = with_noise(impulse(100, 48_000), -100.0, 1);
    for samples in [vec![], vec![0.0; 1000], impulse(0, 1), impulse(500, 48_000), click_in_noise, noise(1, 48_000)] {
        analyze(&samples, RATE)
            .unwrap()
            .iter()
            .for_each(|band| assert_eq!(times(band), [false; 3], "{:?}", band.centre_hertz));
    }
    assert_eq!(analyze(&noise(1, 100), 8000.0).unwrap().last().unwrap().centre_hertz, Some(2000));
}

#[test]
fn a_curve_that_is_no_line_has_no_time() {
    let mut samples = decaying(noise(1, 144_000), 0.1);
    samples.iter_mut().zip(decaying(noise(2, 144_000), 3.0)).for_each(|(sample, late)| *sample += 0.01 * late);
    let band = analyze_band(&samples, RATE, None).unwrap();
    assert_eq!(band.t30_seconds, None);
    assert_within(band.edt_seconds, 0.1, 0.1);
}

/// As when a room is measured through a convolver: its noise stops with its file, above a far lower floor.
#[test]
#[ignore = "needs VEP_CORPUS"]
fn a_real_room_that_ends_abruptly_has_its_own_times_or_none() {
    for name in ["python-acoustics/living_room_1.wav", "rostock/brir_clap.wav", "rostock/rir_clap.wav"] {
        let mut file = SoundFile::open(&in_corpus("rooms").join(name)).unwrap();
        let room = file.read(0, None).unwrap().remove(0);
        let longer = with_noise([&room[..], &[0.0; 100_000]].concat(), -115.0, 1);
        let mut kept = 0;
        for (own, band) in
            analyze(&room, file.sample_rate()).unwrap().iter().zip(analyze(&longer, file.sample_rate()).unwrap())
        {
            for (own, time) in [(own.t20_seconds, band.t20_seconds), (own.t30_seconds, band.t30_seconds)] {
                let Some(time) = time else { continue };
                assert!(
                    own.map_or(time < 1.0, |own| (time / own - 1.0).abs() < 0.2),
                    "{name}, {:?}: {time} for {own:?}",
                    band.centre_hertz
                );
                kept += 1;
            }
        }
        assert!(kept >= 8, "{name}: {kept}");
    }
}

/// The table's values that integrate the noise floor. docs/analysis.md explains.
const NOISY_OCTAVES: [(&str, u32); 2] =
    [("python-acoustics/ir_sportscentre_omni.wav", 125), ("python-acoustics/ir_sportscentre_omni.wav", 250)];

/// The power in an octave over each tenth of a second, from its spectrum: nothing is shared with the analysis.
fn envelope(samples: &[f32], sample_rate: f64, centre_hertz: u32) -> Vec<f64> {
    let frames = (sample_rate / 10.0) as usize;
    let fft = vep_samples::fourier::forward_f64(2 * frames);
    let power = |start: usize| {
        let window = |n: usize| (PI * n as f64 / (2 * frames) as f64).sin();
        let mut bins: Vec<_> =
            (0..2 * frames).map(|n| Complex64::from(f64::from(samples[start + n]) * window(n))).collect();
        fft.process(&mut bins);
        let [low, high] = [1.0 / SQRT_2, SQRT_2].map(|edge| (edge * f64::from(centre_hertz) / 5.0).round() as usize);
        bins[low..high].iter().map(Complex64::norm_sqr).sum()
    };
    (0..samples.len() - 2 * frames).step_by(frames).map(power).collect()
}

/// Of the least-squares line through the powers that lie 5 to 35 dB below the first.
fn seconds_for_60_db(powers: &[f64]) -> f64 {
    let levels = powers.iter().enumerate().map(|(n, power)| (n as f64 / 10.0, 10.0 * (power / powers[0]).log10()));
    let points: Vec<_> = levels.skip_while(|point| point.1 > -5.0).take_while(|point| point.1 > -35.0).collect();
    let mean = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    -60.0 * points.iter().map(|(t, _)| (t - mean).powi(2)).sum::<f64>()
        / points.iter().map(|(t, db)| (t - mean) * db).sum::<f64>()
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn real_rooms_agree_with_python_acoustics_unless_it_integrates_noise() {
    let rooms = in_corpus("rooms");
    let table = std::fs::read_to_string(rooms.join("EXPECTED.tsv")).unwrap();
    let mut compared = 0;
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        let [name, bands, "t30", values] = row[..] else { continue };
        let Some(lowest) = bands.strip_prefix("octave(").and_then(|rest| rest.split(',').next()) else { continue };
        let mut file = SoundFile::open(&rooms.join(name)).unwrap();
        let samples = file.read(0, None).unwrap().remove(0);
        let octaves = OCTAVES_HERTZ.into_iter().skip_while(|hertz| hertz.to_string() != lowest);
        for (hertz, theirs) in octaves.zip(values.split(',')).filter(|(hertz, _)| (125..=4000).contains(hertz)) {
            let theirs: f64 = theirs.parse().unwrap();
            let ours = analyze_band(&samples, file.sample_rate(), Some(hertz)).unwrap().t30_seconds;
            println!("{name} {hertz} Hz: {ours:.3?} s, theirs {theirs}");
            if NOISY_OCTAVES.contains(&(name, hertz)) {
                let powers = envelope(&samples, file.sample_rate(), hertz);
                let integral: Vec<f64> = (0..powers.len()).map(|start| powers[start..].iter().sum()).collect();
                let (direct, with_noise) = (seconds_for_60_db(&powers), seconds_for_60_db(&integral));
                println!("  the envelope gives {direct:.3} s, and its plain integral {with_noise:.3} s");
                assert_within(ours, direct, 0.05);
                assert!(with_noise > 0.95 * theirs, "the noise does not account for the whole difference");
            } else {
                assert_within(ours, theirs, 0.05);
            }
            compared += 1;
        }
    }
    assert_eq!(compared, 12);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, failure_persistence: None, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_samples_give_finite_figures_and_a_falling_curve(
        taps in prop::collection::vec((0..6000usize, -1f32..1.0), 0..40),
        noise_db in -200f32..0.0,
        frames in 1..6000usize,
    ) {
        let mut samples = with_noise(vec![0.0; frames], noise_db, 1);
        taps.iter().for_each(|&(frame, tap)| samples[frame % frames] = tap);
        for band in analyze(&samples, 8000.0).unwrap() {
            let figures = [band.edt_seconds, band.t20_seconds, band.t30_seconds, band.c50_db, band.c80_db, band.range_db];
            prop_assert!(figures.iter().flatten().all(|figure| figure.is_finite()), "{figures:?}");
            prop_assert!(band.curve.windows(2).all(|pair| pair[1].1 <= pair[0].1));
        }
    }
}

#[test]
fn a_clean_decay_keeps_its_times_however_its_low_octaves_fluctuate() {
    for seed in 0..30 {
        let room = vep_harness::decaying_noise(seed, 48_000);
        for hertz in [63, 125, 250] {
            let band = vep_responses::analysis::analyze_band(&room, 48_000.0, Some(hertz)).unwrap();
            assert!(band.t20_seconds.is_some() && band.t30_seconds.is_some(), "seed {seed}, {hertz} Hz");
        }
    }
}

#[test]
fn a_decay_that_is_cut_short_keeps_its_time_when_faint_noise_follows() {
    let room = decaying(noise(1, 12_100), 0.36);
    let band = analyze_band(&with_noise([&room[..], &[0.0; 48_000]].concat(), -115.0, 2), RATE, None).unwrap();
    assert_within(band.t20_seconds, 0.36, 0.05);
}
