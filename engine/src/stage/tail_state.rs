//! What a tail stage has to do in one period: it lists the tasks, makes a piece for each, and
//! files what the pieces produce. When and where they run is the job's concern.

use super::Context;
use crate::cost::Nanos;
use crate::fade::{Fader, Layer};
use crate::fft::Fft;
use crate::part::{Lazy, TailPart};
use crate::piece::{Carry, History, Order, Piece, Product, Render, Sound, Transform, Work};
use crate::tape::{Tape, Time};
use vep_memory::{Buffer, List, OutOfMemory, Shared};

#[derive(Clone, Copy)]
pub(super) enum Subject {
    Window { age: usize, input: usize },
    Partition { slot: usize, index: usize },
    Output(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Task {
    pub(super) subject: Subject,
    pub(super) cost: Nanos,
}

pub(super) struct TailState {
    pub(super) fft: Fft,
    pub(super) fader: Fader<TailPart>,
    history: Shared<History>,
    /// Where the newest window ends.
    window_end: Time,
    /// The next period of each distinct output.
    pub(super) rendered: List<Option<Buffer<f32>>>,
    carries: List<Option<Carry>>,
}

impl TailState {
    pub(super) fn new(fft: Fft, inputs: usize) -> Result<Self, OutOfMemory> {
        let history = Shared::in_pool(History { inputs, spectra: List::new() })?;
        Ok(Self { fft, fader: Fader::silent(), history, window_end: 0, rendered: List::new(), carries: List::new() })
    }

    /// Lists the transforms of the period that begins now.
    pub(super) fn list_transforms(&mut self, context: &Context, tasks: &mut List<Task>) -> Result<(), OutOfMemory> {
        self.window_end = context.now;
        let known = self.age_history()?;
        let depth = self.history.spectra.len() / context.tapes.len();
        // Beyond the newest window, only a deeper history lacks any.
        for age in (0..depth.min(1)).chain(known + 1..depth) {
            let start = self.window_start(age);
            for (input, tape) in context.tapes.iter().enumerate() {
                if !tape.is_silent(start..start + 2 * self.fft.size() as Time) {
                    tasks.push(Task {
                        subject: Subject::Window { age, input },
                        cost: Transform::window_cost(&self.fft),
                    })?;
                }
            }
        }
        let cost = Transform::partition_cost(&self.fft);
        for slot in 0..self.fader.slots() {
            if let Some(lazy) = self.lazy_mut(slot).filter(|lazy| lazy.spectra.is_empty()) {
                let count = lazy.taps.channels() * lazy.span.partitions;
                lazy.spectra.resize_with(count, || None)?;
                (0..count)
                    .try_for_each(|index| tasks.push(Task { subject: Subject::Partition { slot, index }, cost }))?;
            }
        }
        Ok(())
    }

    /// Lists the renders, which need all the transforms.
    pub(super) fn list_renders(&mut self, context: &Context, tasks: &mut List<Task>) -> Result<(), OutOfMemory> {
        self.rendered.clear();
        let outputs = self.fader.layers().next().map_or(0, |_| self.fader.distinct_outputs(context.outputs));
        self.rendered.resize_with(outputs, || None)?;
        self.carries.resize_with(outputs, || None)?;
        (0..outputs).try_for_each(|output| {
            tasks.push(Task { subject: Subject::Output(output), cost: self.order(output).cost() })
        })
    }

    pub(super) fn make_piece(&self, task: Task, tapes: &[Tape]) -> Result<Piece, OutOfMemory> {
        let work = match task.subject {
            Subject::Window { age, input } => {
                Work::Transform(Transform::of_window(self.fft, &tapes[input], self.window_start(age))?)
            }
            Subject::Partition { slot, index } => {
                let Some(Layer { part: TailPart::Lazy(lazy), .. }) = self.fader.layer(slot) else {
                    unreachable!("layers change only between periods")
                };
                let (channel, partition) = (index / lazy.span.partitions, index % lazy.span.partitions);
                let first_tap = lazy.span.first_tap + partition * lazy.span.size;
                Work::Transform(Transform::of_partition(self.fft, lazy.taps.clone(), channel, first_tap)?)
            }
            Subject::Output(output) => Work::Render(Render::new(&self.order(output), self.history.clone())?),
        };
        Ok(Piece::new(work, task.cost))
    }

    pub(super) fn file(&mut self, task: Task, finished: Piece) -> Result<(), OutOfMemory> {
        match (task.subject, finished.into_product()) {
            (Subject::Window { age, input }, Product::Spectrum(spectrum)) => {
                let history = self.history_mut()?;
                history.spectra[age * history.inputs + input] = spectrum.map(Buffer::freeze);
            }
            (Subject::Partition { slot, index }, Product::Spectrum(spectrum)) => {
                let lazy = self.lazy_mut(slot).expect("no render shares a part before it is complete");
                lazy.spectra[index] = spectrum.map(Buffer::freeze);
            }
            (Subject::Output(output), Product::Sound(None)) => self.carries[output] = None,
            (Subject::Output(output), Product::Sound(Some(Sound { samples, early_sums }))) => {
                self.rendered[output] = Some(samples);
                self.carries[output] =
                    early_sums.and_then(|sums| Carry::new(&self.fader.layer(0)?.part, sums.freeze()));
            }
            _ => unreachable!("a piece is made for its task"),
        }
        Ok(())
    }

    fn order(&self, output: usize) -> Order<'_> {
        let period = (self.window_end >> self.fft.size().ilog2()) as usize;
        Order { fft: self.fft, fader: &self.fader, carry: self.carries[output].as_ref(), output, period }
    }

    /// Makes every spectrum a period older, and returns the depth before. The history never
    /// gets shallower, so that going back to a longer kernel costs nothing.
    fn age_history(&mut self) -> Result<usize, OutOfMemory> {
        let needed = self.fader.layers().map(|(_, layer)| layer.part.span().partitions).max().unwrap_or(0);
        let History { inputs, spectra } = self.history_mut()?;
        let known = spectra.len() / *inputs;
        spectra.resize_with(known.max(needed) * *inputs, || None)?;
        if !spectra.is_empty() {
            spectra.rotate_right(*inputs);
            spectra[..*inputs].fill(None);
        }
        Ok(known)
    }

    fn history_mut(&mut self) -> Result<&mut History, OutOfMemory> {
        // Only a stalled worker still shares it between periods.
        if Shared::owners(&self.history) > 1 {
            let copy = History { inputs: self.history.inputs, spectra: self.history.spectra.try_clone()? };
            self.history = Shared::in_pool(copy)?;
        }
        Ok(Shared::get_mut(&mut self.history).expect("only this thread makes new owners"))
    }

    fn lazy_mut(&mut self, slot: usize) -> Option<&mut Lazy> {
        match &mut self.fader.layer_mut(slot)?.part {
            TailPart::Lazy(lazy) => Shared::get_mut(lazy),
            TailPart::Packed(_) => None,
        }
    }

    fn window_start(&self, age: usize) -> Time {
        self.window_end - ((age + 2) * self.fft.size()) as Time
    }
}
