//! A convolver that follows a direction or an index through a set.

use vep_engine::{Convolver, Curve, Fade, OutOfMemory, Setup, Source, Taps};

use crate::blend::{Aligner, Part, Parts};
use crate::geometry::{Terms, only};
use crate::glide::Glide;
use crate::pair::{Pair, REST_SECONDS};
use crate::seeker::{Seeker, Timing};
use crate::set::{Axis, Location};
use crate::{Aim, Fault, Pose, SetHandle, SphericalHead, equal_power};

/// A convolver, and when it may change.
struct GlidingConvolver {
    convolver: Convolver,
    glide: Glide,
    /// Of blends.
    curve: Curve,
}

impl GlidingConvolver {
    fn fade_to(&mut self, taps: impl Taps + 'static, fade: Fade) -> Result<(), Fault> {
        self.fade_to_sources(&[(&Source::from_taps(taps)?, 1.0)], fade)
    }

    fn fade_to_sources(&mut self, sources: &[(&Source, f32)], fade: Fade) -> Result<(), Fault> {
        self.convolver.set_blend(sources, fade)?;
        // While there is nothing to hear the change is immediate, and the next need not wait.
        self.glide.begin_fade(if self.convolver.is_idle() { 0 } else { fade.frames });
        Ok(())
    }
}

/// A convolver's way through one set.
struct Following {
    seeker: Seeker,
    aligner: Aligner,
    /// What the convolver was last given.
    terms: Terms,
    /// Those terms, while an index moves.
    pair: Pair,
    /// Until the last change counts as rest.
    frames_to_rest: usize,
    /// The location whose entries have yet to arrive.
    missing: Option<Location>,
    /// The location that plays if some of its entries are damaged, and how many.
    damaged: Option<(Location, usize)>,
}

impl Following {
    fn move_to(&mut self, gliding: &mut GlidingConvolver, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        let location = self.seeker.set.locate(aim)?;
        self.missing = None;
        if let Some(parts) = self.seeker.move_to(&location)? {
            return self.play(gliding, location, parts, fade_frames);
        }
        let set = &self.seeker.set;
        if self.terms.is_empty() {
            set.tally.cold_starts.increment();
            set.monitor.cold_starts.increment();
        }
        if let Some((entry, value)) = set.nearest_cached(&location) {
            let stand_in = Location { terms: only(entry), ..location };
            let parts = Parts::from_iter([Part::new(stand_in.terms[0], value)]);
            self.play(gliding, stand_in, parts, fade_frames)?;
        }
        self.missing = Some(location);
        Ok(())
    }

    /// The wanted response does not wait for the fade to its stand-in.
    fn take_arrivals(&mut self, gliding: &mut GlidingConvolver, fade_frames: usize) -> Result<(), Fault> {
        if let Some(parts) = self.missing.as_ref().and_then(|location| self.seeker.cached(&location.terms))
            && let Some(location) = self.missing.take()
        {
            self.play(gliding, location, parts, fade_frames)?;
        } else if let (Some((location, _)), None) = (&self.damaged, &self.missing)
            && let Some(parts) = self.seeker.cached(&location.terms)
        {
            self.play(gliding, location.clone(), parts, fade_frames)?;
        }
        self.join_pair(gliding)
    }

    /// Puts one blend in the place of a pair that has come to rest. They sound the same, so it needs no fade.
    fn join_pair(&mut self, gliding: &mut GlidingConvolver) -> Result<(), Fault> {
        if !self.pair.is_empty() && self.frames_to_rest == 0 && !gliding.convolver.is_fading() {
            let parts = std::mem::take(&mut self.pair).parts();
            gliding.fade_to(self.seeker.set.blend(Axis::Indices, parts, &mut self.aligner), Fade::default())?;
        }
        Ok(())
    }

    fn play(
        &mut self,
        gliding: &mut GlidingConvolver,
        location: Location,
        mut parts: Parts,
        fade_frames: usize,
    ) -> Result<(), Fault> {
        let stand_ins = parts.iter().filter(|part| part.entry.is_stand_in).count();
        if self.terms != location.terms || self.damaged.as_ref().is_some_and(|&(_, before)| stand_ins < before) {
            self.damaged = (stand_ins > 0).then(|| (location.clone(), stand_ins));
            parts.iter_mut().for_each(|part| part.term.weight = equal_power::gain(gliding.curve, part.term.weight));
            let curve = equal_power::fade_curve(gliding.curve, &self.terms, &location.terms);
            let (set, fade) = (&self.seeker.set, Fade { frames: fade_frames, curve });
            if location.axis == Axis::Indices && self.frames_to_rest > 0 {
                self.pair = self.pair.moved_to(set, parts)?;
                gliding.fade_to_sources(&self.pair.sources(), fade)?;
            } else {
                self.pair = Pair::default();
                gliding.fade_to(set.blend(location.axis, parts, &mut self.aligner), fade)?;
            }
            // The first response is no move.
            self.frames_to_rest = if self.terms.is_empty() { 0 } else { (REST_SECONDS * set.sample_rate()) as usize };
            self.terms = location.terms;
        }
        Ok(())
    }
}

/// In each block: one of the `play` methods, `write` for each input, `process`, then `output`.
pub struct Renderer {
    gliding: GlidingConvolver,
    timing: Timing,
    /// `None` while no set plays.
    following: Option<Following>,
    plays_spherical_head: bool,
    /// The aim that the convolver was last steered to.
    aim: Aim,
}

impl Renderer {
    /// It is silent until told what to play.
    pub fn new(setup: Setup, timing: Timing) -> Result<Self, OutOfMemory> {
        let glide = Glide::new(setup.grid.block_frames(), timing.sample_rate, setup.phase);
        let gliding = GlidingConvolver { convolver: Convolver::new(setup)?, glide, curve: Curve::Linear };
        Ok(Self { gliding, timing, following: None, plays_spherical_head: false, aim: Aim::Index(0.0) })
    }

    /// The convolver that plays.
    pub fn convolver(&self) -> &Convolver {
        &self.gliding.convolver
    }

    /// How blends of indices weigh their entries.
    #[inline]
    pub(crate) fn set_curve(&mut self, curve: Curve) {
        if std::mem::replace(&mut self.gliding.curve, curve) != curve {
            self.following = None;
        }
    }

    /// Fades out what plays.
    pub fn play_silence(&mut self, fade_frames: usize) {
        (self.following, self.plays_spherical_head) = (None, false);
        let _silence_fits_any_routing = self.gliding.convolver.set_source(None, Fade::linear(fade_frames));
    }

    /// An angle that is not finite keeps its last value.
    pub fn play_spherical_head(&mut self, pose: Pose, fade_frames: usize) -> Result<(), Fault> {
        let pose = pose.or(self.pose());
        let aim = Aim::Between(pose);
        let due = if self.plays_spherical_head {
            self.gliding.glide.fade_now(self.aim, aim, fade_frames)
        } else {
            Some(fade_frames)
        };
        if let Some(fade_frames) = due {
            self.following = None;
            self.gliding.fade_to(
                SphericalHead::new(self.timing.sample_rate).taps(pose.source_from_head()),
                Fade::linear(fade_frames),
            )?;
            (self.plays_spherical_head, self.aim) = (true, aim);
        }
        Ok(())
    }

    /// An angle or index that is not finite keeps its last value.
    ///
    /// # Errors
    /// If the set does not suit the aim or the convolver, which then fades to silence.
    #[inline]
    pub fn play_set(&mut self, set: &SetHandle, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        match &self.following {
            Some(Following { seeker, pair, missing: None, damaged: None, .. })
                if aim == self.aim && seeker.set.is(set) && pair.is_empty() =>
            {
                Ok(())
            }
            _ => self.steer(set, self.mended(aim), fade_frames).inspect_err(|fault| match fault {
                // What plays may as well play on until the next block tries afresh.
                Fault::OutOfMemory(_) => self.following = None,
                _ => self.play_silence(fade_frames),
            }),
        }
    }

    fn steer(&mut self, set: &SetHandle, aim: Aim, fade_frames: usize) -> Result<(), Fault> {
        let (following, fade_frames) = match &mut self.following {
            Some(following) if following.seeker.set.is(set) => {
                match self.gliding.glide.fade_now(self.aim, aim, fade_frames) {
                    Some(fade_frames) => (following, fade_frames),
                    None => return following.take_arrivals(&mut self.gliding, fade_frames),
                }
            }
            other => {
                let seeker = Seeker::new(set, self.timing);
                (
                    other.insert(Following {
                        seeker,
                        aligner: Aligner::default(),
                        terms: Terms::new(),
                        pair: Pair::default(),
                        frames_to_rest: 0,
                        missing: None,
                        damaged: None,
                    }),
                    fade_frames,
                )
            }
        };
        (self.plays_spherical_head, self.aim) = (false, aim);
        following.move_to(&mut self.gliding, aim, fade_frames)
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
        self.gliding.convolver.write(input, samples);
    }

    /// Computes one block; see [`Convolver::process`].
    #[inline]
    pub fn process(&mut self) -> Result<(), OutOfMemory> {
        let block_frames = self.gliding.convolver.setup().grid.block_frames();
        self.gliding.glide.end_block();
        if let Some(Following { seeker, missing, frames_to_rest, .. }) = &mut self.following {
            *frames_to_rest = frames_to_rest.saturating_sub(block_frames);
            seeker.pass(block_frames);
            seeker.set.tally.blocks.increment();
            if missing.is_some() {
                seeker.set.tally.missed_blocks.increment();
                seeker.set.monitor.missed_blocks.increment();
            }
        }
        self.gliding.convolver.process()
    }

    /// One output's last block.
    #[inline]
    pub fn output(&self, output: usize) -> &[f32] {
        self.gliding.convolver.output(output)
    }
}
