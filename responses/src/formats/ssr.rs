//! The SoundScape Renderer's layout: one sound file with a pair of channels for each direction.

use std::path::Path;

use super::stored::{Entries, Stored, azimuth_sign};
use crate::{Layout, Response, Result, SetKind, SetOptions, SoundFile, limits};
use vep_samples::refuse;
use vep_space::{Direction, Positions, Survey};

/// One pair for each degree. Other counts could as well be a loudspeaker matrix.
const USUAL_CHANNELS: usize = 720;

/// Entries are interleaved, so that reading one would mean reading all: they are kept in memory.
struct Pairs(Response);

pub(crate) fn open(path: &Path, options: &SetOptions) -> Result<Stored> {
    let mut file = SoundFile::open(path)?;
    let count = file.channels();
    if options.layout != Some(Layout::Ssr) && count != USUAL_CHANNELS {
        refuse!(
            "a sound file of {count} channels is one response, not a set; if it holds a left and a right channel for each direction, give layout ssr"
        );
    }
    if count % 2 != 0 {
        refuse!("layout ssr needs a pair of channels for each direction, not {count} channels");
    }
    let frames = file.count_frames()?;
    let channels = file.read(options.each.start, options.each.frames)?;
    let mut survey = Survey::default();
    let step = 720.0 / count as f64 * azimuth_sign(options, false, &mut survey);
    let directions = (0..count / 2).map(|pair| Direction::new(pair as f64 * step, 0.0));
    Ok(Stored {
        // Its files of free-field responses count the source's azimuth, and those of rooms the head's yaw.
        positions: Positions::of_kind(options.kind.unwrap_or(SetKind::Source), directions.collect()),
        channels: 2,
        lengths: vec![(file.sample_rate(), frames)],
        entries: Box::new(Pairs(Response::new(file.sample_rate(), channels))),
        survey,
    })
}

impl Entries for Pairs {
    /// The range was cut out when the file was read.
    fn read(&self, entry: usize, _start: u64, _frames: u64) -> Result<Response> {
        let pair = self.0.channels[2 * entry..][..2].iter();
        let channels = pair.map(|channel| limits::copied(channel));
        let channels = channels.collect::<Result<_>>()?;
        Ok(Response::new(self.0.sample_rate, channels))
    }
}
