//! When and where one period's tasks run.
//!
//! Alone, the audio thread spreads them evenly over the job's slot, which for a lone convolver is the whole period. With
//! workers, the tasks go out in two waves, transforms and then renders. The audio thread leaves a wave alone at first,
//! then takes an even share of what no worker holds, and at last recalls the rest in time to finish it.

use super::Context;
use super::tail_state::{TailState, Task};
use crate::cost::{self, Nanos};
use crate::lookahead::{CROWD, DOSE, Lookahead};
use crate::piece::Piece;
use crate::workers::{Ticket, Workers};
use std::ops::Range;
use vep_memory::{List, OutOfMemory};

/// Posting a wave takes one block, and every posted piece holds its buffers. A deep catch-up
/// has more transforms than is good for either.
const MAX_POSTED_TRANSFORMS: usize = 64;
/// Renders that take steps in turn read the same rows of the history, which then come from the
/// nearest cache. In a matrix that nearly halves the memory traffic.
const RENDERS_ABREAST: usize = 8;

#[derive(Default)]
pub(super) struct Job {
    /// Transforms, then renders.
    tasks: List<Task>,
    transforms: usize,
    next_task: usize,
    /// Begun on this thread or taken back.
    own: List<(Task, Piece)>,
    /// Which of `own` took the last step.
    turn: usize,
    posted: List<(Task, Ticket)>,
    uses_workers: bool,
    cost_left: Nanos,
    /// When in the period to work, in quanta.
    slot: Range<f32>,
    is_busy: bool,
    /// Of what it reads, in a slot among others.
    lines_fetched: usize,
}

/// A moment in a period, in quanta.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) elapsed: usize,
    pub(super) period: usize,
}

impl Job {
    pub(super) fn begin(
        &mut self,
        state: &mut TailState,
        context: &Context,
        credit: &mut Nanos,
    ) -> Result<(), OutOfMemory> {
        self.tasks.clear();
        state.list_transforms(context, &mut self.tasks)?;
        self.transforms = self.tasks.len();
        state.list_renders(context, &mut self.tasks)?;
        (self.next_task, self.lines_fetched, self.is_busy) = (0, 0, !self.tasks.is_empty());
        *credit -= cost::JOB;
        self.cost_left = self.tasks.iter().map(|task| task.cost).sum();
        let (size, quantum) = (state.fft.size(), context.grid.quantum());
        let few_transforms = self.transforms <= MAX_POSTED_TRANSFORMS.max(context.tapes.len());
        self.uses_workers = context.workers.is_some_and(|workers| {
            workers.offer(self.cost_left, size, quantum)
                && few_transforms
                && self.tasks.iter().any(|task| workers.is_worth_posting(task.cost))
        });
        let timetable = context.workers.filter(|_| !self.uses_workers);
        let frames = timetable.map_or(0.0..size as f32, |workers| workers.book(size, self.cost_left));
        self.slot = frames.start / quantum as f32..frames.end / quantum as f32;
        Ok(())
    }

    /// Does this quantum's share. After the last quantum of the period all is done.
    ///
    /// Steps are whole, so a job overdraws its share. The tails of a convolver have one `credit` in each quantum, and
    /// the later ones do that much less.
    #[inline]
    pub(super) fn advance(
        &mut self,
        state: &mut TailState,
        context: &Context,
        moment: Moment,
        credit: &mut Nanos,
    ) -> Result<(), OutOfMemory> {
        let is_due = self.slot.start < (moment.elapsed + 1) as f32 || moment.elapsed + 1 == moment.period;
        if self.is_busy && is_due { self.work(state, context, moment, credit) } else { Ok(()) }
    }

    fn work(
        &mut self,
        state: &mut TailState,
        context: &Context,
        moment: Moment,
        credit: &mut Nanos,
    ) -> Result<(), OutOfMemory> {
        if let Some(workers) = context.workers.filter(|_| self.uses_workers)
            && !self.attend_workers(workers, state, context, moment)?
        {
            return Ok(());
        }
        let (from, to) = (self.slot.start.max(moment.elapsed as f32), (moment.elapsed + 1) as f32);
        let must_finish = moment.elapsed + 1 == moment.period;
        *credit += self.cost_left * if to < self.slot.end { (to - from) / (self.slot.end - from) } else { 1.0 };
        let is_in_crowd = (self.slot.end - self.slot.start) * (CROWD as f32) < moment.period as f32;
        let mut ahead = if is_in_crowd { state.lookahead(context.tapes) } else { Lookahead::default() };
        ahead.skip(self.lines_fetched);
        while (*credit > 0.0 || must_finish) && (!self.own.is_empty() || self.fetch(state, context)?) {
            ahead.fetch(DOSE);
            self.lines_fetched += DOSE;
            *credit -= self.step_own(state)?;
        }
        *credit = credit.min(0.0);
        self.is_busy = !self.is_between_waves() || self.next_task < self.tasks.len();
        Ok(())
    }

    pub(super) fn foresee(&self, ahead: &mut Lookahead) {
        ahead.add(&*self.tasks);
    }

    /// Collects, posts and recalls. Returns whether this thread should work too.
    fn attend_workers(
        &mut self,
        workers: &Workers,
        state: &mut TailState,
        context: &Context,
        moment: Moment,
    ) -> Result<bool, OutOfMemory> {
        let Moment { elapsed, period } = moment;
        let last_recall = period - period.div_ceil(8);
        self.collect(state)?;
        while self.is_between_waves() && self.next_task < self.tasks.len() && elapsed < last_recall {
            self.post_wave(workers, state, context, moment)?;
        }
        let in_first_wave = self.next_task <= self.transforms && !self.is_between_waves();
        let (help, recall) = if in_first_wave { (period / 4, period * 3 / 8) } else { (period / 2, last_recall) };
        if elapsed >= recall.max(1) {
            self.recall(workers, state, context)?;
        }
        self.uses_workers = elapsed < last_recall;
        Ok(elapsed >= help)
    }

    fn is_between_waves(&self) -> bool {
        self.own.is_empty() && self.posted.is_empty()
    }

    fn post_wave(
        &mut self,
        workers: &Workers,
        state: &mut TailState,
        context: &Context,
        moment: Moment,
    ) -> Result<(), OutOfMemory> {
        let (end, help) = if self.next_task < self.transforms {
            (self.transforms, moment.period / 4)
        } else {
            (self.tasks.len(), moment.period / 2)
        };
        let frames_to_deadline = help.saturating_sub(moment.elapsed) * context.grid.quantum();
        while self.next_task < end {
            let task = self.tasks[self.next_task];
            self.next_task += 1;
            let piece = state.make_piece(task, context.tapes)?;
            if workers.is_worth_posting(task.cost) {
                self.posted.push((task, workers.post(piece, frames_to_deadline)?))?;
            } else {
                self.own.push((task, piece))?;
                while !self.own.is_empty() {
                    self.step_own(state)?;
                }
            }
        }
        Ok(())
    }

    fn collect(&mut self, state: &mut TailState) -> Result<(), OutOfMemory> {
        for index in (0..self.posted.len()).rev() {
            if let Some(piece) = self.posted[index].1.take_if_finished() {
                let (task, _) = self.posted.swap_remove(index);
                self.cost_left -= task.cost;
                state.file(task, piece)?;
            }
        }
        Ok(())
    }

    fn recall(&mut self, workers: &Workers, state: &TailState, context: &Context) -> Result<(), OutOfMemory> {
        while let Some((task, ticket)) = self.posted.pop() {
            let piece = workers.recall(&ticket).map_or_else(|| state.make_piece(task, context.tapes), Ok)?;
            self.adopt(task, piece)?;
        }
        Ok(())
    }

    /// Finds this thread a piece, if there is one that it may do.
    fn fetch(&mut self, state: &TailState, context: &Context) -> Result<bool, OutOfMemory> {
        if let Some(workers) = context.workers.filter(|_| self.uses_workers) {
            for index in (0..self.posted.len()).rev() {
                if let Some(piece) = workers.take_if_idle(&self.posted[index].1) {
                    let (task, _) = self.posted.swap_remove(index);
                    return self.adopt(task, piece).map(|()| true);
                }
            }
            return Ok(false);
        }
        let count = if self.next_task < self.transforms { 1 } else { RENDERS_ABREAST };
        for &task in self.tasks[self.next_task..].iter().take(count) {
            self.next_task += 1;
            self.own.push((task, state.make_piece(task, context.tapes)?))?;
        }
        Ok(!self.own.is_empty())
    }

    fn adopt(&mut self, task: Task, piece: Piece) -> Result<(), OutOfMemory> {
        self.cost_left -= task.cost - piece.cost_left();
        self.own.push((task, piece))
    }

    /// Returns the cost of the step.
    #[inline]
    fn step_own(&mut self, state: &mut TailState) -> Result<Nanos, OutOfMemory> {
        self.turn = if self.turn + 1 < self.own.len() { self.turn + 1 } else { 0 };
        let (_, piece) = &mut self.own[self.turn];
        let cost = if piece.is_finished() { 0.0 } else { piece.step() };
        self.cost_left -= cost;
        if piece.is_finished() {
            let (task, piece) = self.own.swap_remove(self.turn);
            state.file(task, piece)?;
        }
        Ok(cost)
    }
}
