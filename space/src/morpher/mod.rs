//! Follows an index through a set, in one of two ways.
//!
//! Usually one renderer plays a blend of two responses, and a change of index changes the tail that is sounding. To
//! let tails ring out, each response gets a voice of its own, and the index divides the *input* among them:
//!
//! ```text
//!           ┌─ × 0    → response 0 ─┐     the index has moved from 0 to 1.25,
//!   input ──┼─ × 0.75 → response 1 ─┼─ +  and response 0 is ringing out
//!           └─ × 0.25 → response 2 ─┘
//! ```

mod voice;

use vep_engine::{Convolver, Curve, Fade, MAX_RINGING, OutOfMemory, Setup};
use vep_memory::{Buffer, List};

use crate::geometry::Terms;
use crate::glide::Glide;
use crate::{Aim, Fault, SetHandle, Timing};
use voice::{EntryVoice, Ramp, Voice, gains};

/// Those that ring out, and the two that get the input. With one more, the oldest is cut.
const MAX_UNCUT: usize = MAX_RINGING + 2;
/// Past this many, a change waits for a cut voice to end.
const MAX_VOICES: usize = MAX_UNCUT + 4;
/// However short the fade, a cut must not click.
const MIN_CUT_FRAMES: usize = 512;

/// In each block: `play_set` or `play_silence`, `write` for each input, `process`, then `output`.
pub struct Morpher {
    /// Plays the blend while nothing is to ring out.
    blending: Voice,
    /// The one that the index left longest ago comes first.
    voices: List<EntryVoice>,
    /// Where the voices were last steered to, while they get the input.
    place: Option<(SetHandle, f64)>,
    index: f64,
    curve: Curve,
    glide: Glide,
    timing: Timing,
    /// The sum of all voices, in blocks that are not just `blending`'s.
    mixed: Option<Buffer<f32>>,
    /// A block of one voice's input, from the first voice on.
    scratch: Option<Buffer<f32>>,
    next_phase: usize,
    has_processed: bool,
    has_heard_sound: bool,
    had_bad_input: bool,
}

impl Morpher {
    /// It is silent until told what to play.
    pub fn new(setup: Setup, timing: Timing) -> Result<Self, OutOfMemory> {
        Ok(Self {
            glide: Glide::new(setup.grid.block_frames(), timing.sample_rate, setup.phase),
            next_phase: setup.phase,
            blending: Voice::new(setup, timing, 1.0)?,
            voices: List::new(),
            place: None,
            index: 0.0,
            curve: Curve::Linear,
            timing,
            mixed: None,
            scratch: None,
            has_processed: false,
            has_heard_sound: false,
            had_bad_input: false,
        })
    }

    /// The fade's curve is also that of the blend. An index that is not finite keeps its last value.
    ///
    /// # Errors
    /// If the set does not suit the inputs and outputs.
    #[inline]
    pub fn play_set(&mut self, set: &SetHandle, index: f64, fade: Fade, ring_out: bool) -> Result<(), Fault> {
        if index.is_finite() {
            self.index = index;
        }
        if ring_out {
            self.steer_voices(set, fade.frames)?;
        } else {
            self.release_voices(fade.frames);
            self.blending.renderer.set_curve(fade.curve);
            self.blending.renderer.play_set(set, Aim::Index(self.index), fade.frames)?;
        }
        if self.is_only_blending() { Ok(()) } else { self.begin_block(fade) }
    }

    /// Fades out all that plays or rings.
    pub fn play_silence(&mut self, fade_frames: usize) {
        self.release_voices(fade_frames);
        self.blending.renderer.play_silence(fade_frames);
        for voice in self.voices.iter_mut().filter(|voice| !voice.is_cut()) {
            voice.level.head_for(0.0, fade_frames);
        }
        self.advance_shares();
    }

    /// Gives one input its next block.
    #[inline]
    pub fn write(&mut self, input: usize, samples: &[f32]) {
        let is_divided = !self.is_only_blending();
        let Some(scratch) = self.scratch.as_mut().filter(|_| is_divided) else {
            return self.blending.renderer.write(input, samples);
        };
        self.blending.write(input, samples, scratch);
        self.voices.iter_mut().for_each(|it| it.voice.write(input, samples, scratch));
    }

    /// Computes one block; see [`Convolver::process`].
    #[inline]
    pub fn process(&mut self) -> Result<(), OutOfMemory> {
        (self.has_processed, self.mixed) = (true, None);
        self.glide.end_block();
        // Each has had its input, so none is left out when another fails.
        if self.all_voices().filter_map(|voice| voice.renderer.process().err()).count() > 0 {
            return Err(OutOfMemory);
        }
        if !self.voices.is_empty() {
            self.mixed = Some(self.mix()?);
            self.end_voices();
        }
        Ok(())
    }

    /// One output's last block.
    #[inline]
    pub fn output(&self, output: usize) -> &[f32] {
        let own = self.blending.renderer.output(output);
        self.mixed.as_ref().map_or(own, |mixed| &mixed[output * own.len()..][..own.len()])
    }

    /// Whether all input so far has rung out.
    pub fn is_idle(&self) -> bool {
        self.convolvers().all(Convolver::is_idle)
    }

    /// Whether any response is in place.
    pub fn has_response(&self) -> bool {
        self.convolvers().any(|convolver| convolver.source().is_some())
    }

    /// See [`Convolver::has_heard_sound`].
    pub fn has_heard_sound(&self) -> bool {
        self.has_heard_sound || self.convolvers().any(Convolver::has_heard_sound)
    }

    /// See [`Convolver::had_bad_input`].
    pub fn had_bad_input(&self) -> bool {
        self.had_bad_input || self.convolvers().any(Convolver::had_bad_input)
    }

    fn setup(&self) -> &Setup {
        self.blending.renderer.convolver().setup()
    }

    fn is_only_blending(&self) -> bool {
        self.voices.is_empty() && self.blending.share.rests_at(1.0)
    }

    fn convolvers(&self) -> impl Iterator<Item = &Convolver> {
        self.voices.iter().map(|it| &it.voice).chain([&self.blending]).map(|voice| voice.renderer.convolver())
    }

    fn all_voices(&mut self) -> impl Iterator<Item = &mut Voice> {
        self.voices.iter_mut().map(|it| &mut it.voice).chain([&mut self.blending])
    }

    /// While there is nothing to hear, a change is immediate.
    fn audible(&self, fade_frames: usize) -> usize {
        if !self.has_processed || (self.has_response() && self.is_idle()) { 0 } else { fade_frames }
    }

    /// Gives the input back to the blend.
    #[inline]
    fn release_voices(&mut self, fade_frames: usize) {
        if self.place.take().is_some() {
            let frames = self.audible(fade_frames);
            self.voices.iter_mut().for_each(|it| it.voice.share.fall(frames));
            self.blending.share.head_for(1.0, frames);
        }
    }

    fn steer_voices(&mut self, set: &SetHandle, fade_frames: usize) -> Result<(), Fault> {
        let aim = Aim::Index(self.index);
        let due = match &self.place {
            Some((own, index)) if own.is(set) => self.glide.fade_now(Aim::Index(*index), aim, fade_frames),
            _ => Some(fade_frames),
        };
        let Some(frames) = due.map(|frames| self.audible(frames)) else { return Ok(()) };
        let terms = set.locate(aim)?.terms;
        if !self.add_voices(set, &terms)? {
            return Ok(());
        }
        self.blending.share.fall(frames);
        let mut surplus = self.voices.iter().filter(|voice| !voice.is_cut()).count().saturating_sub(MAX_UNCUT);
        for voice in self.voices.iter_mut() {
            match terms.iter().find(|term| voice.plays(set, term.entry)) {
                Some(term) => voice.voice.share.head_for(term.weight, frames),
                None => voice.voice.share.fall(frames),
            }
            if surplus > 0 && !voice.is_cut() {
                voice.level.head_for(0.0, frames.max(MIN_CUT_FRAMES));
                surplus -= 1;
            }
        }
        self.glide.begin_fade(frames);
        self.place = Some((set.clone(), self.index));
        Ok(())
    }

    /// Puts a voice for each term at the end of the list. False if there is no room yet.
    fn add_voices(&mut self, set: &SetHandle, terms: &Terms) -> Result<bool, OutOfMemory> {
        let missing = terms.iter().filter(|term| !self.voices.iter().any(|voice| voice.plays(set, term.entry))).count();
        if self.voices.len() + missing > MAX_VOICES {
            return Ok(false);
        }
        self.voices.reserve(missing)?;
        if self.scratch.is_none() {
            self.scratch = Some(Buffer::dirty(self.setup().grid.block_frames())?);
        }
        for term in terms {
            if let Some(position) = self.voices.iter().position(|voice| voice.plays(set, term.entry)) {
                self.voices[position..].rotate_left(1);
                continue;
            }
            self.next_phase = self.next_phase.wrapping_add(1);
            let voice = Voice::new(Setup { phase: self.next_phase, ..self.setup().clone() }, self.timing, 0.0)?;
            self.voices.push(EntryVoice { voice, set: set.clone(), entry: term.entry, level: Ramp::at(1.0) })?;
        }
        Ok(true)
    }

    fn begin_block(&mut self, fade: Fade) -> Result<(), Fault> {
        self.curve = fade.curve;
        self.advance_shares();
        self.voices.iter_mut().try_for_each(|EntryVoice { voice, set, entry, .. }| {
            voice.renderer.play_set(set, Aim::Index(set.indices()[*entry as usize]), fade.frames)
        })
    }

    /// Voices fade on their own clocks, so their gains are scaled to keep the sum, or the power.
    fn advance_shares(&mut self) {
        let (frames, curve) = (self.setup().grid.block_frames(), self.curve);
        self.all_voices().for_each(|voice| voice.begin_block(frames, curve));
        for end in 0..2 {
            let gains = self.all_voices().map(|voice| voice.gains[end]);
            let total = if curve == Curve::EqualPower {
                gains.map(|gain| gain * gain).sum::<f32>().sqrt()
            } else {
                gains.sum()
            };
            self.all_voices().filter(|_| total > 0.0).for_each(|voice| voice.gains[end] /= total);
        }
    }

    fn mix(&mut self) -> Result<Buffer<f32>, OutOfMemory> {
        let (frames, outputs) = (self.setup().grid.block_frames(), self.setup().outputs);
        let mut mixed = Buffer::dirty(outputs * frames)?;
        for (output, sum) in mixed.chunks_mut(frames).enumerate() {
            sum.copy_from_slice(self.blending.renderer.output(output));
        }
        for EntryVoice { voice, level, .. } in self.voices.iter_mut() {
            let levels = level.advance(frames);
            for (output, sum) in mixed.chunks_mut(frames).enumerate() {
                let samples = voice.renderer.output(output).iter().zip(gains(levels, frames));
                sum.iter_mut().zip(samples).for_each(|(sum, (sample, level))| *sum += sample * level);
            }
        }
        Ok(mixed)
    }

    fn end_voices(&mut self) {
        while let Some(position) = self.voices.iter().position(|it| it.level.rests_at(0.0) || it.voice.is_over()) {
            let ended = self.voices.remove(position);
            self.has_heard_sound |= ended.voice.renderer.convolver().has_heard_sound();
            self.had_bad_input |= ended.voice.renderer.convolver().had_bad_input();
            vep_memory::discard(ended);
        }
        // The blend must not keep a freed set in memory.
        if self.blending.is_over() {
            self.blending.renderer.play_silence(0);
        }
    }
}
