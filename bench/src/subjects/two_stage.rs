//! The `fft-convolver` crate's two-stage convolver, with the tail size that it chooses.

use super::{Matrix, Noise};
use crate::timing::{BLOCK_FRAMES, Subject};
use anyhow::Result;
use fft_convolver::TwoStageFFTConvolver;

pub struct TwoStage {
    convolver: TwoStageFFTConvolver<f32>,
    taps: usize,
    noise: Noise,
    output: [f32; BLOCK_FRAMES],
}

impl TwoStage {
    pub fn new(taps: usize) -> Result<Self> {
        let mut convolver = TwoStageFFTConvolver::default();
        convolver.init_default(BLOCK_FRAMES, &Matrix::mono(taps).response(0)[0])?;
        Ok(Self { convolver, taps, noise: Noise::new(), output: [0.0; BLOCK_FRAMES] })
    }
}

impl Subject for TwoStage {
    fn block(&mut self) {
        self.convolver.process(self.noise.block(), &mut self.output).expect("the blocks have one length");
        std::hint::black_box(&self.output);
    }

    fn warm_up_frames(&self) -> usize {
        self.taps
    }
}
