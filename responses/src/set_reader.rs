//! Turns entries as a layout stores them into responses at the target rate.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::equalize::Equalizer;
use crate::formats::stored::{Entries, Stored};
use crate::{Error, Findings, LoadOptions, Resampler, Result, SetOptions, limits, shape};
use vep_samples::check_finite;
use vep_samples::edit;
use vep_samples::refuse;
use vep_space::{Description, SetSource, Survey};

/// The entries that share a sample rate.
struct Rate {
    source_rate: f64,
    frames: u64,
    /// Built on first use, which most sets never come to.
    resampler: OnceLock<Result<Resampler>>,
}

/// Reads the entries of an open set, from any number of threads at once.
pub struct SetReader {
    path: PathBuf,
    entries: Box<dyn Entries>,
    count: usize,
    stored_channels: usize,
    frames: usize,
    rates: Vec<Rate>,
    options: LoadOptions,
    target_rate: f64,
    survey: Survey,
    equalizer: Option<Equalizer>,
}

impl SetSource for SetReader {
    fn read(&self, entry: usize) -> Result<Vec<Vec<f32>>> {
        Self::read(self, entry)
    }

    fn survey(&self) -> Survey {
        self.survey.clone()
    }
}

impl SetReader {
    pub(crate) fn new(
        path: &Path,
        stored: Stored,
        options: &SetOptions,
        target_rate: f64,
    ) -> Result<(Description, Self)> {
        let each = &options.each;
        limits::check_sample_rate(target_rate)?;
        shape::check_channels(&each.channels, stored.channels)?;
        let rates = stored.lengths.iter().map(|&(source_rate, frames)| Rate {
            source_rate,
            frames: (frames.saturating_sub(each.start)).min(each.frames.unwrap_or(u64::MAX)),
            resampler: OnceLock::new(),
        });
        let mut reader = Self {
            path: path.to_owned(),
            entries: stored.entries,
            count: stored.positions.count(),
            stored_channels: stored.channels,
            frames: 0,
            rates: rates.collect(),
            options: each.clone(),
            target_rate,
            survey: stored.survey,
            equalizer: None,
        };
        let channels = match each.channels.len() {
            0 => stored.channels,
            chosen => chosen,
        };
        let longest = reader.rates.iter().map(|rate| rate.frames).max();
        let longest = longest.unwrap_or(0);
        limits::check_size(channels.max(stored.channels), longest)?;
        shape::check_not_empty(longest as usize, each)?;
        shape::check_crossfade(longest as usize, each)?;
        for rate in &reader.rates {
            limits::check_sample_rate(rate.source_rate)?;
            let frames = match reader.resampler(rate)? {
                Some((resampler, delay)) => resampler.output_frames(rate.frames as usize, delay),
                None => rate.frames as usize,
            };
            reader.frames = reader.frames.max(frames);
        }
        limits::check_size(channels, reader.frames as u64)?;
        let mut description = Description {
            positions: stored.positions,
            channels,
            frames: reader.frames,
            source_rate: reader.rates[0].source_rate,
        };
        let mut findings = Findings::default();
        each.file.check_used(description.source_rate, &mut findings);
        if options.is_equalized {
            let equalizer = Equalizer::diffuse(&reader, &description, target_rate, &mut findings)?;
            description.frames += equalizer.tail_frames();
            reader.equalizer = Some(equalizer);
        }
        reader.survey.notes.extend(findings.notes);
        Ok((description, reader))
    }

    /// What the set's file holds, and which part of that the entries are.
    pub fn survey(&self) -> &Survey {
        &self.survey
    }

    /// With the delay to give it.
    fn resampler<'a>(&self, rate: &'a Rate) -> Result<Option<(&'a Resampler, f64)>> {
        if rate.source_rate == self.target_rate {
            return Ok(None);
        }
        let build = || Resampler::new(rate.source_rate, self.target_rate);
        let resampler = rate.resampler.get_or_init(build).as_ref();
        let ratio = self.target_rate / rate.source_rate;
        let delay = shape::tail_alignment_frames(&self.options, ratio);
        Ok(Some((resampler.map_err(Error::clone)?, delay)))
    }

    /// The channels of `entry`, with exactly the description's channels and frames, all finite.
    /// An error names the file; the other entries stay readable.
    pub fn read(&self, entry: usize) -> Result<Vec<Vec<f32>>> {
        if entry >= self.count {
            let cause = format!("there is no entry {entry}: the set has {}", self.count);
            return Err(Error::file(&self.path, cause));
        }
        self.prepare(entry).map_err(|error| match (self.entries.file(entry), error) {
            (Some(file), error) => error.in_file(&file),
            (None, Error::Invalid(cause)) => Error::file(&self.path, format_args!("entry {entry}: {cause}")),
            (None, named) => named,
        })
    }

    fn prepare(&self, entry: usize) -> Result<Vec<Vec<f32>>> {
        let options = &self.options;
        let wanted = options.frames.unwrap_or(u64::MAX);
        let stored = self.entries.read(entry, options.start, wanted)?;
        let (count, frames, source_rate) = (stored.channels.len(), stored.frames(), stored.sample_rate);
        if count != self.stored_channels {
            refuse!("it has {count} channels, the set {}", self.stored_channels);
        }
        let fits = |rate: &&Rate| rate.source_rate == source_rate && frames as u64 <= rate.frames;
        let Some(rate) = self.rates.iter().find(fits) else {
            refuse!("its {frames} frames at {source_rate} Hz do not fit the rest of the set");
        };
        let mut channels = shape::select(stored.channels, &options.channels)?;
        check_finite(&channels, options.start)?;
        let resampler = self.resampler(rate)?;
        for channel in &mut channels {
            if options.crossfade_frames != 0 {
                // The fade has one place in the whole set, however short this entry is.
                limits::resize(channel, rate.frames as usize)?;
                edit::crossfade(channel, options.crossfade_frames);
            }
            if let Some((resampler, delay)) = resampler {
                *channel = resampler.process(channel, delay)?;
            }
            if let Some(gain) = options.gain {
                edit::scale(channel, gain);
            }
            limits::resize(channel, self.frames)?;
            if let Some(equalizer) = &self.equalizer {
                *channel = equalizer.apply(channel)?;
            }
        }
        if resampler.is_some() || self.equalizer.is_some() || options.gain.is_some() {
            check_finite(&channels, 0)?;
        }
        Ok(channels)
    }
}
