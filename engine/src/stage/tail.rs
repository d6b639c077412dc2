//! One of the larger partition sizes. In each period it plays what it computed in the period
//! before, from the input of the period before that.

use super::job::{Job, Moment};
use super::tail_state::TailState;
use super::{Context, Mix};
use crate::cost::Nanos;
use crate::grid::Grid;
use crate::lookahead::Lookahead;
use crate::tape::Time;
use crate::vector::{LINE_BYTES, prefetch};
use vep_memory::{Buffer, List, OutOfMemory};

pub(crate) struct Tail {
    state: TailState,
    job: Job,
    /// This period of each distinct output.
    playing: List<Option<Buffer<f32>>>,
}

impl Tail {
    /// It waits for the start of a period.
    pub(crate) fn new(size: usize, context: &Context) -> Result<Self, OutOfMemory> {
        let state = TailState::new(context.grid.fft(size), context.tapes.len())?;
        Ok(Self { state, job: Job::default(), playing: List::new() })
    }

    pub(crate) fn size(&self) -> usize {
        self.state.fft.size()
    }

    /// Adds one quantum, and does that quantum's share of the next period. See [`Job::advance`] for `credit`.
    #[inline]
    pub(crate) fn play(&mut self, context: &Context, mix: &mut Mix, credit: &mut Nanos) -> Result<(), OutOfMemory> {
        let offset = context.now as usize & (self.size() - 1);
        if offset == 0 {
            std::mem::swap(&mut self.playing, &mut self.state.rendered);
            self.job.begin(&mut self.state, context, credit)?;
        }
        for (index, samples) in self.playing.iter().enumerate() {
            let Some(samples) = samples else { continue };
            let (now, later) = samples[offset..].split_at(context.grid.quantum());
            // Between two blocks of one unit, the CPU has long forgotten the stream.
            (0..size_of_val(later).min(4 * LINE_BYTES))
                .step_by(LINE_BYTES)
                .for_each(|at| prefetch(later.as_ptr().addr() + at));
            for receiver in context.receivers(index, self.playing.len()) {
                context.grid.isa().add(mix.output(receiver), now);
            }
        }
        let shift = context.grid.quantum().ilog2();
        let moment = Moment { elapsed: offset >> shift, period: self.size() >> shift };
        self.job.advance(&mut self.state, context, moment, credit)
    }

    /// Adds what the quantum at `now` reads, for the first two outputs.
    pub(super) fn foresee(&self, grid: Grid, now: Time, ahead: &mut Lookahead) {
        let offset = now as usize & (self.size() - 1) & !(grid.quantum() - 1);
        let playing = if offset == 0 { &self.state.rendered } else { &self.playing };
        ahead.add(&**playing);
        playing.iter().take(2).flatten().for_each(|samples| ahead.add(&samples[offset..][..grid.quantum()]));
        if offset == 0 {
            self.state.foresee(ahead);
            self.job.foresee(ahead);
        }
    }
}
