//! SOFA files (AES69) with impulse responses, of any convention.

mod bytes;
mod container;
mod decode;
mod decode_ahead;
mod distances;
mod geometry;
mod groups;
mod points;
mod samples;
mod scene;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use container::{Container, Variable};
use decode_ahead::DecodeAhead;
use geometry::Counts;
use samples::Samples;
use scene::Pick;

use crate::formats::stored::{Entries, Stored, azimuth_sign, check_pick};
use crate::{Error, Layout, LoadOptions, Resampler, Response, Result, SetKind, SetOptions};
use vep_samples::refuse;
use vep_samples::{edit, limits};
use vep_space::Survey;

/// An entry that takes more decoding than this, about a millisecond's, is decoded ahead of its use.
const MAX_BYTES_ON_DEMAND: u64 = 160 << 10;

/// Which axis of `Data.IR` is which. Receivers are always the second.
#[derive(Clone, Copy)]
struct Axes {
    measurement: usize,
    taps: usize,
    emitter: Option<usize>,
}

const RECEIVER_AXIS: usize = 1;

impl Axes {
    fn of(container: &Container, shape: &[u64]) -> Result<Self> {
        let axes = |measurement, taps, emitter| Ok(Self { measurement, taps, emitter });
        let declared = |name| container.hdf5.dataset(name).ok()?.shape().first().copied();
        match *shape {
            // Before the standard, every variable was stored the other way round.
            [_, _, last]
                if container.has("ListenerRotation")
                    && declared("ListenerRotation") == Some(3)
                    && declared("M") == Some(last) =>
            {
                axes(2, 0, None)
            }
            [_, _, _] => axes(0, 2, None),
            [_, _, third, fourth] => {
                let taps_come_last = match declared("N") {
                    Some(taps) if (taps == third) != (taps == fourth) => taps == fourth,
                    _ => container.attribute("DataType") != "fir-e",
                };
                if taps_come_last { axes(0, 3, Some(2)) } else { axes(0, 2, Some(3)) }
            }
            _ => refuse!("Data.IR has the shape {shape:?}, but needs three or four dimensions"),
        }
    }
}

struct Sofa {
    samples: Arc<Samples>,
    axes: Axes,
    measurements: usize,
    receivers: usize,
    emitters: usize,
    taps: u64,
    sample_rate: f64,
    delays: Option<Variable>,
}

impl Sofa {
    fn open(container: &Container) -> Result<Self> {
        let Some((dataset, element)) = container.dataset("Data.IR")? else {
            if container.has("Data.Real") {
                refuse!("this SOFA file holds spectra (TF), not impulse responses; convert it to FIR");
            } else if container.has("Data.SOS") {
                refuse!("this SOFA file holds second-order sections (SOS), not impulse responses; convert it to FIR");
            }
            refuse!("this HDF5 file has no Data.IR, so it holds no SOFA impulse responses");
        };
        let shape = dataset.shape();
        let axes = Axes::of(container, shape)?;
        if shape.contains(&0) {
            refuse!("Data.IR is empty: its shape is {shape:?}");
        }
        let (measurements, receivers) = (shape[axes.measurement], shape[RECEIVER_AXIS]);
        let emitters = axes.emitter.map_or(1, |axis| shape[axis]);
        if measurements.max(emitters) > limits::MAX_ENTRIES as u64 {
            refuse!("Data.IR has the shape {shape:?}, past the limit of {} measurements", limits::MAX_ENTRIES);
        }
        limits::check_size(receivers as usize, shape[axes.taps])?;

        let Some(rates) = container.variable("Data.SamplingRate")? else {
            refuse!("Data.SamplingRate is missing");
        };
        let sample_rate = rates.values[0];
        limits::check_sample_rate(sample_rate)?;
        if let Some(other) = rates.values.iter().find(|&&rate| rate != sample_rate) {
            refuse!("its measurements differ in sample rate: {sample_rate} and {other} Hz");
        }

        let mut delays = container.variable("Data.Delay")?;
        delays.take_if(|delays| delays.values.iter().all(|&delay| delay == 0.0));
        if let Some(delays) = &mut delays {
            if delays.shape == [receivers as usize] {
                delays.shape.insert(0, 1);
            }
            delays.check_shape(&[measurements, receivers, emitters].map(|n| n as usize))?;
        }
        Ok(Self {
            samples: Samples::new(container, &dataset, element)?.shared(),
            axes,
            measurements: measurements as usize,
            receivers: receivers as usize,
            emitters: emitters as usize,
            taps: shape[axes.taps],
            sample_rate,
            delays,
        })
    }

    fn delay_frames(&self, pick: Pick, receiver: usize) -> f64 {
        let stored = |delays: &Variable| delays.at(&[pick.measurement, receiver, pick.emitter]);
        let delay = self.delays.as_ref().map_or(0.0, stored);
        // A delay that was computed from seconds is seldom quite whole.
        if (delay - delay.round()).abs() < 1e-6 { delay.round() } else { delay }
    }

    fn read_taps(&self, pick: Pick, receiver: usize, start: u64, frames: u64) -> Result<Vec<f32>> {
        let mut index = [0; 4];
        index[self.axes.measurement] = pick.measurement as u64;
        index[RECEIVER_AXIS] = receiver as u64;
        if let Some(axis) = self.axes.emitter {
            index[axis] = pick.emitter as u64;
        }
        let range = start.min(self.taps)..start.saturating_add(frames).min(self.taps);
        self.samples.read(&mut index, self.axes.taps, range)
    }
}

/// Some of a file's responses, with their delays applied.
struct Selection {
    sofa: Sofa,
    picks: Vec<Pick>,
    /// Present if the file has delays.
    shifter: Option<Resampler>,
    /// Added to every delay, so that none is negative and their differences stay.
    common_delay_frames: f64,
    frames: u64,
    _decode_ahead: Option<DecodeAhead>,
}

impl Selection {
    fn new(sofa: Sofa, picks: Vec<Pick>) -> Result<Self> {
        let mut selection =
            Self { frames: sofa.taps, sofa, picks, shifter: None, common_delay_frames: 0.0, _decode_ahead: None };
        let Self { sofa, picks, .. } = &selection;
        if sofa.delays.is_none() {
            return Ok(selection);
        }
        let delays = || picks.iter().flat_map(|&pick| (0..sofa.receivers).map(move |r| sofa.delay_frames(pick, r)));
        if let Some(delay) = delays().find(|delay| delay.abs() > limits::MAX_FRAMES as f64) {
            refuse!("a Data.Delay of {delay} frames is past the limit of {}", limits::MAX_FRAMES);
        }
        let shifter = Resampler::new(sofa.sample_rate, sofa.sample_rate)?;
        let common = -delays().fold(0.0, f64::min).floor();
        let lengths = delays().map(|delay| shifter.output_frames(sofa.taps as usize, delay + common));
        let frames = lengths.max().unwrap_or(0) as u64;
        limits::check_size(sofa.receivers, frames)?;
        selection.frames = frames;
        selection.common_delay_frames = common;
        selection.shifter = Some(shifter);
        Ok(selection)
    }
}

impl Entries for Selection {
    fn read(&self, entry: usize, start: u64, frames: u64) -> Result<Response> {
        let (sofa, pick) = (&self.sofa, self.picks[entry]);
        let channel = |receiver| {
            let Some(shifter) = &self.shifter else {
                return sofa.read_taps(pick, receiver, start, frames);
            };
            let taps = sofa.read_taps(pick, receiver, 0, sofa.taps)?;
            let delay = sofa.delay_frames(pick, receiver) + self.common_delay_frames;
            let mut delayed = shifter.process(&taps, delay)?;
            limits::resize(&mut delayed, self.frames as usize)?;
            edit::cut(&mut delayed, start, Some(frames));
            Ok(delayed)
        };
        let channels = guarded(|| (0..sofa.receivers).map(channel).collect())?;
        Ok(Response::new(sofa.sample_rate, channels))
    }
}

/// Keeps a panic over a damaged file, which the HDF5 library does not rule out, to that file.
fn guarded<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    let damaged = |_| Err(Error::invalid("not a readable SOFA file (its structure is damaged)"));
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(damaged)
}

/// One measurement with a channel for each receiver, cut to START and FRAMES.
pub(crate) fn read_measurement(path: &Path, options: &LoadOptions) -> Result<Response> {
    let sofa = guarded(|| Sofa::open(&Container::open(path)?))?;
    let pick = Pick { measurement: options.measurement.unwrap_or(0), emitter: options.emitter.unwrap_or(0) };
    check_pick("measurement", pick.measurement, sofa.measurements)?;
    check_pick("emitter", pick.emitter, sofa.emitters)?;
    Selection::new(sofa, vec![pick])?.read(0, options.start, options.frames.unwrap_or(u64::MAX))
}

pub(crate) fn open_set(path: &Path, options: &SetOptions) -> Result<Stored> {
    let mut options = options.clone();
    if options.layout == Some(Layout::Indexed) {
        options.kind = Some(SetKind::Indexed);
    }
    let mut survey = Survey::default();
    let (sofa, (picks, mut positions)) = guarded(|| {
        let container = Container::open(path)?;
        let sofa = Sofa::open(&container)?;
        let arranged = if sofa.axes.measurement == 0 {
            let counts = Counts { measurements: sofa.measurements, receivers: sofa.receivers, emitters: sofa.emitters };
            geometry::arrange(&container, counts, &options, &mut survey)?
        } else {
            geometry::arrange_early(&container, sofa.measurements, &options)?
        };
        Ok((sofa, arranged))
    })?;
    if azimuth_sign(&options, false, &mut survey) < 0.0 {
        positions.mirror();
    }
    let mut selection = Selection::new(sofa, picks)?;
    let Sofa { samples, axes, .. } = &selection.sofa;
    if samples.decoding_cost_bytes([RECEIVER_AXIS, axes.taps]) > MAX_BYTES_ON_DEMAND {
        selection._decode_ahead = Some(DecodeAhead::start(samples));
    }
    Ok(Stored {
        positions,
        channels: selection.sofa.receivers,
        lengths: vec![(selection.sofa.sample_rate, selection.frames)],
        entries: Box::new(selection),
        survey,
    })
}
