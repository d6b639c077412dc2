//! A renderer that gets a share of the input.

use vep_engine::{Curve, OutOfMemory, Setup};

use crate::renderer::Renderer;
use crate::seeker::Timing;
use crate::{SetHandle, equal_power};

/// A value on its way to a target, in a straight line.
pub(super) struct Ramp {
    pub value: f32,
    pub target: f32,
    frames_left: usize,
}

impl Ramp {
    pub fn at(value: f32) -> Self {
        Self { value, target: value, frames_left: 0 }
    }

    pub fn head_for(&mut self, target: f32, frames: usize) {
        (self.target, self.frames_left) = (target, frames);
    }

    /// Does not put off an end that is due sooner, so that a restless index cannot keep a voice alive.
    pub fn fall(&mut self, frames: usize) {
        self.head_for(0.0, if self.target == 0.0 { frames.min(self.frames_left) } else { frames });
    }

    /// Gives the value before and after.
    pub fn advance(&mut self, frames: usize) -> [f32; 2] {
        let before = if self.frames_left == 0 { self.target } else { self.value };
        let left = self.frames_left.saturating_sub(frames);
        self.value = self.target + (before - self.target) * (left as f32 / self.frames_left.max(1) as f32);
        self.frames_left = left;
        [before, self.value]
    }

    pub fn rests_at(&self, value: f32) -> bool {
        self.value == value && self.target == value
    }
}

/// The gain at each frame of a block, given those before its first frame and at its last.
pub(super) fn gains([before, after]: [f32; 2], frames: usize) -> impl Iterator<Item = f32> {
    let step = (after - before) / frames as f32;
    (1..=frames).map(move |frame| before + step * frame as f32)
}

pub(super) struct Voice {
    pub renderer: Renderer,
    /// Its weight in the blend.
    pub share: Ramp,
    /// On the input, at both ends of this block.
    pub gains: [f32; 2],
}

impl Voice {
    pub fn new(setup: Setup, timing: Timing, share: f32) -> Result<Self, OutOfMemory> {
        Ok(Self { renderer: Renderer::new(setup, timing)?, share: Ramp::at(share), gains: [share; 2] })
    }

    pub fn begin_block(&mut self, frames: usize, curve: Curve) {
        self.gains = self.share.advance(frames).map(|share| equal_power::gain(curve, share));
    }

    pub fn write(&mut self, input: usize, samples: &[f32], scratch: &mut [f32]) {
        let scaled = samples.iter().zip(gains(self.gains, samples.len())).map(|(sample, gain)| sample * gain);
        scratch.iter_mut().zip(scaled).for_each(|(slot, sample)| *slot = sample);
        self.renderer.write(input, scratch);
    }

    /// Whether it gets no more input, and has rung out.
    pub fn is_over(&self) -> bool {
        self.share.rests_at(0.0) && self.renderer.convolver().is_idle()
    }
}

/// A voice that stays with one response.
pub(super) struct EntryVoice {
    pub voice: Voice,
    pub set: SetHandle,
    pub entry: u32,
    /// On the output. It falls to 0 when the voice is cut short.
    pub level: Ramp,
}

impl EntryVoice {
    pub fn is_cut(&self) -> bool {
        self.level.target == 0.0
    }

    pub fn plays(&self, set: &SetHandle, entry: u32) -> bool {
        self.set.is(set) && self.entry == entry && !self.is_cut()
    }
}
