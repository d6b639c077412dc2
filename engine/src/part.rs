//! One stage's share of a response, laid out for that stage's inner loop.

use crate::fft::Fft;
use crate::span::Span;
use crate::taps::Taps;
use crate::vector::{GROUP_BINS, Group, MAX_ROW_BINS};
use std::ops::Range;
use vep_memory::{Buffer, List, OutOfMemory, Pages, Shared};

/// The most partitions in one term, whose products are summed in one chain.
const MAX_RUN: usize = 32;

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

    /// Visits the runs among `partitions` that are not empty, and long ones in pieces.
    #[inline]
    pub(crate) fn for_each_run(&self, channel: usize, partitions: &Range<usize>, mut visit: impl FnMut(Range<usize>)) {
        let runs = self.runs.as_ref().map_or(std::slice::from_ref(partitions), |runs| &runs[channel]);
        for run in runs {
            let (mut start, end) = (run.start.max(partitions.start), run.end.min(partitions.end));
            while start < end {
                visit(start..end.min(start + MAX_RUN));
                start += MAX_RUN;
            }
        }
    }

    #[inline]
    pub(crate) fn spectra(&self, fft: &Fft, channel: usize, partitions: Range<usize>) -> &[Group] {
        &self.groups[(channel * self.partitions + partitions.start) * fft.groups()..][..partitions.len() * fft.groups()]
    }

    pub(crate) fn has_gaps(&self) -> bool {
        self.runs.is_some()
    }

    pub(crate) fn all_spectra(&self) -> &[Group] {
        &self.groups
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.groups)
    }
}

/// Partitions of one of the larger sizes.
pub(crate) enum TailPart {
    Packed(Shared<Packed>),
    /// The stage transforms them in the first job that plays them.
    Lazy {
        span: Span,
        taps: Shared<dyn Taps>,
        /// By channel, then partition. Empty until that job begins.
        spectra: List<Option<Shared<[Group]>>>,
    },
}

impl TailPart {
    /// Where it keeps these partitions of a channel, for `get`. Empty ones may have no place.
    #[inline]
    pub(crate) fn places(&self, channel: usize, partitions: &Range<usize>) -> Range<usize> {
        match self {
            Self::Packed(packed) => packed.places(channel, partitions),
            Self::Lazy { span, .. } => span.dense_places(channel, partitions),
        }
    }

    /// The number and the spectrum of a partition, unless it is empty.
    #[inline]
    pub(crate) fn get(&self, channel: usize, place: usize) -> Option<(usize, &[Group])> {
        match self {
            Self::Packed(packed) => Some(packed.get(channel, place)),
            Self::Lazy { span, spectra, .. } => Some((place - channel * span.partitions, spectra[place].as_ref()?)),
        }
    }

    pub(crate) fn try_clone(&self) -> Result<Self, OutOfMemory> {
        Ok(match self {
            Self::Packed(packed) => Self::Packed(packed.clone()),
            Self::Lazy { span, taps, spectra } => {
                Self::Lazy { span: *span, taps: taps.clone(), spectra: spectra.try_clone()? }
            }
        })
    }
}

impl Span {
    #[inline]
    fn dense_places(&self, channel: usize, partitions: &Range<usize>) -> Range<usize> {
        channel * self.partitions + partitions.start..channel * self.partitions + partitions.end
    }

    /// Groups from one stored spectrum to the next. Long ones lie a little apart, or all would use the same cache sets.
    #[inline]
    fn stride(&self) -> usize {
        self.size / GROUP_BINS + if self.size > MAX_ROW_BINS { 2 } else { 0 }
    }
}

/// A kernel's spectra without the empty ones, by channel and then by partition.
pub(crate) struct Packed {
    pub(crate) span: Span,
    groups: Pages<Group>,
    /// `None` if no partition is empty.
    index: Option<Index>,
}

struct Index {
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
        let mut groups = Pages::zeroed(partitions.len() * span.stride())?;
        for channel in 0..channels.len() {
            for (place, &partition) in partitions.iter().enumerate().take(starts[channel + 1]).skip(starts[channel]) {
                let spectrum = &mut groups.as_mut_slice()[place * span.stride()..][..fft.groups()];
                fft.load_taps(spectrum, taps(channel, partition as usize));
                fft.forward(spectrum);
            }
        }
        let has_gaps = partitions.len() < channels.len() * span.partitions;
        Ok(Self { span, groups, index: has_gaps.then_some(Index { partitions, starts }) })
    }

    #[inline]
    pub(crate) fn places(&self, channel: usize, partitions: &Range<usize>) -> Range<usize> {
        let Some(index) = &self.index else { return self.span.dense_places(channel, partitions) };
        let (first, stored) =
            (index.starts[channel], &index.partitions[index.starts[channel]..index.starts[channel + 1]]);
        let place_of = |partition: usize| first + stored.partition_point(|&number| (number as usize) < partition);
        place_of(partitions.start)..place_of(partitions.end)
    }

    #[inline]
    pub(crate) fn get(&self, channel: usize, place: usize) -> (usize, &[Group]) {
        let partition = match &self.index {
            Some(index) => index.partitions[place] as usize,
            None => place - channel * self.span.partitions,
        };
        (partition, &self.groups.as_slice()[place * self.span.stride()..][..self.span.size / GROUP_BINS])
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        let index = self.index.iter().map(|index| size_of_val(&index.partitions[..]) + size_of_val(&index.starts[..]));
        size_of_val(self.groups.as_slice()) + index.sum::<usize>()
    }
}
