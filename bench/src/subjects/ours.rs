//! Our engine, driven as the plugin drives it.

use super::{Matrix, Noise};
use crate::timing::{BLOCK_FRAMES, SAMPLE_RATE, Subject};
use anyhow::Result;
use vep_engine::memory::{self, Shared};
use vep_engine::{Block, Exchange, Grid, Kernel, Ladder, Pace, Player, Setup, Source, Workers};

pub struct Ours {
    pub players: Vec<Player>,
    workers: Option<Workers>,
    block_number: u64,
    taps: usize,
    pub noise: Noise,
    output: [f32; BLOCK_FRAMES],
}

impl Ours {
    pub fn kernel(matrix: Matrix, seed: u64, ladder: Ladder) -> Result<Shared<Kernel>> {
        Ok(Shared::on_heap(Kernel::with_ladder(Grid::new(BLOCK_FRAMES), &matrix.response(seed), None, ladder)?))
    }

    /// One unit on one thread.
    pub fn new(matrix: Matrix, ladder: Ladder) -> Result<Self> {
        Self::units(matrix, 1, ladder, None)
    }

    /// Units that start in the same block. Each has a kernel of its own, so none warms the
    /// cache for another.
    pub fn units(matrix: Matrix, units: usize, ladder: Ladder, workers: Option<Workers>) -> Result<Self> {
        let Matrix { inputs, outputs, taps } = matrix;
        let player = |phase: usize| {
            let mut player =
                Player::new(Setup { grid: Grid::new(BLOCK_FRAMES), inputs, outputs, phase, workers: workers.clone() })?;
            player
                .set_source(Some(&Source::Kernel(Self::kernel(matrix, phase as u64, ladder)?)), Exchange::default())?;
            Ok(player)
        };
        let players = (0..units).map(player).collect::<Result<_>>()?;
        Ok(Self { players, workers, block_number: 0, taps, noise: Noise::new(), output: [0.0; BLOCK_FRAMES] })
    }
}

impl Subject for Ours {
    fn block(&mut self) {
        self.block_number += 1;
        // A benchmark outruns the housekeeper, as an offline server does.
        memory::top_up();
        for player in &mut self.players {
            if let Some(workers) = &self.workers {
                workers.begin_block(Block {
                    number: self.block_number,
                    frames: BLOCK_FRAMES,
                    sample_rate: SAMPLE_RATE,
                    pace: Pace::Live,
                });
            }
            for input in 0..player.setup().inputs {
                player.write(input, self.noise.block());
            }
            player.process().expect("the pool grows with the benchmark");
            for output in 0..player.setup().outputs {
                self.output.copy_from_slice(player.output(output));
                std::hint::black_box(&self.output);
            }
        }
    }

    fn warm_up_frames(&self) -> usize {
        self.taps
    }
}
