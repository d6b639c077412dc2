//! Each usual mistake gets one line that names it, and the cure.

use super::*;
use crate::rig::convolution;
use vep_harness::msg;

#[test]
fn commands_name_the_mistake() {
    let mut score = Score::default();
    let folder = score.folder().canonicalize().unwrap().display().to_string();
    score.wav("click.wav", &[[1.0]]);
    score.wav("six.wav", &[[1.0]; 6]);
    std::fs::create_dir(score.folder().join("row")).unwrap();
    score.wav("row/0.wav", &[[1.0]]);
    score.send(msg!("/b_alloc", 5, 100));
    score.send(msg!("/b_alloc", 6, 48_000)).send(vep!("sweep", 6, "duration", 0.5, "gap", 0.5));
    let click = |keys| with(vep!("read", 1, "click.wav"), keys);
    let cases = [
        (vep!("read", 1, "cave.wav"), &*format!("cave.wav: no such file or folder in {folder}")),
        (vep!("read", 1, "rooms/wet/cave.wav"), &format!("there is no folder {folder}/rooms")),
        (vep!("query", 5), "id 5, which is the number of a buffer; make a kernel of it with VEPKernel.fromBuffer"),
        (
            click("gain -6"),
            "warning: click.wav: gain is a factor, not decibels: -6 inverts the sound and makes it 15.6",
        ),
        (vep!("readSet", 2, "row", "gain", -20), "for -20 dB, give 0.100 or \"-20dB\""),
        (vep!("deconvolve", 3, 6, 6, "gain", -6), "warning: buffer 6: gain is a factor, not decibels"),
        (click("reverbTime 2"), "it has no decay that reverbTime or damping could change"),
        (click("reverbTime -2"), "reverbTime must be 0.01 to 300 seconds, or 0 for none, not -2"),
        (click("highCut 0.5"), "highCut must be a frequency from 20 Hz"),
        (click("lowCut 24000"), "a lowCut of 24000 Hz leaves nothing"),
        (click("damping 9"), "damping must be a factor from 1/64 to 8"),
        (with(vep!("read", 1, "six.wav"), "width 2"), "add stereo 1"),
        (with(vep!("read", 1, "six.wav"), "layout truestereo"), "true stereo has 4 channels, but this has 6"),
        (vep!("generate", 1, "hall.wav"), "the reverberation time must follow the id"),
        (vep!("generate", 1, 2500), "must be 0.01 to 300 seconds, not 2500"),
        (vep!("generate", 1, f32::NAN), "must be 0.01 to 300 seconds"),
        (vep!("generate", 1, 1, "seed", 0.5), "seed must be a whole number"),
        (vep!("generate", 1, 1, "size", 2), "unknown key \"size\"; the keys are seed, start"),
    ]
    .map(|(command, text)| (command, text.to_owned()));
    score.send(click("gain -1")).send(vep!("generate", 1, 0.01));
    for (command, _) in &cases {
        score.send(command.clone());
    }
    let console = score.render(1, 64).console;
    assert_eq!(console.vep_lines().len(), cases.len(), "{console}");
    for (line, (_, text)) in console.vep_lines().iter().zip(cases) {
        assert!(line.contains(&text), "{line:?} should say {text:?}");
    }
}

#[test]
fn units_name_the_mistake() {
    let mut score = Score::default();
    score.send(vep!("read", 1, score.wav("four.wav", &[[1.0]; 4]))).send(msg!("/b_alloc", 5, 100));
    for kernel in [5.0, 1.0] {
        score.play(&convolution(1, 2), -1, &[("kernel", kernel)]);
    }
    let console = score.render(2, 640).console;
    assert_eq!(console.vep_lines().len(), 2, "{console}");
    assert!(console.contains("no kernel is loaded under id 5, which is the number of a buffer"), "{console}");
    assert!(console.contains("1 input to 2 outputs; if it is a room, load it with the key stereo 1"), "{console}");
}
