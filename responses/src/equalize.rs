//! The key `equalize`, which takes a set's mean colour out of all its responses.

use vep_acoustics::equalize::diffuse_field_filter;
use vep_samples::{Findings, Result, limits};
use vep_space::{Description, SetSource};

/// The mean is taken at so many points of the sphere, or fewer if that would be slow.
const MOST_POINTS: usize = 4096;
const FEWEST_POINTS: usize = 32;
/// What finding the mean may cost: distances between a point and an entry, and samples that are read.
const MOST_DISTANCES: usize = 1 << 26;
const MOST_SAMPLES: usize = 1 << 24;

/// One filter for all channels of all responses.
pub(crate) struct Equalizer {
    /// Backwards, as `fir` takes them.
    reversed_taps: Vec<f32>,
}

impl Equalizer {
    /// Damaged responses are left out of the mean. The store reports them.
    pub fn diffuse(
        source: &impl SetSource,
        description: &Description,
        rate: f64,
        findings: &mut Findings,
    ) -> Result<Self> {
        let (count, samples) = (description.positions.count(), description.channels * description.frames);
        let affordable = if count * samples <= MOST_SAMPLES { MOST_POINTS } else { MOST_SAMPLES / samples };
        let points = affordable.min(MOST_DISTANCES / count).clamp(FEWEST_POINTS, MOST_POINTS);
        let entries = description.positions.sample(points).into_iter();
        let responses = entries.filter_map(|(entry, weight)| Some((source.read(entry).ok()?, weight)));
        let mut reversed_taps = diffuse_field_filter(responses, description.frames, rate, findings)?;
        reversed_taps.reverse();
        Ok(Self { reversed_taps })
    }

    /// By how much it lengthens a response.
    pub fn tail_frames(&self) -> usize {
        self.reversed_taps.len() - 1
    }

    pub fn apply(&self, channel: &[f32]) -> Result<Vec<f32>> {
        let mut padded = limits::zeroed(channel.len() + 2 * self.tail_frames())?;
        padded[self.tail_frames()..][..channel.len()].copy_from_slice(channel);
        let mut filtered = limits::zeroed(channel.len() + self.tail_frames())?;
        vep_engine::fir(&mut filtered, &padded, &self.reversed_taps);
        Ok(filtered)
    }
}
