//! A crossfade from up to two blends of sources to a third.

use super::wired::Id;
use crate::fade::{Curve, Fade, Fall, MAX_OUTGOING, Ramp};
use crate::tape::Time;
use arrayvec::ArrayVec;

/// The most sources in a blend.
pub(crate) const MAX_BLENDED: usize = 2;

/// Sources with their weights. Unused places have the id 0, and the default is silence.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Blend(pub(super) [(Id, f32); MAX_BLENDED]);

impl Blend {
    #[inline]
    pub(super) fn weight_of(&self, id: Id) -> f32 {
        self.0.iter().map(|&(own, weight)| if own == id { weight } else { 0.0 }).sum()
    }

    pub(super) fn holds(&self, id: Id) -> bool {
        self.0.iter().any(|&(own, _)| own == id)
    }
}

/// What a convolver was last told to play.
#[derive(Clone, Copy, Default)]
pub(super) struct Target {
    pub(super) blend: Blend,
    pub(super) fade: Fade,
    /// Counts changes.
    pub(super) generation: u64,
}

#[derive(Clone)]
pub(super) struct Fader {
    /// The frame before which the falls have their positions.
    pub(super) time: Time,
    /// Which change `incoming` stems from.
    pub(super) generation: u64,
    incoming: Blend,
    outgoing: ArrayVec<(Blend, Fall), MAX_OUTGOING>,
    curve: Curve,
}

impl Fader {
    pub(super) fn settled(target: &Target) -> Self {
        let Target { blend, generation, .. } = *target;
        Self { time: 0, generation, incoming: blend, outgoing: ArrayVec::new(), curve: Curve::Linear }
    }

    /// Begins the fade to `target` at this fader's time, unless it must wait for room.
    pub(super) fn follow(&mut self, target: &Target) {
        let fade = target.fade;
        // A quick change also ends a slow fade quickly.
        self.outgoing.iter_mut().for_each(|(_, fall)| fall.slope = fall.slope.max(fade.slope()));
        if fade.frames == 0 {
            self.outgoing.clear();
        } else if self.outgoing.is_full() {
            return;
        }
        if self.outgoing.is_empty() {
            self.curve = fade.curve;
        }
        if fade.frames > 0 {
            let position = 1.0 - self.outgoing.iter().map(|(_, fall)| fall.position).sum::<f64>();
            self.outgoing.push((self.incoming, Fall { position, slope: fade.slope() }));
        }
        (self.incoming, self.generation) = (target.blend, target.generation);
    }

    /// Returns whether a blend has faded out meanwhile.
    #[inline]
    pub(super) fn advance_to(&mut self, time: Time) -> bool {
        let frames = time.saturating_sub(std::mem::replace(&mut self.time, time)) as usize;
        self.outgoing.iter_mut().for_each(|(_, fall)| fall.advance(frames));
        let has_ended = self.outgoing.iter().any(|(_, fall)| fall.position == 0.0);
        if has_ended {
            self.outgoing.retain(|(_, fall)| fall.position > 0.0);
        }
        has_ended
    }

    pub(super) fn is_fading(&self) -> bool {
        !self.outgoing.is_empty()
    }

    pub(super) fn holds(&self, id: Id) -> bool {
        self.incoming.holds(id) || self.outgoing.iter().any(|(blend, _)| blend.holds(id))
    }

    /// The gain of a source from `start` on, unless that is 0 for good.
    #[inline]
    pub(super) fn ramp(&self, id: Id, start: Time) -> Option<Ramp> {
        let mut ramp = Ramp::constant(self.incoming.weight_of(id));
        for (index, &(blend, mut fall)) in self.outgoing.iter().enumerate() {
            fall.advance(start.saturating_sub(self.time) as usize);
            if fall.position > 0.0 {
                (ramp.outgoing[index], ramp.curve) = ((blend.weight_of(id), fall), self.curve);
            }
        }
        ramp.is_audible().then_some(ramp)
    }
}
