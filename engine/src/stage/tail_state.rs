//! What a tail stage has to do in one period: it lists the tasks, makes a piece for each, and
//! files what the pieces produce. When and where they run is the job's concern.

use super::Context;
use crate::cost::{self, Nanos};
use crate::fft::Fft;
use crate::lookahead::Lookahead;
use crate::part::TailPart;
use crate::piece::half_in_turn;
use crate::piece::{CARRY_SLOTS, Carry, Material, Piece, Product, Render, Share, Sound, TailLayer, Transform, Work};
use crate::playlist::{Layer, Wired};
use crate::tape::{CHUNK_FRAMES, Tape, Time};
use crate::vector::LINE_BYTES;
use vep_memory::{Buffer, List, OutOfMemory, Shared};

#[derive(Clone, Copy)]
pub(super) enum Subject {
    Window { age: usize, input: usize },
    Partition { share: usize, index: usize },
    Output(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Task {
    pub(super) subject: Subject,
    pub(super) cost: Nanos,
}

pub(super) struct TailState {
    pub(super) fft: Fft,
    material: Shared<Material>,
    /// The change of target since which the layers have been the same in every period.
    steady_generation: Option<u64>,
    /// Where the newest window ends.
    window_end: Time,
    /// The next period of each distinct output.
    pub(super) rendered: List<Option<Buffer<f32>>>,
    carries: List<Option<Carry>>,
}

impl TailState {
    pub(super) fn new(fft: Fft, inputs: usize) -> Result<Self, OutOfMemory> {
        let material = Shared::in_pool(Material::new(inputs))?;
        Ok(Self { fft, material, steady_generation: None, window_end: 0, rendered: List::new(), carries: List::new() })
    }

    /// Lists the transforms of the period that begins now.
    pub(super) fn list_transforms(&mut self, context: &Context, tasks: &mut List<Task>) -> Result<(), OutOfMemory> {
        let (fft, is_steady) = (self.fft, self.steady_generation == Some(context.playlist.generation()));
        self.window_end = context.now;
        if !is_steady {
            self.take_layers(context)?;
            self.list_partitions(tasks)?;
        }
        let known = self.age_windows()?;
        let depth = self.material.windows.len() / context.tapes.len();
        // Beyond the newest window, only a deeper history lacks any.
        for age in (0..depth.min(1)).chain(known + 1..depth) {
            let start = self.window_start(age);
            for (input, tape) in context.tapes.iter().enumerate() {
                if !tape.is_silent(start..start + 2 * fft.size() as Time) {
                    tasks.push(Task { subject: Subject::Window { age, input }, cost: Transform::window_cost(&fft) })?;
                }
            }
        }
        Ok(())
    }

    /// Lists the renders, which need all the transforms.
    pub(super) fn list_renders(&mut self, context: &Context, tasks: &mut List<Task>) -> Result<(), OutOfMemory> {
        let shares = &self.material.shares;
        // Outputs that are copies of the first are not computed.
        let is_broadcast = shares.iter().all(|share| share.routing.is_broadcast());
        let outputs = if is_broadcast { shares.len().min(1) } else { context.outputs };
        self.rendered.clear();
        self.rendered.resize_with(outputs, || None)?;
        self.carries.resize_with(outputs, || None)?;
        (0..outputs).try_for_each(|output| {
            tasks.push(Task { subject: Subject::Output(output), cost: Render::cost(&self.fft, &self.material, output) })
        })
    }

    pub(super) fn make_piece(&self, task: Task, tapes: &[Tape]) -> Result<Piece, OutOfMemory> {
        let work = match task.subject {
            Subject::Window { age, input } => {
                Work::Transform(Transform::of_window(self.fft, &tapes[input], self.window_start(age))?)
            }
            Subject::Partition { share, index } => {
                let TailPart::Lazy { span, taps, .. } = &self.material.shares[share].part else {
                    unreachable!("shares change only between periods")
                };
                let first_tap = span.first_tap + index % span.partitions * span.size;
                Work::Transform(Transform::of_partition(self.fft, taps.clone(), index / span.partitions, first_tap)?)
            }
            Subject::Output(output) => {
                let carry = self.carries[output].clone();
                Work::Render(Render::new(self.fft, self.material.clone(), carry, output, self.period())?)
            }
        };
        Ok(Piece::new(work, task.cost))
    }

    pub(super) fn file(&mut self, task: Task, finished: Piece) -> Result<(), OutOfMemory> {
        match (task.subject, finished.into_product()) {
            (Subject::Window { age, input }, Product::Spectrum(spectrum)) => {
                let material = self.material_mut()?;
                material.windows[age * material.inputs + input] = spectrum.map(Buffer::freeze);
            }
            (Subject::Partition { share, index }, Product::Spectrum(spectrum)) => {
                if let TailPart::Lazy { spectra, .. } = &mut self.material_mut()?.shares[share].part {
                    spectra[index] = spectrum.map(Buffer::freeze);
                }
            }
            (Subject::Output(output), Product::Sound(None)) => self.carries[output] = None,
            (Subject::Output(output), Product::Sound(Some(Sound { samples, carry }))) => {
                (self.rendered[output], self.carries[output]) = (Some(samples), carry);
            }
            _ => unreachable!("a piece is made for its task"),
        }
        Ok(())
    }

    /// Adds what the beginning of a period reads first.
    pub(super) fn foresee(&self, ahead: &mut Lookahead) {
        ahead.add_bytes(std::ptr::from_ref(&*self.material).addr() - LINE_BYTES, LINE_BYTES + size_of::<Material>());
        ahead.add(&*self.carries);
    }

    /// What this period's job reads from far away, as far as that stays the same while it runs.
    pub(super) fn lookahead(&self, tapes: &[Tape]) -> Lookahead {
        let (mut ahead, material, size) = (Lookahead::default(), &*self.material, self.fft.size());
        let half = half_in_turn(&self.fft, self.period());
        for tape in tapes.iter().take(2).filter(|_| size <= CHUNK_FRAMES) {
            let halves = [0, size as Time].map(|offset| tape.samples(self.window_start(0) + offset, size));
            halves.into_iter().flatten().for_each(|samples| ahead.add(samples));
        }
        let Some(layer) = material.layers.first() else { return ahead };
        let Share { part, routing, .. } = material.share_of(layer);
        for (output, carry) in self.carries.iter().enumerate() {
            let groups = if layer.carry_in.is_some() { half.clone() } else { 0..self.fft.groups() };
            for (input, channel) in routing.cells(output).iter() {
                for (age, spectrum) in
                    part.places(channel, &layer.partitions).filter_map(|place| part.get(channel, place))
                {
                    if age == 0 {
                        ahead.add(spectrum);
                        carry.iter().for_each(|carry| ahead.add(carry.all_sums()));
                        continue;
                    }
                    ahead.add(&spectrum[groups.clone()]);
                    material.window(age, input).inspect(|window| ahead.add(&window[groups.clone()]));
                    if ahead.is_full() {
                        return ahead;
                    }
                }
            }
        }
        ahead
    }

    /// Counts the tail's periods.
    fn period(&self) -> usize {
        (self.window_end >> self.fft.size().ilog2()) as usize
    }

    /// Asks the playlist what the next period is to play.
    fn take_layers(&mut self, context: &Context) -> Result<(), OutOfMemory> {
        let (size, playlist) = (self.fft.size(), context.playlist);
        let Material { shares, layers, .. } = self.material_mut()?;
        let (old_layers, mut free_slots, mut is_steady) = (layers.len(), 0..CARRY_SLOTS, playlist.is_settled());
        let span_of = |wired: &Wired| wired.plan.tails().iter().find(|span| span.size == size).copied();
        playlist.for_each_layer(context.now + size as Time, span_of, |Layer { wired, partitions, ramp }| {
            let id = wired.id;
            if shares.iter().all(|share| share.id != id) {
                shares.push(Share { id, part: wired.tail(size), routing: wired.routing.clone() })?;
            }
            let before = layers[..old_layers].iter().find(|old| old.id == id && old.partitions == partitions);
            // A layer that is new has enough to do, and one that ends would sum for nothing.
            let lasts = before.is_some() && ramp.skip(size).is_audible();
            let carry_in = before.and_then(|old| old.carry_out);
            let carry_out =
                if lasts && cost::is_worth_carrying(size, partitions.len()) { free_slots.next() } else { None };
            is_steady &= lasts && carry_in == carry_out;
            layers.push(TailLayer { id, partitions, ramp, carry_in, carry_out })
        })?;
        layers.rotate_left(old_layers);
        layers.truncate(layers.len() - old_layers);
        for index in (0..shares.len()).rev() {
            if layers.iter().all(|layer| layer.id != shares[index].id) {
                shares.remove(index);
            }
        }
        self.steady_generation = is_steady.then_some(playlist.generation());
        Ok(())
    }

    /// Lists the partitions of taps that are heard for the first time.
    fn list_partitions(&mut self, tasks: &mut List<Task>) -> Result<(), OutOfMemory> {
        let cost = Transform::partition_cost(&self.fft);
        for (share, Share { part, .. }) in self.material_mut()?.shares.iter_mut().enumerate() {
            if let TailPart::Lazy { span, taps, spectra } = part
                && spectra.is_empty()
            {
                spectra.resize_with(taps.channels() * span.partitions, || None)?;
                let task = |index| Task { subject: Subject::Partition { share, index }, cost };
                (0..spectra.len()).try_for_each(|index| tasks.push(task(index)))?;
            }
        }
        Ok(())
    }

    /// Makes every window a period older, and returns the depth before. The history never
    /// gets shallower, so that going back to a longer kernel costs nothing.
    fn age_windows(&mut self) -> Result<usize, OutOfMemory> {
        let Material { inputs, windows, layers, .. } = self.material_mut()?;
        let needed = layers.iter().map(|layer| layer.partitions.end).max().unwrap_or(0);
        let known = windows.len() / *inputs;
        windows.resize_with(known.max(needed) * *inputs, || None)?;
        if !windows.is_empty() {
            windows.rotate_right(*inputs);
            windows[..*inputs].fill(None);
        }
        Ok(known)
    }

    fn material_mut(&mut self) -> Result<&mut Material, OutOfMemory> {
        // Only a stalled worker still shares it between periods.
        if Shared::owners(&self.material) > 1 {
            self.material = Shared::in_pool(self.material.try_clone()?)?;
        }
        Ok(Shared::get_mut(&mut self.material).expect("only this thread makes new owners"))
    }

    fn window_start(&self, age: usize) -> Time {
        self.window_end - ((age + 2) * self.fft.size()) as Time
    }
}
