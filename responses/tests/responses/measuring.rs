//! Sweeps and their deconvolution.

use crate::support::assert_refused;
use vep_harness::{assert_close, convolve, decaying_noise, impulse, noise, peak, sine, third_octave_error_db, widen};
use vep_responses::measure::{Deconvolution, Excitation, Measurement, POOR_SNR_DB, Sweep};
use vep_responses::{Response, Result, Value};

const RATE: f64 = 48_000.0;
type Keys<'a> = &'a [(&'a str, &'a str)];

fn sweep(keys: Keys) -> Vec<f32> {
    let mut sweep = Sweep::default();
    for (key, value) in [("duration", "1.5"), ("gap", "0.6")].iter().chain(keys) {
        sweep.set(key, Value::Text(value)).unwrap();
    }
    sweep.samples(RATE).unwrap()
}

/// `played` through a room, with white noise so far below the level of the recording while the sweep sounds.
fn record(played: &[f32], room: &[f32], noise_db: f64, seed: u64) -> Vec<f32> {
    let clean = convolve(played, room);
    let sounding = played.iter().filter(|sample| **sample != 0.0).count();
    let power = clean.iter().map(|sample| sample * sample).sum::<f64>() / sounding as f64;
    let gain = (3.0 * power).sqrt() * 10f64.powf(noise_db / 20.0);
    clean
        .iter()
        .zip(noise(seed, played.len()))
        .map(|(sample, noise)| (sample + gain * f64::from(noise)) as f32)
        .collect()
}

fn deconvolve(played: &[f32], recording: Vec<Vec<f32>>, keys: Keys) -> Result<Measurement> {
    let mut options = Deconvolution::default();
    keys.iter().try_for_each(|(key, value)| options.set(key, Value::Text(value)))?;
    options.run(&Response::new(RATE, recording), &Excitation::new(&Response::new(RATE, vec![played.to_vec()]))?)
}

fn loudest_frame(samples: &[f32]) -> usize {
    samples.iter().position(|sample| sample.abs() == peak(samples)).unwrap()
}

fn delayed(frames: usize, samples: &[f32]) -> Vec<f32> {
    [&vec![0.0; frames], samples].concat()
}

#[test]
fn a_room_comes_back_within_half_a_decibel_in_every_third_octave() {
    let kinds: [Keys; 4] = [&[], &[("kind", "linear"), ("from", "0")], &[("to", "20000")], &[("repeats", "3")]];
    for (seed, keys) in (0..12).zip(kinds.iter().cycle()) {
        let room = match seed / 4 {
            0 => impulse(0, 1),
            1 => decaying_noise(seed, 20_000),
            _ => delayed(700, &decaying_noise(seed, 3000)),
        };
        let played = sweep(keys);
        let measured = deconvolve(&played, vec![record(&played, &room, -60.0, seed + 100)], &[]).unwrap();
        let error = third_octave_error_db(&measured.response.channels[0], &room);
        println!("seed {seed}, {keys:?}: {error:.3} dB");
        assert!(error < 0.5, "seed {seed}, {keys:?}: {error} dB");
        assert!(measured.noisiest().1 > POOR_SNR_DB, "{:?}", measured.snr_db);
    }
}

#[test]
fn the_far_ear_stays_30_samples_later_and_15_db_lower() {
    let played = sweep(&[]);
    let far: Vec<_> = impulse(5030, 5031).iter().map(|tap| tap * 10f32.powf(-15.0 / 20.0)).collect();
    let ears = vec![record(&played, &impulse(5000, 5001), -60.0, 1), record(&played, &far, -60.0, 2)];
    for (keys, start) in [(&[][..], 5000), (&[("trim", "1")], 96)] {
        let measured = deconvolve(&played, ears.clone(), keys).unwrap();
        let [near, far] = &measured.response.channels[..] else { panic!("two channels went in") };
        assert_eq!((measured.delay_frames, loudest_frame(near), loudest_frame(far)), (5000, start, start + 30));
        assert!((20.0 * (peak(far) / peak(near)).log10() + 15.0).abs() < 0.01);
    }
}

#[test]
fn distortion_is_set_apart_even_after_a_long_delay() {
    let played = sweep(&[("level", "0"), ("to", "8000"), ("gap", "1.2")]);
    // A second harmonic at -26 dB and a third at -40 dB, by Chebyshev's polynomials.
    let bend = |&x: &f32| 0.5 * (x + 0.05 * 2.0 * x * x + 0.01 * (4.0 * x * x * x - 3.0 * x));
    let distorted: Vec<_> = played.iter().map(bend).collect();
    let measured = deconvolve(&played, vec![record(&distorted, &impulse(30_000, 30_001), -90.0, 1)], &[]).unwrap();
    let levels: Vec<_> = measured.harmonics.iter().map(|harmonic| harmonic.level_db).collect();
    assert!((levels[0] + 26.0).abs() < 0.5 && (levels[1] + 40.0).abs() < 0.5 && levels[2] < -55.0, "{levels:?}");
    let linear = &measured.response.channels[0];
    assert!(peak(&linear[..29_000]) < 1e-3 * peak(linear));
    let linear_sweep = sweep(&[("kind", "linear")]);
    assert!(deconvolve(&linear_sweep, vec![linear_sweep.clone()], &[]).unwrap().harmonics.is_empty());
}

#[test]
fn four_repeats_gain_6_db_wherever_the_recording_starts() {
    let snr_db = |repeats, early_frames| {
        let played = delayed(1000, &sweep(&[("repeats", repeats)]));
        let recording = record(&delayed(early_frames, &played), &decaying_noise(1, 2000), -20.0, 2);
        let measured = deconvolve(&played, vec![recording], &[]).unwrap();
        assert_eq!(measured.repeats.to_string(), repeats);
        assert!((measured.delay_frames - early_frames as i64).abs() < 5, "{}", measured.delay_frames);
        measured.snr_db[0]
    };
    for early_frames in [0, 150_000] {
        let gain = snr_db("4", early_frames) - snr_db("1", early_frames);
        assert!((gain - 6.0).abs() < 1.0, "{gain} dB");
    }
}

#[test]
fn a_dithered_sweep_on_one_of_two_channels_is_as_good_as_a_clean_one() {
    let (played, room) = (delayed(24_000, &sweep(&[("repeats", "2")])), decaying_noise(1, 9000));
    let dither = |(x, noise): (&f32, f32)| (x * 32768.0 + noise).round() / 32768.0;
    let saved: Vec<_> = played.iter().zip(noise(5, played.len())).map(dither).collect();
    let excitation = Excitation::new(&Response::new(RATE, vec![vec![0.0; saved.len()], saved.clone()])).unwrap();
    // The recorder was started after the player, though before the sweep.
    let recording = record(&saved, &room, -60.0, 2)[10_000..].to_vec();
    let measured = Deconvolution::default().run(&Response::new(RATE, vec![recording]), &excitation).unwrap();
    assert_eq!(measured.repeats, 2);
    assert!(third_octave_error_db(&measured.response.channels[0], &room) < 0.5);
}

#[test]
fn a_recording_at_another_rate_gives_the_same_room() {
    // An echo after 10 ms lies on a whole frame at each of these rates.
    let echoes = |rate: usize| [delayed(rate / 100, &[0.5]), delayed(rate / 100 - 1, &[0.25])].concat();
    let keys = [("duration", "1.5"), ("gap", "0.6"), ("to", "19000"), ("repeats", "2")];
    for rate in [44_100, 96_000] {
        let mut same = Sweep::default();
        keys.iter().for_each(|(key, value)| same.set(key, Value::Text(value)).unwrap());
        let heard = record(&same.samples(rate as f64).unwrap(), &echoes(rate), -60.0, 2);
        let played = Excitation::new(&Response::new(RATE, vec![sweep(&keys)])).unwrap();
        let measured = Deconvolution::default().run(&Response::new(rate as f64, vec![heard]), &played).unwrap();
        let error = third_octave_error_db(&measured.response.channels[0], &echoes(48_000));
        assert!(error < 0.1, "{rate}: {error} dB");
        assert_eq!((measured.response.sample_rate, measured.repeats), (RATE, 2));
        assert!((measured.delay_frames - 480).abs() <= 1, "{rate}: {}", measured.delay_frames);
    }
}

#[test]
fn an_offset_changes_neither_the_response_nor_the_distortion() {
    let played = sweep(&[]);
    let clean = record(&played, &delayed(300, &decaying_noise(1, 9000)), -80.0, 2);
    let shifted = clean.iter().map(|sample| sample + 0.05).collect();
    let [clean, shifted] = [clean, shifted].map(|heard| deconvolve(&played, vec![heard], &[]).unwrap());
    assert_close(&shifted.response.channels[0], &widen(&clean.response.channels[0]), -90.0);
    assert!((shifted.harmonics[0].level_db - clean.harmonics[0].level_db).abs() < 0.1);
}

#[test]
fn a_recording_that_starts_late_says_how_much_of_the_sweep_it_missed() {
    let played = delayed(24_000, &sweep(&[]));
    let heard = record(&played, &decaying_noise(1, 9000), -60.0, 2);
    let missed = |start: usize| deconvolve(&played, vec![heard[start..].to_vec()], &[]).unwrap().missed_seconds;
    assert_eq!([missed(0), missed(20_000)], [None, None]);
    assert!((missed(24_000 + 14_400).unwrap() - 0.3).abs() < 0.01);
}

#[test]
fn noise_is_not_taken_for_the_direct_sound() {
    let (played, room) = (sweep(&[]), delayed(3000, &decaying_noise(1, 9000)));
    for (seed, noise_db) in (0..).zip([-20.0, -15.0, -10.0, -5.0]) {
        let measured = deconvolve(&played, vec![record(&played, &room, noise_db, 2 + seed)], &[]).unwrap();
        assert!((measured.delay_frames - 3000).abs() < 48, "{noise_db} dB: {}", measured.delay_frames);
    }
}

#[test]
fn length_and_fade_shape_the_end() {
    let played = sweep(&[]);
    let recording = vec![record(&played, &decaying_noise(1, 20_000), -60.0, 2)];
    let whole = deconvolve(&played, recording.clone(), &[]).unwrap().response.channels.remove(0);
    let cut =
        deconvolve(&played, recording, &[("length", "0.1"), ("fade", "0.05")]).unwrap().response.channels.remove(0);
    assert_eq!((cut.len(), &cut[..2400]), (4800, &whole[..2400]));
    assert!((cut[3600] / whole[3600] - 0.5).abs() < 0.01 && (cut[4799] / whole[4799]).abs() < 1e-4);
}

#[test]
fn a_bad_recording_is_refused_with_its_cause() {
    let (played, room) = (sweep(&[]), decaying_noise(1, 20_000));
    let refusal = |recording: Vec<f32>| {
        deconvolve(&played, vec![recording], &[]).err().map_or("accepted".into(), |e| e.to_string())
    };
    let through = |keys| record(&sweep(keys), &room, -60.0, 2);
    let mut broken = through(&[]);
    broken[9] = f32::NAN;
    for (recording, cause) in [
        (vec![0.0; played.len()], "silent"),
        (vec![-0.01; played.len()], "silent"),
        (noise(3, played.len()), "not in the recording"),
        (impulse(40_000, played.len()), "not of this sweep"),
        (through(&[("kind", "linear")]), "not of this sweep"),
        (through(&[("duration", "1.7")]), "not of this sweep"),
        (through(&[("duration", "1.2")]), "not of this sweep"),
        (through(&[("from", "100")]), "not of this sweep"),
        (through(&[])[..50_000].to_vec(), "cut short"),
        (delayed(30_000, &through(&[]))[..90_000].to_vec(), "before the sweep has ended"),
        (broken, "NaN"),
    ] {
        let refusal = refusal(recording);
        assert!(refusal.contains(cause), "{cause}: {refusal}");
    }
    assert!(deconvolve(&played, vec![through(&[("duration", "1.2")])], &[("force", "1")]).is_ok());
}

#[test]
fn clipping_noise_and_a_dead_channel_are_reported() {
    let (played, room) = (sweep(&[]), delayed(300, &decaying_noise(1, 9000)));
    let clean = record(&played, &room, -60.0, 2);
    let clipped = clean.iter().map(|sample| (3.0 * sample).clamp(-1.0, 1.0)).collect();
    assert!(deconvolve(&played, vec![clipped], &[]).unwrap().clipped_samples > 100);
    assert!(deconvolve(&played, vec![record(&played, &room, -10.0, 2)], &[]).unwrap().noisiest().1 < POOR_SNR_DB);
    for dead in [vec![0.0; played.len()], noise(4, played.len()).iter().map(|sample| sample * 1e-4).collect()] {
        let measured = deconvolve(&played, vec![clean.clone(), dead], &[]).unwrap();
        assert_eq!((measured.clipped_samples, measured.delay_frames, measured.noisiest().0), (0, 300, 1));
        assert!(measured.noisiest().1 < POOR_SNR_DB);
    }
}

#[test]
fn hum_a_slammed_door_a_small_loudspeaker_and_a_drifting_clock_are_not_the_wrong_sweep() {
    let (played, room) = (sweep(&[]), delayed(2000, &decaying_noise(1, 20_000)));
    let clean = record(&played, &room, -50.0, 2);
    let plus = |other: Vec<f32>| Vec::from_iter(clean.iter().zip(other).map(|(a, b)| a + 0.1 * b));
    let door = delayed(30_000, &[decaying_noise(3, 10_000), vec![0.0; played.len()]].concat());
    // Each pass takes 6 dB an octave away below 300 Hz.
    let thin = (0..4).fold(clean.clone(), |samples, _| {
        let mut low = 0.0;
        Vec::from_iter(samples.into_iter().map(|sample| {
            low += 0.04 * (sample - low);
            sample - low
        }))
    });
    let thin = thin.iter().zip(noise(4, played.len())).map(|(sample, noise)| sample + 1e-3 * noise).collect();
    let drifted = sweep(&[("duration", "1.50015"), ("from", "19.998"), ("to", "23997.6")]);
    for (name, recording) in [
        ("hum", plus(sine(50.0, 48_000, played.len()))),
        ("door", plus(door.iter().map(|sample| 50.0 * sample).collect())),
        ("thin", thin),
        ("drift", record(&drifted, &room, -50.0, 2)),
    ] {
        let measured = deconvolve(&played, vec![recording], &[]).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!((measured.delay_frames - 2000).abs() < 20, "{name}: {}", measured.delay_frames);
    }
}

#[test]
fn a_recording_of_too_few_or_too_many_repeats_is_refused() {
    let (played, once) = (sweep(&[("repeats", "3")]), sweep(&[]));
    for copies in [1, 2] {
        let mut heard = once.repeat(copies);
        heard.resize(played.len(), 0.0);
        let refusal = deconvolve(&played, vec![record(&heard, &decaying_noise(1, 9000), -60.0, 2)], &[]);
        assert_refused(refusal.map(drop), &[&format!("3 repeats, but the recording holds only {copies}")]);
    }
    let refusal = deconvolve(&once, vec![record(&played, &decaying_noise(1, 9000), -60.0, 2)], &[]);
    assert_refused(refusal.map(drop), &["more than once"]);
}

#[test]
fn any_sweep_and_recording_give_finite_samples_or_an_error() {
    let mut accepted = 0;
    for seed in 0..300 {
        let dice = noise(seed, 8);
        let roll = |die: usize, sides: usize| ((dice[die] + 1.0) / 2.0 * sides as f32) as usize % sides;
        let signal = |kind: usize, frames: usize| match kind {
            0 => noise(seed, frames),
            1 => sine(1000.0, 48_000, frames),
            2 => impulse(frames / 2, frames).repeat(5),
            3 => vec![1e30; frames],
            4 => [noise(seed, frames / 10), vec![0.0; 500]].concat().repeat(3),
            _ => {
                let (kind, repeats) = (["linear", "exponential"][frames % 2], ["1", "2", "3"][frames % 3]);
                sweep(&[("duration", "0.05"), ("gap", "0.01"), ("from", "300"), ("kind", kind), ("repeats", repeats)])
            }
        };
        let played = signal(roll(0, 9), 1 + roll(1, 3000));
        let heard = if roll(2, 2) == 0 { played.clone() } else { signal(roll(3, 9), 1 + roll(4, 9000)) };
        let recording = [vec![0.0; roll(5, 3) * 700], heard, vec![0.0; roll(6, 3) * 700]].concat();
        let keys: [Keys; 4] =
            [&[], &[("force", "1")], &[("force", "1"), ("trim", "1")], &[("length", "0.001"), ("fade", "1")]];
        if let Ok(measured) = deconvolve(&played, vec![recording], keys[roll(7, 4)]) {
            assert!(measured.response.frames() > 0 && measured.response.peak().is_finite(), "seed {seed}");
            assert!(measured.snr_db[0].is_finite(), "seed {seed}");
            assert!(measured.harmonics.iter().all(|harmonic| harmonic.level_db.is_finite()), "seed {seed}");
            accepted += 1;
        }
    }
    assert!(accepted > 30, "{accepted}");
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn no_real_room_is_taken_for_the_wrong_sweep() {
    let folder = vep_harness::in_corpus("rooms");
    let played = sweep(&[("gap", "2")]);
    for path in vep_harness::files_under(&folder).iter().filter(|path| path.extension() == Some("wav".as_ref())) {
        let room = vep_responses::load(path, &Default::default(), RATE).unwrap().channels.remove(0);
        let room = &room[..room.len().min(96_000)];
        let measured = deconvolve(&played, vec![record(&played, room, -60.0, 1)], &[]);
        let error = third_octave_error_db(&measured.unwrap().response.channels[0], room);
        println!("{}: {error:.3} dB", path.display());
        assert!(error < 0.5, "{}: {error} dB", path.display());
    }
}
