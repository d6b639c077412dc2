//! How long a change of a room's settings takes until its kernel is ready.

use crate::report::{Report, figure};
use crate::timing::{BLOCK_FRAMES, median, time};
use anyhow::Result;
use vep_harness::{OscMessage, Score, decaying_noise, msg, vep, write_wav};

const SECONDS: usize = 3;
const CHANGES: usize = 10;
const PASSES: usize = 3;
const TARGET_MILLIS: f64 = 50.0;

pub fn run(report: &mut Report) -> Result<()> {
    let empty = Score::default();
    let read = |channels: u64, rate: u32| {
        let room: Vec<_> = (0..channels).map(|seed| decaying_noise(seed, SECONDS * rate as usize)).collect();
        vep!("read", 1, write_wav(empty.folder().join(format!("{channels}-{rate}.wav")), rate, &room))
    };
    let mut rows = Vec::new();
    for (name, source) in [
        ("Generated", vep!("generate", 1, SECONDS)),
        ("Stereo file", read(2, 48_000)),
        ("Stereo file at 44.1 kHz", read(2, 44_100)),
        ("True-stereo file", read(4, 48_000)),
    ] {
        if !report.wants(name) {
            continue;
        }
        let levelled = with_keys(&source, msg!("", "stereo", 1, "normalize", "loudness"));
        let plain = millis(&empty, |_| levelled.clone());
        let shaped = millis(&empty, |change| {
            let seconds = SECONDS as f32 + 0.01 * change as f32;
            let keys = msg!("", "reverbTime", seconds, "damping", 0.7, "lowCut", 80, "highCut", 6000, "width", 0.8);
            with_keys(&levelled, keys)
        });
        report.at_most(format!("Milliseconds to change the settings of a 3 s room: {name}"), shaped, TARGET_MILLIS);
        rows.push([name.into(), figure(plain), figure(shaped)]);
    }
    report.text("Milliseconds from the command until the kernel is ready, with `stereo 1` and `normalize loudness`.");
    report.table(&["A room of 3 s", "No other key", "With `reverbTime`, `damping`, both cuts and `width`"], rows);
    Ok(())
}

fn with_keys(command: &OscMessage, keys: OscMessage) -> OscMessage {
    OscMessage { addr: command.addr.clone(), args: [command.args.clone(), keys.args].concat() }
}

/// A render with many changes, less one with none. A live server would round each up to its callbacks.
fn millis(empty: &Score, change: impl Fn(usize) -> OscMessage) -> f64 {
    let mut score = Score::default();
    for number in 0..CHANGES {
        score.send(change(number));
    }
    let render = |score: &Score| time(|| score.render(1, BLOCK_FRAMES).console.assert_clean());
    median((0..PASSES).map(|_| render(&score) - render(empty))) / 1e3 / CHANGES as f64
}
