//! One stage's share of a response, laid out for that stage's inner loop.

use crate::fft::Fft;
use crate::span::Span;
use crate::taps::Taps;
use crate::vector::Group;
use std::ops::Range;
use vep_memory::{Buffer, List, OutOfMemory, Pages, Shared};

pub(crate) fn is_empty(taps: &[f32]) -> bool {
    taps.iter().all(|&tap| tap == 0.0)
}

/// The first taps of each channel in turn, reversed as `fir` wants them.
pub(crate) type DirectPart = Shared<[f32]>;

/// Every partition of every channel in a row, so that a whole channel is one term.
#[derive(Clone)]
pub(crate) struct BasePart {
    pub(crate) partitions: usize,
    groups: Shared<[Group]>,
    /// For each channel, the runs of partitions that are not empty. `None` if none is empty.
    runs: Option<Shared<Vec<Vec<Range<usize>>>>>,
}

impl BasePart {
    pub(crate) fn from_samples(fft: Fft, span: Span, channels: &[&[f32]]) -> Result<Self, OutOfMemory> {
        let mut pages = Pages::zeroed(channels.len() * span.partitions * fft.groups())?;
        let mut spectra = pages.as_mut_slice().chunks_mut(fft.groups());
        let mut runs = vec![Vec::<Range<usize>>::new(); channels.len()];
        let mut has_gaps = false;
        for (samples, runs) in channels.iter().zip(&mut runs) {
            for (partition, spectrum) in (0..span.partitions).zip(&mut spectra) {
                let taps = &samples[span.taps(partition, samples.len())];
                if is_empty(taps) {
                    has_gaps = true;
                    continue;
                }
                fft.load_taps(spectrum, taps);
                fft.forward(spectrum);
                match runs.last_mut() {
                    Some(run) if run.end == partition => run.end += 1,
                    _ => runs.push(partition..partition + 1),
                }
            }
        }
        let groups = Shared::on_heap(pages).project(Pages::as_slice);
        Ok(Self { partitions: span.partitions, groups, runs: has_gaps.then(|| Shared::on_heap(runs)) })
    }

    /// For the audio thread.
    pub(crate) fn from_taps(fft: Fft, span: Span, taps: &dyn Taps) -> Result<Self, OutOfMemory> {
        let channel_groups = span.partitions * fft.groups();
        let mut groups = Buffer::dirty(taps.channels() * channel_groups)?;
        let mut samples = Buffer::dirty(span.partitions * span.size)?;
        for (channel, groups) in groups.chunks_mut(channel_groups).enumerate() {
            taps.fill_padded(channel, span.first_tap, &mut samples);
            for (spectrum, samples) in groups.chunks_mut(fft.groups()).zip(samples.chunks(span.size)) {
                fft.load_taps(spectrum, samples);
                fft.forward(spectrum);
            }
        }
        Ok(Self { partitions: span.partitions, groups: groups.freeze(), runs: None })
    }

    #[inline]
    pub(crate) fn for_each_run(&self, channel: usize, mut visit: impl FnMut(Range<usize>)) {
        match &self.runs {
            Some(runs) => runs[channel].iter().cloned().for_each(visit),
            None => visit(0..self.partitions),
        }
    }

    #[inline]
    pub(crate) fn spectra(&self, fft: &Fft, channel: usize, partitions: Range<usize>) -> &[Group] {
        &self.groups[(channel * self.partitions + partitions.start) * fft.groups()..][..partitions.len() * fft.groups()]
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.groups)
    }
}

/// Partitions of one of the larger sizes.
#[derive(Clone)]
pub(crate) enum TailPart {
    Packed(Shared<Packed>),
    Lazy(Shared<Lazy>),
}

impl TailPart {
    pub(crate) fn span(&self) -> Span {
        match self {
            Self::Packed(packed) => packed.span,
            Self::Lazy(lazy) => lazy.span,
        }
    }

    /// How many partitions of a channel `row` can be asked for.
    #[inline]
    pub(crate) fn stored(&self, channel: usize) -> usize {
        match self {
            Self::Packed(packed) => packed.starts[channel + 1] - packed.starts[channel],
            Self::Lazy(lazy) => lazy.span.partitions,
        }
    }

    /// The partition number and one row of a channel's `index`th stored partition.
    #[inline]
    pub(crate) fn row(&self, fft: &Fft, channel: usize, index: usize, row: usize) -> Option<(usize, &[Group])> {
        match self {
            Self::Packed(packed) => {
                let place = packed.row_place(fft, channel, index, row);
                Some((packed.partitions[packed.starts[channel] + index] as usize, &packed.groups.as_slice()[place]))
            }
            Self::Lazy(lazy) => {
                Some((index, &lazy.spectra[channel * lazy.span.partitions + index].as_ref()?[fft.row(row)]))
            }
        }
    }
}

/// A kernel's partitions without the empty ones, ordered by channel, row and partition. That
/// is the order in which the multiply-add reads them.
pub(crate) struct Packed {
    span: Span,
    groups: Pages<Group>,
    /// The number of each stored partition.
    partitions: Vec<u32>,
    /// Where each channel begins in `partitions`, and where the last ends.
    starts: Vec<usize>,
}

impl Packed {
    pub(crate) fn from_samples(fft: Fft, span: Span, channels: &[&[f32]]) -> Result<Self, OutOfMemory> {
        let taps = |channel: usize, partition| &channels[channel][span.taps(partition, channels[channel].len())];
        let (mut partitions, mut starts) = (Vec::new(), vec![0]);
        for channel in 0..channels.len() {
            partitions.extend((0..span.partitions as u32).filter(|&number| !is_empty(taps(channel, number as usize))));
            starts.push(partitions.len());
        }
        let mut packed = Self { span, groups: Pages::zeroed(partitions.len() * fft.groups())?, partitions, starts };
        let mut scratch = Pages::zeroed(fft.groups())?;
        let spectrum = scratch.as_mut_slice();
        for channel in 0..channels.len() {
            for (index, stored) in (packed.starts[channel]..packed.starts[channel + 1]).enumerate() {
                fft.load_taps(spectrum, taps(channel, packed.partitions[stored] as usize));
                fft.forward(spectrum);
                for row in 0..fft.rows() {
                    let place = packed.row_place(&fft, channel, index, row);
                    packed.groups.as_mut_slice()[place].copy_from_slice(&spectrum[fft.row(row)]);
                }
            }
        }
        Ok(packed)
    }

    #[inline]
    fn row_place(&self, fft: &Fft, channel: usize, index: usize, row: usize) -> Range<usize> {
        let (first, end) = (self.starts[channel], self.starts[channel + 1]);
        fft.row(first * fft.rows() + row * (end - first) + index)
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        size_of_val(self.groups.as_slice()) + size_of_val(&self.partitions[..]) + size_of_val(&self.starts[..])
    }
}

/// Partitions of a `Taps`, which the stage transforms in the first job that plays them.
pub(crate) struct Lazy {
    pub(crate) span: Span,
    pub(crate) taps: Shared<dyn Taps>,
    /// By channel, then partition. Empty until that job begins.
    pub(crate) spectra: List<Option<Shared<[Group]>>>,
}
