//! The command `decoder`.

use std::path::{Path, PathBuf};

use super::*;
use crate::sets::{grid, noise_ears, source_set};
use vep_harness::{Options, Score, in_corpus, peak, read_wav, third_octave_error_db, vep, widen};
use vep_responses::layouts::{self, Positions};
use vep_space::{Point, SphericalHead};

type Complex = [f64; 2];

/// A set at its own rate, and the decoders that the server makes of it.
struct Fitted {
    /// Times a frequency gives that of the same period in frames at 48 kHz.
    pitch: f64,
    directions: Vec<[f64; 2]>,
    /// The left and the right ear of each direction in turn.
    responses: Vec<Vec<f32>>,
    decoders: Vec<Vec<Vec<f32>>>,
}

impl Fitted {
    fn new(path: &Path, rate: u32, orders: &[usize]) -> Self {
        let mut score = Score::new(Options::default().sample_rate(rate));
        score.send(vep!("readSet", 1, path));
        for &order in orders {
            score.send(vep!("decoder", 2, 1, order)).send(vep!("write", 2, score_file(order)));
        }
        score.render(1, 64).console.assert_clean();
        let (description, reader) = layouts::open(path, &Default::default(), rate.into()).unwrap();
        let Positions::Source(directions) = description.positions else { panic!("it has no directions") };
        Self {
            pitch: RATE / f64::from(rate),
            responses: (0..directions.len()).flat_map(|entry| reader.read(entry).unwrap()).collect(),
            directions: directions.iter().map(|at| [at.azimuth_degrees, at.elevation_degrees]).collect(),
            decoders: orders.iter().map(|&order| read_wav(score.folder().join(score_file(order))).0).collect(),
        }
    }

    fn spectra(&self, channels: &[Vec<f32>], hz: f64) -> Vec<Complex> {
        channels.iter().map(|taps| spectrum_at(&widen(taps), hz * self.pitch)).collect()
    }

    fn gains(&self, order: usize) -> Vec<Vec<f64>> {
        self.directions.iter().map(|&direction| gains(order, AMBIX, direction)).collect()
    }
}

fn score_file(order: usize) -> PathBuf {
    format!("decoder-{order}.wav").into()
}

/// Both ears for each direction in turn, from both ears for each harmonic in turn.
fn decoded(pairs: &[Complex], gains: &[Vec<f64>]) -> Vec<Complex> {
    let sum = |gains: &[f64], ear: usize, part: usize| {
        gains.iter().zip(pairs.chunks(2)).map(|(gain, pair)| gain * pair[ear][part]).sum()
    };
    gains.iter().flat_map(|gains| [0, 1].map(|ear| [0, 1].map(|part| sum(gains, ear, part)))).collect()
}

/// Plain least squares, by Gauss-Jordan elimination of the normal equations.
fn least_squares(ears: &[Complex], gains: &[Vec<f64>]) -> Vec<Complex> {
    let width = gains[0].len();
    let mut rows = vec![vec![0.0; width + 4]; width];
    for (gains, ears) in gains.iter().zip(ears.chunks(2)) {
        for (row, gain) in rows.iter_mut().zip(gains) {
            row.iter_mut().zip(gains.iter().chain(ears.as_flattened())).for_each(|(sum, value)| *sum += gain * value);
        }
    }
    for step in 0..width {
        let pivot: Vec<_> = rows[step].iter().map(|cell| cell / rows[step][step]).collect();
        for row in &mut rows {
            let factor = row[step];
            row.iter_mut().zip(&pivot).for_each(|(cell, pivot)| *cell -= factor * pivot);
        }
        rows[step] = pivot;
    }
    rows.iter().flat_map(|row| [0, 2].map(|ear| [row[width + ear], row[width + ear + 1]])).collect()
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// `peer_db` is the same error of spaudiopy 0.2.0's `magls_bin`, at orders 1, 3 and 5.
fn assert_fits(path: &Path, rate: u32, peer_db: [f64; 3]) {
    const ORDERS: [usize; 3] = [1, 3, 5];
    let set = Fitted::new(path, rate, &ORDERS);
    let treble: Vec<_> =
        (4000..=16_000).step_by(250).map(|hz| (f64::from(hz), set.spectra(&set.responses, hz.into()))).collect();
    let mut fits = true;
    for ((order, decoder), peer_db) in ORDERS.into_iter().zip(&set.decoders).zip(peer_db) {
        let gains = set.gains(order);
        let error_db = mean(treble.iter().flat_map(|(hz, wanted)| {
            let found = decoded(&set.spectra(decoder, *hz), &gains).into_iter().zip(wanted);
            found.map(|([re, im], wanted)| 20.0 * (re.hypot(im) / wanted[0].hypot(wanted[1])).log10().abs())
        }));
        let error_micros = mean([200.0, 300.0, 400.0].into_iter().flat_map(|hz| {
            let lead = move |ears: &[Complex]| (ears[0][1].atan2(ears[0][0]) - ears[1][1].atan2(ears[1][0])) / TAU;
            let found = decoded(&set.spectra(decoder, hz), &gains);
            let plain = decoded(&least_squares(&set.spectra(&set.responses, hz), &gains), &gains);
            let turns: Vec<_> = found.chunks(2).zip(plain.chunks(2)).map(|(a, b)| lead(a) - lead(b)).collect();
            turns.into_iter().map(move |turns| 1e6 * (turns - turns.round()).abs() / hz)
        }));
        println!("{path:?}, order {order}: {error_db:.2} dB beside {peer_db}, {error_micros:.1} µs");
        fits &= error_db <= 1.05 * peer_db && error_micros < 10.0;
    }
    assert!(fits);
}

#[test]
fn kemar_with_its_hole_below_is_fitted_as_well_as_by_spaudiopy() {
    assert_fits(Path::new(vep_responses::KEMAR), 44_100, [4.133, 2.829, 1.986]);
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn so_are_the_ku100_and_a_listener() {
    assert_fits(&in_corpus("sofa/supdeq/HRIR_L2702.sofa"), 48_000, [4.044, 2.684, 2.027]);
    assert_fits(&in_corpus("sofa/libmysofa/LISTEN_1002_IRC_1002_C_HRIR.sofa"), 48_000, [4.459, 2.533, 1.747]);
}

/// What one ear gets from a source in this direction.
fn heard(decoder: &[Vec<f32>], direction: [f64; 2], ear: usize) -> Vec<f32> {
    let gains = gains((decoder.len() / 2).isqrt() - 1, AMBIX, direction);
    let tap =
        |frame: usize| gains.iter().zip(decoder.chunks(2)).map(|(gain, pair)| *gain as f32 * pair[ear][frame]).sum();
    (0..decoder[0].len()).map(tap).collect()
}

fn energy(taps: &[f32]) -> f32 {
    taps.iter().map(|tap| tap * tap).sum()
}

fn sphere([azimuth, elevation]: [f32; 2]) -> Vec<Vec<f32>> {
    SphericalHead::new(RATE).response(Point::toward(azimuth.into(), elevation.into()))
}

/// Decoders of a generated set.
fn decoders(directions: &[[f32; 2]], ears: impl Fn([f32; 2]) -> Vec<Vec<f32>>, orders: &[usize]) -> Vec<Vec<Vec<f32>>> {
    let mut score = Score::default();
    let read_set = source_set(score.folder(), 1, directions, ears);
    score.send(read_set);
    for &order in orders {
        score.send(vep!("decoder", 2, 1, order)).send(vep!("write", 2, score_file(order)));
    }
    score.render(1, 64).console.assert_clean();
    orders.iter().map(|&order| read_wav(score.folder().join(score_file(order))).0).collect()
}

#[test]
fn a_ring_an_arc_or_a_coarse_grid_gives_a_decoder_that_is_nowhere_loud() {
    let ring: Vec<_> = (-90..270).step_by(10).map(|azimuth| [azimuth as f32, 0.0]).collect();
    // It has no hole, but too few rows for the seventh order.
    let rows = (-3..=3).flat_map(|row| (0..360).step_by(15).map(move |azimuth| [azimuth as f32, 25.0 * row as f32]));
    let coarse: Vec<_> = rows.collect();
    let loudest = ring.iter().map(|&at| energy(&sphere(at)[0])).fold(0.0, f32::max);
    for directions in [&ring[..], &ring[..19], &coarse] {
        for decoder in decoders(directions, sphere, &[1, 7]) {
            for [azimuth, elevation] in grid(30, -90) {
                let found = energy(&heard(&decoder, [azimuth.into(), elevation.into()], 0));
                assert!(found < 2.0 * loudest, "{found} at {azimuth}°, {elevation}°, with {} filters", decoder.len());
            }
            let [left, right] = [0, 1].map(|ear| energy(&heard(&decoder, [90.0, 0.0], ear)));
            assert!(left > 0.6 * loudest && left > 5.0 * right, "{left} and {right} beside {loudest}");
        }
    }
}

#[test]
fn a_room_by_source_direction_keeps_its_tail_and_the_tail_s_colour() {
    let ears = |at| {
        sphere(at)
            .into_iter()
            .zip(noise_ears(at, 6000))
            .map(|(mut direct, tail)| {
                direct.resize(1000, 0.0);
                [direct, tail].concat()
            })
            .collect()
    };
    let directions = grid(45, -45);
    let decoder = &decoders(&directions, ears, &[1])[0];
    // Many tails in a row have the mean spectrum.
    let tails =
        |of: &dyn Fn([f32; 2]) -> Vec<f32>| directions.iter().flat_map(|&at| of(at).split_off(900)).collect::<Vec<_>>();
    let found = tails(&|at| heard(decoder, at.map(f64::from), 0));
    let wanted = tails(&|at| {
        let ears: Vec<Vec<f32>> = ears(at);
        ears[0].clone()
    });
    let treble = |taps: &[f32]| energy(&taps.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
    let error_db = 10.0 * (treble(&found) / treble(&wanted)).log10();
    assert!(error_db.abs() < 1.5, "{error_db} dB");
    let direct = heard(decoder, [90.0, 0.0], 0)[..900].to_vec();
    assert!(third_octave_error_db(&direct, &sphere([90.0, 0.0])[0]) < 4.0);
}

#[test]
fn what_makes_no_decoder_gives_one_message_and_loses_nothing() {
    let mut score = Score::default();
    let read_set = source_set(score.folder(), 1, &grid(90, 0), sphere);
    let (folder, filter) = (score.folder().join("set-1"), score.wav("filter.wav", &[[0.5], [0.25]]));
    score.send(read_set).send(vep!("readSet", 2, folder, "pattern", "{yaw}_{pitch}.wav")).send(vep!("read", 3, filter));
    score.send(vep!("makeSet", 4, 3, 0, 3, 1)).send(vep!("makeSet", 5, 3, 0, 3, 1, 3, 2, 3, 3));
    score.send(vep!("decoder", 9, 5, 1, "gain", 2));
    let faults = [
        (
            vep!("decoder", 9, 2, 1),
            "set 2: a decoder needs a set by source direction, but this one is by head orientation",
        ),
        (vep!("decoder", 9, 4, 1), "has only indices"),
        (vep!("decoder", 9, 5, 2), "a decoder of order 1, which lacks order 2"),
        (vep!("decoder", 9, 3, 1), "holds a kernel, not a set"),
        (vep!("decoder", 9, 1, 8), "the order must be a whole number from 1 to 7"),
        (vep!("decoder", 9, 1, 1, "cutoff", 0), "cutoff must be"),
        (vep!("decoder", 9, 1, 1, "stereo", 1), "the keys of a decoder are cutoff"),
    ];
    faults.iter().for_each(|(message, _)| _ = score.send(message.clone()));
    let console = score.send(vep!("write", 9, "kept.wav")).render(1, 64).console;
    assert_eq!(console.vep_lines().len(), faults.len(), "{console}");
    console.vep_lines().iter().zip(faults).for_each(|(line, (_, cause))| assert!(line.contains(cause), "{line}"));
    assert!(console.contains("vep note: set 5: it has no directions"), "{console}");
    let kept = read_wav(score.folder().join("kept.wav")).0;
    assert!(kept.len() == 8 && (peak(&kept[6]) - 1.0).abs() < 1e-6 && (peak(&kept[7]) - 0.5).abs() < 1e-6);
}
