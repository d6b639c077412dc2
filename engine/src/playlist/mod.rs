//! What a convolver plays: which taps of which sources, and at what gain.
//!
//! A tap must fade out of the old source just as it fades into the new one, though the two may hold it in partitions of
//! different sizes. So the taps are cut into bands wherever either ladder changes its size, and each band fades on the
//! clock of the larger size. A stage plays its share of a source in one layer for each gain that it has there.
//!
//! ```text
//! tap      0         512    1024      2048            8192
//! old      |   64           |   512                   |  4096
//! new      |   64    |   256          |   1024        |  4096
//! clock    |   64    | 256  |   512   |   1024        |  4096
//! ```

mod band;
mod fader;
mod level;
mod wired;

pub(crate) use fader::MAX_BLENDED;
pub(crate) use wired::{Id, Wired};

use crate::fade::{Curve, Fade, Ramp};
use crate::grid::Grid;
use crate::lookahead::Lookahead;
use crate::plan::Plan;
use crate::routing::Routing;
use crate::source::Source;
use crate::span::Span;
use crate::tape::Time;
use band::Band;
use fader::{Blend, Target};
use std::ops::Range;
use vep_memory::{List, OutOfMemory, Shared};

/// Partitions of one source that a stage plays at one gain.
pub(crate) struct Layer<'a> {
    pub(crate) wired: &'a Wired,
    pub(crate) partitions: Range<usize>,
    pub(crate) ramp: Ramp,
}

pub(crate) struct Playlist {
    /// Whether all bands play the target alone.
    is_settled: bool,
    target: Target,
    /// Those that the target or a band holds.
    sources: List<Wired>,
    /// By rising tap. They are only ever split, and there are few places to split them.
    bands: List<Band>,
    last_id: Id,
}

impl Playlist {
    pub(crate) fn new() -> Self {
        Self { is_settled: true, target: Target::default(), sources: List::new(), bands: List::new(), last_id: 0 }
    }

    /// The first source of the target.
    #[inline]
    pub(crate) fn target(&self) -> Option<&Wired> {
        self.sources.iter().find(|wired| wired.id == self.target.blend.0[0].0)
    }

    /// Counts changes of the target.
    pub(crate) fn generation(&self) -> u64 {
        self.target.generation
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// Whether the band that holds `tap` plays the target alone.
    pub(crate) fn is_settled_at(&self, tap: usize) -> bool {
        self.bands.iter().rfind(|band| band.first_tap <= tap).is_none_or(|band| band.is_settled(&self.target))
    }

    /// All that sound, or are about to.
    pub(crate) fn sources(&self) -> &[Wired] {
        &self.sources
    }

    /// Whether this is the target already.
    pub(crate) fn plays(&self, blend: &[(&Source, f32)]) -> bool {
        let places = self.target.blend.0.iter().filter(|(id, _)| *id != 0).map(|&(id, weight)| (Some(id), weight));
        places.eq(blend.iter().map(|&(source, weight)| (self.id_of(source), weight)))
    }

    /// Heads for a blend of sources that share this routing and plan, or for silence.
    pub(crate) fn change(
        &mut self,
        grid: Grid,
        blend: &[(&Source, f32)],
        wiring: Option<(Routing, Shared<Plan>)>,
        fade: Fade,
    ) -> Result<(), OutOfMemory> {
        if self.bands.is_empty() {
            self.bands.push(Band::settled(0, &self.target))?;
        }
        let mut new = Blend::default();
        if let Some((routing, plan)) = wiring {
            plan.spans().iter().try_for_each(|span| self.split_at(span.first_tap))?;
            if fade.curve == Curve::EqualPower {
                // So that at least the first partition seldom has to wait.
                self.split_at(grid.quantum())?;
            }
            for (place, &(source, weight)) in new.0.iter_mut().zip(blend) {
                *place = (self.id_of(source).map_or_else(|| self.add(source, &routing, &plan), Ok)?, weight);
            }
        }
        self.target = Target { blend: new, fade, generation: self.target.generation + 1 };
        self.is_settled = false;
        for band in self.bands.iter_mut() {
            let sources = self.sources.iter().filter(|wired| band.holds(wired.id) || new.holds(wired.id));
            band.clock = sources.map(|wired| wired.size_at(band.first_tap)).max().unwrap_or(0);
        }
        self.forget_unheard();
        if let (Curve::EqualPower, Some(new)) = (fade.curve, self.sources.iter().find(|wired| wired.id == new.0[0].0)) {
            // Against all that still sound: the last target may not have begun to.
            for old in self.sources.iter().filter(|old| old.id != new.id) {
                level::hold_back(&mut self.bands, old, new);
            }
        }
        Ok(())
    }

    /// Ends all fades at once.
    #[inline]
    pub(crate) fn settle(&mut self) {
        if !std::mem::replace(&mut self.is_settled, true) {
            self.bands.iter_mut().for_each(|band| *band = Band::settled(band.first_tap, &self.target));
            self.forget_unheard();
        }
    }

    /// Begins the fades that are due. Call it before the stages play from `now` on, and at every quantum.
    #[inline]
    pub(crate) fn follow(&mut self, now: Time, quantum: usize) {
        if !self.is_settled {
            let mut may_let_go = false;
            self.bands.iter_mut().for_each(|band| may_let_go |= band.follow(&self.target, now, quantum));
            if may_let_go {
                self.forget_unheard();
            }
        }
    }

    /// Call it once the stages have played up to `now`.
    #[inline]
    pub(crate) fn advance_to(&mut self, now: Time) {
        if !self.is_settled {
            let mut may_let_go = false;
            self.bands.iter_mut().for_each(|band| may_let_go |= band.advance_to(now));
            self.is_settled = self.bands.iter().all(|band| band.is_settled(&self.target));
            if may_let_go {
                self.forget_unheard();
            }
        }
    }

    /// Visits what a stage is to play in its period from `start` on. `span_of` gives the stage's share of a source.
    #[inline]
    pub(crate) fn for_each_layer<'a>(
        &'a self,
        start: Time,
        span_of: impl Fn(&Wired) -> Option<Span>,
        mut visit: impl FnMut(Layer<'a>) -> Result<(), OutOfMemory>,
    ) -> Result<(), OutOfMemory> {
        for wired in self.sources.iter() {
            let Some(span) = span_of(wired) else { continue };
            let mut partition = 0;
            while partition < span.partitions {
                let (end, ramp) = self.run_of_one_gain(wired.id, span, partition, start);
                if let Some(ramp) = ramp {
                    visit(Layer { wired, partitions: partition..end, ramp })?;
                }
                partition = end;
            }
        }
        Ok(())
    }

    /// Adds what the next block reads.
    pub(crate) fn foresee(&self, ahead: &mut Lookahead) {
        ahead.add(&*self.sources);
        ahead.add(if self.is_settled { &[][..] } else { &*self.bands });
        self.sources.iter().for_each(|wired| wired.foresee(ahead));
    }

    /// The gain of one partition, and the next partition that has another.
    #[inline]
    fn run_of_one_gain(&self, id: Id, span: Span, partition: usize, start: Time) -> (usize, Option<Ramp>) {
        if self.is_settled {
            return (span.partitions, Some(Ramp::constant(self.target.blend.weight_of(id))).filter(Ramp::is_audible));
        }
        let taps = span.first_tap + partition * span.size..span.first_tap + span.partitions * span.size;
        let (begun, later) = self.bands.split_at(self.bands.partition_point(|band| band.first_tap <= taps.start));
        let ramp_in = |band: &Band| band.fader_at(start).ramp(id, start);
        let ramp = begun.last().and_then(ramp_in);
        let other = later.iter().take_while(|band| band.first_tap < taps.end).find(|band| ramp_in(band) != ramp);
        (other.map_or(span.partitions, |band| (band.first_tap - span.first_tap) / span.size), ramp)
    }

    fn id_of(&self, source: &Source) -> Option<Id> {
        self.sources.iter().find(|wired| wired.source.sounds_like(source)).map(|wired| wired.id)
    }

    fn add(&mut self, source: &Source, routing: &Routing, plan: &Shared<Plan>) -> Result<Id, OutOfMemory> {
        self.last_id += 1;
        self.sources.push(Wired::new(self.last_id, source.clone(), routing.clone(), plan.clone()))?;
        Ok(self.last_id)
    }

    fn split_at(&mut self, tap: usize) -> Result<(), OutOfMemory> {
        let index = self.bands.partition_point(|band| band.first_tap <= tap);
        if self.bands[index - 1].first_tap < tap {
            let mut upper = self.bands[index - 1].clone();
            upper.first_tap = tap;
            self.bands.push(upper)?;
            self.bands[index..].rotate_right(1);
        }
        Ok(())
    }

    fn forget_unheard(&mut self) {
        for index in (0..self.sources.len()).rev() {
            let id = self.sources[index].id;
            if !self.target.blend.holds(id) && !self.bands.iter().any(|band| band.holds(id)) {
                self.sources.remove(index);
            }
        }
    }
}
