//! The built-in head, the diffuse field and the inverse of headphones, in the server and from sclang.

use crate::sets::{binaural, grid};
use std::f64::consts::TAU;
use vep_harness::{Options, Sclang, Score, files_under, in_corpus, msg, read_wav, vep};

const RATE: u32 = 44_100;

/// The mean power of `taps` in each third-octave, summed directly. Band 0 lies at 1 kHz.
fn band_powers(taps: &[f32], bands: std::ops::RangeInclusive<i32>) -> Vec<f64> {
    const POINTS: i32 = 24;
    let power = |hertz: f64| {
        // Goertzel's recurrence.
        let twice_cosine = 2.0 * (TAU * hertz / f64::from(RATE)).cos();
        let (a, b) = taps.iter().fold((0.0, 0.0), |(a, b), &tap| (f64::from(tap) + twice_cosine * a - b, a));
        a * a + b * b - twice_cosine * a * b
    };
    let hertz = |band: i32, point: i32| {
        1e3 * ((f64::from(band) - 0.5 + (f64::from(point) + 0.5) / f64::from(POINTS)) / 3.0).exp2()
    };
    bands.map(|band| (0..POINTS).map(|point| power(hertz(band, point))).sum::<f64>() / f64::from(POINTS)).collect()
}

/// How far the weighted mean of these band powers strays from its own mean, in dB.
fn deviation_db(weighted: impl Iterator<Item = (Vec<f64>, f64)>) -> f64 {
    let mut sums = Vec::new();
    for (powers, weight) in weighted {
        sums.resize(powers.len(), 0.0);
        sums.iter_mut().zip(powers).for_each(|(sum, power)| *sum += weight * power);
    }
    let levels: Vec<_> = sums.iter().map(|sum| 10.0 * sum.log10()).collect();
    let mean = levels.iter().sum::<f64>() / levels.len() as f64;
    levels.iter().map(|level| (level - mean).abs()).fold(0.0, f64::max)
}

#[test]
fn equalize_diffuse_makes_the_mean_of_kemar_flat() {
    const SPACING: usize = 768;
    let directions = grid(20, -80);
    let deviation = |equalize: &str| {
        let mut score = Score::new(Options::default().sample_rate(RATE));
        let impulses: Vec<_> = (0..directions.len() * SPACING).map(|frame| f32::from(frame % SPACING == 0)).collect();
        score.input(&[&impulses]).send(vep!("readSet", 1, "builtin:kemar", "equalize", equalize));
        score.play(&binaural(), 1000, &[("set", 1.0), ("fadeTime", 0.0), ("interpolate", 0.0)]);
        for (number, &[azimuth, elevation]) in directions.iter().enumerate() {
            score.at(number * SPACING, msg!("/n_set", 1000, "azimuth", azimuth, "elevation", elevation));
        }
        let render = score.render(2, impulses.len());
        render.console.assert_clean();
        let responses = render.output.iter().flat_map(|ear| ear.chunks(SPACING).zip(&directions));
        // From 200 Hz to 12.7 kHz.
        deviation_db(responses.map(|(taps, at)| (band_powers(taps, -7..=11), f64::from(at[1]).to_radians().cos())))
    };
    let (before, after) = (deviation("none"), deviation("diffuse"));
    println!("KEMAR strays by {before:.2} dB, and by {after:.2} dB when equalized");
    assert!(before > 10.0 && after < 1.0);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn the_inverse_of_ten_takes_of_real_headphones_makes_their_mean_flat() {
    let (mut score, paths) =
        (Score::new(Options::default().sample_rate(RATE)), files_under(&in_corpus("headphones/hd600")));
    assert_eq!(paths.len(), 10);
    paths.iter().enumerate().for_each(|(id, path)| _ = score.send(vep!("read", id, path)));
    let written = score.folder().join("inverse.wav");
    score.send(vep!("invert", 20, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9)).send(vep!("write", 20, &written));
    score.render(1, 1).console.assert_clean();
    for (ear, filter) in read_wav(&written).0.iter().enumerate() {
        let takes: Vec<_> = paths.iter().map(|path| read_wav(path).0.swap_remove(ear)).collect();
        let heard =
            |take: &Vec<f32>| vep_harness::convolve(take, filter).iter().map(|&tap| tap as f32).collect::<Vec<_>>();
        // From 100 Hz to 10 kHz.
        let before = deviation_db(takes.iter().map(|take| (band_powers(take, -10..=10), 1.0)));
        let after = deviation_db(takes.iter().map(|take| (band_powers(&heard(take), -10..=10), 1.0)));
        println!("ear {ear} strays by {before:.2} dB, and by {after:.2} dB when inverted");
        assert!(before > 5.0 && after < 1.0);
    }
}

#[test]
fn the_classes_open_the_head_and_invert_kernels() {
    let script = r#"
        var head = VEPSet.kemar(s, options: (equalize: \diffuse)), causes = [], inverse, single, early;
        var takes = [[[1, 0.5], [0.5, 0.25]], [[0, 1, 0.5], [0, 0.5, 0.25]]].collect { |taps| VEPKernel.loadCollection(s, taps) };
        s.sync;
        ~check.(head.numResponses == 710 and: { head.kind == \source }, "the head");
        inverse = VEPKernel.invert(takes, options: (length: 0.01, high: 8000));
        single = VEPKernel.invert(takes[0]);
        early = VEPKernel.loadCollection(s, [0, 0, 0, 1], options: (minimumPhase: true));
        VEPKernel.invert([takes[0], head.id], onError: { |cause| causes = causes.add(cause) });
        s.sync;
        ~check.(inverse.numChannels == 2 and: { inverse.numFrames == 480 } and: { inverse.info[\takes] == 2 }, "two takes");
        ~check.(single.info[\takes] == 1, "one take");
        ~check.(early.onset == 0, "minimum phase");
        ~check.(causes.size == 1 and: { causes[0].contains("holds a set") }, "the refusal");
    "#;
    let console = Sclang::new().live().run(script);
    assert!(matches!(&console.complaints()[..], [line] if line.contains("holds a set")), "{console}");
}
