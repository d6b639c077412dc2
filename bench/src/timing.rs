//! The two figures that users care about: CPU per block over all threads, and the worst block.

use std::time::{Duration, Instant};

pub const SAMPLE_RATE: f64 = 48_000.0;
pub const BLOCK_FRAMES: usize = 64;
pub const BLOCK_MICROS: f64 = 1e6 * BLOCK_FRAMES as f64 / SAMPLE_RATE;
/// A multiple of every subject's longest period, so that each pass runs the same schedule.
pub const PASS_BLOCKS: usize = 2048;
pub const PASSES: usize = 5;

/// Something that computes blocks.
pub trait Subject {
    fn block(&mut self);

    /// How long it takes until the whole response is in play.
    fn warm_up_frames(&self) -> usize;
}

/// The time of each block of one schedule, in microseconds.
#[derive(Clone)]
pub struct Profile(pub Vec<f64>);

impl Profile {
    /// Takes each block's least time over consecutive passes, which removes what the machine adds.
    pub fn of_passes(micros: &[f64], pass_blocks: usize) -> Self {
        let least =
            |block: usize| micros.iter().skip(block).step_by(pass_blocks).copied().fold(f64::INFINITY, f64::min);
        Self((0..pass_blocks).map(least).collect())
    }

    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    pub fn worst(&self) -> f64 {
        self.0.iter().copied().fold(0.0, f64::max)
    }

    /// Without what the clock itself takes.
    pub fn less(mut self, micros: f64) -> Self {
        self.0.iter_mut().for_each(|time| *time -= micros);
        self
    }
}

pub fn warm_up(subject: &mut dyn Subject) {
    let blocks = (subject.warm_up_frames() / BLOCK_FRAMES).next_multiple_of(PASS_BLOCKS) + PASS_BLOCKS;
    (0..blocks).for_each(|_| subject.block());
}

/// Microseconds of CPU per block, summed over the process's threads: each subject's best pass.
/// The subjects take turns, so that a busy moment on the machine does not fall on one alone.
pub fn cpu_per_block<const COUNT: usize>(mut subjects: [&mut dyn Subject; COUNT]) -> [f64; COUNT] {
    subjects.iter_mut().for_each(|subject| warm_up(*subject));
    let mut best = [f64::INFINITY; COUNT];
    let start = Instant::now();
    for round in 0.. {
        for (subject, best) in subjects.iter_mut().zip(&mut best) {
            let before = process_cpu_time();
            (0..PASS_BLOCKS).for_each(|_| subject.block());
            *best = best.min(micros(process_cpu_time() - before) / PASS_BLOCKS as f64);
        }
        let seconds = start.elapsed().as_secs_f64();
        if (round + 1 >= PASSES && seconds > 3.0) || seconds > 20.0 {
            break;
        }
    }
    best
}

/// The calling thread's time in each block.
pub fn profile(subject: &mut dyn Subject) -> Profile {
    let time_blocks = |block: &mut dyn FnMut()| {
        let times: Vec<f64> = (0..PASSES * PASS_BLOCKS).map(|_| time(&mut *block)).collect();
        Profile::of_passes(&times, PASS_BLOCKS)
    };
    warm_up(subject);
    time_blocks(&mut || subject.block()).less(time_blocks(&mut || {}).mean())
}

/// Microseconds on the wall clock.
pub fn time(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    micros(start.elapsed())
}

pub fn micros(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e6
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

#[allow(unsafe_code)]
pub fn process_cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes to `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
