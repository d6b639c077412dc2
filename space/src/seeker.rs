//! A unit's side of a set's cache: takes what is there, and asks for the rest.

use std::time::Instant;

use vep_engine::OutOfMemory;
use vep_memory::Shared;

use crate::blend::{Part, Parts};
use crate::forecast::Motion;
use crate::geometry::Terms;
use crate::loader::{self, Request, Ticket};
use crate::set::Location;
use crate::{Aim, Fault, SetHandle};

/// A [`Preloader`] looks at its aim this often.
const PRELOAD_PERIOD_SECONDS: f64 = 0.005;

/// How a host runs its blocks.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// In hertz.
    pub sample_rate: f64,
    /// Live, a miss plays the nearest response in memory. Offline it waits for the disk.
    pub is_live: bool,
}

/// Follows one unit through one set.
pub(crate) struct Seeker {
    pub set: SetHandle,
    timing: Timing,
    ticket: Option<Ticket>,
    motion: Option<Motion>,
    frames_since_move: usize,
}

impl Seeker {
    pub fn new(set: &SetHandle, timing: Timing) -> Self {
        Self { set: set.clone(), timing, ticket: None, motion: None, frames_since_move: 0 }
    }

    pub fn pass(&mut self, frames: usize) {
        self.frames_since_move = self.frames_since_move.saturating_add(frames);
    }

    /// The entries at a new location, if they can be had now.
    pub fn move_to(&mut self, location: &Location) -> Result<Option<Parts>, OutOfMemory> {
        if !self.timing.is_live {
            return self.set.0.fetch_all(&location.terms).map(Some).map_err(|_| OutOfMemory);
        }
        let parts = self.cached(&location.terms);
        if self.set.needs_loaders() {
            self.request(location, parts.is_none().then(Instant::now))?;
        }
        Ok(parts)
    }

    pub fn cached(&self, terms: &Terms) -> Option<Parts> {
        terms.iter().map(|&term| Some(Part::new(term, self.set.cache.get(term.entry)?))).collect()
    }

    fn request(&mut self, location: &Location, missed: Option<Instant>) -> Result<(), OutOfMemory> {
        let seconds = std::mem::take(&mut self.frames_since_move) as f64 / self.timing.sample_rate;
        let motion = self.motion.get_or_insert(Motion::still(location.at));
        motion.advance(location.at, seconds);
        let ticket = match &mut self.ticket {
            Some(ticket) => ticket,
            none => none.insert(Shared::in_pool(0)?),
        };
        loader::post(Request {
            ticket: ticket.clone(),
            set: self.set.0.clone(),
            location: location.clone(),
            motion: *motion,
            missed,
        })
    }
}

/// Keeps the responses around an aim in memory without playing them, so that a unit can change
/// to their set with no miss.
pub struct Preloader {
    timing: Timing,
    block_frames: usize,
    following: Option<(Seeker, Aim, Terms)>,
}

impl Preloader {
    /// It follows nothing yet.
    pub fn new(timing: Timing, block_frames: usize) -> Self {
        Self { timing, block_frames, following: None }
    }

    /// Call once in each block. Returns whether a unit with this aim would have its response.
    pub fn follow(&mut self, wanted: Option<(&SetHandle, Aim)>) -> Result<bool, Fault> {
        let Some((set, aim)) = wanted.filter(|(set, _)| self.timing.is_live && !set.is_whole()) else {
            self.following = None;
            return Ok(wanted.is_some());
        };
        self.following.take_if(|(seeker, ..)| !seeker.set.is(set));
        let is_new = self.following.is_none();
        let (seeker, last_aim, terms) =
            self.following.get_or_insert_with(|| (Seeker::new(set, self.timing), aim, Terms::new()));
        seeker.pass(self.block_frames);
        let is_due = seeker.frames_since_move as f64 >= PRELOAD_PERIOD_SECONDS * self.timing.sample_rate;
        if is_new || (is_due && (aim != *last_aim || terms.is_empty())) {
            let location = set.locate(aim)?;
            seeker.move_to(&location)?;
            (*last_aim, *terms) = (aim, location.terms);
        }
        Ok(!terms.is_empty() && seeker.cached(terms).is_some())
    }
}
