//! A unit's side of a set's cache: takes what is there, and asks for the rest.

use std::time::Instant;

use vep_engine::OutOfMemory;
use vep_engine::memory::Shared;

use super::blend::{Part, Parts};
use super::forecast::Motion;
use super::geometry::Terms;
use super::loader::{self, Ticket, Wish};
use super::set::Spot;
use super::{Aim, Fault, Set};

/// A [`Preloader`] looks at its aim this often.
const PRELOAD_PERIOD_SECONDS: f64 = 0.005;

/// How a host runs its blocks.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub sample_rate: f64,
    /// Live, a miss plays the nearest response in memory. Offline it waits for the disk.
    pub is_live: bool,
}

/// Follows one unit through one set.
pub(super) struct Seeker {
    pub set: Shared<Set>,
    timing: Timing,
    ticket: Option<Ticket>,
    motion: Option<Motion>,
    frames_since_move: usize,
}

impl Seeker {
    pub fn new(set: &Shared<Set>, timing: Timing) -> Self {
        Self { set: set.clone(), timing, ticket: None, motion: None, frames_since_move: 0 }
    }

    pub fn pass(&mut self, frames: usize) {
        self.frames_since_move = self.frames_since_move.saturating_add(frames);
    }

    /// The entries at a new spot, if they can be had now.
    pub fn move_to(&mut self, spot: &Spot) -> Result<Option<Parts>, OutOfMemory> {
        if !self.timing.is_live {
            return self.set.fetch_all(&spot.terms).map(Some).map_err(|_| OutOfMemory);
        }
        let parts = self.cached(&spot.terms);
        if !self.set.is_whole() {
            self.wish(spot, parts.is_none().then(Instant::now))?;
        }
        Ok(parts)
    }

    pub fn cached(&self, terms: &Terms) -> Option<Parts> {
        terms.iter().map(|&term| Some(Part::new(term, self.set.cache.get(term.entry)?))).collect()
    }

    fn wish(&mut self, spot: &Spot, missed: Option<Instant>) -> Result<(), OutOfMemory> {
        let seconds = std::mem::take(&mut self.frames_since_move) as f64 / self.timing.sample_rate;
        let motion = self.motion.get_or_insert(Motion::still(spot.at));
        motion.advance(spot.at, seconds);
        let ticket = match &mut self.ticket {
            Some(ticket) => ticket,
            none => none.insert(Shared::in_pool(0)?),
        };
        loader::post(Wish {
            ticket: ticket.clone(),
            set: self.set.clone(),
            spot: spot.clone(),
            motion: *motion,
            missed,
        })
    }
}

/// Keeps the responses around an aim in memory without playing them, so that a unit can change
/// to their set with no miss. Every method is fit for the audio thread.
pub struct Preloader {
    timing: Timing,
    block_frames: usize,
    following: Option<(Seeker, Aim, Terms)>,
}

impl Preloader {
    pub fn new(timing: Timing, block_frames: usize) -> Self {
        Self { timing, block_frames, following: None }
    }

    /// Call once in each block. Returns whether a unit with this aim would have its response.
    pub fn follow(&mut self, wanted: Option<(&Shared<Set>, Aim)>) -> Result<bool, Fault> {
        let Some((set, aim)) = wanted.filter(|(set, _)| self.timing.is_live && !set.is_whole()) else {
            self.following = None;
            return Ok(wanted.is_some());
        };
        self.following.take_if(|(seeker, ..)| !Shared::ptr_eq(&seeker.set, set));
        let is_new = self.following.is_none();
        let (seeker, last_aim, terms) =
            self.following.get_or_insert_with(|| (Seeker::new(set, self.timing), aim, Terms::new()));
        seeker.pass(self.block_frames);
        let is_due = seeker.frames_since_move as f64 >= PRELOAD_PERIOD_SECONDS * self.timing.sample_rate;
        if is_new || (is_due && (aim != *last_aim || terms.is_empty())) {
            let spot = set.locate(aim)?;
            seeker.move_to(&spot)?;
            (*last_aim, *terms) = (aim, spot.terms);
        }
        Ok(!terms.is_empty() && seeker.cached(terms).is_some())
    }
}
