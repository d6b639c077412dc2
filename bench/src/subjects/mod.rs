//! The convolvers that run in this process, each fed with noise.

mod ours;
mod two_stage;
mod zita;

pub use ours::Ours;
pub use two_stage::TwoStage;
pub use zita::Zita;

use crate::timing::BLOCK_FRAMES;

const LOOP_FRAMES: usize = 1024;

pub fn noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| random.f32() - 0.5).collect()
}

/// Every input leads to every output through its own response of `taps`.
#[derive(Clone, Copy)]
pub struct Matrix {
    pub inputs: usize,
    pub outputs: usize,
    pub taps: usize,
    pub block_frames: usize,
}

impl Matrix {
    pub const fn new(inputs: usize, outputs: usize, taps: usize) -> Self {
        Self { inputs, outputs, taps, block_frames: BLOCK_FRAMES }
    }

    pub const fn mono(taps: usize) -> Self {
        Self::new(1, 1, taps)
    }

    pub fn response(&self, seed: u64) -> Vec<Vec<f32>> {
        (0..(self.inputs * self.outputs) as u64).map(|channel| noise(seed << 16 | channel, self.taps)).collect()
    }
}

/// Blocks of noise, from a loop that is short enough to stay in the cache as a host's bus would.
pub struct Noise {
    samples: Vec<f32>,
    next: usize,
}

impl Noise {
    pub fn new() -> Self {
        Self { samples: noise(1, LOOP_FRAMES), next: 0 }
    }

    pub fn scale(&mut self, gain: f32) {
        self.samples.iter_mut().for_each(|sample| *sample *= gain);
    }

    pub fn block(&mut self) -> &[f32] {
        self.take(BLOCK_FRAMES)
    }

    /// `frames` is a power of two, and the same in every call.
    pub fn take(&mut self, frames: usize) -> &[f32] {
        self.next = (self.next + frames) % LOOP_FRAMES;
        &self.samples[self.next..][..frames]
    }
}
