//! The synths that carry sound into a server and out of it. Input comes from a buffer, since supernova ignores an
//! offline input file and a live server's ports depend on deadlines.

use crate::{OscMessage, SynthDef, msg, signals, write_wav};
use std::path::Path;

/// The group for a test's synths. It runs after the input's player and before the recorder.
pub const GROUP: i32 = 1;
/// The first audio bus of the input.
pub const INPUT_BUS: usize = 512;

pub(crate) const INPUT_BUFFER: i32 = 1023;
pub(crate) const OUTPUT_BUFFER: i32 = 1022;
pub(crate) const PLAYER: i32 = 998;
pub(crate) const RECORDER: i32 = 999;

/// Asynchronous messages that prepare a synth, and the one that starts it.
pub(crate) struct Cue {
    pub(crate) prepare: [OscMessage; 2],
    pub(crate) start: OscMessage,
}

/// Plays `input` once, every sample unchanged, and then silence.
pub(crate) fn player(input: &[impl AsRef<[f32]>], folder: &Path, sample_rate: u32) -> Cue {
    // BufRd holds the last frame for ever, so that must be silent.
    let frames = input.iter().map(|channel| channel.as_ref().len()).max().unwrap_or(0) + 2;
    assert!(frames <= 1 << 24, "a float cannot count the frames of so long an input");
    let mut padded: Vec<_> = input.iter().map(|channel| channel.as_ref().to_vec()).collect();
    padded.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    let path = write_wav(folder.join("harness-input.wav"), sample_rate, &padded);

    let mut def = SynthDef::new("harness-player");
    let frame = def.ar("Phasor", signals![0, 1, 0, 1e15, 0], 1);
    let (looping, no_interpolation) = (0, 1);
    let sound = def.ar("BufRd", signals![INPUT_BUFFER, frame, looping, no_interpolation], input.len());
    def.output_at(INPUT_BUS, sound);
    Cue {
        prepare: [msg!("/b_allocRead", INPUT_BUFFER, path), def.receive()],
        start: msg!("/s_new", def.name(), PLAYER, 0, 0),
    }
}

/// Records the first buses, and then frees itself.
pub(crate) fn recorder(channels: usize, frames: usize) -> Cue {
    let mut def = SynthDef::new("harness-recorder");
    let sound = def.ar("In", 0, channels);
    let (offset, level, old_level, run, looping, trigger, free_self) = (0, 1, 0, 1, 0, 1, 2);
    def.ar("RecordBuf", signals![OUTPUT_BUFFER, offset, level, old_level, run, looping, trigger, free_self, sound], 1);
    Cue {
        prepare: [msg!("/b_alloc", OUTPUT_BUFFER, frames, channels), def.receive()],
        start: def.synth_in(0, RECORDER, &[]),
    }
}
