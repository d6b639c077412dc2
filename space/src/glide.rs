//! When a change of aim starts a fade, and how long that lasts.
//!
//! A lone change starts at once. An aim that keeps moving is followed in a glide: a chain of
//! fades with no pause between them, since pauses would modulate the sound.

use crate::Aim;

/// A smooth move waits for the running fade, which keeps the cost at two responses at a time.
/// A move by more than this does not.
const JUMP_DEGREES: f64 = 15.0;
const JUMP_INDICES: f64 = 0.5;
/// Short fades are doubled in a glide, up to this length. Each fade needs a new response
/// transformed, which costs more than playing both for 5 ms.
const GLIDE_SECONDS: f64 = 0.01;

pub(crate) struct Glide {
    block_frames: usize,
    glide_frames: usize,
    fade_frames_left: usize,
    /// Counts blocks from the unit's phase.
    block: usize,
    /// Whether the last block, and this one, had an aim that was new or still waiting.
    was_restless: bool,
    is_restless: bool,
}

impl Glide {
    pub fn new(block_frames: usize, sample_rate: f64, phase: usize) -> Self {
        let glide_frames = (GLIDE_SECONDS * sample_rate) as usize;
        Self { block_frames, glide_frames, fade_frames_left: 0, block: phase, was_restless: false, is_restless: false }
    }

    /// The frames of the fade from one aim to the other, if it is to start in this block.
    pub fn fade_now(&mut self, from: Aim, to: Aim, fade_frames: usize) -> Option<usize> {
        if from == to {
            return None;
        }
        self.is_restless = true;
        let stretched = fade_frames.saturating_mul(2).min(self.glide_frames).max(fade_frames);
        let glide_blocks = stretched.div_ceil(self.block_frames).max(1);
        // A shorter fade time applies at once, as when tracking follows a slow change of set.
        if self.fade_frames_left > 0 {
            let is_slower = self.fade_frames_left.div_ceil(self.block_frames) > glide_blocks || fade_frames == 0;
            return (is_slower || is_jump(from, to)).then_some(fade_frames);
        }
        if !self.was_restless || fade_frames == 0 {
            return Some(fade_frames);
        }
        // Each unit's fades end on its own beat, so that sources which move together do not peak together.
        let blocks = (glide_blocks - self.block % glide_blocks).max(fade_frames.div_ceil(self.block_frames));
        Some(blocks.saturating_mul(self.block_frames))
    }

    pub fn begin_fade(&mut self, frames: usize) {
        self.fade_frames_left = frames;
    }

    pub fn end_block(&mut self) {
        self.fade_frames_left = self.fade_frames_left.saturating_sub(self.block_frames);
        self.block = self.block.wrapping_add(1);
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
