//! VEPReverb with real rooms.

use crate::shaping::meters::{loudness_db, pink_noise, speech_noise};
use std::fmt::Write;
use vep_harness::{Sclang, files_under, in_corpus, peak, quote, read_wav, sine};

const RATE: usize = 48_000;
/// As in rooms.scd: each room plays for so long.
const ROOM_FRAMES: usize = 8 * RATE;

#[test]
#[ignore = "needs VEP_CORPUS"]
fn one_synth_goes_through_all_rooms_at_the_dry_loudness_with_no_gap_and_no_click() {
    let mut rooms = files_under(&in_corpus("rooms"));
    rooms.retain(|path| path.extension() == Some("wav".as_ref()));
    assert!(rooms.len() > 1, "there are no rooms");
    let sclang = Sclang::new();
    sclang.wav("noise.wav", &[pink_noise(1, ROOM_FRAMES / 2)]);
    sclang.wav("speech.wav", &[speech_noise(2, ROOM_FRAMES / 2)]);
    sclang.wav("tone.wav", &[sine(200.0, RATE as u32, RATE)]);
    let list = rooms.iter().fold(String::new(), |mut list, room| {
        write!(list, "{},", quote(room)).unwrap();
        list
    });
    sclang.before_boot(&format!("~rooms = [{list}];")).run(include_str!("rooms.scd")).assert_clean();

    let (take, _) = read_wav(sclang.folder().join("rooms.out.wav"));
    let [dry_noise, noise, dry_speech, speech, _, tone] = Vec::from_iter(take.chunks(2))[..] else { panic!() };
    for (index, room) in rooms.iter().enumerate() {
        // In the second half the room has filled, and the one before it has died away.
        let steady = index * ROOM_FRAMES + ROOM_FRAMES / 2..(index + 1) * ROOM_FRAMES;
        let level = |pair: &[Vec<f32>]| loudness_db(&[&pair[0][steady.clone()], &pair[1][steady.clone()]]);
        let (noise_db, speech_db) = (level(noise) - level(dry_noise), level(speech) - level(dry_speech));
        println!("{}: pink noise {noise_db:+.2} dB, speech {speech_db:+.2} dB", room.display());
        assert!(noise_db.abs() < 1.0 && speech_db.abs() < 6.0);
    }

    let window_db = |start: usize| {
        let level = |pair: &[Vec<f32>]| loudness_db(&[0, 1].map(|side| &pair[side][start..start + RATE / 20]));
        level(noise) - level(dry_noise)
    };
    let quietest = (RATE..rooms.len() * ROOM_FRAMES - RATE).step_by(RATE / 40).map(window_db).fold(0.0, f64::min);
    // A steady tone obeys x[n] = 2 cos(w) x[n - 1] - x[n - 2], and a step of any size breaks that by as much.
    let twice_cosine = 2.0 * (std::f32::consts::TAU * 200.0 / RATE as f32).cos();
    let step_db = |side: &Vec<f32>| {
        let steps = side[RATE..].windows(3).map(|x| (x[2] - twice_cosine * x[1] + x[0]).abs());
        20.0 * (steps.fold(0.0, f32::max) / peak(side)).log10()
    };
    let largest_step = step_db(&tone[0]).max(step_db(&tone[1]));
    println!("the quietest 50 ms: {quietest:.1} dB; the largest step: {largest_step:.1} dB");
    assert!(quietest > -12.0 && largest_step < -60.0);
}
