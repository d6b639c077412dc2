//! The `fft-convolver` crate's two-stage convolver.

use super::{Matrix, Noise};
use crate::timing::{BLOCK_FRAMES, Subject, at_its_best};
use anyhow::Result;
use fft_convolver::TwoStageFFTConvolver;

pub struct TwoStage {
    convolver: TwoStageFFTConvolver<f32>,
    taps: usize,
    noise: Noise,
    output: [f32; BLOCK_FRAMES],
}

impl TwoStage {
    /// With the size of the second stage that suits `taps` best.
    pub fn best(taps: usize) -> Result<Self> {
        // Two stages balance near the geometric mean of the block and the length.
        let balanced = (taps * BLOCK_FRAMES).isqrt().next_power_of_two();
        at_its_best([balanced, balanced / 2, 2 * balanced, balanced / 4].map(|size| Self::new(taps, size)))
    }

    fn new(taps: usize, tail_size: usize) -> Result<Self> {
        let mut convolver = TwoStageFFTConvolver::default();
        convolver.init(BLOCK_FRAMES, tail_size, &Matrix::mono(taps).response(0)[0])?;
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
