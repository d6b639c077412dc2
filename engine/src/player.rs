//! A convolver whose old sources can ring out beside the new one.

use crate::convolver::{Convolver, Setup};
use crate::fade::{Curve, Fade, Fall};
use crate::routing::RoutingError;
use crate::source::Source;
use vep_memory::{Buffer, List, OutOfMemory};

/// Old sources that ring out at once. With one more, the oldest fades out.
pub const MAX_RINGING: usize = 8;
/// Past this many, those that fade out included, a change waits for one to end.
const MAX_CONVOLVERS: usize = MAX_RINGING + 4;
/// However short the fade that was asked for, cutting an old source must not click.
const MIN_CUT_FRAMES: usize = 512;

/// How a [`Player`] changes its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Exchange {
    /// How the new response takes over.
    pub fade: Fade,
    /// Fades the input instead of the output: the old source keeps what it has, and decays.
    pub ring_out: bool,
}

/// An old source with the input that it had.
struct Ringing {
    convolver: Convolver,
    input: Fall,
    /// Its slope is 0 until it is cut.
    output: Fall,
}

/// Like [`Convolver`], with [`Exchange::ring_out`]. A fade to silence takes all partitions at once.
pub struct Player {
    current: Convolver,
    /// Oldest first.
    ringing: List<Ringing>,
    input_curve: Curve,
    /// A change that waits for room.
    waiting: Option<(Source, Fade)>,
    /// Its slope is negative while it rises.
    level: Fall,
    /// The sum of all convolvers, in blocks that are not just `current`'s.
    mixed: Option<Buffer<f32>>,
    next_phase: usize,
    has_processed: bool,
    has_heard_sound: bool,
    had_bad_input: bool,
    out_of_memory: bool,
}

impl Player {
    /// # Panics
    /// Without an input or without an output.
    pub fn new(setup: Setup) -> Result<Self, OutOfMemory> {
        Ok(Self {
            next_phase: setup.phase,
            current: Convolver::new(setup)?,
            ringing: List::new(),
            input_curve: Curve::Linear,
            waiting: None,
            level: Fall { position: 1.0, slope: 0.0 },
            mixed: None,
            has_processed: false,
            has_heard_sound: false,
            had_bad_input: false,
            out_of_memory: false,
        })
    }

    /// What it was made with.
    pub fn setup(&self) -> &Setup {
        self.current.setup()
    }

    /// Changes to `source`, or fades to silence. Call it between blocks.
    ///
    /// # Errors
    /// If the routing table has no line for the source; the player then fades to silence.
    pub fn set_source(&mut self, source: Option<&Source>, exchange: Exchange) -> Result<(), RoutingError> {
        let fits = source.map_or(Ok(()), |source| self.current.routing_for(source).map(|_| ()));
        let source = source.filter(|_| fits.is_ok());
        self.waiting = None;
        if self.current.plays(source) && source.is_some() {
            return fits;
        }
        if self.is_idle() {
            self.level.position = 1.0;
        }
        self.level.slope = if source.is_some() { -1.0 } else { 1.0 } * exchange.fade.slope();
        match source {
            Some(source) if exchange.ring_out && self.has_processed => {
                self.waiting = Some((source.clone(), exchange.fade));
                self.begin_waiting_voice();
            }
            // Every old, so that between them they convolve the whole input with the new source.
            _ => {
                let convolvers = self.ringing.iter_mut().map(|old| &mut old.convolver);
                for convolver in convolvers.chain([&mut self.current]) {
                    convolver.set_source(source, exchange.fade)?;
                }
            }
        }
        fits
    }

    /// See [`Convolver::set_reach`].
    pub fn set_reach(&mut self, frames: usize) {
        self.current.set_reach(frames);
    }

    /// See [`Convolver::write`].
    #[inline]
    pub fn write(&mut self, input: usize, samples: &[f32]) {
        if self.ringing.is_empty() {
            self.current.write(input, samples);
        } else if self.share_out(input, samples).is_err() {
            self.out_of_memory = true;
        }
    }

    /// See [`Convolver::process`].
    pub fn process(&mut self) -> Result<(), OutOfMemory> {
        self.has_processed = true;
        let result = if std::mem::take(&mut self.out_of_memory) { Err(OutOfMemory) } else { self.process_voices() };
        if result.is_err() {
            self.current.skip_block();
            self.ringing.clear();
            self.mixed = None;
        }
        result
    }

    /// The block that `process` computed.
    #[inline]
    pub fn output(&self, output: usize) -> &[f32] {
        let frames = self.setup().grid.block_frames();
        self.mixed.as_ref().map_or_else(|| self.current.output(output), |mixed| &mixed[output * frames..][..frames])
    }

    /// Whether all input so far has rung out.
    pub fn is_idle(&self) -> bool {
        self.convolvers().all(Convolver::is_idle)
    }

    /// See [`Convolver::has_heard_sound`].
    pub fn has_heard_sound(&self) -> bool {
        self.has_heard_sound || self.convolvers().any(Convolver::has_heard_sound)
    }

    /// See [`Convolver::had_bad_input`].
    pub fn had_bad_input(&self) -> bool {
        self.had_bad_input || self.convolvers().any(Convolver::had_bad_input)
    }

    fn convolvers(&self) -> impl Iterator<Item = &Convolver> {
        self.ringing.iter().map(|old| &old.convolver).chain([&self.current])
    }

    fn begin_waiting_voice(&mut self) {
        if self.ringing.len() < MAX_CONVOLVERS
            && let Some((source, fade)) = self.waiting.take()
        {
            self.out_of_memory |= self.begin_voice(&source, fade).is_err();
        }
    }

    fn begin_voice(&mut self, source: &Source, fade: Fade) -> Result<(), OutOfMemory> {
        self.ringing.reserve(1)?;
        self.next_phase = self.next_phase.wrapping_add(1);
        let mut convolver = Convolver::new(Setup { phase: self.next_phase, ..self.setup().clone() })?;
        convolver.set_reach(self.current.reach_frames());
        convolver.set_source(Some(source), Fade::default()).expect("`set_source` has checked the routing");
        let fading: f64 = self.ringing.iter().map(|old| old.input.position).sum();
        if fading == 0.0 {
            self.input_curve = fade.curve;
        }
        self.ringing.push(Ringing {
            convolver: std::mem::replace(&mut self.current, convolver),
            input: Fall { position: 1.0 - fading, slope: 0.0 },
            output: Fall { position: 1.0, slope: 0.0 },
        })?;
        let surplus = self.ringing.len().saturating_sub(MAX_RINGING);
        for (index, old) in self.ringing.iter_mut().enumerate() {
            old.input.slope = old.input.slope.max(fade.slope());
            if index < surplus {
                old.output.slope = old.output.slope.max(Fade::linear(fade.frames.max(MIN_CUT_FRAMES)).slope());
            }
        }
        Ok(())
    }

    /// Divides an input among all convolvers whose fade is not over, and gives the rest to the current one.
    fn share_out(&mut self, input: usize, samples: &[f32]) -> Result<(), OutOfMemory> {
        let mut scratch = Buffer::<f32>::zeroed(2 * samples.len())?;
        let (share, fading) = scratch.split_at_mut(samples.len());
        for old in self.ringing.iter_mut() {
            share.fill(0.0);
            for frame in (0..samples.len()).take_while(|frame| old.input.after(frame + 1) > 0.0) {
                let position = old.input.after(frame + 1) as f32;
                share[frame] = samples[frame] * self.input_curve.gain(position);
                fading[frame] += position;
            }
            old.convolver.write(input, share);
        }
        for ((share, sample), fading) in share.iter_mut().zip(samples).zip(fading) {
            *share = sample * self.input_curve.gain(1.0 - *fading);
        }
        self.current.write(input, share);
        Ok(())
    }

    #[inline]
    fn process_voices(&mut self) -> Result<(), OutOfMemory> {
        self.current.process()?;
        self.mixed = None;
        if self.ringing.is_empty() && self.level.position == 1.0 && self.level.slope <= 0.0 {
            return Ok(());
        }
        self.ringing.iter_mut().try_for_each(|old| old.convolver.process())?;
        self.mixed = Some(self.mix()?);
        let frames = self.setup().grid.block_frames();
        self.level.position = self.level.after(frames).min(1.0);
        for index in (0..self.ringing.len()).rev() {
            let old = &mut self.ringing[index];
            old.input.advance(frames);
            old.output.advance(frames);
            if old.output.position == 0.0 || (old.input.position == 0.0 && old.convolver.is_idle()) {
                self.end_voice(index);
            }
        }
        self.begin_waiting_voice();
        Ok(())
    }

    fn end_voice(&mut self, index: usize) {
        let old = self.ringing.remove(index);
        self.has_heard_sound |= old.convolver.has_heard_sound();
        self.had_bad_input |= old.convolver.had_bad_input();
        vep_memory::discard(old);
    }

    fn mix(&self) -> Result<Buffer<f32>, OutOfMemory> {
        let Setup { grid, outputs, .. } = *self.setup();
        let mut mixed = Buffer::dirty(outputs * grid.block_frames())?;
        for (output, mixed) in mixed.chunks_mut(grid.block_frames()).enumerate() {
            mixed.copy_from_slice(self.current.output(output));
            for old in self.ringing.iter() {
                let samples = old.convolver.output(output);
                if old.output.slope == 0.0 {
                    grid.isa().add(mixed, samples);
                    continue;
                }
                for (frame, (mixed, sample)) in mixed.iter_mut().zip(samples).enumerate() {
                    *mixed += sample * old.output.after(frame + 1) as f32;
                }
            }
            if self.level.position < 1.0 || self.level.slope > 0.0 {
                for (frame, mixed) in mixed.iter_mut().enumerate() {
                    *mixed *= self.level.after(frame + 1).min(1.0) as f32;
                }
            }
        }
        Ok(mixed)
    }
}
