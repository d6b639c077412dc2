//! One thread reads, one convolves and one writes, and a few batches go round among them.

use super::wiring::Wiring;
use crate::{console, interrupt};
use anyhow::{Context, Result};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::ScopedJoinHandle;
use vep_engine::memory::Shared;
use vep_engine::{Convolver, Fade, FlushToZero, Grid, Kernel, MAX_MAGNITUDE, Route, Setup, Source};
use vep_responses::{Response, SoundFile, WavWriter};

/// The largest that the engine takes in one step. Nobody waits for the first frame here.
const BLOCK_FRAMES: usize = 4096;
/// Enough that the threads seldom wake each other, and few enough to stay in the cache.
const BATCH_SAMPLES: usize = 1 << 17;
const BATCHES: usize = 4;

pub fn convolver(response: &Response, Wiring { inputs, outputs }: Wiring) -> Result<Convolver> {
    let grid = Grid::new(BLOCK_FRAMES);
    let route = |&vep_responses::Route { input, output, channel }| Route { input, output, channel };
    let routes: Option<Vec<_>> = response.routes.as_ref().map(|routes| routes.iter().map(route).collect());
    let kernel = Kernel::new(grid, &response.channels, routes.as_deref())?;
    let mut convolver = Convolver::new(Setup { grid, inputs, outputs, phase: 0, workers: None })?;
    convolver.set_source(Some(&Source::Kernel(Shared::on_heap(kernel))), Fade::default())?;
    Ok(convolver)
}

pub struct Stream {
    pub convolver: Convolver,
    /// How long the output goes on after the input.
    pub tail_frames: usize,
    pub wet: f32,
    pub dry: f32,
}

#[derive(Default)]
pub struct Outcome {
    pub input_frames: u64,
    pub bad_samples: usize,
    pub frames: u64,
    pub peak: f32,
}

struct Batch {
    /// Whole blocks, padded with silence.
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
    frames: usize,
}

/// A thread's place in the ring. When one thread ends, for any reason, the next finds its queue closed.
struct Station {
    from: Receiver<Batch>,
    to: Sender<Batch>,
}

impl Station {
    fn pass_on(&self, batch: Batch) {
        let _the_next_has_ended_and_says_why = self.to.send(batch);
    }
}

impl Stream {
    pub fn run(mut self, file: SoundFile, writer: &mut WavWriter) -> Result<Outcome> {
        let Setup { inputs, outputs, .. } = *self.convolver.setup();
        let batch_frames = (BATCH_SAMPLES / outputs.max(file.channels())).next_multiple_of(BLOCK_FRAMES);
        let [(empty, to_fill), (filled, to_convolve), (convolved, to_write)] = std::array::from_fn(|_| channel());
        let silence = |channels| vec![vec![0.0; batch_frames]; channels];
        for _ in 0..BATCHES {
            empty.send(Batch { inputs: silence(inputs), outputs: vec![Vec::new(); outputs], frames: 0 })?;
        }
        let Self { tail_frames, wet, dry, .. } = self;
        let progress = console::progress(file.frames().map(|frames| frames + tail_frames as u64));
        std::thread::scope(|scope| {
            let reading = scope.spawn(|| read(file, batch_frames, tail_frames, Station { from: to_fill, to: filled }));
            let writing = scope.spawn(|| {
                let (station, mut frames, mut peak) = (Station { from: to_write, to: empty }, 0, 0);
                for mut batch in &station.from {
                    peak = peak.max(batch.mix(wet, dry));
                    writer.write(&batch.outputs)?;
                    frames += batch.frames as u64;
                    progress.set_position(frames);
                    station.pass_on(batch);
                }
                anyhow::Ok((frames, f32::from_bits(peak)))
            });
            self.convolve(Station { from: to_convolve, to: convolved })?;
            let (frames, peak) = join(writing)?;
            Ok(Outcome { frames, peak, ..join(reading)? })
        })
    }

    fn convolve(&mut self, station: Station) -> Result<()> {
        let _flush = FlushToZero::new();
        for mut batch in &station.from {
            batch.outputs.iter_mut().for_each(Vec::clear);
            for start in (0..batch.frames).step_by(BLOCK_FRAMES) {
                interrupt::check()?;
                for (input, samples) in batch.inputs.iter().enumerate() {
                    self.convolver.write(input, &samples[start..][..BLOCK_FRAMES]);
                }
                self.convolver.process().context("cannot convolve")?;
                for (output, samples) in batch.outputs.iter_mut().enumerate() {
                    samples.extend(&self.convolver.output(output)[..BLOCK_FRAMES.min(batch.frames - start)]);
                }
            }
            station.pass_on(batch);
        }
        Ok(())
    }
}

fn join<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn read(mut file: SoundFile, batch_frames: usize, mut tail_frames: usize, station: Station) -> Result<Outcome> {
    let (channels, mut outcome, mut has_ended) = (file.channels(), Outcome::default(), false);
    let mut interleaved = vec![0.0; batch_frames * channels];
    for mut batch in &station.from {
        let frames = if has_ended { 0 } else { file.read_interleaved(&mut interleaved)? };
        has_ended = frames < batch_frames;
        interleaved[frames * channels..].fill(0.0);
        outcome.input_frames += frames as u64;
        outcome.bad_samples += mend(&mut interleaved);
        let silent_frames = tail_frames.min(batch_frames - frames);
        tail_frames -= silent_frames;
        batch.frames = frames + silent_frames;
        if batch.frames == 0 {
            break;
        }
        batch.fill(&interleaved, channels);
        station.pass_on(batch);
    }
    Ok(outcome)
}

/// The engine would do the same, but not to the dry sound. Returns how many samples became silence.
fn mend(samples: &mut [f32]) -> usize {
    let limit = MAX_MAGNITUDE.to_bits();
    if peak_bits(samples) <= limit {
        return 0;
    }
    samples.iter_mut().filter(|sample| sample.abs().to_bits() > limit).map(|sample| *sample = 0.0).count()
}

/// Magnitudes order as their bits do, with infinity and NaN on top; integers vectorise.
fn peak_bits(samples: &[f32]) -> u32 {
    samples.iter().map(|sample| sample.abs().to_bits() as i32).fold(0, i32::max) as u32
}

impl Batch {
    fn fill(&mut self, interleaved: &[f32], channels: usize) {
        let is_mixed = self.inputs.len() != channels;
        for (input, samples) in self.inputs.iter_mut().enumerate() {
            let frames = samples.iter_mut().zip(interleaved.chunks_exact(channels));
            if is_mixed {
                frames.for_each(|(sample, frame)| *sample = frame.iter().sum::<f32>() / channels as f32);
            } else {
                frames.for_each(|(sample, frame)| *sample = frame[input]);
            }
        }
    }

    /// Returns the bits of the peak.
    fn mix(&mut self, wet: f32, dry: f32) -> u32 {
        if (wet, dry) != (1.0, 0.0) {
            for (output, input) in self.outputs.iter_mut().zip(self.inputs.iter().cycle()) {
                output.iter_mut().zip(input).for_each(|(output, input)| *output = wet * *output + dry * input);
            }
        }
        self.outputs.iter().map(|samples| peak_bits(samples)).fold(0, u32::max)
    }
}
