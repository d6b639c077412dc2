//! Delays a source by the time that its sound travels, so that movement shifts its pitch.

use vep_engine::OutOfMemory;
use vep_engine::memory::Buffer;

use crate::spherical_head::METRES_PER_SECOND;

/// A farther source arrives no later than this one: after 2.9 s.
const MAX_METRES: f64 = 1000.0;
/// What one buffer of the pool holds.
const MAX_LINE_FRAMES: usize = 1 << 21;
/// Of the speed of sound. The pitch stays between an octave down and a fifth up, however the distance jumps.
const MAX_SPEED: f64 = 0.5;
/// The delay approaches its target with this time constant, which evens out a controller's steps.
const LAG_SECONDS: f64 = 0.03;
/// Of the cubic interpolation.
const TAPS: usize = 4;

/// A delay line whose length follows a distance.
pub struct Doppler {
    sample_rate: f64,
    /// A ring whose length is a power of two. It is there only while there is a delay.
    line: Option<Buffer<f32>>,
    /// The number of frames written.
    now: usize,
    /// `None` before the first block, which starts at its target.
    delay_frames: Option<f64>,
    target_frames: f64,
    silent_frames: usize,
}

impl Doppler {
    /// It takes no memory until it is given a distance.
    pub fn new(sample_rate: f64) -> Self {
        Self { sample_rate, line: None, now: 0, delay_frames: None, target_frames: 0.0, silent_frames: usize::MAX }
    }

    /// Delays a block. Gives `None` while there is no delay, at 0 metres or less. NaN keeps the last distance.
    #[inline]
    pub fn process(&mut self, metres: f64, input: &[f32]) -> Result<Option<Buffer<f32>>, OutOfMemory> {
        if !metres.is_nan() {
            let frames = metres.clamp(0.0, MAX_METRES) / METRES_PER_SECOND * self.sample_rate;
            self.target_frames = frames.min((MAX_LINE_FRAMES - 2 * TAPS) as f64);
        }
        let start = *self.delay_frames.get_or_insert(self.target_frames);
        if start == 0.0 && self.target_frames == 0.0 {
            (self.line, self.now) = (None, 0);
            return Ok(None);
        }
        self.delay(start, input).map(Some)
    }

    /// Whether no sound is on its way.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.line.is_none() || self.silent_frames as f64 > self.delay_frames.unwrap_or(0.0) + TAPS as f64
    }

    fn delay(&mut self, start: f64, input: &[f32]) -> Result<Buffer<f32>, OutOfMemory> {
        // A delay that begins under a playing sound waits until the interpolation has its frames.
        let way = if self.now < TAPS { 0.0 } else { self.target_frames - start };
        let frames = input.len() as f64;
        // The approach would never end, so its last bit is made in one block.
        let share = if way.abs() < 1e-3 { 1.0 } else { (frames / (LAG_SECONDS * self.sample_rate)).min(1.0) };
        let end = start + (way * share).clamp(-MAX_SPEED * frames, MAX_SPEED * frames);
        let mut output = Buffer::dirty(input.len())?;
        let mut line = self.take_line(start.max(end) as usize + TAPS)?;
        let mask = line.len() - 1;
        for (frame, (output, &sample)) in output.iter_mut().zip(input).enumerate() {
            line[self.now & mask] = sample;
            let delay = start + (end - start) * (frame + 1) as f64 / frames;
            // The taps lie around the delay, unless that would need a frame that is yet to come.
            let first = (delay as usize).saturating_sub(1);
            let taps = std::array::from_fn(|tap| line[self.now.wrapping_sub(first + tap) & mask]);
            *output = lagrange(taps, (delay - first as f64) as f32);
            self.now = self.now.wrapping_add(1);
            self.silent_frames = if sample == 0.0 { self.silent_frames.saturating_add(1) } else { 0 };
        }
        (self.line, self.delay_frames) = (Some(line), Some(end));
        Ok(output)
    }

    /// A line of at least `frames`, with all that the present one holds.
    fn take_line(&mut self, frames: usize) -> Result<Buffer<f32>, OutOfMemory> {
        if let Some(line) = self.line.take_if(|line| line.len() >= frames) {
            return Ok(line);
        }
        let mut line = Buffer::zeroed(frames.next_power_of_two())?;
        if let Some(old) = self.line.take() {
            let (newer, older) = old.split_at(self.now & (old.len() - 1));
            line[..older.len()].copy_from_slice(older);
            line[older.len()..old.len()].copy_from_slice(newer);
            self.now = old.len();
        }
        Ok(line)
    }
}

/// The cubic through four values at 0, 1, 2 and 3.
fn lagrange([a, b, c, d]: [f32; TAPS], at: f32) -> f32 {
    let (first, second, third) = (b - a, a - 2.0 * b + c, d - a + 3.0 * (b - c));
    a + at * (first + (at - 1.0) * (0.5 * second + (at - 2.0) * third * (1.0 / 6.0)))
}
