//! Gains that glide to each new target.

use std::cell::Cell;
use std::ops::Range;

use vep_engine::{Isa, OutOfMemory};
use vep_memory::Buffer;

/// The glide after a pause. It bridges the steps of a tracker that sends 50 times a second.
const LONGEST_GLIDE_SECONDS: f64 = 0.025;
/// The corners of a glide are rounded over this time, or they would be heard as a buzz at the tracker's rate.
const ROUNDING_SECONDS: f64 = 0.0065;

/// A glide lasts a little longer than the time since the previous change. So a control signal is followed block by
/// block, a tracker's steps are joined to one line, and a lone jump does not click.
pub(super) struct Gains {
    isa: Isa,
    /// Four rows: the gains before this block, those at its end, the straight line that they follow, and its end.
    values: Buffer<f32>,
    count: usize,
    longest_blocks: usize,
    /// `None` before the first target, which applies at once.
    blocks_since_change: Option<usize>,
    /// Until the gains are at their targets. The line gets there `rounding_blocks` earlier.
    blocks_left: usize,
    rounding_blocks: usize,
}

impl Gains {
    pub fn new(count: usize, block_seconds: f64) -> Result<Self, OutOfMemory> {
        Ok(Self {
            isa: Isa::best(),
            values: Buffer::zeroed(4 * count)?,
            count,
            longest_blocks: (LONGEST_GLIDE_SECONDS / block_seconds).ceil() as usize,
            blocks_since_change: None,
            blocks_left: 0,
            rounding_blocks: (ROUNDING_SECONDS / block_seconds).round() as usize,
        })
    }

    /// Moves on by one block. `retarget` writes new targets, if there are any.
    #[inline]
    pub fn advance(&mut self, retarget: Option<impl FnOnce(&mut [f32])>) {
        let (from, rest) = self.values.split_at_mut(self.count);
        let (to, rest) = rest.split_at_mut(self.count);
        let (line, targets) = rest.split_at_mut(self.count);
        let waited = self.blocks_since_change.map(|blocks| (blocks + 1).min(self.longest_blocks));
        self.blocks_since_change = waited;
        if let Some(retarget) = retarget {
            retarget(targets);
            self.blocks_since_change = Some(0);
            match waited {
                None => [&mut *to, line].into_iter().for_each(|row| row.copy_from_slice(targets)),
                // One block after a jump, the signal may only have begun to move.
                Some(1) => self.blocks_left = self.blocks_left.max(1),
                Some(blocks) => {
                    // Steps come unevenly, and a glide that ended before the next step would stall.
                    let glide_blocks = (blocks + blocks / 4 + 1).min(self.longest_blocks);
                    self.blocks_left = glide_blocks + self.rounding_blocks;
                }
            }
        }
        from.copy_from_slice(to);
        if self.blocks_left > 0 {
            approach(line, targets, self.blocks_left.saturating_sub(self.rounding_blocks));
            approach(to, line, self.blocks_left.min(self.rounding_blocks + 1));
            self.blocks_left -= 1;
        }
    }

    /// Writes the sum of `inputs` under these gains, for this block.
    #[inline]
    pub fn mix(&self, gains: Range<usize>, inputs: &[&[f32]], output: &mut [f32]) {
        let (from, to) = self.values.split_at(self.count);
        self.isa.mix(output, inputs, &from[gains.clone()], &to[gains]);
    }

    /// Writes `input` to an output for each gain, for this block.
    #[inline]
    pub fn spread(&self, input: &[Cell<f32>], outputs: &[&[Cell<f32>]]) {
        let (from, to) = self.values.split_at(self.count);
        self.isa.spread(input, outputs, from, &to[..self.count]);
    }
}

/// Takes one of so many equal steps.
#[inline]
fn approach(values: &mut [f32], targets: &[f32], steps: usize) {
    if steps <= 1 {
        return values.copy_from_slice(targets);
    }
    let share = (steps as f32).recip();
    values.iter_mut().zip(targets).for_each(|(value, target)| *value += (target - *value) * share);
}
