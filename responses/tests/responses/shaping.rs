//! CROSSFADE and the shaping keys.

use vep_responses::{Response, load_samples};

use crate::support::*;

fn shaped_from(source_rate: f64, channels: &[&[f32]], keys: &str) -> Response {
    let response = Response::new(source_rate, channels.iter().map(|channel| channel.to_vec()).collect());
    load_samples(response, &options(keys).unwrap(), RATE).unwrap()
}

fn shaped(channels: &[&[f32]], keys: &str) -> Vec<Vec<f32>> {
    shaped_from(RATE, channels, keys).channels
}

#[test]
fn simple_keys_do_what_they_say() {
    let pair: &[&[f32]] = &[&[0.0, 3.0, 4.0], &[0.0, 0.0, -1.0]];
    for (keys, wanted) in [
        ("gain -0.5", vec![vec![0.0, -1.5, -2.0], vec![0.0, 0.0, 0.5]]),
        ("normalize 1", vec![vec![0.0, 0.6, 0.8], vec![0.0, 0.0, -0.2]]),
        ("normalize peak gain 2", vec![vec![0.0, 1.5, 2.0], vec![0.0, 0.0, -0.5]]),
        ("normalize spectrum gain 7", vec![vec![0.0, 3.0, 4.0], vec![0.0, 0.0, -1.0]]),
        ("channels 1 channels 0-1 start 2", vec![vec![-1.0], vec![4.0], vec![-1.0]]),
        ("reverse 1", vec![vec![4.0, 3.0, 0.0], vec![-1.0, 0.0, 0.0]]),
        ("trim 1", vec![vec![3.0, 4.0], vec![0.0, -1.0]]),
        ("trim -1", vec![vec![4.0], vec![-1.0]]),
        ("trim 1 predelay 0.0000417 channels 0", vec![vec![0.0, 0.0, 3.0, 4.0]]),
        ("start 1 frames 99 channels 0", vec![vec![3.0, 4.0]]),
        ("frames -1 normalize 0 trim 0 reverse 0 decay 0 stretch 1 channels 0", vec![vec![0.0, 3.0, 4.0]]),
    ] {
        assert_eq!(shaped(pair, keys), wanted, "{keys}");
    }
    assert_eq!(shaped(&[&[0.0; 2]], "normalize 1 trim 1"), [[0.0; 2]]);
}

#[test]
fn bad_keys_and_values_are_named() {
    for (keys, cause) in [
        ("gian 2", "unknown key \"gian\"; the keys are start"),
        ("gain loud", "gain must be a finite factor, not \"loud\""),
        ("gain NaN", "gain must be"),
        ("start -1", "start must be a frame from 0"),
        ("stretch 0", "stretch must be"),
        ("predelay -1", "predelay must be"),
        ("channels 3-1", "channels must be"),
        ("channels 0-60000", "more than 4096"),
        ("normalize 2", "energy, peak or spectrum"),
        ("layout ssr", "one of plain, hesuvi"),
        ("measurement 1.5", "a whole number"),
    ] {
        assert_refused(options(keys), &[cause]);
    }
}

#[test]
fn a_second_of_silence_is_reported_as_the_onset_and_trimmed() {
    let late = [vec![1e-5; 48_000], vec![1.0, -1.0]].concat();
    let response = shaped_from(RATE, &[&late], "");
    assert_eq!(response.onset_frames(), 48_000);
    assert_eq!(shaped(&[&late], "trim 1"), [[1.0, -1.0]]);
    assert!((shaped_from(RATE, &[&late], "trim 1").peak_gain().unwrap() - 2.0).abs() < 1e-5);
}

#[test]
fn decay_takes_off_60_db_in_its_time_from_the_onset() {
    let flat = [vec![0.0; 100], vec![1.0; 9601]].concat();
    let mut decayed = shaped(&[&flat], "decay 0.1").remove(0);
    assert_close(&[decayed[100], decayed[4900] * 1e3, decayed[9700] * 1e6], &[1.0; 3], 1e-5, "decay");
    decayed.reverse();
    assert_eq!(shaped(&[&flat], "decay 0.1 reverse 1"), [decayed]);
}

#[test]
fn stretch_moves_echoes_and_keeps_the_gain() {
    let mut echo = vec![0.0; 1000];
    echo[400] = 1.0;
    for (stretch, frame) in [(2.0, 800), (0.5, 200)] {
        let taps = shaped(&[&echo], &format!("stretch {stretch}")).remove(0);
        assert!(taps.iter().all(|&tap| tap <= taps[frame]));
        assert!((taps.iter().sum::<f32>() - 1.0).abs() < 1e-4);
    }
}

#[test]
fn the_crossfade_is_half_a_cosine() {
    let curve = [0.961_939_8, 0.691_341_7, 0.308_658_3, 0.038_060_2];
    assert_close(&shaped(&[&[1.0; 6]], "crossfade 4")[0], &[&[1.0; 2][..], &curve].concat(), 1e-6, "out");
    let rising = curve.map(|gain| 1.0 - gain);
    assert_close(&shaped(&[&[1.0; 6]], "crossfade -4")[0], &[&rising[..], &[1.0; 2]].concat(), 1e-6, "in");
}

#[test]
fn head_and_tail_add_up_to_the_whole() {
    let taps = noise(1, 6000);
    for (source_rate, tolerance) in [(RATE, 1e-7), (44_100.0, 2e-4)] {
        let part = |keys| shaped_from(source_rate, &[&taps], keys).channels.remove(0);
        let mut sum = vec![0.0; (2041.0 * RATE / source_rate).round() as usize];
        sum.extend(part("start 2041 crossfade -960"));
        sum.iter_mut().zip(part("frames 3001 crossfade 960")).for_each(|(sum, head)| *sum += head);
        assert_close(&sum, &part(""), tolerance, source_rate);
    }
}
