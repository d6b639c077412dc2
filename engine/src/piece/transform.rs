//! The piece that makes one spectrum, of an input's window or of a response's partition.

use crate::cost::{self, Nanos};
use crate::fft::Fft;
use crate::part;
use crate::tape::{CHUNK_FRAMES, Tape, Time};
use crate::taps::Taps;
use crate::vector::{Group, MAX_ROW_BINS};
use vep_memory::{Buffer, List, OutOfMemory, Shared};

enum Samples {
    /// Both halves, in slices of a chunk or of a half, whichever is shorter.
    Window(List<Option<Shared<[f32]>>>),
    Partition {
        taps: Shared<dyn Taps>,
        channel: usize,
        first_tap: usize,
    },
}

pub(crate) struct Transform {
    fft: Fft,
    samples: Samples,
    spectrum: Buffer<Group>,
    has_sound: bool,
    next_step: usize,
}

impl Transform {
    pub(crate) fn window_cost(fft: &Fft) -> Nanos {
        cost::PIECE + cost::transform(fft)
    }

    pub(crate) fn partition_cost(fft: &Fft) -> Nanos {
        Self::window_cost(fft) + cost::fill(fft.size())
    }

    pub(crate) fn of_window(fft: Fft, tape: &Tape, start: Time) -> Result<Self, OutOfMemory> {
        let slice_frames = fft.size().min(CHUNK_FRAMES);
        let mut slices = List::new();
        slices.reserve(2 * fft.size() / slice_frames)?;
        for offset in (0..2 * fft.size()).step_by(slice_frames) {
            slices.push(tape.share(start + offset as Time, slice_frames))?;
        }
        Self::new(fft, Samples::Window(slices))
    }

    pub(crate) fn of_partition(
        fft: Fft,
        taps: Shared<dyn Taps>,
        channel: usize,
        first_tap: usize,
    ) -> Result<Self, OutOfMemory> {
        Self::new(fft, Samples::Partition { taps, channel, first_tap })
    }

    fn new(fft: Fft, samples: Samples) -> Result<Self, OutOfMemory> {
        Ok(Self { fft, samples, spectrum: Buffer::dirty(fft.groups())?, has_sound: false, next_step: 0 })
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.next_step == if self.has_sound { 2 * self.fft.rows() + self.fft.column_steps() } else { self.fft.rows() }
    }

    pub(crate) fn step(&mut self) -> Nanos {
        let (step, rows, columns) = (self.next_step, self.fft.rows(), self.fft.column_steps());
        self.next_step += 1;
        if step < rows {
            self.load(step)
        } else if step < rows + columns {
            self.fft.forward_columns(&mut self.spectrum, step - rows);
            cost::COLUMN_STEP
        } else {
            self.fft.forward_row(&mut self.spectrum, step - rows - columns);
            cost::row(self.fft.row_bins())
        }
    }

    pub(crate) fn into_spectrum(self) -> Option<Buffer<Group>> {
        self.has_sound.then_some(self.spectrum)
    }

    fn load(&mut self, row: usize) -> Nanos {
        let bins = self.fft.row_bins();
        let groups = &mut self.spectrum[self.fft.row(row)];
        match &self.samples {
            Samples::Window(slices) => {
                let (slice, offset) = (row * bins / CHUNK_FRAMES, row * bins % CHUNK_FRAMES);
                let half = |first: usize| Some(&slices[first + slice].as_ref()?[offset..][..bins]);
                self.fft.load_window(groups, half(0), half(slices.len() / 2));
                self.has_sound = true;
                cost::copy(bins)
            }
            Samples::Partition { taps, channel, first_tap } => {
                let samples = &mut [0.0; MAX_ROW_BINS][..bins];
                taps.fill_padded(*channel, first_tap + row * bins, samples);
                self.fft.load_taps(groups, samples);
                self.has_sound |= !part::is_empty(samples);
                cost::copy(bins) + cost::fill(bins)
            }
        }
    }
}
