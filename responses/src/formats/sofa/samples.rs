//! Random access to `Data.IR`, however large it is.
//!
//! Uncompressed samples are read where they lie. A compressed chunk is decoded once, into a spill
//! file, because it often spans thousands of measurements. Nothing is mapped: truncating a mapped
//! file would kill the server.

use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use hdf5_reader::Dataset;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::filter_pipeline::FilterDescription;
use hdf5_reader::messages::layout::DataLayout;

use super::bytes::{At, Element, scratch_file};
use super::container::{Container, damaged};
use super::decode::Packed;
use crate::stamp::StampedFile;
use crate::{Error, Result, limits};
use vep_samples::refuse;

/// Up to this many decoded samples in all need no spill file.
const MAX_SAMPLES_IN_MEMORY: u64 = 1 << 20;
/// HDF5's own limit.
const MAX_CHUNK_BYTES: u64 = 1 << 32;
/// The most that one read spans, when other data lie between a channel's taps.
const MAX_SPAN: u64 = 1 << 16;

enum Decoded {
    Memory(Box<[f32]>),
    Spilled { position: u64 },
}

struct Chunk {
    /// Its place in the grid of chunks, row by row.
    number: u64,
    position: u64,
    bytes: u64,
    skipped_filters: u32,
    decoded: OnceLock<Result<Decoded, Box<Error>>>,
    /// Held while it is decoded. It keeps the chunk's place in the spill file for a second try.
    decoding: Mutex<Option<u64>>,
}

pub(super) struct Samples {
    file: StampedFile,
    element: Element,
    shape: Vec<u64>,
    /// An unchunked variable is one chunk of its own shape.
    chunk_shape: Vec<u64>,
    chunk_samples: u64,
    /// In order of their numbers.
    chunks: Vec<Chunk>,
    filters: Vec<FilterDescription>,
    /// Whether a chunk that was never written means silence.
    fills_with_zero: bool,
    spill: OnceLock<io::Result<File>>,
    spill_bytes: AtomicU64,
}

impl Samples {
    pub fn new(container: &Container, dataset: &Dataset, element: Element) -> Result<Self> {
        let header = container.hdf5.get_or_parse_header(dataset.address()).map_err(damaged)?;
        let fill = dataset.fill_value().and_then(|fill| fill.value.as_ref());
        let mut samples = Self {
            file: StampedFile::new(
                container.file.try_clone().map_err(Error::invalid)?,
                &container.path,
                container.stamp,
            ),
            element,
            shape: dataset.shape().to_vec(),
            chunk_shape: dataset.shape().to_vec(),
            chunk_samples: dataset.shape().iter().product(),
            chunks: Vec::new(),
            filters: Vec::new(),
            fills_with_zero: fill.is_none_or(|bytes| bytes.iter().all(|&byte| byte == 0)),
            spill: OnceLock::new(),
            spill_bytes: AtomicU64::new(0),
        };
        for message in &header.messages {
            match message {
                HdfMessage::FilterPipeline(pipeline) => samples.filters = pipeline.filters.clone(),
                HdfMessage::DataLayout(message) => samples.find_chunks(container, dataset, &message.layout)?,
                _ => {}
            }
        }
        if samples.chunks.is_empty() {
            refuse!("Data.IR claims the shape {:?}, but the file holds no samples", samples.shape);
        }
        Ok(samples)
    }

    /// The sets that are open on one compressed file share what has been decoded: a score opens
    /// the file for each of its loudspeakers, and each time would wait for all of them.
    pub fn shared(self) -> Arc<Self> {
        static OPEN: Mutex<Vec<Weak<Samples>>> = Mutex::new(Vec::new());
        if self.filters.is_empty() {
            return Arc::new(self);
        }
        let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|samples| samples.strong_count() > 0);
        open.iter().filter_map(Weak::upgrade).find(|earlier| earlier.stands_for(&self)).unwrap_or_else(|| {
            let samples = Arc::new(self);
            open.push(Arc::downgrade(&samples));
            samples
        })
    }

    /// Not after a failure, such as a full disk, which reading the set again must be able to cure.
    fn stands_for(&self, new: &Self) -> bool {
        let place = |chunk: &Chunk| (chunk.position, chunk.bytes);
        (&self.file.path, &self.shape) == (&new.file.path, &new.shape)
            && self.file.stamp.is_same_file(new.file.stamp)
            && self.chunks.iter().map(place).eq(new.chunks.iter().map(place))
            && !self.chunks.iter().any(|chunk| matches!(chunk.decoded.get(), Some(Err(_))))
    }

    fn find_chunks(&mut self, container: &Container, dataset: &Dataset, layout: &DataLayout) -> Result<()> {
        let base = container.hdf5.superblock().base_address;
        let chunk = |number, address: u64, bytes, skipped_filters| Chunk {
            number,
            position: address.saturating_add(base),
            bytes,
            skipped_filters,
            decoded: OnceLock::new(),
            decoding: Mutex::new(None),
        };
        let element_bytes = self.element.bytes as u64;
        self.chunks =
            match layout {
                DataLayout::Compact { data } => {
                    let mut values = vec![0.0; data.len() / self.element.bytes];
                    self.element.to_samples(data, &mut values);
                    if values.len() as u64 != self.chunk_samples {
                        refuse!("damaged: Data.IR does not have the size of its shape");
                    }
                    let decoded = Ok(Decoded::Memory(values.into())).into();
                    vec![Chunk { decoded, ..chunk(0, 0, 0, 0) }]
                }
                &DataLayout::Contiguous { address, .. } => {
                    vec![chunk(0, address, self.chunk_samples * element_bytes, 0)]
                }
                DataLayout::Chunked { address, dims, chunk_indexing, .. } => {
                    // Newer layouts list the size of an element as a last dimension.
                    let dims = dims.get(..self.shape.len()).unwrap_or(dims);
                    self.chunk_shape = dims.iter().map(|&length| length.into()).collect();
                    self.chunk_samples = self.chunk_shape.iter().fold(1, |all, &n| n.saturating_mul(all));
                    let allowed = 1..=MAX_CHUNK_BYTES / element_bytes;
                    if dims.len() != self.shape.len() || !allowed.contains(&self.chunk_samples) {
                        refuse!("damaged: Data.IR claims chunks of the shape {dims:?}");
                    }
                    let index = container.chunk_index(dataset, *address, dims, chunk_indexing.as_ref());
                    let mut index = index.map_err(damaged)?;
                    // A variable that has shrunk leaves chunks behind.
                    index.retain(|entry| entry.offsets.iter().zip(&self.shape).all(|(at, length)| at < length));
                    let mut chunks = limits::with_capacity(index.len())?;
                    chunks.extend(index.iter().map(|entry| {
                        chunk(self.locate(&entry.offsets).0, entry.address, entry.size, entry.filter_mask)
                    }));
                    chunks.sort_by_key(|chunk| chunk.number);
                    chunks
                }
            };
        let length = self.file.stamp.bytes;
        if self.chunks.iter().any(|chunk| chunk.position.saturating_add(chunk.bytes) > length) {
            refuse!("damaged: the file ends after {length} bytes, before Data.IR of the shape {:?} does", self.shape);
        }
        Ok(())
    }

    /// The number of the chunk that holds `index`, and the place in that chunk.
    fn locate(&self, index: &[u64]) -> (u64, u64) {
        let axes = index.iter().zip(&self.shape).zip(&self.chunk_shape);
        axes.fold((0, 0), |(number, place), ((&at, &length), &chunk)| {
            (number * length.div_ceil(chunk) + at / chunk, place * chunk + at % chunk)
        })
    }

    /// Reads `range` along `axis`; `index` gives the place on the other axes.
    pub fn read(&self, index: &mut [u64], axis: usize, range: Range<u64>) -> Result<Vec<f32>> {
        let mut taps = limits::zeroed((range.end - range.start) as usize)?;
        let stride: u64 = self.chunk_shape[axis + 1..].iter().product();
        let mut span = Vec::new();
        index[axis] = range.start;
        while index[axis] < range.end {
            let left_in_chunk = self.chunk_shape[axis] - index[axis] % self.chunk_shape[axis];
            let count = left_in_chunk.min(range.end - index[axis]).min(MAX_SPAN.div_ceil(stride));
            let run = &mut taps[(index[axis] - range.start) as usize..][..count as usize];
            let (number, place) = self.locate(index);
            if stride == 1 {
                self.read_span(number, place, run)?;
            } else {
                span.resize(((count - 1) * stride + 1) as usize, 0.0);
                self.read_span(number, place, &mut span)?;
                let picked = span.iter().step_by(stride as usize);
                run.iter_mut().zip(picked).for_each(|(tap, &sample)| *tap = sample);
            }
            index[axis] += count;
        }
        Ok(taps)
    }

    fn read_span(&self, number: u64, place: u64, span: &mut [f32]) -> Result<()> {
        let Ok(found) = self.chunks.binary_search_by_key(&number, |chunk| chunk.number) else {
            if !self.fills_with_zero {
                refuse!("its samples were never written");
            }
            span.fill(0.0);
            return Ok(());
        };
        let chunk = &self.chunks[found];
        if self.filters.is_empty() && chunk.decoded.get().is_none() {
            let mut bytes = vec![0; span.len() * self.element.bytes];
            let position = chunk.position + place * self.element.bytes as u64;
            let read = self.file.read(|file| At { file, position }.read_exact(&mut bytes))?;
            self.element.to_samples(&bytes, span);
            return read.map_err(undecodable);
        }
        match self.decoded(chunk)? {
            Decoded::Memory(samples) => span.copy_from_slice(&samples[place as usize..][..span.len()]),
            Decoded::Spilled { position } => {
                let read = self.spill_at(position + 4 * place)?.read_exact(bytemuck::cast_slice_mut(span));
                read.map_err(spill_failed)?;
            }
        }
        Ok(())
    }

    fn spill_at(&self, position: u64) -> Result<At<'_>> {
        let file = self.spill.get_or_init(scratch_file).as_ref().map_err(spill_failed)?;
        Ok(At { file, position })
    }

    /// A second thread that wants the same chunk waits for the first. Damage is remembered, but not an outage.
    fn decoded<'a>(&self, chunk: &'a Chunk) -> Result<&'a Decoded> {
        let mut spill_position = chunk.decoding.lock().unwrap_or_else(PoisonError::into_inner);
        let decoded = match chunk.decoded.get() {
            Some(decoded) => decoded,
            None => {
                let decoded = self.decode(chunk, &mut spill_position)?.map_err(|error| Box::new(undecodable(error)));
                chunk.decoded.get_or_init(|| decoded)
            }
        };
        decoded.as_ref().map_err(|error| Error::clone(error))
    }

    /// The errors are those of [`StampedFile::read`].
    fn decode(&self, chunk: &Chunk, spill_position: &mut Option<u64>) -> Result<io::Result<Decoded>> {
        let decode = |file: &File, take: &mut dyn FnMut(&[f32]) -> io::Result<()>| {
            let bytes = At { file, position: chunk.position }.take(chunk.bytes);
            let (filters, skipped) = (&self.filters[..], chunk.skipped_filters);
            Packed { bytes, filters, skipped, element: self.element, samples: self.chunk_samples }.decode(take)
        };
        if self.chunk_samples * self.chunks.len() as u64 <= MAX_SAMPLES_IN_MEMORY {
            return self.file.read(|file| {
                let mut samples = Vec::with_capacity(self.chunk_samples as usize);
                decode(file, &mut |batch| {
                    samples.extend_from_slice(batch);
                    Ok(())
                })?;
                Ok(Decoded::Memory(samples.into()))
            });
        }
        let position = *spill_position
            .get_or_insert_with(|| self.spill_bytes.fetch_add(4 * self.chunk_samples, Ordering::Relaxed));
        let spill = self.spill_at(position)?.file;
        self.file.read(|file| {
            let mut spill = At { file: spill, position };
            decode(file, &mut |batch| spill.write_all(bytemuck::cast_slice(batch)))?;
            Ok(Decoded::Spilled { position })
        })
    }

    /// The bytes that must be decoded for the first sight of one line along each of `axes`.
    pub fn decoding_cost_bytes(&self, axes: [usize; 2]) -> u64 {
        let chunks = axes.map(|axis| self.shape[axis].div_ceil(self.chunk_shape[axis]));
        let bytes = self.chunk_samples * self.element.bytes as u64;
        if self.filters.is_empty() { 0 } else { bytes.saturating_mul(chunks[0] * chunks[1]) }
    }

    /// Decodes the n-th chunk ahead of its use, unless there is none. Errors wait for that use.
    pub fn decode_ahead(&self, n: usize) -> bool {
        self.chunks.get(n).map(|chunk| self.decoded(chunk)).is_some()
    }
}

fn undecodable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => spill_failed(error),
        _ => Error::invalid(format_args!("Data.IR is damaged or cannot be decoded ({error})")),
    }
}

fn spill_failed(error: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!(
        "cannot keep the decoded samples in a temporary file ({error}); TMPDIR chooses its folder"
    ))
}
