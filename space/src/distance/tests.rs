//! The filters against the formulas that they stand for.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::{Distance, Doppler};
use crate::Pose;

const RATE: f64 = 48_000.0;

/// Of each ear on the built-in head, which counts as measured at a metre.
fn gains_db(metres: f64, azimuth: f64, hz: f64) -> [f64; 2] {
    let mut distance = Distance::new(RATE);
    distance.place(metres, Pose::of_source(azimuth, 0.0), None, 0);
    let [mut left, mut right] = [(); 2].map(|()| (0..1024).map(|frame| f32::from(frame == 0)).collect::<Vec<_>>());
    distance.process(&mut left, &mut right);
    [left, right].map(|taps| {
        let turned = |(frame, &tap): (usize, &f32)| Complex64::from_polar(tap.into(), TAU * hz * frame as f64 / RATE);
        20.0 * taps.iter().enumerate().map(turned).sum::<Complex64>().norm().log10()
    })
}

/// The pressure on a rigid sphere over that at its centre without it, by the series of spherical Hankel functions.
fn sphere(metres: f64, cosine: f64, hz: f64) -> f64 {
    const TERMS: usize = 70;
    let [at_source, at_surface] = [metres, 0.0875].map(|radius| TAU * hz / 343.0 * radius);
    let hankel = |x: f64| {
        let first = Complex64::cis(x) / Complex64::new(0.0, x);
        let mut values = vec![first, first * Complex64::new(1.0 / x, -1.0)];
        (1..TERMS).for_each(|n| values.push(values[n] * (2 * n + 1) as f64 / x - values[n - 1]));
        values
    };
    let (source, surface) = (hankel(at_source), hankel(at_surface));
    let (mut sum, mut legendre, mut previous) = (Complex64::ZERO, 1.0, 0.0);
    for n in 0..TERMS {
        let slope = surface[n] * n as f64 / at_surface - surface[n + 1];
        sum += (source[n] / slope.norm()) / (slope / slope.norm()) * (2 * n + 1) as f64 * legendre;
        (previous, legendre) =
            (legendre, ((2 * n + 1) as f64 * cosine * legendre - n as f64 * previous) / (n + 1) as f64);
    }
    sum.norm() * at_source / (at_surface * at_surface)
}

#[test]
fn the_near_field_is_that_of_a_rigid_sphere() {
    let mut errors = Vec::new();
    for (metres, azimuth) in
        [0.2, 0.3, 0.5].into_iter().flat_map(|metres| [0.0, 30.0, 60.0, 90.0].map(|at| (metres, at)))
    {
        for hz in [200.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 12_000.0] {
            for (found, side) in gains_db(metres, azimuth, hz).into_iter().zip([1.0, -1.0]) {
                let cosine = side * f64::to_radians(azimuth).sin();
                let wanted = 20.0 * (sphere(metres, cosine, hz) / sphere(1.0, cosine, hz) / metres).log10();
                errors.push((found - wanted).abs());
            }
        }
    }
    let (mean, worst) = (errors.iter().sum::<f64>() / errors.len() as f64, errors.iter().copied().fold(0.0, f64::max));
    assert!(mean < 0.5 && worst < 2.0, "{mean} dB on average, and {worst} dB at most");
}

#[test]
fn the_air_absorbs_what_iso_9613_tabulates() {
    // In dB for each kilometre, at 20 °C and 50% humidity.
    for (hz, db_per_km) in [(1000.0, 4.66), (2000.0, 9.86), (4000.0, 29.4), (8000.0, 104.0)] {
        for metres in [10.0, 30.0, 100.0] {
            let loss = gains_db(metres, 0.0, 50.0)[0] - gains_db(metres, 0.0, hz)[0];
            let wanted = db_per_km * (metres - 1.0) / 1000.0;
            assert!((loss - wanted).abs() < f64::max(1.0, 0.15 * wanted), "{loss} dB at {hz} Hz and {metres} m");
        }
    }
}

#[test]
fn the_level_falls_with_the_distance_and_never_rises_past_20_db() {
    assert!(gains_db(8.0, 0.0, 100.0).iter().all(|db| (db + 18.06).abs() < 0.1));
    let mut loudest = 0.0;
    for metres in [1e-30, 0.05, 0.0875, 0.15, 0.2, f64::INFINITY] {
        for (azimuth, hz) in [0.0, 60.0, 90.0].into_iter().flat_map(|at| [20.0, 1500.0, 20_000.0].map(|hz| (at, hz))) {
            assert!(gains_db(metres, azimuth, hz).iter().all(|&db| db < 20.001), "{metres} m, {azimuth}°, {hz} Hz");
            loudest = gains_db(metres, azimuth, hz)[0].max(loudest);
        }
    }
    assert!(loudest > 19.9);
}

#[test]
fn a_delay_that_begins_jumps_and_ends_makes_no_click() {
    let (mut doppler, step) = (Doppler::new(RATE), TAU * 100.0 / RATE);
    let mut output = Vec::<f32>::new();
    for metres in [0.0, 30.0, f64::NAN, 2.0, f64::INFINITY, 0.0, 0.0, 0.0].into_iter().flat_map(|metres| [metres; 360])
    {
        let input: Vec<_> = (0..64).map(|frame| (step * (output.len() + frame) as f64).cos() as f32).collect();
        output.extend(doppler.process(metres, &input).unwrap().as_deref().unwrap_or(&input));
    }
    // The pitch rises by half at most.
    let steepest = output.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    assert!((1.4..1.51).contains(&(f64::from(steepest) / step)), "{}", f64::from(steepest) / step);
    assert!(doppler.process(0.0, &[0.0; 64]).unwrap().is_none(), "the delay has ended");
}
