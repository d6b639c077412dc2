//! A matrix of inputs and outputs that plays one source, and fades to the next.

mod change;

use crate::fade::Fade;
use crate::grid::Grid;
use crate::lookahead::Lookahead;
use crate::playlist::{MAX_BLENDED, Playlist};
use crate::source::Source;
use crate::stage::{Context, Mix, Stages};
use crate::tape::{CHUNK_FRAMES, Input, Tape, Time};
use crate::workers::Workers;
use arrayvec::ArrayVec;
use vep_memory::{Buffer, List, OutOfMemory, Reservation};

/// Far enough from 0 that no window reaches back past it.
const EPOCH: Time = 1 << 40;
/// Odd, so that consecutive phases visit every quantum of every period; and near the golden
/// section of 8, 64 and 512, so that a few already lie far apart.
const PHASE_STRIDE_QUANTA: Time = 293;
/// About how much of its owner's state lies on either side of a convolver.
const OWNER_BYTES: usize = 512;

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
    playlist: Playlist,
    /// The length of the source that it was last told to play.
    source_frames: usize,
    /// `None` while there is nothing to hear.
    stages: Option<Stages>,
    output: Buffer<f32>,
    /// The most history that was ever asked for.
    reach_frames: usize,
    /// The longest source that may still be sounding.
    ring_frames: usize,
    /// For the spectra that a longer source would need at once.
    reservation: Reservation,
    /// The longest source that the stages have played. They keep its spectra.
    deepest_frames: usize,
    /// A change for which the pool was dry.
    postponed: Option<(ArrayVec<(Source, f32), MAX_BLENDED>, Fade)>,
    mended_input: bool,
    out_of_memory: bool,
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
            playlist: Playlist::new(),
            source_frames: 0,
            stages: None,
            output: Buffer::zeroed(setup.outputs * setup.grid.block_frames())?,
            reach_frames: 0,
            ring_frames: 0,
            reservation: Reservation::default(),
            deepest_frames: 0,
            postponed: None,
            mended_input: false,
            out_of_memory: false,
            setup,
        })
    }

    /// What it was made with.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The response that it was last told to play, or the first of a blend.
    pub fn source(&self) -> Option<&Source> {
        self.playlist.target().map(|wired| &wired.source)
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
        self.stages.is_some() && !self.playlist.is_settled_at(self.setup.grid.direct_frames())
    }

    /// Whether any partition still plays an earlier source.
    pub fn is_fading(&self) -> bool {
        self.stages.is_some() && !self.playlist.is_settled()
    }

    /// Whether an input ever held NaN, infinity or more than `MAX_MAGNITUDE`. Those count as silence.
    pub fn had_bad_input(&self) -> bool {
        self.mended_input
    }

    /// Lets the block go by in silence and forgets the input, which may have been written in part.
    pub(crate) fn skip_block(&mut self) {
        self.sleep();
        self.output.fill(0.0);
        self.tapes.fill_with(Tape::default);
        self.now += self.setup.grid.block_frames() as Time;
        self.retry_change();
    }

    /// A longer source turns all the input that is kept for it into spectra within one period, at two floats a frame.
    #[cold]
    fn reserve_for_longer_source(&mut self) {
        self.deepest_frames = self.deepest_frames.max(self.ring_frames);
        let kept_frames = self.tapes.iter().map(|tape| tape.sounding_frames().min(self.reach_frames));
        let unused_frames: usize = kept_frames.map(|frames| frames.saturating_sub(self.deepest_frames)).sum();
        self.reservation.set(unused_frames.saturating_mul(2 * size_of::<f32>()));
    }

    /// Gives up the stages. They are made again from the tapes, already at the target.
    #[inline]
    fn sleep(&mut self) {
        if self.stages.is_some() {
            self.output.fill(0.0);
            self.deepest_frames = 0;
            vep_memory::discard(self.stages.take());
        }
        self.playlist.settle();
        self.ring_frames = self.source_frames;
    }

    fn play(&mut self) -> Result<(), OutOfMemory> {
        let Setup { grid, outputs, ref workers, .. } = self.setup;
        let (block, quantum) = (grid.block_frames(), grid.quantum());
        let stages = match &mut self.stages {
            Some(stages) => stages,
            asleep => asleep.insert(Stages::new(grid, outputs)?),
        };
        let place = workers.as_ref().and_then(Workers::take_place);
        let mut lookahead = place.map_or_else(Lookahead::default, |place| Lookahead::of_trail(place + 1));
        self.output.fill(0.0);
        let mut done = 0;
        while done < block {
            let now = self.now + done as Time;
            let frames = (quantum - (now as usize & (quantum - 1))).min(block - done);
            self.playlist.follow(now, quantum);
            let context =
                Context { grid, tapes: &self.tapes, outputs, playlist: &self.playlist, workers: workers.as_ref(), now };
            stages.play(
                &context,
                &mut Mix { samples: &mut self.output[done..], stride: block, frames },
                &mut lookahead,
            )?;
            self.playlist.advance_to(now + frames as Time);
            done += frames;
        }
        if self.playlist.is_settled() {
            self.ring_frames = self.source_frames;
        }
        lookahead.fetch(usize::MAX);
        if let Some(place) = place {
            self.trail().leave_as_trail(place);
        }
        Ok(())
    }

    /// What the next block reads.
    fn trail(&self) -> Lookahead {
        let (mut ahead, grid) = (Lookahead::default(), self.setup.grid);
        let now = self.now + grid.block_frames() as Time;
        ahead.add_bytes(std::ptr::from_ref(self).addr().wrapping_sub(OWNER_BYTES), size_of::<Self>() + 2 * OWNER_BYTES);
        ahead.add(&*self.tapes);
        ahead.add(&*self.output);
        self.tapes.iter().take(2).for_each(|tape| tape.foresee(now, grid.block_frames(), &mut ahead));
        self.playlist.foresee(&mut ahead);
        self.stages.iter().for_each(|stages| stages.foresee(grid, now, &mut ahead));
        ahead
    }
}
