//! The convolution of one pair of segments, on a clock of its own that starts with it.

use super::common::QUANTUM;
use super::direct::Direct;
use super::segment::Pair;
use super::stage::{FIRST_PARTITION, Stage};
use crate::fft::Fft;
use crate::vector::Isa;
use vep_memory::{Buffer, List, OutOfMemory};

/// Nobody knows how long a segment will be, so the ladder is fixed. A stage costs nothing until
/// both segments reach it.
const SIZES: [usize; 4] = [QUANTUM, 512, 4096, 32_768];

pub(super) struct Event {
    pub(super) slots: [usize; 2],
    now: usize,
    direct: Direct,
    stages: List<Stage>,
    /// What the stages gave for the current quantum.
    staged: Buffer<f32>,
    fade: Option<FadeOut>,
}

#[derive(Clone, Copy)]
struct FadeOut {
    end: usize,
    frames: usize,
}

impl Event {
    pub(super) fn new(slots: [usize; 2]) -> Result<Self, OutOfMemory> {
        let (direct, staged) = (Direct::new()?, Buffer::dirty(QUANTUM)?);
        Ok(Self { slots, now: 0, direct, stages: List::new(), staged, fade: None })
    }

    pub(super) fn is_fading(&self) -> bool {
        self.fade.is_some()
    }

    pub(super) fn fade_out(&mut self, frames: usize) {
        self.fade = Some(FadeOut { end: self.now + frames, frames });
    }

    pub(super) fn is_over(&self, [a, b]: Pair) -> bool {
        let has_rung_out = !a.is_open() && !b.is_open() && self.now + 1 >= a.frames() + b.frames();
        has_rung_out || self.fade.is_some_and(|fade| self.now >= fade.end)
    }

    /// Drops it, on another thread if it has grown large.
    pub(super) fn dispose(self) {
        if self.stages.len() > 1 {
            vep_memory::discard(self);
        }
    }

    /// Adds at most a quantum to `output`, and to `amounts` the number of products in each frame.
    pub(super) fn play(
        &mut self,
        isa: Isa,
        segments: Pair,
        output: &mut [f32],
        amounts: &mut [f32],
    ) -> Result<(), OutOfMemory> {
        let frames = output.len();
        let Some(fade) = self.fade else {
            self.add_amounts(segments, amounts);
            return self.add_samples(isa, segments, output);
        };
        let frames_left = fade.end - self.now;
        let (own_output, own_amounts) = (&mut [0.0; QUANTUM][..frames], &mut [0.0; QUANTUM][..frames]);
        self.add_amounts(segments, own_amounts);
        self.add_samples(isa, segments, own_output)?;
        for frame in 0..frames.min(frames_left) {
            let gain = (frames_left - frame) as f32 / fade.frames as f32;
            output[frame] += gain * own_output[frame];
            amounts[frame] += gain * own_amounts[frame];
        }
        Ok(())
    }

    /// A trapezium. The length so far of an open segment gives the same values as its final one will.
    fn add_amounts(&self, [a, b]: Pair, amounts: &mut [f32]) {
        let (rise, top) = (self.now as i32 + 1, a.frames().min(b.frames()) as i32);
        let fall = (a.frames() + b.frames()) as i32 - rise;
        for (frame, amount) in (0..).zip(amounts) {
            *amount += (rise + frame).min(fall - frame).min(top).max(0) as f32;
        }
    }

    fn add_samples(&mut self, isa: Isa, segments: Pair, mut output: &mut [f32]) -> Result<(), OutOfMemory> {
        self.direct.play(isa, segments, self.now, output);
        while !output.is_empty() {
            let offset = self.now % QUANTUM;
            if offset == 0 {
                self.tick(isa, segments)?;
            }
            let part;
            (part, output) = output.split_at_mut(output.len().min(QUANTUM - offset));
            isa.add(part, &self.staged[offset..][..part.len()]);
            self.now += part.len();
        }
        Ok(())
    }

    fn tick(&mut self, isa: Isa, segments: Pair) -> Result<(), OutOfMemory> {
        let next = self.stages.len();
        if let Some(&size) = SIZES.get(next)
            && self.now == (FIRST_PARTITION + 1) * size
            && segments.iter().all(|segment| segment.sound_limit() > FIRST_PARTITION * size)
        {
            let end_partition = SIZES.get(next + 1).map(|larger| FIRST_PARTITION * larger / size);
            self.stages.push(Stage::new(Fft::new(isa, size), end_partition))?;
        }
        self.staged.fill(0.0);
        self.stages.iter_mut().try_for_each(|stage| stage.tick(segments, self.now, &mut self.staged))
    }
}
