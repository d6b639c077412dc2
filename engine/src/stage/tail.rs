//! One of the larger partition sizes. In each period it plays what it computed in the period
//! before, from the input of the period before that.

use super::job::{Job, Moment};
use super::tail_state::TailState;
use super::{Context, Mix};
use crate::vector::prefetch;
use vep_memory::{Buffer, List, OutOfMemory};

pub(crate) struct Tail {
    state: TailState,
    job: Job,
    /// This period of each distinct output.
    playing: List<Option<Buffer<f32>>>,
    /// A new stage waits for the start of a period.
    has_begun: bool,
    /// The latest source that `playing` holds alone.
    settled_generation: Option<u64>,
}

impl Tail {
    pub(crate) fn new(size: usize, context: &Context) -> Result<Self, OutOfMemory> {
        let state = TailState::new(context.grid.fft(size), context.tapes.len())?;
        let mut tail =
            Self { state, job: Job::default(), playing: List::new(), has_begun: false, settled_generation: None };
        // Now, so that a change before the first period fades from this source and not from silence.
        tail.follow(context)?;
        Ok(tail)
    }

    pub(crate) fn size(&self) -> usize {
        self.state.fft.size()
    }

    /// Whether nothing of an earlier source is left to play.
    pub(crate) fn is_settled(&self, generation: u64) -> bool {
        self.settled_generation == Some(generation)
    }

    /// Adds one quantum, and does that quantum's share of the next period.
    #[inline]
    pub(crate) fn play(&mut self, context: &Context, mix: &mut Mix) -> Result<(), OutOfMemory> {
        let offset = context.now as usize & (self.size() - 1);
        if offset == 0 {
            self.begin_period(context)?;
        }
        for (index, samples) in self.playing.iter().enumerate() {
            let Some(samples) = samples else { continue };
            let (now, later) = samples[offset..].split_at(context.grid.quantum());
            prefetch(later);
            for receiver in context.receivers(index, self.playing.len()) {
                context.grid.isa().add(mix.output(receiver), now);
            }
        }
        let shift = context.grid.quantum().ilog2();
        let moment = Moment { elapsed: offset >> shift, period: self.size() >> shift };
        self.job.advance(&mut self.state, context, moment)
    }

    fn begin_period(&mut self, context: &Context) -> Result<(), OutOfMemory> {
        std::mem::swap(&mut self.playing, &mut self.state.rendered);
        let generation = context.target.generation;
        self.settled_generation = self.state.fader.is_settled(generation).then_some(generation);
        if std::mem::replace(&mut self.has_begun, true) {
            self.state.fader.advance(self.state.fft.size());
        }
        self.follow(context)?;
        self.job.begin(&mut self.state, context)
    }

    fn follow(&mut self, context: &Context) -> Result<(), OutOfMemory> {
        let (target, size) = (context.target, self.size());
        self.state.fader.follow(target.generation, target.fade, || target.tail_layer(size))
    }
}
