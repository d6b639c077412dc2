//! The line through a part of a decay curve, and whether it stands for that part.

use super::decay::{Decay, Line};
use super::power::{block_powers, decibels};

/// The noise must lie this far below the range that a figure is taken from.
const MARGIN_DB: f64 = 10.0;
/// ISO 3382-2 calls a curve bent from a non-linearity of 10 on, but most small rooms pass that in some octave. A living
/// room that is measured close to the loudspeaker stays just below this.
const NO_LINE: f64 = 150.0;
/// Two slopes agree within this share.
const TOLERANCE: f64 = 0.1;
/// A sound ends abruptly if it drops this far for good,
const DROP_DB: f64 = 10.0;
/// and so many times as far as in the same time before and after,
const DROP_FACTOR: f64 = 3.0;
/// and this much further than the decay would. A narrow band fluctuates by less.
const BEYOND_DECAY_DB: f64 = 15.0;
/// Levels are the mean of so many blocks.
const STRETCH_BLOCKS: usize = 4;
/// The filter rings on for so many blocks.
const RINGING_BLOCKS: usize = 2;

pub(super) struct Span {
    pub db_per_frame: f64,
    non_linearity: f64,
}

impl Span {
    /// Between two levels of the curve. `None` if the decay does not reach them.
    pub fn new(decay: &Decay, top_db: f64, bottom_db: f64) -> Option<Self> {
        let frame_at = |db: f64| decay.remaining.partition_point(|&energy| decibels(energy / decay.remaining[0]) > db);
        let frames = frame_at(top_db)..frame_at(bottom_db);
        if decay.range_db < MARGIN_DB - bottom_db || frames.end == decay.remaining.len() {
            return None;
        }
        let step = (frames.len() / 4096).max(1);
        let points = frames.step_by(step).map(|frame| (frame as f64, decibels(decay.remaining[frame])));
        // The flat step before a lone echo is no decay.
        let line = Line::fit(points.clone()).filter(|line| line.db_per_frame * decay.remaining.len() as f64 <= -1.0)?;
        Some(Self { db_per_frame: line.db_per_frame, non_linearity: line.non_linearity(points) })
    }

    pub fn is_no_line(&self) -> bool {
        self.non_linearity > NO_LINE
    }

    pub fn agrees_with(&self, other: &Self) -> bool {
        (self.db_per_frame / other.db_per_frame - 1.0).abs() < TOLERANCE
    }
}

/// The frame at which the sound stops, as that of a convolver does when its noisy response ends.
pub(super) fn abrupt_end(powers: &[f64], block_frames: usize, span: &Span) -> Option<usize> {
    let mut blocks = block_powers(powers, block_frames.max(1));
    // A response is cut where it falls silent, which can be right after the drop.
    blocks.resize(blocks.len() + STRETCH_BLOCKS, *blocks.last()?);
    let levels = Vec::from_iter(blocks.windows(STRETCH_BLOCKS).map(|stretch| decibels(stretch.iter().sum())));
    let mut loudest_from = levels.clone();
    (1..levels.len())
        .rev()
        .for_each(|block| loudest_from[block - 1] = loudest_from[block - 1].max(loudest_from[block]));
    let step = STRETCH_BLOCKS + RINGING_BLOCKS;
    let drop_db = |block: usize| levels[block] - loudest_from[block + step];
    let decay_db = -span.db_per_frame * (step * block_frames) as f64;
    let is_abrupt = |&block: &usize| {
        let before_db = levels[block - STRETCH_BLOCKS] - levels[block];
        let after_db = loudest_from[block + step] - loudest_from[(block + 3 * step).min(levels.len() - 1)];
        drop_db(block) > DROP_DB.max(DROP_FACTOR * before_db.max(after_db / 2.0)).max(decay_db + BEYOND_DECAY_DB)
    };
    let first = (STRETCH_BLOCKS..levels.len().saturating_sub(step)).find(is_abrupt)?;
    Some((first + STRETCH_BLOCKS) * block_frames.max(1))
}
