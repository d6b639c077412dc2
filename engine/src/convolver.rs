//! A matrix of inputs and outputs that plays one source, and fades to the next.

use crate::fade::Fade;
use crate::grid::Grid;
use crate::plan::{Ladder, Plan, Shape};
use crate::routing::{Routing, RoutingError};
use crate::source::Source;
use crate::stage::{Base, Context, Direct, Mix, Tail};
use crate::tape::{CHUNK_FRAMES, Input, Tape, Time};
use crate::target::{Target, Wired};
use crate::workers::Workers;
use vep_memory::{Buffer, List, OutOfMemory, Reservation};

/// Far enough from 0 that no window reaches back past it.
const EPOCH: Time = 1 << 40;
/// Odd, so that consecutive phases visit every quantum of every period; and near the golden
/// section of 8, 64 and 512, so that a few already lie far apart.
const PHASE_STRIDE_QUANTA: Time = 293;

/// What stays fixed in a convolver.
#[derive(Clone)]
pub struct Setup {
    /// The block size, which its kernels must share.
    pub grid: Grid,
    /// How many signals go in.
    pub inputs: usize,
    /// How many signals come out.
    pub outputs: usize,
    /// Shifts the schedule. Number convolvers consecutively, and their peaks do not coincide.
    pub phase: usize,
    /// Without them all work is done in `process`.
    pub workers: Option<Workers>,
}

/// Convolves block by block with no delay. Every method is fit for the audio thread, once
/// [`prepare`](crate::prepare) has run. Call `process` under [`FlushToZero`](crate::FlushToZero).
pub struct Convolver {
    setup: Setup,
    /// The first frame of the coming block.
    now: Time,
    tapes: List<Tape>,
    target: Target,
    /// `None` while there is nothing to hear.
    stages: Option<Stages>,
    output: Buffer<f32>,
    /// The most history that was ever asked for.
    reach_frames: usize,
    /// The longest source that may still be sounding.
    ring_frames: usize,
    /// For the spectra that a longer source would need at once.
    reservation: Reservation,
    mended_input: bool,
    out_of_memory: bool,
}

struct Stages {
    direct: Direct,
    base: Base,
    tails: List<Tail>,
    /// The change of source that `tails` has every size for.
    generation: Option<u64>,
    /// Behind a direct form: the quantum that the other stages have computed ahead.
    ahead: Option<Buffer<f32>>,
}

impl Convolver {
    /// # Panics
    /// Without an input or without an output.
    pub fn new(setup: Setup) -> Result<Self, OutOfMemory> {
        assert!(setup.inputs > 0 && setup.outputs > 0, "a convolver needs an input and an output");
        let mut tapes = List::new();
        tapes.resize_with(setup.inputs, Tape::default)?;
        Ok(Self {
            now: EPOCH + Time::from(setup.phase as u16) * PHASE_STRIDE_QUANTA * setup.grid.quantum() as Time,
            tapes,
            target: Target::default(),
            stages: None,
            output: Buffer::zeroed(setup.outputs * setup.grid.block_frames())?,
            reach_frames: 0,
            ring_frames: 0,
            reservation: Reservation::default(),
            mended_input: false,
            out_of_memory: false,
            setup,
        })
    }

    /// What it was made with.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The response that it was last told to play.
    pub fn source(&self) -> Option<&Source> {
        self.target.wired.as_ref().map(|wired| &wired.source)
    }

    /// Fades to `source`, or to silence. The base begins in the next block, and partitions of
    /// size N within 2N frames. While there is nothing to hear, the change is immediate.
    ///
    /// # Errors
    /// If the routing table has no line for the source; the convolver then fades to silence.
    ///
    /// # Panics
    /// If a kernel was made for another block size.
    pub fn set_source(&mut self, source: Option<&Source>, fade: Fade) -> Result<(), RoutingError> {
        if self.plays(source) {
            return Ok(());
        }
        let wired = source.map(|source| self.wire(source)).transpose();
        let result = wired.as_ref().map(|_| ()).map_err(|error| *error);
        self.target = Target { wired: wired.unwrap_or(None), fade, generation: self.target.generation + 1 };
        self.set_reach(self.target.frames());
        self.ring_frames = self.ring_frames.max(self.target.frames());
        if self.is_idle() {
            self.sleep();
        }
        result
    }

    /// Whether `set_source` would change nothing.
    pub(crate) fn plays(&self, source: Option<&Source>) -> bool {
        match (self.source(), source) {
            (Some(old), Some(new)) => old.sounds_like(new),
            (old, new) => old.is_none() && new.is_none(),
        }
    }

    /// Keeps at least this much input from now on, for longer sources to come.
    pub fn set_reach(&mut self, frames: usize) {
        if frames > self.reach_frames {
            self.reach_frames = frames;
            self.out_of_memory |= self.tapes.iter_mut().try_for_each(Tape::soften_cut).is_err();
        }
    }

    pub(crate) fn reach_frames(&self) -> usize {
        self.reach_frames
    }

    /// Gives one input its next block. Every input needs one before each `process`.
    ///
    /// # Panics
    /// If `samples` is not one block long.
    #[inline]
    pub fn write(&mut self, input: usize, samples: &[f32]) {
        let grid = self.setup.grid;
        assert_eq!(samples.len(), grid.block_frames());
        // A job's oldest window begins up to a partition before the reach, and is read up to a
        // period after the job began.
        let margin = 2 * (self.reach_frames / 2).min(crate::fft::MAX_SIZE).max(grid.quantum());
        match self.tapes[input].record(grid.isa(), self.now, samples, self.reach_frames.saturating_add(margin)) {
            Ok(input) => self.mended_input |= input == Input::Mended,
            Err(OutOfMemory) => self.out_of_memory = true,
        }
    }

    /// Computes one block.
    ///
    /// # Errors
    /// If the pool ran dry. The block is silent and the history lost, but the next call may succeed.
    pub fn process(&mut self) -> Result<(), OutOfMemory> {
        if (self.now as usize % CHUNK_FRAMES) < self.setup.grid.block_frames() {
            self.reserve_for_longer_source();
        }
        let result = if std::mem::take(&mut self.out_of_memory) {
            Err(OutOfMemory)
        } else if self.is_idle() {
            self.sleep();
            Ok(())
        } else {
            self.play()
        };
        match result {
            Ok(()) => self.now += self.setup.grid.block_frames() as Time,
            Err(OutOfMemory) => self.skip_block(),
        }
        result
    }

    /// The block that `process` computed.
    #[inline]
    pub fn output(&self, output: usize) -> &[f32] {
        let frames = self.setup.grid.block_frames();
        &self.output[output * frames..][..frames]
    }

    /// Whether the input has stopped, and all of it has rung out.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.ring_frames == 0 || self.tapes.iter().all(|tape| tape.sound_end() + self.ring_frames as Time <= self.now)
    }

    /// Whether any input ever held something other than silence.
    pub fn has_heard_sound(&self) -> bool {
        self.tapes.iter().any(|tape| tape.sound_end() > 0)
    }

    /// Whether the first partitions still play an earlier source.
    pub fn is_head_fading(&self) -> bool {
        self.stages.as_ref().is_some_and(|stages| !stages.base.fader.is_settled(self.target.generation))
    }

    /// Whether any partition still plays an earlier source.
    pub fn is_fading(&self) -> bool {
        let is_fading = |tail: &Tail| !tail.is_settled(self.target.generation);
        self.is_head_fading() || self.stages.as_ref().is_some_and(|stages| stages.tails.iter().any(is_fading))
    }

    /// Whether an input ever held NaN, infinity or more than `MAX_MAGNITUDE`. Those count as silence.
    pub fn had_bad_input(&self) -> bool {
        self.mended_input
    }

    pub(crate) fn routing_for(&self, source: &Source) -> Result<Routing, RoutingError> {
        let Setup { inputs, outputs, .. } = self.setup;
        if let Source::Kernel(kernel) = source
            && let Some(routes) = &kernel.routes
        {
            return Routing::own(inputs, outputs, source.channels(), routes);
        }
        Routing::choose(inputs, outputs, source.channels())
    }

    /// Lets the block go by in silence and forgets the input, which may have been written in part.
    pub(crate) fn skip_block(&mut self) {
        self.sleep();
        self.output.fill(0.0);
        self.tapes.fill_with(Tape::default);
        self.now += self.setup.grid.block_frames() as Time;
    }

    fn wire(&self, source: &Source) -> Result<Wired, RoutingError> {
        let (grid, routing) = (self.setup.grid, self.routing_for(source)?);
        let shape = |source: &Source| Shape::of_channels(source.frames(), source.channels());
        let plan = match (source, &self.target.wired) {
            (Source::Kernel(kernel), _) => {
                assert_eq!(kernel.grid().block_frames(), grid.block_frames(), "the kernel is for another block size");
                kernel.plan().clone()
            }
            (Source::Taps(_), Some(old)) if shape(&old.source) == shape(source) => old.plan.clone(),
            (Source::Taps(_), _) => Plan::new(grid, shape(source), Ladder::Best),
        };
        Ok(Wired { source: source.clone(), routing, plan })
    }

    /// A longer source turns all the input that is kept for it into spectra within one period, at two floats a frame.
    #[cold]
    fn reserve_for_longer_source(&mut self) {
        let kept_frames = self.tapes.iter().map(|tape| tape.sounding_frames().min(self.reach_frames));
        let unused_frames: usize = kept_frames.map(|frames| frames.saturating_sub(self.ring_frames)).sum();
        self.reservation.set(unused_frames.saturating_mul(2 * size_of::<f32>()));
    }

    /// Gives up the stages. They are made again from the tapes, already at the target.
    #[inline]
    fn sleep(&mut self) {
        if self.stages.is_some() {
            self.output.fill(0.0);
            vep_memory::discard(self.stages.take());
        }
        self.target.fade.frames = 0;
        self.ring_frames = self.target.frames();
    }

    fn play(&mut self) -> Result<(), OutOfMemory> {
        let Setup { grid, outputs, ref workers, .. } = self.setup;
        let mut context = Context {
            grid,
            tapes: &self.tapes,
            outputs,
            target: &self.target,
            workers: workers.as_ref(),
            now: self.now,
        };
        let waking = self.stages.is_none();
        let stages = match &mut self.stages {
            Some(stages) => stages,
            asleep => asleep.insert(Stages::new(&context)?),
        };
        stages.add_missing_tails(&context)?;
        self.output.fill(0.0);
        let (block, quantum) = (grid.block_frames(), grid.quantum());
        let mut done = 0;
        while done < block {
            let offset = (self.now as usize).wrapping_add(done) & (quantum - 1);
            let frames = (quantum - offset).min(block - done);
            let mut mix = Mix { samples: &mut self.output[done..], stride: block, frames };
            context.now = self.now + done as Time;
            stages.play(&mut context, &mut mix, offset, waking && done == 0)?;
            done += frames;
        }
        if self.ring_frames > self.target.frames() && !self.is_fading() {
            self.ring_frames = self.target.frames();
        }
        Ok(())
    }
}

impl Stages {
    fn new(context: &Context) -> Result<Self, OutOfMemory> {
        let grid = context.grid;
        let ahead = (grid.direct_frames() > 0).then(|| Buffer::dirty(context.outputs * grid.quantum())).transpose()?;
        Ok(Self {
            direct: Direct::new(),
            base: Base::new(grid.fft(grid.quantum()))?,
            tails: List::new(),
            generation: None,
            ahead,
        })
    }

    #[inline]
    fn add_missing_tails(&mut self, context: &Context) -> Result<(), OutOfMemory> {
        if self.generation.replace(context.target.generation) == Some(context.target.generation) {
            return Ok(());
        }
        for span in context.target.wired.iter().flat_map(|wired| wired.plan.tails()) {
            if self.tails.iter().all(|tail| tail.size() != span.size) {
                self.tails.push(Tail::new(span.size, context)?)?;
            }
        }
        Ok(())
    }

    /// Adds frames that begin `offset` into a quantum and end within it.
    #[inline]
    fn play(&mut self, context: &mut Context, mix: &mut Mix, offset: usize, waking: bool) -> Result<(), OutOfMemory> {
        let mut play_quantum = |context: &Context, mix: &mut Mix| {
            self.base.play(context, mix)?;
            self.tails.iter_mut().try_for_each(|tail| tail.play(context, mix))
        };
        let Some(ahead) = &mut self.ahead else { return play_quantum(context, mix) };
        self.direct.play(context, mix)?;
        let quantum = context.grid.quantum();
        let mut ahead = Mix { samples: ahead, stride: quantum, frames: quantum };
        if offset == 0 || waking {
            context.now -= offset as Time;
            ahead.samples.fill(0.0);
            play_quantum(context, &mut ahead)?;
        }
        for output in 0..context.outputs {
            let frames = mix.frames;
            context.grid.isa().add(mix.output(output), &ahead.output(output)[offset..][..frames]);
        }
        Ok(())
    }
}
