//! The stages of a convolver: one for each partition size, and the direct form before them.

mod base;
mod context;
mod direct;
mod job;
mod tail;
mod tail_state;

pub(crate) use context::{Context, Mix};

use crate::cost;
use crate::grid::Grid;
use crate::lookahead::{DOSE, Lookahead};
use crate::tape::Time;
use base::Base;
use direct::play_direct;
use tail::Tail;
use vep_memory::{Buffer, List, OutOfMemory};

pub(crate) struct Stages {
    base: Base,
    /// By rising size.
    tails: List<Tail>,
    /// The change of target that `tails` has every size for. `None` until they have played.
    generation: Option<u64>,
    /// Whether no fade was under way in the last quantum.
    was_settled: bool,
    /// Behind a direct form: the quantum that the other stages have computed ahead.
    ahead: Option<Buffer<f32>>,
}

impl Stages {
    pub(crate) fn new(grid: Grid, outputs: usize) -> Result<Self, OutOfMemory> {
        let ahead = (grid.direct_frames() > 0).then(|| Buffer::dirty(outputs * grid.quantum())).transpose()?;
        let base = Base::new(grid.fft(grid.quantum()))?;
        Ok(Self { base, tails: List::new(), generation: None, was_settled: false, ahead })
    }

    /// Adds frames that end within the quantum in which they begin.
    #[inline]
    pub(crate) fn play(
        &mut self,
        context: &Context,
        mix: &mut Mix,
        lookahead: &mut Lookahead,
    ) -> Result<(), OutOfMemory> {
        let last_generation = self.generation.replace(context.playlist.generation());
        let was_settled = std::mem::replace(&mut self.was_settled, context.playlist.is_settled());
        let mut credit = 0.0;
        if last_generation != self.generation {
            self.add_missing_tails(context)?;
            // The tails make room for it. If they did for changes in a row too, their work would pile up.
            credit -= if was_settled { cost::FIRST_CHANGE } else { 0.0 };
        }
        let mut play_quantum = |context: &Context, mix: &mut Mix| {
            self.base.play(context, mix, lookahead)?;
            self.tails.iter_mut().try_for_each(|tail| {
                lookahead.fetch(DOSE);
                tail.play(context, mix, &mut credit)
            })
        };
        let Some(ahead) = &mut self.ahead else { return play_quantum(context, mix) };
        play_direct(context, mix)?;
        let quantum = context.grid.quantum();
        let offset = context.now as usize & (quantum - 1);
        let mut ahead = Mix { samples: ahead, stride: quantum, frames: quantum };
        if offset == 0 || last_generation.is_none() {
            ahead.samples.fill(0.0);
            play_quantum(&Context { now: context.now - offset as Time, ..*context }, &mut ahead)?;
        }
        for output in 0..context.outputs {
            let frames = mix.frames;
            context.grid.isa().add(mix.output(output), &ahead.output(output)[offset..][..frames]);
        }
        Ok(())
    }

    /// Adds what the block at `now` reads.
    pub(crate) fn foresee(&self, grid: Grid, now: Time, ahead: &mut Lookahead) {
        ahead.add(&*self.tails);
        self.base.foresee(ahead);
        self.tails.iter().for_each(|tail| tail.foresee(grid, now, ahead));
    }

    fn add_missing_tails(&mut self, context: &Context) -> Result<(), OutOfMemory> {
        for span in context.playlist.sources().iter().flat_map(|wired| wired.plan.tails()) {
            if let Err(index) = self.tails.binary_search_by_key(&span.size, Tail::size) {
                self.tails.push(Tail::new(span.size, context)?)?;
                self.tails[index..].rotate_right(1);
            }
        }
        Ok(())
    }
}
