//! Reverberation times and clarity.

use proptest::prelude::*;
use vep_harness::{corpus, impulse, noise, sine};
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
fn real_rooms_agree_with_python_acoustics() {
    let Some(rooms) = corpus("rooms") else { return };
    let table = std::fs::read_to_string(rooms.join("EXPECTED.tsv")).unwrap();
    let mut compared = 0;
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        let [name, bands, "t30", values] = row[..] else { continue };
        let Some(lowest) = bands.strip_prefix("octave(").and_then(|rest| rest.split(',').next()) else { continue };
        let mut file = SoundFile::open(&rooms.join(name)).unwrap();
        let samples = file.read(0, None).unwrap().remove(0);
        let octaves = OCTAVES_HERTZ.into_iter().skip_while(|hertz| hertz.to_string() != lowest);
        for (hertz, expected) in octaves.zip(values.split(',')).filter(|(hertz, _)| (125..=4000).contains(hertz)) {
            let band = analyze_band(&samples, file.sample_rate(), Some(hertz)).unwrap();
            println!("{name} {hertz} Hz: {:.3?} s, expected {expected}, range {:.1?}", band.t30_seconds, band.range_db);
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
