//! Responses between measurements.

use super::*;
use vep_harness::{Options, impulse, in_corpus, read_wav};
use vep_responses::SetOptions;
use vep_responses::layouts::{self, Positions};

/// The magnitude of one frequency in `samples`.
pub fn magnitude(samples: impl DoubleEndedIterator<Item = f64>, cycles_per_frame: f64) -> f64 {
    let (sin, cos) = (std::f64::consts::TAU * cycles_per_frame).sin_cos();
    let (re, im) = samples.rfold((0.0, 0.0), |(re, im), sample| (re * cos - im * sin + sample, re * sin + im * cos));
    f64::hypot(re, im)
}

#[test]
fn halfway_between_two_impulses_is_one_impulse() {
    for directions in [ring(30), grid(30, -60)] {
        let mut score = Score::default();
        let ears =
            |[azimuth, _]: [f32; 2]| if azimuth == 0.0 { [10, 90] } else { [14, 30] }.map(|at| impulse(at, 128)).into();
        score.send(source_set(score.folder(), SET, &directions, ears));
        assert_ears(&responses_at(&mut score, &[], &[[15.0]], 128)[0], &[impulse(12, 128), impulse(60, 128)], -100.0);
    }
}

#[test]
fn a_fractional_onset_leaves_the_spectrum_flat() {
    let mut score = Score::default();
    score.send(source_set(score.folder(), SET, &ring(30), |[azimuth, _]| {
        vec![impulse(20 + azimuth as usize / 10, 64); 2]
    }));
    for ears in responses_at(&mut score, &[], &[[2.0], [5.0], [17.0], [29.0]], 64) {
        for hertz in (0..=16_000).step_by(500) {
            let gain = magnitude(ears[0].iter().map(|&tap| tap.into()), f64::from(hertz) / 48_000.0);
            assert!((gain - 1.0).abs() < 0.03, "{gain} at {hertz} Hz");
        }
    }
}

/// In dB from 200 Hz to 16 kHz, as the mean over both ears of all responses.
fn log_spectral_distance(heard: &[Ears], measured: &[Ears], sample_rate: u32) -> f64 {
    let level = |taps: &[f32], hertz: u32| {
        20.0 * magnitude(taps.iter().map(|&tap| tap.into()), f64::from(hertz) / f64::from(sample_rate)).log10()
    };
    let distance = |(a, b): (&Vec<f32>, &Vec<f32>)| {
        let squares: Vec<f64> =
            (200..=16_000).step_by(100).map(|hertz| (level(a, hertz) - level(b, hertz)).powi(2)).collect();
        (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
    };
    heard.iter().flatten().zip(measured.iter().flatten()).map(distance).sum::<f64>() / (2 * heard.len()) as f64
}

/// Keeps each direction that is at least `gap_degrees` from all those kept before it.
fn assert_beats_the_nearest(measurements: Vec<([f32; 2], Ears)>, sample_rate: u32, gap_degrees: f32) {
    let cosine = |a: [f32; 2], b: [f32; 2]| {
        let [a, b] = [a, b].map(|angles| angles.map(f32::to_radians));
        a[1].sin() * b[1].sin() + a[1].cos() * b[1].cos() * (a[0] - b[0]).cos()
    };
    let (mut kept, mut left_out) = (Vec::<([f32; 2], Ears)>::new(), Vec::new());
    for measurement in measurements {
        let is_apart = kept.iter().all(|other| cosine(other.0, measurement.0) < gap_degrees.to_radians().cos());
        if is_apart { &mut kept } else { &mut left_out }.push(measurement);
    }
    let stride = left_out.len().div_ceil(400);
    let (poses, measured): (Vec<_>, Vec<_>) = left_out.into_iter().step_by(stride).unzip();
    let directions: Vec<_> = kept.iter().map(|measurement| measurement.0).collect();
    let [nearest, blended] = [0.0, 1.0].map(|interpolate| {
        let mut score = Score::new(Options::default().sample_rate(sample_rate));
        let ears = |at| kept.iter().find(|measurement| measurement.0 == at).unwrap().1.clone();
        score.send(vep!(
            "readSet",
            SET,
            write_set(score.folder().join("set"), sample_rate, &directions, ears),
            "pattern",
            SOURCE_PATTERN
        ));
        let heard = responses_at(&mut score, &[("interpolate", interpolate)], &poses, measured[0][0].len());
        log_spectral_distance(&heard, &measured, sample_rate)
    });
    println!("{} kept: nearest {nearest:.2} dB, blended {blended:.2} dB, ratio {:.2}", kept.len(), blended / nearest);
    assert!(blended <= 0.8 * nearest);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn on_a_thinned_ring_a_blend_is_closer_than_the_nearest() {
    let path = in_corpus("sets/ssr/hrirs_kemar.wav");
    let (channels, sample_rate) = read_wav(path);
    let measurements = channels.chunks(2).enumerate().map(|(azimuth, ears)| ([azimuth as f32, 0.0], ears.to_vec()));
    assert_beats_the_nearest(measurements.collect(), sample_rate, 14.9);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn on_thinned_spheres_a_blend_is_closer_than_the_nearest() {
    for (name, sample_rate) in
        [("supdeq/HRIR_L2702", 48_000), ("libmysofa/MIT_KEMAR_normal_pinna.old", 44_100), ("pyfar/hrirs", 44_100)]
    {
        let path = in_corpus(&format!("sofa/{name}.sofa"));
        let (description, reader) = layouts::open(&path, &SetOptions::default(), sample_rate.into()).unwrap();
        let Positions::Source(directions) = description.positions else { panic!("{name} holds HRIRs") };
        let hundredths = |degrees: f64| (degrees * 100.0).round() as f32 / 100.0;
        let angles = directions.iter().map(|at| [at.azimuth_degrees, at.elevation_degrees].map(hundredths));
        // On a sphere, a least gap of 13° leaves about 15° between neighbours.
        assert_beats_the_nearest(
            angles.enumerate().map(|(entry, at)| (at, reader.read(entry).unwrap())).collect(),
            sample_rate,
            13.0,
        );
    }
}
