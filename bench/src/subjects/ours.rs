//! Our engine, driven as the plugin drives it.

use super::{Matrix, Noise};
use crate::timing::{SAMPLE_RATE, Subject};
use anyhow::Result;
use vep_engine::memory::{self, Shared};
use vep_engine::{Block, Exchange, Grid, Kernel, Ladder, Pace, Player, Setup, Source, Workers};

pub struct Ours {
    players: Vec<Player>,
    /// With no threads, until a section gives it some.
    pub workers: Workers,
    pub pace: Pace,
    block_number: u64,
    matrix: Matrix,
    pub noise: Noise,
    output: Vec<f32>,
}

impl Ours {
    pub fn kernel(matrix: Matrix, seed: u64, ladder: Ladder) -> Result<Shared<Kernel>> {
        Ok(Shared::on_heap(Kernel::with_ladder(Grid::new(matrix.block_frames), &matrix.response(seed), None, ladder)?))
    }

    /// One unit.
    pub fn new(matrix: Matrix, ladder: Ladder) -> Result<Self> {
        Self::playing(matrix, [Self::kernel(matrix, 0, ladder)?])
    }

    /// Units that each have a kernel of their own, so that none warms the cache for another.
    pub fn with_own_kernels(matrix: Matrix, units: usize) -> Result<Self> {
        let kernels = (0..units as u64).map(|seed| Self::kernel(matrix, seed, Ladder::Best));
        Self::playing(matrix, kernels.collect::<Result<Vec<_>>>()?)
    }

    pub fn with_one_kernel(matrix: Matrix, units: usize) -> Result<Self> {
        Self::playing(matrix, vec![Self::kernel(matrix, 0, Ladder::Best)?; units])
    }

    /// A unit for each kernel. All start in the same block.
    fn playing(matrix: Matrix, kernels: impl IntoIterator<Item = Shared<Kernel>>) -> Result<Self> {
        let (Matrix { inputs, outputs, block_frames, .. }, workers) = (matrix, Workers::new());
        let player = |(kernel, phase)| {
            memory::top_up();
            let setup = Setup { grid: Grid::new(block_frames), inputs, outputs, phase, workers: Some(workers.clone()) };
            let mut player = Player::new(setup)?;
            player.set_source(Some(&Source::Kernel(kernel)), Exchange::default())?;
            Ok(player)
        };
        let players = kernels.into_iter().zip(0..).map(player).collect::<Result<_>>()?;
        let (noise, output) = (Noise::new(), vec![0.0; block_frames]);
        Ok(Self { players, workers, pace: Pace::Offline, block_number: 0, matrix, noise, output })
    }
}

impl Subject for Ours {
    fn block(&mut self) {
        self.block_number += 1;
        let Matrix { inputs, outputs, block_frames: frames, .. } = self.matrix;
        let block = Block { number: self.block_number, frames, sample_rate: SAMPLE_RATE, pace: self.pace };
        for player in &mut self.players {
            self.workers.begin_block(block);
            for input in 0..inputs {
                player.write(input, self.noise.take(frames));
            }
            player.process().expect("the pool grows with the benchmark");
            for output in 0..outputs {
                self.output.copy_from_slice(player.output(output));
                std::hint::black_box(&self.output);
            }
        }
    }

    fn warm_up_frames(&self) -> usize {
        self.matrix.taps
    }

    fn block_frames(&self) -> usize {
        self.matrix.block_frames
    }
}
