//! The two figures that users care about: CPU per block over all threads, and the worst block.

use anyhow::{Context, Result};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

pub const SAMPLE_RATE: f64 = 48_000.0;
pub const BLOCK_FRAMES: usize = 64;
pub const BLOCK_MICROS: f64 = 1e6 * BLOCK_FRAMES as f64 / SAMPLE_RATE;
/// A multiple of every subject's longest period, so that each pass runs the same schedule.
pub const PASS_BLOCKS: usize = 2048;
pub const PASSES: usize = 5;
/// A turn begins with another subject's data in the caches, and lasts until that no longer counts.
const TURN: Duration = Duration::from_millis(25);

/// A few short passes could all fall into one busy spell of the machine.
const PROFILE_TIME: Duration = Duration::from_millis(500);

static IS_BRIEF: AtomicBool = AtomicBool::new(false);

/// From now on all measurements take few rounds.
pub fn be_brief() {
    IS_BRIEF.store(true, Relaxed);
}

/// How often to repeat what a full run repeats `full` times.
pub fn rounds(full: usize) -> usize {
    if IS_BRIEF.load(Relaxed) { full.div_ceil(4) } else { full }
}

/// Something that computes blocks.
pub trait Subject {
    fn block(&mut self);

    /// How long it takes until the whole response is in play.
    fn warm_up_frames(&self) -> usize;

    fn block_frames(&self) -> usize {
        BLOCK_FRAMES
    }

    /// Blocks after which its schedule repeats.
    fn pass_blocks(&self) -> usize {
        self.warm_up_frames().next_power_of_two().clamp(4096, 65_536) / self.block_frames()
    }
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
    let blocks = (subject.warm_up_frames() / subject.block_frames() + 1).next_multiple_of(subject.pass_blocks());
    (0..blocks).for_each(|_| subject.block());
}

/// Microseconds of CPU per block, summed over the process's threads: each subject's best turn.
/// The subjects take turns, so that a busy moment on the machine does not fall on one alone.
pub fn cpu_per_block<const COUNT: usize>(mut subjects: [&mut dyn Subject; COUNT]) -> [f64; COUNT] {
    subjects.iter_mut().for_each(|subject| warm_up(*subject));
    let mut best = [f64::INFINITY; COUNT];
    let start = Instant::now();
    for round in 1..=rounds(16) {
        for (subject, best) in subjects.iter_mut().zip(&mut best) {
            *best = best.min(take_turn(*subject));
        }
        if round >= rounds(PASSES) && start.elapsed() > Duration::from_secs(1) {
            break;
        }
    }
    best
}

fn take_turn(subject: &mut dyn Subject) -> f64 {
    let (start, before, mut blocks) = (Instant::now(), process_cpu_time(), 0);
    while start.elapsed() < TURN {
        (0..subject.pass_blocks()).for_each(|_| subject.block());
        blocks += subject.pass_blocks();
    }
    micros(process_cpu_time() - before) / blocks as f64
}

/// Tries a peer at each of its settings, and gives it at the one that takes the least CPU.
pub fn at_its_best<S: Subject>(candidates: impl IntoIterator<Item = Result<S>>) -> Result<S> {
    let mut best: Option<(f64, S)> = None;
    for candidate in candidates {
        let mut candidate = candidate?;
        let mut cpu = take_turn(&mut candidate);
        // The first turn also meets fresh pages. Only a setting that is far behind gets no second.
        if best.as_ref().is_none_or(|(least, _)| cpu < 1.5 * least) {
            cpu = (0..rounds(3)).map(|_| take_turn(&mut candidate)).fold(cpu, f64::min);
        }
        if best.as_ref().is_none_or(|(least, _)| cpu < *least) {
            best = Some((cpu, candidate));
        }
    }
    Ok(best.context("the peer has no setting for this case")?.1)
}

/// The calling thread's time in each block.
pub fn profile(subject: &mut dyn Subject) -> Profile {
    let pass_blocks = subject.pass_blocks();
    let time_blocks = |block: &mut dyn FnMut()| {
        let (start, mut times) = (Instant::now(), Vec::new());
        while times.len() < PASSES * pass_blocks || start.elapsed() < PROFILE_TIME {
            times.extend((0..pass_blocks).map(|_| time(&mut *block)));
        }
        Profile::of_passes(&times, pass_blocks)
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
    percentile(values, 50.0)
}

/// The least value that more than `percent` of all do not exceed.
pub fn percentile(values: impl IntoIterator<Item = f64>, percent: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get((values.len() as f64 * percent / 100.0) as usize).copied().unwrap_or(f64::NAN)
}

#[allow(unsafe_code)]
pub fn process_cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes to `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
