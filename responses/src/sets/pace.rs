//! When a change of aim starts a fade, and how long that lasts.
//!
//! A lone change starts at once. An aim that keeps moving is followed in a glide: a chain of
//! fades with no pause between them, since pauses would modulate the sound.

use super::Aim;

/// A smooth move waits for the running fade, which keeps the cost at two responses at a time.
/// A move by more than this does not.
const JUMP_DEGREES: f64 = 15.0;
const JUMP_INDICES: f64 = 0.5;
/// Short fades are doubled in a glide, up to this length. Each fade needs a new response
/// transformed, which costs more than playing both for 5 ms.
const GLIDE_SECONDS: f64 = 0.01;

pub(super) struct Pace {
    block_frames: usize,
    glide_frames: usize,
    fade_frames_left: usize,
    /// Whether the last block, and this one, had an aim that was new or still waiting.
    was_restless: bool,
    is_restless: bool,
}

impl Pace {
    pub fn new(block_frames: usize, sample_rate: f64) -> Self {
        let glide_frames = (GLIDE_SECONDS * sample_rate) as usize;
        Self { block_frames, glide_frames, fade_frames_left: 0, was_restless: false, is_restless: false }
    }

    /// The frames of the fade from one aim to the other, if it is to start in this block.
    pub fn fade_now(&mut self, from: Aim, to: Aim, fade_frames: usize) -> Option<usize> {
        if from == to {
            return None;
        }
        self.is_restless = true;
        let stretched = fade_frames.saturating_mul(2).min(self.glide_frames).max(fade_frames);
        let glide_frames = stretched.div_ceil(self.block_frames).saturating_mul(self.block_frames);
        // A shorter fade time applies at once, as when tracking follows a slow change of set.
        if self.fade_frames_left > glide_frames || (self.fade_frames_left > 0 && is_jump(from, to)) {
            return Some(fade_frames);
        }
        (self.fade_frames_left == 0).then_some(if self.was_restless { glide_frames } else { fade_frames })
    }

    pub fn begin_fade(&mut self, frames: usize) {
        self.fade_frames_left = frames;
    }

    pub fn end_block(&mut self) {
        self.fade_frames_left = self.fade_frames_left.saturating_sub(self.block_frames);
        self.was_restless = std::mem::take(&mut self.is_restless);
    }
}

fn is_jump(from: Aim, to: Aim) -> bool {
    match (from, to) {
        (Aim::Between(old), Aim::Between(new)) | (Aim::Nearest(old), Aim::Nearest(new)) => {
            new.is_beyond(&old, JUMP_DEGREES)
        }
        (Aim::Index(old), Aim::Index(new)) => (new - old).abs() > JUMP_INDICES,
        _ => true,
    }
}
