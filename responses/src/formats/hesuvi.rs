//! HeSuVi files, which render 7.1 for headphones.

use crate::{Result, Route};
use vep_samples::refuse;

/// The file's channels to the (left, right) ear from FL, FR, FC, LFE, RL, RR, SL and SR.
/// The file has none for the LFE, which plays from the centre.
const FULL: [[usize; 2]; 8] = [[0, 1], [8, 7], [6, 13], [6, 13], [4, 5], [12, 11], [2, 3], [10, 9]];
/// Seven channels hold the left half of the room; the right half mirrors it.
const MIRRORED: [[usize; 2]; 8] = [[0, 1], [1, 0], [6, 6], [6, 6], [4, 5], [5, 4], [2, 3], [3, 2]];

pub(crate) fn routes(channels: usize) -> Result<Vec<Route>> {
    let table = match channels {
        14 => FULL,
        7 => MIRRORED,
        _ => refuse!("layout hesuvi needs 14 or 7 channels, not {channels}"),
    };
    let from_input =
        |(input, ears): (usize, [usize; 2])| [0, 1].map(|output| Route { input, output, channel: ears[output] });
    Ok(table.into_iter().enumerate().flat_map(from_input).collect())
}
