//! A convolver that follows a direction or an index through a set.

use vep_engine::memory::Shared;
use vep_engine::{Convolver, Fade, OutOfMemory, RoutingError, Setup, Source, Taps};

use super::blend::{Aligner, Part, Parts};
use super::geometry::{Terms, only};
use super::pace::Pace;
use super::seeker::{Seeker, Timing};
use super::set::Spot;
use super::{Aim, Pose, Set, SphericalHead};

/// Why a renderer is silent.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("the set has indices but no directions")]
    NoDirections,
    #[error(transparent)]
    Routing(#[from] RoutingError),
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

/// A convolver, and the pace at which it changes.
struct Voice {
    convolver: Convolver,
    pace: Pace,
}

impl Voice {
    fn fade_to(&mut self, taps: impl Taps + 'static, fade_frames: usize) -> Result<(), Fault> {
        self.convolver.set_source(Some(&Source::from_taps(taps)?), Fade::linear(fade_frames))?;
        // While there is nothing to hear the change is immediate, and the next need not wait.
        self.pace.begin_fade(if self.convolver.is_idle() { 0 } else { fade_frames });
        Ok(())
    }
}

/// A voice's way through one set.
struct Following {
    seeker: Seeker,
    aligner: Aligner,
    /// What the voice was last given.
    terms: Terms,
    /// The spot whose entries have yet to arrive.
    missing: Option<Spot>,
}

impl Following {
    fn move_to(&mut self, voice: &mut Voice, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        let spot = self.seeker.set.locate(aim)?;
        self.missing = None;
        if let Some(parts) = self.seeker.move_to(&spot)? {
            return self.play(voice, spot, parts, fade_frames);
        }
        let set = &self.seeker.set;
        if self.terms.is_empty() {
            set.tally.cold_starts.increment();
            set.monitor.cold_starts.increment();
        }
        if let Some((entry, value)) = set.nearest_cached(&spot) {
            let stand_in = Spot { terms: only(entry), ..spot };
            let parts = Parts::from_iter([Part::new(stand_in.terms[0], value)]);
            self.play(voice, stand_in, parts, fade_frames)?;
        }
        self.missing = Some(spot);
        Ok(())
    }

    /// The wanted response does not wait for the fade to its stand-in.
    fn take_arrivals(&mut self, voice: &mut Voice, fade_frames: usize) -> Result<(), Fault> {
        if let Some(parts) = self.missing.as_ref().and_then(|spot| self.seeker.cached(&spot.terms))
            && let Some(spot) = self.missing.take()
        {
            self.play(voice, spot, parts, fade_frames)?;
        }
        Ok(())
    }

    fn play(&mut self, voice: &mut Voice, spot: Spot, parts: Parts, fade_frames: usize) -> Result<(), Fault> {
        if self.terms != spot.terms {
            voice.fade_to(self.seeker.set.blend(spot.space, parts, &mut self.aligner), fade_frames)?;
            self.terms = spot.terms;
        }
        Ok(())
    }
}

/// In each block: one of the `play` methods, `write` for each input, `process`, then `output`.
/// Every method is fit for the audio thread.
pub struct Renderer {
    voice: Voice,
    timing: Timing,
    /// `None` while no set plays.
    following: Option<Following>,
    plays_spherical_head: bool,
    /// The aim that the voice was last steered to.
    aim: Aim,
}

impl Renderer {
    pub fn new(setup: Setup, timing: Timing) -> Result<Self, OutOfMemory> {
        let pace = Pace::new(setup.grid.block_frames(), timing.sample_rate, setup.phase);
        let voice = Voice { convolver: Convolver::new(setup)?, pace };
        Ok(Self { voice, timing, following: None, plays_spherical_head: false, aim: Aim::Index(0.0) })
    }

    pub fn convolver(&self) -> &Convolver {
        &self.voice.convolver
    }

    pub fn play_silence(&mut self, fade_frames: usize) {
        (self.following, self.plays_spherical_head) = (None, false);
        let _silence_fits_any_routing = self.voice.convolver.set_source(None, Fade::linear(fade_frames));
    }

    /// An angle that is not finite keeps its last value.
    pub fn play_spherical_head(&mut self, pose: Pose, fade_frames: usize) -> Result<(), Fault> {
        let pose = pose.or(self.pose());
        let aim = Aim::Between(pose);
        let due = if self.plays_spherical_head {
            self.voice.pace.fade_now(self.aim, aim, fade_frames)
        } else {
            Some(fade_frames)
        };
        if let Some(fade_frames) = due {
            self.following = None;
            self.voice
                .fade_to(SphericalHead::new(self.timing.sample_rate).taps(pose.source_from_head()), fade_frames)?;
            (self.plays_spherical_head, self.aim) = (true, aim);
        }
        Ok(())
    }

    /// An angle or index that is not finite keeps its last value.
    ///
    /// # Errors
    /// If the set does not suit the aim or the convolver, which then fades to silence.
    #[inline]
    pub fn play_set(&mut self, set: &Shared<Set>, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        match &self.following {
            Some(Following { seeker, missing: None, .. }) if aim == self.aim && Shared::ptr_eq(&seeker.set, set) => {
                Ok(())
            }
            _ => self.steer(set, self.mended(aim), fade_frames).inspect_err(|fault| match fault {
                // What plays may as well play on until the next block tries afresh.
                Fault::OutOfMemory(_) => self.following = None,
                _ => self.play_silence(fade_frames),
            }),
        }
    }

    fn steer(&mut self, set: &Shared<Set>, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        let (following, fade_frames) = match &mut self.following {
            Some(following) if Shared::ptr_eq(&following.seeker.set, set) => {
                match self.voice.pace.fade_now(self.aim, aim, fade_frames) {
                    Some(fade_frames) => (following, fade_frames),
                    None => return following.take_arrivals(&mut self.voice, fade_frames),
                }
            }
            other => {
                let seeker = Seeker::new(set, self.timing);
                (
                    other.insert(Following { seeker, aligner: Aligner::default(), terms: Terms::new(), missing: None }),
                    fade_frames,
                )
            }
        };
        (self.plays_spherical_head, self.aim) = (false, aim);
        following.move_to(&mut self.voice, aim, fade_frames)
    }

    fn pose(&self) -> Pose {
        match self.aim {
            Aim::Between(pose) | Aim::Nearest(pose) => pose,
            Aim::Index(_) => Pose::default(),
        }
    }

    fn mended(&self, aim: Aim) -> Aim {
        match (aim, self.aim) {
            (Aim::Between(pose), _) => Aim::Between(pose.or(self.pose())),
            (Aim::Nearest(pose), _) => Aim::Nearest(pose.or(self.pose())),
            (Aim::Index(index), _) if index.is_finite() => aim,
            (Aim::Index(_), last @ Aim::Index(_)) => last,
            (Aim::Index(_), _) => Aim::Index(0.0),
        }
    }

    /// Gives one input its next block.
    #[inline]
    pub fn write(&mut self, input: usize, samples: &[f32]) {
        self.voice.convolver.write(input, samples);
    }

    /// Computes one block; see [`Convolver::process`].
    #[inline]
    pub fn process(&mut self) -> Result<(), OutOfMemory> {
        let block_frames = self.voice.convolver.setup().grid.block_frames();
        self.voice.pace.end_block();
        if let Some(Following { seeker, missing, .. }) = &mut self.following {
            seeker.pass(block_frames);
            seeker.set.tally.blocks.increment();
            if missing.is_some() {
                seeker.set.tally.missed_blocks.increment();
                seeker.set.monitor.missed_blocks.increment();
            }
        }
        self.voice.convolver.process()
    }

    #[inline]
    pub fn output(&self, output: usize) -> &[f32] {
        self.voice.convolver.output(output)
    }
}
