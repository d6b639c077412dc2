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
#[non_exhaustive]
pub enum Fault {
    #[error("the set has indices but no directions")]
    NoDirections,
    #[error(transparent)]
    Routing(#[from] RoutingError),
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

enum Playing {
    Silence,
    SphericalHead,
    Set(Following),
}

struct Following {
    seeker: Seeker,
    aligner: Aligner,
    /// What the convolver was last given.
    terms: Terms,
    /// The spot whose entries have yet to arrive.
    missing: Option<Spot>,
}

/// In each block: one of the `play` methods, `write` for each input, `process`, then `output`.
/// Every method is fit for the audio thread.
pub struct Renderer {
    convolver: Convolver,
    timing: Timing,
    playing: Playing,
    /// The aim that `playing` was last steered to.
    aim: Aim,
    pace: Pace,
}

impl Renderer {
    pub fn new(setup: Setup, timing: Timing) -> Result<Self, OutOfMemory> {
        Ok(Self {
            pace: Pace::new(setup.grid.block_frames(), timing.sample_rate),
            convolver: Convolver::new(setup)?,
            timing,
            playing: Playing::Silence,
            aim: Aim::Index(0.0),
        })
    }

    pub fn convolver(&self) -> &Convolver {
        &self.convolver
    }

    pub fn play_silence(&mut self, fade_frames: usize) {
        self.playing = Playing::Silence;
        let _silence_fits_any_routing = self.convolver.set_source(None, Fade::linear(fade_frames));
    }

    /// An angle that is not finite keeps its last value.
    pub fn play_spherical_head(&mut self, pose: Pose, fade_frames: usize) -> Result<(), Fault> {
        let pose = pose.or(self.pose());
        let aim = Aim::Between(pose);
        let due = match self.playing {
            Playing::SphericalHead => self.pace.fade_now(self.aim, aim, fade_frames),
            _ => Some(fade_frames),
        };
        let Some(fade_frames) = due else { return Ok(()) };
        self.playing = Playing::Silence;
        let result =
            self.fade_to(SphericalHead::new(self.timing.sample_rate).taps(pose.source_from_head()), fade_frames);
        if !matches!(result, Err(Fault::OutOfMemory(_))) {
            (self.playing, self.aim) = (Playing::SphericalHead, aim);
        }
        result
    }

    /// An angle or index that is not finite keeps its last value.
    ///
    /// # Errors
    /// If the set does not suit the aim or the convolver, which then fades to silence.
    #[inline]
    pub fn play_set(&mut self, set: &Shared<Set>, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        match &self.playing {
            Playing::Set(Following { seeker, missing: None, .. })
                if aim == self.aim && Shared::ptr_eq(&seeker.set, set) =>
            {
                Ok(())
            }
            _ => self.steer(set, self.mended(aim), fade_frames),
        }
    }

    fn steer(&mut self, set: &Shared<Set>, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        let result = match std::mem::replace(&mut self.playing, Playing::Silence) {
            Playing::Set(following) if Shared::ptr_eq(&following.seeker.set, set) => {
                match self.pace.fade_now(self.aim, aim, fade_frames) {
                    Some(fade_frames) => self.move_to(following, aim, fade_frames),
                    None => self.take_arrivals(following, fade_frames),
                }
            }
            _ => {
                let following = Following {
                    seeker: Seeker::new(set, self.timing),
                    aligner: Aligner::default(),
                    terms: Terms::new(),
                    missing: None,
                };
                self.move_to(following, aim, fade_frames)
            }
        };
        match result {
            Ok(following) => self.playing = Playing::Set(following),
            // What plays may as well play on until there is memory again.
            Err(Fault::OutOfMemory(error)) => return Err(error.into()),
            Err(fault) => {
                self.play_silence(fade_frames);
                return Err(fault);
            }
        }
        Ok(())
    }

    fn move_to(&mut self, mut following: Following, aim: Aim, fade_frames: usize) -> Result<Following, Fault> {
        let spot = following.seeker.set.locate(aim)?;
        self.aim = aim;
        following.missing = None;
        if let Some(parts) = following.seeker.move_to(&spot)? {
            self.play_parts(&mut following, spot, parts, fade_frames)?;
            return Ok(following);
        }
        let set = &following.seeker.set;
        if following.terms.is_empty() {
            set.tally.cold_starts.increment();
            set.monitor.cold_starts.increment();
        }
        if let Some((entry, value)) = set.nearest_cached(&spot) {
            let stand_in = Spot { terms: only(entry), ..spot };
            let parts = Parts::from_iter([Part::new(stand_in.terms[0], value)]);
            self.play_parts(&mut following, stand_in, parts, fade_frames)?;
        }
        following.missing = Some(spot);
        Ok(following)
    }

    /// The wanted response does not wait for the fade to its stand-in.
    fn take_arrivals(&mut self, mut following: Following, fade_frames: usize) -> Result<Following, Fault> {
        if let Some(parts) = following.missing.as_ref().and_then(|spot| following.seeker.cached(&spot.terms))
            && let Some(spot) = following.missing.take()
        {
            self.play_parts(&mut following, spot, parts, fade_frames)?;
        }
        Ok(following)
    }

    fn play_parts(
        &mut self,
        following: &mut Following,
        spot: Spot,
        parts: Parts,
        fade_frames: usize,
    ) -> Result<(), Fault> {
        if following.terms != spot.terms {
            self.fade_to(following.seeker.set.blend(spot.space, parts, &mut following.aligner), fade_frames)?;
            following.terms = spot.terms;
        }
        Ok(())
    }

    fn fade_to(&mut self, taps: impl Taps + 'static, fade_frames: usize) -> Result<(), Fault> {
        self.convolver.set_source(Some(&Source::from_taps(taps)?), Fade::linear(fade_frames))?;
        // While there is nothing to hear the change is immediate, and the next need not wait.
        self.pace.begin_fade(if self.convolver.is_idle() { 0 } else { fade_frames });
        Ok(())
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
        self.convolver.write(input, samples);
    }

    /// Computes one block; see [`Convolver::process`].
    #[inline]
    pub fn process(&mut self) -> Result<(), OutOfMemory> {
        let block_frames = self.convolver.setup().grid.block_frames();
        self.pace.end_block();
        if let Playing::Set(Following { seeker, missing, .. }) = &mut self.playing
            && !seeker.set.is_whole()
        {
            seeker.pass(block_frames);
            seeker.set.tally.blocks.increment();
            if missing.is_some() {
                seeker.set.tally.missed_blocks.increment();
                seeker.set.monitor.missed_blocks.increment();
            }
        }
        self.convolver.process()
    }

    #[inline]
    pub fn output(&self, output: usize) -> &[f32] {
        self.convolver.output(output)
    }
}
