//! How a convolver takes a new source.

use super::Convolver;
use crate::fade::Fade;
use crate::plan::{Ladder, Plan, Shape};
use crate::playlist::MAX_BLENDED;
use crate::routing::{Routing, RoutingError};
use crate::source::Source;
use arrayvec::ArrayVec;
use vep_memory::{OutOfMemory, Shared};

impl Convolver {
    /// Fades to `source`, or to silence. The first taps begin in the next block. A tap that either source holds in a
    /// partition of size N begins within 2N frames, in both at once. On an equal-power fade between two kernels, taps
    /// wait for later ones where the level would move otherwise. While there is nothing to hear, the change is immediate.
    ///
    /// # Errors
    /// If the routing table has no line for the source; the convolver then fades to silence.
    ///
    /// # Panics
    /// If a kernel was made for another block size.
    pub fn set_source(&mut self, source: Option<&Source>, fade: Fade) -> Result<(), RoutingError> {
        self.set_blend(source.map(|source| (source, 1.0)).as_slice(), fade)
    }

    /// Like [`set_source`](Self::set_source), to the weighted sum of up to two sources. Each plays by itself, so that a
    /// change of the weights costs no transform of their taps.
    ///
    /// # Errors
    /// If the routing table has no line for the sources; the convolver then fades to silence.
    ///
    /// # Panics
    /// With more than two sources, or with two that are not [`Taps`](crate::Taps) of the same length and channels.
    pub fn set_blend(&mut self, blend: &[(&Source, f32)], fade: Fade) -> Result<(), RoutingError> {
        assert!(blend.len() <= MAX_BLENDED && blend.windows(2).all(|pair| pair[0].0.plans_like(pair[1].0)));
        self.postponed = None;
        if self.playlist.plays(blend) {
            return Ok(());
        }
        let routing = blend.first().map(|(source, _)| self.routing_for(source)).transpose();
        let result = routing.as_ref().map(|_| ()).map_err(|error| *error);
        if self.change(blend, routing.unwrap_or(None), fade).is_err() {
            self.postponed = Some((blend.iter().map(|&(source, weight)| (source.clone(), weight)).collect(), fade));
            self.out_of_memory = true;
        }
        result
    }

    /// Whether `set_source` would change nothing.
    pub(crate) fn plays(&self, source: Option<&Source>) -> bool {
        self.postponed.is_none() && self.playlist.plays(source.map(|source| (source, 1.0)).as_slice())
    }

    pub(crate) fn routing_for(&self, source: &Source) -> Result<Routing, RoutingError> {
        let (inputs, outputs) = (self.setup.inputs, self.setup.outputs);
        if let Source::Kernel(kernel) = source
            && let Some(routes) = &kernel.routes
        {
            return Routing::own(inputs, outputs, source.channels(), routes);
        }
        Routing::choose(inputs, outputs, source.channels())
    }

    fn change(&mut self, blend: &[(&Source, f32)], routing: Option<Routing>, fade: Fade) -> Result<(), OutOfMemory> {
        let wiring = routing.map(|routing| Ok((routing, self.plan_for(blend[0].0)?))).transpose()?;
        self.playlist.change(self.setup.grid, blend, wiring, fade)?;
        self.source_frames = self.source().map_or(0, Source::frames);
        self.set_reach(self.source_frames);
        self.ring_frames = self.ring_frames.max(self.source_frames);
        if self.is_idle() {
            self.sleep();
        }
        Ok(())
    }

    #[cold]
    pub(crate) fn retry_change(&mut self) {
        if let Some((blend, fade)) = self.postponed.take() {
            let blend: ArrayVec<_, MAX_BLENDED> = blend.iter().map(|(source, weight)| (source, *weight)).collect();
            let _returned_the_first_time = self.set_blend(&blend, fade);
        }
    }

    fn plan_for(&self, source: &Source) -> Result<Shared<Plan>, OutOfMemory> {
        let grid = self.setup.grid;
        match (source, self.playlist.target()) {
            (Source::Kernel(kernel), _) => {
                assert_eq!(kernel.grid().block_frames(), grid.block_frames(), "the kernel is for another block size");
                Ok(kernel.project(|kernel| kernel.plan()))
            }
            (Source::Taps(_), Some(old)) if old.source.plans_like(source) => Ok(old.plan.clone()),
            (Source::Taps(taps), _) => {
                let shape = Shape::of_channels(taps.frames(), taps.channels());
                Shared::in_pool(Plan::new(grid, shape, Ladder::UpTo { largest: taps.largest_partition() }))
            }
        }
    }
}
