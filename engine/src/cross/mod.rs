//! Live convolution of two signals with no delay, and the detector that cuts them.
//!
//! Both inputs are cut into segments. Every cut begins an event: the full convolution of the two
//! segments that are current then, played from that frame on while they are still arriving.
//!
//! ```
//! use vep_engine::cross::{Cross, Normalize, Settings};
//!
//! let settings = Settings { normalize: Normalize::Off, ..Settings::new(48_000) };
//! let mut output = [0.0; 4];
//! Cross::new(48e3).process([&[1.0, 2.0, 0.0, 0.0], &[3.0, 4.0, 0.0, 0.0]], [&[], &[]], &settings, &mut output)?;
//! assert_eq!(output, [3.0, 10.0, 8.0, 0.0]);
//! # Ok::<(), vep_engine::OutOfMemory>(())
//! ```

mod common;
mod direct;
mod event;
mod gain;
mod limiter;
mod schedule;
mod segment;
mod stage;
mod transient;

pub use gain::Normalize;
pub use transient::{Detector, Sensitivity};

use crate::vector::Isa;
use common::{QUANTUM, is_sane, mend};
use event::Event;
use gain::Gain;
use segment::Segments;
use vep_memory::{List, OutOfMemory};

/// The longest segment.
pub const MAX_SECONDS: f64 = 120.0;
/// The most ended events that can ring at once.
pub const MAX_EVENTS: usize = 128;
const FADE_SECONDS: f64 = 0.01;
/// Only cuts under a third of a millisecond apart can make more events fade at once.
const MAX_FADING: usize = 32;

/// One of the two inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The first input.
    A,
    /// The second input.
    B,
}

/// What may change from one block to the next. Numbers past their limits count as the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// A segment of this length ends by itself.
    pub max_frames: usize,
    /// Ended events that may ring at once. Past that, the oldest fades out.
    pub max_events: usize,
    /// How the level of the output is kept in bounds.
    pub normalize: Normalize,
    /// Whether each trigger cuts only its own input.
    pub independent: bool,
    /// The input whose next segment to end with sound in it stays as a fixed kernel.
    pub hold: Option<Side>,
}

impl Settings {
    /// The defaults, for segments of up to this length.
    pub fn new(max_frames: usize) -> Self {
        Self { max_frames, max_events: 10, normalize: Normalize::Amount, independent: false, hold: None }
    }
}

/// The live convolver. Its output does not depend on how the frames are divided into blocks.
pub struct Cross {
    isa: Isa,
    longest_frames: usize,
    fade_frames: usize,
    segments: Segments,
    /// Oldest first. The last pairs the current segments; the others have ended.
    events: List<Event>,
    held: Option<Side>,
    trigger_is_high: [bool; 2],
    gain: Gain,
    has_mended_input: bool,
}

impl Cross {
    /// Takes no memory until it plays.
    pub fn new(sample_rate: f64) -> Self {
        Self {
            isa: Isa::best(),
            longest_frames: ((MAX_SECONDS * sample_rate) as usize).max(1),
            fade_frames: ((FADE_SECONDS * sample_rate) as usize).max(1),
            segments: Segments::default(),
            events: List::new(),
            held: None,
            trigger_is_high: [false; 2],
            gain: Gain::new(sample_rate),
            has_mended_input: false,
        }
    }

    /// Whether any input so far was not finite, or absurdly large, and so counted as silence.
    pub fn has_mended_input(&self) -> bool {
        self.has_mended_input
    }

    /// Computes a block of any length.
    ///
    /// A trigger cuts before the frame at which it turns positive. One that is shorter than the
    /// block keeps its last value. Without memory the rest of the block is silent, and the next
    /// one starts afresh.
    ///
    /// # Panics
    /// If an input is shorter than the output.
    pub fn process(
        &mut self,
        inputs: [&[f32]; 2],
        triggers: [&[f32]; 2],
        settings: &Settings,
        output: &mut [f32],
    ) -> Result<(), OutOfMemory> {
        let settings = Settings {
            max_frames: settings.max_frames.clamp(1, self.longest_frames),
            max_events: settings.max_events.min(MAX_EVENTS),
            ..*settings
        };
        output.fill(0.0);
        let mut done = 0;
        while done < output.len() {
            let inputs = inputs.map(|input| &input[done..]);
            let triggers = triggers.map(|trigger| trigger.get(done..).unwrap_or_default());
            match self.play_run(inputs, triggers, &settings, &mut output[done..]) {
                Ok(frames) => done += frames,
                Err(error) => {
                    output[done..].fill(0.0);
                    self.forget();
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    /// Cuts if that is due, then plays up to the next cut or for a quantum. Returns how far.
    fn play_run(
        &mut self,
        inputs: [&[f32]; 2],
        triggers: [&[f32]; 2],
        settings: &Settings,
        output: &mut [f32],
    ) -> Result<usize, OutOfMemory> {
        let fired = [0, 1].map(|side| !self.trigger_is_high[side] && triggers[side].first().is_some_and(is_high));
        let current = self.cut(fired, settings)?;
        self.limit_events(settings.max_events);

        let until_full = self.frames_until_full(current, settings);
        let frames =
            triggers.iter().fold(output.len().min(QUANTUM).min(until_full[0]).min(until_full[1]), |frames, trigger| {
                next_rise(&trigger[..frames.min(trigger.len())]).unwrap_or(frames)
            });
        for (was_high, trigger) in self.trigger_is_high.iter_mut().zip(triggers) {
            *was_high = trigger[..frames.min(trigger.len())].last().map_or(*was_high, is_high);
        }

        let mut mended = [[0.0; QUANTUM]; 2];
        let mut inputs = inputs.map(|input| &input[..frames]);
        for ((input, mended), slot) in inputs.iter_mut().zip(&mut mended).zip(current) {
            if !is_sane(self.isa.peak(input)) {
                mended.iter_mut().zip(*input).for_each(|(mended, &sample)| *mended = mend(sample));
                (*input, self.has_mended_input) = (&mended[..frames], true);
            }
            self.segments[slot].record(self.isa, input)?;
        }

        let (output, amounts) = (&mut output[..frames], &mut [0.0; QUANTUM][..frames]);
        for event in self.events.iter_mut() {
            event.play(self.isa, self.segments.pair(event.slots), output, amounts)?;
        }
        self.remove_events(Event::is_over);
        self.gain.apply(settings.normalize, inputs, amounts, output);
        Ok(frames)
    }

    /// Ends the segments that are due and begins their event. Returns the current segments.
    fn cut(&mut self, fired: [bool; 2], settings: &Settings) -> Result<[usize; 2], OutOfMemory> {
        let Some(mut current) = self.events.last().map(|event| event.slots) else {
            let first = [self.segments.open()?, self.segments.open()?];
            return self.begin_event(first);
        };
        let is_released = self.held.take_if(|held| Some(*held) != settings.hold).is_some();
        let until_full = self.frames_until_full(current, settings);
        // A fixed kernel gives the same sound wherever the other input is cut, so triggers can rest.
        let mut due = [0, 1].map(|side| is_released || until_full[side] == 0 || (fired[side] && self.held.is_none()));
        if !settings.independent && self.held.is_none() {
            due = [due[0] || due[1]; 2];
        }
        let before = current;
        for side in [Side::A, Side::B].into_iter().filter(|&side| due[side as usize]) {
            let segment = &mut self.segments[current[side as usize]];
            segment.close();
            if settings.hold == Some(side) && !segment.is_void() {
                self.held = Some(side);
            } else {
                current[side as usize] = self.segments.open()?;
            }
        }
        if current != before {
            self.begin_event(current)?;
            self.remove_events(|_, segments| segments.iter().any(|segment| segment.is_void()));
            if self.events.get(MAX_FADING - 1).is_some_and(Event::is_fading) {
                self.remove_event(0);
            }
        }
        Ok(current)
    }

    fn frames_until_full(&self, current: [usize; 2], settings: &Settings) -> [usize; 2] {
        let segments = self.segments.pair(current);
        // Segments as long as a held kernel keep the events that overlap down to two.
        let max_frames = settings.max_frames.max(self.held.map_or(0, |side| segments[side as usize].frames()));
        segments.map(|segment| if segment.is_open() { max_frames.saturating_sub(segment.frames()) } else { usize::MAX })
    }

    fn begin_event(&mut self, slots: [usize; 2]) -> Result<[usize; 2], OutOfMemory> {
        self.events.push(Event::new(slots)?)?;
        slots.iter().for_each(|&slot| self.segments.retain(slot));
        Ok(slots)
    }

    fn limit_events(&mut self, max_events: usize) {
        let fading = self.events.iter().take_while(|event| event.is_fading()).count();
        let excess = (self.events.len() - 1 - fading).saturating_sub(max_events);
        self.events[fading..][..excess].iter_mut().for_each(|event| event.fade_out(self.fade_frames));
    }

    fn remove_events(&mut self, is_spent: impl Fn(&Event, segment::Pair) -> bool) {
        for index in (0..self.events.len() - 1).rev() {
            if is_spent(&self.events[index], self.segments.pair(self.events[index].slots)) {
                self.remove_event(index);
            }
        }
    }

    fn remove_event(&mut self, index: usize) {
        let event = self.events.remove(index);
        event.slots.iter().for_each(|&slot| self.segments.release(slot));
        event.dispose();
    }

    fn forget(&mut self) {
        vep_memory::discard((std::mem::take(&mut self.events), std::mem::take(&mut self.segments)));
        self.held = None;
    }
}

fn is_high(trigger: &f32) -> bool {
    *trigger > 0.0
}

/// The first frame after the first at which a trigger turns positive.
fn next_rise(trigger: &[f32]) -> Option<usize> {
    trigger.windows(2).position(|pair| is_high(&pair[1]) && !is_high(&pair[0])).map(|before| before + 1)
}
