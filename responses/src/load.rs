//! The ways to get one response, ready for a server at `target_rate`.

use std::path::Path;

use crate::formats::detect::Format;
use crate::formats::single::{Single, SingleReader};
use crate::formats::{ambix, harmonics, hesuvi, jconvolver, sofa};
use crate::shape::{select, shape, with_header};
use crate::{Error, Findings, Layout, LoadOptions, Response, Result};
use crate::{limits, paths};
use vep_samples::edit::cut;
use vep_samples::refuse;
use vep_samples::{check_finite, deinterleave};
use vep_space::ambisonics::{self, Decoder};

/// A response, and what its reader and the shaping keys found.
#[derive(Debug, Clone, PartialEq)]
pub struct Loaded {
    /// Ready for the server.
    pub response: Response,
    /// For its description and for the console.
    pub findings: Findings,
}

/// Loads a file in any of the formats that docs/files.md lists.
pub fn load(path: &Path, options: &LoadOptions, target_rate: f64) -> Result<Response> {
    load_files(&[path], options, target_rate)
}

fn load_any(path: &Path, options: &LoadOptions, target_rate: f64) -> Result<Loaded> {
    let mut findings = Findings::default();
    let reader = single_reader(options, target_rate);
    let format = match options.layout {
        Some(Layout::Sofa) => Format::Sofa,
        Some(Layout::Jconvolver) => Format::Jconvolver,
        _ => reader.format_of(path)?,
    };
    let measurement = options.measurement.filter(|_| !matches!(format, Format::Vas { .. }));
    if format != Format::Sofa && measurement.or(options.emitter).is_some_and(|n| n > 0) {
        refuse!("only a SOFA file has measurements and emitters to choose from");
    }
    let response = match format {
        Format::AmbixPreset if options.decoder.is_some_and(|format| format != ambisonics::Format::AmbiX) => {
            refuse!("an ambiX preset names its own format, so it takes no other from the key decoder")
        }
        Format::AmbixPreset => cut_to_range(ambix::read(path, &mut findings)?, options),
        Format::Sofa if options.decoder.is_some() => harmonics::read_sofa(path, options, &mut findings)?,
        Format::Sofa => sofa::read_measurement(path, options)?,
        Format::Jconvolver => {
            let default_rate = options.file.source_rate.unwrap_or(target_rate);
            cut_to_range(jconvolver::read(path, default_rate, &mut findings)?, options)
        }
        Format::PyBinSim => refuse!("a pyBinSim list is a set, not one response"),
        _ => read_range(reader.open(path, format, &mut findings)?, path, options)?,
    };
    finish(response, findings, &with_header(path, options), target_rate)
}

/// Loads one response from the channels of several files, in order. Shorter files are padded.
pub fn load_files(paths: &[impl AsRef<Path>], options: &LoadOptions, target_rate: f64) -> Result<Response> {
    load_described(paths, options, target_rate).map(|loaded| loaded.response)
}

/// As [`load_files`], with all that the user should be told.
pub fn load_described(paths: &[impl AsRef<Path>], options: &LoadOptions, target_rate: f64) -> Result<Loaded> {
    let (first, rest) = match paths {
        [] => refuse!("no file was named"),
        [only] => {
            let path = &paths::source(only.as_ref())?;
            return load_any(path, options, target_rate).map_err(|error| error.in_file(path));
        }
        [first, rest @ ..] => (first.as_ref(), rest),
    };
    let (reader, mut findings) = (single_reader(options, target_rate), Findings::default());
    let mut read = |path: &Path| {
        let path = &paths::expand_home(path);
        read_range(reader.open(path, reader.format_of(path)?, &mut findings)?, path, options)
    };
    let mut all = read(first)?;
    for path in rest.iter().map(AsRef::as_ref) {
        let next = read(path)?;
        if next.sample_rate != all.sample_rate {
            let (rate, first_rate, first) = (next.sample_rate, all.sample_rate, first.display());
            let cause = format!("its sample rate is {rate} Hz, but {first} has {first_rate} Hz");
            return Err(Error::file(path, cause));
        }
        check_finite(&next.channels, options.start).map_err(|error| error.in_file(path))?;
        let frames = all.frames().max(next.frames());
        all.channels.extend(next.channels);
        limits::check_size(all.channels.len(), frames as u64).map_err(|e| e.in_file(path))?;
    }
    finish(all, findings, options, target_rate).map_err(|error| error.in_file(first))
}

/// Loads from the interleaved samples of a server buffer.
pub fn load_interleaved(
    samples: &[f32],
    channels: usize,
    source_rate: f64,
    options: &LoadOptions,
    target_rate: f64,
) -> Result<Response> {
    if channels == 0 {
        refuse!("the response is empty: it has no channels");
    }
    let all = (samples.len() / channels) as u64;
    let start = options.start.min(all);
    let frames = options.frames.unwrap_or(all).min(all - start);
    limits::check_size(channels, frames)?;
    let mut separate = vec![Vec::new(); channels];
    let range = &samples[start as usize * channels..][..frames as usize * channels];
    deinterleave(range, &mut separate)?;
    Ok(finish(Response::new(source_rate, separate), Findings::default(), options, target_rate)?.response)
}

/// Loads from a response that is already in memory.
pub fn load_samples(response: Response, options: &LoadOptions, target_rate: f64) -> Result<Response> {
    load_samples_described(response, options, target_rate).map(|loaded| loaded.response)
}

/// As [`load_samples`], with all that the user should be told.
pub fn load_samples_described(response: Response, options: &LoadOptions, target_rate: f64) -> Result<Loaded> {
    finish(cut_to_range(response, options), Findings::default(), options, target_rate)
}

fn cut_to_range(mut response: Response, options: &LoadOptions) -> Response {
    for channel in &mut response.channels {
        cut(channel, options.start, options.frames);
    }
    response
}

fn single_reader(options: &LoadOptions, target_rate: f64) -> SingleReader {
    SingleReader { keys: options.file, target_rate, measurement: options.measurement }
}

fn read_range(file: Single, path: &Path, options: &LoadOptions) -> Result<Response> {
    let response = file.read(options.start, options.frames)?;
    if response.frames() == 0 && options.start == 0 {
        return Err(Error::file(path, "the file is empty: it has no frames"));
    }
    Ok(response)
}

/// All that follows the cut to START and FRAMES.
fn finish(mut response: Response, mut findings: Findings, options: &LoadOptions, target_rate: f64) -> Result<Loaded> {
    if response.routes.is_some() && !options.channels.is_empty() {
        refuse!("channels cannot be chosen from a response that brings its own routing");
    }
    options.file.check_used(response.sample_rate, &mut findings);
    response.channels = select(response.channels, &options.channels)?;
    match options.layout {
        Some(Layout::HeSuVi) => response.routes = Some(hesuvi::routes(response.channels.len())?),
        Some(Layout::Plain) => response.routes = None,
        _ => {}
    }
    if let Some(format) = options.decoder {
        let decoder = Decoder::from_response(response, format)?;
        findings.fact("order", decoder.order().get());
        response = decoder.into_response();
    }
    let response = shape(response, options, target_rate, &mut findings)?;
    Ok(Loaded { response, findings })
}
