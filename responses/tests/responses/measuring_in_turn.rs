//! Several loudspeakers, sounds beside the sweep, and two clocks.

use crate::support::assert_refused;
use vep_harness::{convolve, decaying_noise, mix, noise, peak, sine, third_octave_error_db};
use vep_responses::measure::{Deconvolution, Excitation, Measurement, Sweep};
use vep_responses::{Note, Response, Result, Value};

const RATE: f64 = 48_000.0;

fn pairs(keys: &str) -> impl Iterator<Item = (&str, Value<'_>)> {
    keys.split_whitespace().map(|pair| pair.split_once('=').unwrap()).map(|(key, value)| (key, Value::Text(value)))
}

fn sweep(keys: &str) -> Vec<Vec<f32>> {
    let mut sweep = Sweep::default();
    pairs("duration=1 gap=0.4 to=21000").chain(pairs(keys)).for_each(|(key, value)| sweep.set(key, value).unwrap());
    sweep.channels(RATE).unwrap()
}

fn deconvolve(played: &[Vec<f32>], recording: Response, keys: &str) -> Result<Measurement> {
    let mut options = Deconvolution::default();
    pairs(keys).try_for_each(|(key, value)| options.set(key, value))?;
    options.run(&recording, &Excitation::new(&Response::new(RATE, played.to_vec()))?)
}

fn room(seed: u64, delay_frames: usize, gain: f32) -> Vec<f32> {
    let taps = [vec![0.0; delay_frames], vec![1.0], decaying_noise(seed, 5000)].concat();
    taps.iter().map(|tap| gain * tap).collect()
}

/// Each channel through its room, to one microphone with a little noise.
fn record(played: &[Vec<f32>], rooms: &[Vec<f32>], seed: u64) -> Vec<f32> {
    let sum = mix(played.iter().zip(rooms).map(|(channel, room)| convolve(channel, room)));
    sum.iter().zip(noise(seed, sum.len())).map(|(&sample, noise)| sample as f32 + 2e-5 * noise).collect()
}

fn mono(take: Vec<f32>) -> Response {
    Response::new(RATE, vec![take])
}

fn warnings(measured: &Measurement) -> String {
    measured.notes.iter().filter(|note| matches!(note, Note::Warning(_))).map(|note| note.line("take")).collect()
}

fn top(samples: &[f32]) -> usize {
    let peak = peak(samples);
    samples.iter().position(|sample| sample.abs() == peak).unwrap()
}

#[test]
fn any_loudspeakers_and_microphones_keep_their_levels_and_delays_on_two_clocks() {
    for seed in 0..6 {
        let mut dice = fastrand::Rng::with_seed(seed);
        let (speakers, microphones, is_timed) = (dice.usize(1..=3), dice.usize(1..=2), seed % 2 == 0);
        let repeats = if is_timed { 1 } else { 2 };
        let played = sweep(&format!("speakers={speakers} repeats={repeats} reference={is_timed}"));
        let (early_frames, ppm) = (dice.usize(0..60_000), dice.f64() * 600.0 - 300.0);
        let mut random_room = |_| room(dice.u64(..), early_frames + dice.usize(0..1000), 0.05 + 0.5 * dice.f32());
        let rooms = Vec::from_iter((0..microphones).map(|_| Vec::from_iter((0..speakers).map(&mut random_room))));
        let takes = rooms.iter().map(|rooms| record(&played, rooms, seed)).collect::<Vec<_>>();
        let frames = early_frames + played[0].len();
        // A recorder that is fast claims a lower rate than it had.
        let takes = takes.into_iter().map(|take| take[..frames].to_vec()).collect();
        let measured = deconvolve(&played, Response::new(RATE / (1.0 + 1e-6 * ppm), takes), "").unwrap();

        assert_eq!(
            (measured.speakers, measured.repeats, warnings(&measured)),
            (speakers, repeats, String::new()),
            "seed {seed}"
        );
        assert!((measured.drift_ppm.unwrap() - ppm).abs() < 0.5, "seed {seed}: {:?} is not {ppm}", measured.drift_ppm);
        assert_eq!(measured.response.channels.len(), speakers * microphones);
        for (number, channel) in measured.response.channels.iter().enumerate() {
            let room = &rooms[number % microphones][number / microphones];
            let error = third_octave_error_db(channel, room);
            assert!(error < 0.2 && top(channel).abs_diff(top(room)) <= 1, "seed {seed}, channel {number}: {error} dB");
        }
    }
}

#[test]
fn a_sweep_of_any_shape_measures_the_room() {
    let plain = sweep("").remove(0);
    let shaped = |gain: fn(f32) -> f32| {
        Vec::from_iter(plain.iter().enumerate().map(|(frame, x)| x * gain(frame as f32 / 48_000.0)))
    };
    let tone = Vec::from_iter(sine(1000.0, 48_000, 24_000).iter().map(|sample| 0.25 * sample));
    let pause = vec![0.0; 20_000];
    let room = room(1, 200, 0.5);
    for (name, played) in [
        ("emphasis", shaped(|seconds| 0.04f32.powf(seconds))),
        ("long fade", shaped(|seconds| ((1.0 - seconds) / 0.3).clamp(0.0, 1.0))),
        ("falling", [plain[..48_000].iter().rev().copied().collect(), pause.clone()].concat()),
        ("tone without a pause", [&tone[..], &plain].concat()),
        ("tone after", [&plain[..], &tone, &pause].concat()),
        ("click before", [&[0.25][..], &pause, &plain].concat()),
        ("slow start", [&sweep("from=0.5 duration=2")[0][..], &pause].concat()),
    ] {
        let played = [played];
        let measured = deconvolve(&played, mono(record(&played, std::slice::from_ref(&room), 2)), "").unwrap();
        let error = third_octave_error_db(&measured.response.channels[0], &room);
        assert!(
            error < 0.2 && measured.delay_frames.abs_diff(200) <= 2,
            "{name}: {error} dB, {}",
            measured.delay_frames
        );
    }
}

#[test]
fn a_room_that_rings_past_a_timing_chirp_keeps_its_bass_and_says_so() {
    let (played, room) = (sweep("reference=1 gap=0.3"), [decaying_noise(1, 48_000)]);
    let measured = deconvolve(&played, mono(record(&played, &room, 2)), "").unwrap();
    assert!(measured.response.frames() > 30_000, "{}", measured.response.frames());
    assert!(
        measured.notes.iter().any(|note| note.line("take").contains("loses its treble from 0.25 s")),
        "{:?}",
        measured.notes
    );
    assert_eq!(measured.drift_ppm, Some(0.0));
}

#[test]
fn keys_say_how_one_sweep_was_played_and_doubts_are_warned_of() {
    let (once, twice, stereo) = (sweep(""), sweep("repeats=2"), sweep("speakers=2"));
    let rooms = [room(1, 100, 0.2), room(2, 130, 0.4)];
    let take = || mono(record(&stereo, &rooms, 3));
    for (played, keys, distance) in
        [(&once, "speakers=2", 0), (&once, "speakers=2 spacing=1.4", 30), (&twice, "speakers=2", 30)]
    {
        let measured = deconvolve(played, take(), keys).unwrap();
        let [left, right] = &measured.response.channels[..] else { panic!("{keys}: two loudspeakers played") };
        assert!(third_octave_error_db(left, &rooms[0]).max(third_octave_error_db(right, &rooms[1])) < 0.2, "{keys}");
        assert_eq!((top(right) - top(left), warnings(&measured)), (distance, String::new()), "{keys}");
    }
    let overlapping = [[&once[0][..], &[0.0; 24_000]].concat(), [&[0.0; 24_000], &once[0][..]].concat()];
    for (played, take, warning) in [
        (&once[..], take(), "only the loudest, number 2"),
        (&twice, take(), "repeat sound different"),
        (&stereo, mono(record(&stereo, &[vec![0.0], rooms[1].clone()], 3)), "loudspeaker 0 has no response"),
        (&stereo, mono(record(&stereo, &[rooms[0].clone(), vec![0.0]], 3)), "loudspeaker 1 has no response"),
        (
            &overlapping,
            mono(record(&overlapping, &[rooms[1].clone(), rooms[0].clone()], 3)),
            "channels 0 and 1 overlap",
        ),
    ] {
        let warnings = warnings(&deconvolve(played, take, "").unwrap());
        assert!(warnings.contains(warning), "{warning}: {warnings}");
    }
    let echo = deconvolve(&once, take(), "speakers=1").unwrap();
    assert!(warnings(&echo).is_empty() && echo.response.frames() > 67_200);
    for (played, keys, cause) in [
        (&once, "speakers=3", "only 2 can be heard"),
        (&once, "spacing=2", "it needs speakers"),
        (&once, "speakers=2 spacing=0.5", "the sweep lasts 1.00 s"),
        (&twice, "speakers=3", "cannot be shared"),
        (&stereo, "speakers=3", "play 2 loudspeakers"),
    ] {
        assert_refused(deconvolve(played, take(), keys).map(drop), &[cause]);
    }
}

#[test]
fn a_train_of_echoes_is_not_the_sweep_played_again() {
    let (played, mut echoes) = (sweep("gap=3"), [vec![0.0; 130_000]]);
    (0..9).for_each(|echo| echoes[0][100 + 14_400 * echo] = 0.6f32.powi(echo as i32 + 1));
    let measured = deconvolve(&played, mono(record(&played, &echoes, 1)), "").unwrap();
    assert!(measured.notes.is_empty() && measured.response.frames() > 130_000, "{:?}", measured.notes);
}

#[test]
fn any_arrangement_of_sounds_gives_finite_samples_or_an_error() {
    let short = sweep("duration=0.05 gap=0.01 from=300").remove(0);
    let parts =
        [short.clone(), short[900..1500].to_vec(), noise(1, 500), vec![0.0; 3000], vec![0.0; 13_000], vec![1.0]];
    let mut accepted = 0;
    for seed in 0..150 {
        let mut dice = fastrand::Rng::with_seed(seed);
        let channels = dice.usize(1..=3);
        let mut channel =
            |_| Vec::from_iter((0..dice.usize(1..6)).flat_map(|_| parts[dice.usize(..parts.len())].clone()));
        let mut played = Vec::from_iter((0..channels).map(&mut channel));
        let frames = played.iter().map(Vec::len).max().unwrap();
        played.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
        let rooms = Vec::from_iter((0..channels).map(|_| vec![dice.f32().round()]));
        let take =
            [vec![0.0; dice.usize(..3000)], record(&played, &rooms, seed), vec![0.0; dice.usize(..3000)]].concat();
        let keys = [
            "",
            "force=1",
            "force=1 trim=1 drift=900",
            "speakers=2",
            "force=1 speakers=3 spacing=0.07",
            "length=0.01 fade=1",
        ];
        let take = take[dice.usize(..4000).min(take.len() - 1)..].to_vec();
        if let Ok(measured) = deconvolve(&played, mono(take), keys[dice.usize(..keys.len())]) {
            assert!(measured.response.frames() > 0 && measured.response.peak().is_finite(), "seed {seed}");
            assert!(
                measured.snr_db.iter().all(|db| db.is_finite()) && measured.noisiest().0 < measured.snr_db.len(),
                "seed {seed}"
            );
            accepted += 1;
        }
    }
    assert!(accepted > 30, "{accepted}");
}
