//! A VAS text file with directions, as a set. Text cannot be read in part, so all of it stays in memory.

use std::path::Path;

use vep_samples::edit::cut;
use vep_samples::{Findings, Response, Result, refuse};
use vep_space::{Direction, Positions, SetKind, Survey};

use super::stored::{Entries, Stored, azimuth_sign};
use super::vas::VasFile;
use crate::options::{Layout, SetOptions};

struct Responses {
    file: VasFile,
    sample_rate: f64,
}

pub(crate) fn open(path: &Path, options: &SetOptions) -> Result<Stored> {
    let (mut findings, mut survey) = (Findings::default(), Survey::default());
    let file = VasFile::read(path, &mut findings)?;
    if !file.has_directions {
        refuse!("this VAS file is one response, not a set");
    }
    let sample_rate = options.each.file.rate(None, options.target_rate, &mut findings);
    // VAS counts the rows of its table from the lowest. Angles that never reach its horizon are meant as they stand.
    let elevations = || file.angles().map(|[elevation, _]| elevation);
    let counts_from_below = elevations().all(|angle| angle >= 0.0) && elevations().any(|angle| angle >= 90.0);
    if counts_from_below {
        findings.remark("as in VAS, its elevations count from straight below, so that 90 is the horizon");
    }
    // Its azimuth is the head's turn to the left, which puts the source on the right.
    let (sign, horizon) = (azimuth_sign(options, true, &mut survey), if counts_from_below { 90.0 } else { 0.0 });
    let directions = file.angles().map(|[elevation, azimuth]| Direction::new(sign * azimuth, elevation - horizon));
    let kind = if options.layout == Some(Layout::Indexed) { Some(SetKind::Indexed) } else { options.kind };
    survey.notes.extend(findings.notes);
    Ok(Stored {
        positions: Positions::from_sources(kind, directions.collect()),
        channels: file.channels(),
        lengths: vec![(sample_rate, file.frames as u64)],
        entries: Box::new(Responses { file, sample_rate }),
        survey,
    })
}

impl Entries for Responses {
    fn read(&self, entry: usize, start: u64, frames: u64) -> Result<Response> {
        let mut response = self.file.response(entry, self.sample_rate)?;
        response.channels.iter_mut().for_each(|channel| cut(channel, start, Some(frames)));
        Ok(response)
    }
}
