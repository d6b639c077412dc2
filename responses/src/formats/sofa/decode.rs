//! Undoes a chunk's compression, in memory that does not grow with the chunk.

use std::fs::File;
use std::io::{self, Read};

use flate2::read::ZlibDecoder;
use hdf5_reader::filters::apply_pipeline_with_limit;
use hdf5_reader::messages::filter_pipeline::FilterDescription;

use super::bytes::{At, Element, scratch_file};
use crate::limits;

const DEFLATE: u16 = 1;
const SHUFFLE: u16 = 2;

/// A larger chunk is inflated into a scratch file.
const MAX_BYTES_IN_MEMORY: u64 = 4 << 20;
/// Other filters than gzip decode in one piece.
const MAX_UNSTREAMED_BYTES: u64 = 256 << 20;
const BATCH_SAMPLES: usize = 1 << 14;

/// A chunk as it lies in the file.
pub(super) struct Packed<'a> {
    pub bytes: io::Take<At<'a>>,
    pub filters: &'a [FilterDescription],
    /// A bit for each filter that this chunk skipped.
    pub skipped: u32,
    pub element: Element,
    pub samples: u64,
}

enum Inflated {
    Memory(Vec<u8>),
    Disk(File),
}

impl Inflated {
    fn read(&self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Memory(all) => all.get(position as usize..).unwrap_or_default().read_exact(bytes),
            Self::Disk(file) => At { file, position }.read_exact(bytes),
        }
    }
}

impl Packed<'_> {
    /// Hands all samples to `take` in order, a batch at a time.
    pub fn decode(self, mut take: impl FnMut(&[f32]) -> io::Result<()>) -> io::Result<()> {
        let (element, total) = (self.element, self.samples);
        let (inflated, is_shuffled) = self.inflate()?;
        let batch = total.min(BATCH_SAMPLES as u64) as usize;
        let mut bytes = vec![0; batch * element.bytes];
        let mut plane = vec![0; batch];
        let mut samples = vec![0.0; batch];
        for first in (0..total).step_by(batch) {
            let count = (total - first).min(batch as u64) as usize;
            if is_shuffled {
                // The first bytes of all numbers come first, then the second bytes, and so on.
                for byte in 0..element.bytes {
                    inflated.read(byte as u64 * total + first, &mut plane[..count])?;
                    for (number, &value) in bytes.chunks_exact_mut(element.bytes).zip(&plane) {
                        number[byte] = value;
                    }
                }
            } else {
                inflated.read(first * element.bytes as u64, &mut bytes[..count * element.bytes])?;
            }
            element.to_samples(&bytes, &mut samples[..count]);
            take(&samples[..count])?;
        }
        Ok(())
    }

    /// Also tells whether the bytes are still shuffled.
    fn inflate(mut self) -> io::Result<(Inflated, bool)> {
        let length = self.samples * self.element.bytes as u64;
        let applied = (0..32).zip(self.filters).filter(|(bit, _)| self.skipped >> bit & 1 == 0);
        let applied: Vec<u16> = applied.map(|(_, filter)| filter.id).collect();
        let buffer = |length: u64| limits::with_capacity(length as usize).map_err(io::Error::other);
        if !matches!(applied[..], [DEFLATE] | [SHUFFLE, DEFLATE]) {
            if length.max(self.bytes.limit()) > MAX_UNSTREAMED_BYTES {
                return Err(io::Error::other("a chunk of this size must use gzip alone"));
            }
            let mut packed = buffer(self.bytes.limit())?;
            self.bytes.read_to_end(&mut packed)?;
            // Checksums add a few bytes on the way.
            let most = Some(length as usize + 64);
            let bytes = apply_pipeline_with_limit(&packed, self.filters, self.skipped, self.element.bytes, None, most);
            return Ok((Inflated::Memory(bytes.map_err(io::Error::other)?), false));
        }
        // Asking for one byte too many makes the decoder reach its checksum.
        let mut stream = ZlibDecoder::new(self.bytes).take(length + 1);
        let (found, inflated) = if length <= MAX_BYTES_IN_MEMORY {
            let mut bytes = buffer(length + 1)?;
            (stream.read_to_end(&mut bytes)? as u64, Inflated::Memory(bytes))
        } else {
            let mut file = io::BufWriter::with_capacity(1 << 18, scratch_file()?);
            (io::copy(&mut stream, &mut file)?, Inflated::Disk(file.into_inner()?))
        };
        if found != length {
            return Err(io::Error::other("a chunk has the wrong length"));
        }
        Ok((inflated, applied[0] == SHUFFLE))
    }
}
