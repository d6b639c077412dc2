//! A range of taps that fades as one.

use super::fader::{Fader, Target};
use super::wired::Id;
use crate::tape::Time;

/// No source changes its partition size within a band. It reaches to the next band's first tap.
#[derive(Clone)]
pub(super) struct Band {
    pub(super) first_tap: usize,
    /// The partition size at whose next period the band follows the target: the largest that any of its sources has here.
    pub(super) clock: usize,
    fader: Fader,
    /// The fader from a later frame on. Tails compute a period ahead, so they are told of a fade that long before it.
    next: Option<Fader>,
}

impl Band {
    pub(super) fn settled(first_tap: usize, target: &Target) -> Self {
        Self { first_tap, clock: 0, fader: Fader::settled(target), next: None }
    }

    /// Follows the target if the clock allows. Returns whether it has tried to.
    #[inline]
    pub(super) fn follow(&mut self, target: &Target, now: Time, quantum: usize) -> bool {
        // A fade that was held back gives way to a newer target, unless a tail has computed any of it.
        let computed_until = now + self.clock as Time;
        self.next.take_if(|next| next.generation != target.generation && next.time > computed_until);
        let is_due = self.fader.generation != target.generation
            && now as usize & self.clock.saturating_sub(1) == 0
            && self.next.is_none();
        if is_due {
            let (fader, start) = if self.clock > quantum {
                (self.next.insert(self.fader.clone()), now + self.clock as Time)
            } else {
                (&mut self.fader, now)
            };
            fader.advance_to(start);
            fader.follow(target);
        }
        is_due
    }

    /// Returns whether it may have let a source go.
    #[inline]
    pub(super) fn advance_to(&mut self, now: Time) -> bool {
        if let Some(next) = self.next.take_if(|next| next.time <= now) {
            self.fader = next;
            self.fader.advance_to(now);
            return true;
        }
        self.fader.advance_to(now)
    }

    /// No period of a stage that plays in this band spans the change from one fader to the next.
    #[inline]
    pub(super) fn fader_at(&self, start: Time) -> &Fader {
        self.next.as_ref().filter(|next| next.time <= start).unwrap_or(&self.fader)
    }

    #[inline]
    pub(super) fn is_settled(&self, target: &Target) -> bool {
        self.fader.generation == target.generation && !self.fader.is_fading() && self.next.is_none()
    }

    pub(super) fn holds(&self, id: Id) -> bool {
        self.fader.holds(id) || self.next.as_ref().is_some_and(|next| next.holds(id))
    }
}
