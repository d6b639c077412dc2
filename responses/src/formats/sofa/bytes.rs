//! Reads and writes by position, so that threads share a file without sharing a cursor.

use std::fs::File;
use std::io::{self, Read};

use hdf5_reader::{ByteOrder, Datatype};

use crate::Result;
use vep_samples::refuse;

/// A file from `position` on.
pub(super) struct At<'a> {
    pub file: &'a File,
    pub position: u64,
}

impl Read for At<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(self.file, bytes, self.position)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(self.file, bytes, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl io::Write for At<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::write_at(self.file, bytes, self.position)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_write(self.file, bytes, self.position)?;
        self.position += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A file without a name, which the system deletes when it is closed, even after a crash.
pub(super) fn scratch_file() -> io::Result<File> {
    // /tmp is often held in memory, which would defeat the purpose.
    if cfg!(unix)
        && std::env::var_os("TMPDIR").is_none()
        && let Ok(file) = tempfile::tempfile_in("/var/tmp")
    {
        return Ok(file);
    }
    tempfile::tempfile()
}

/// How a variable stores one number.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub bytes: usize,
    is_float: bool,
    is_signed: bool,
    is_big_endian: bool,
}

impl Element {
    pub fn of(name: &str, datatype: &Datatype) -> Result<Self> {
        let (size, is_float, is_signed, order) = match *datatype {
            Datatype::FloatingPoint { size: size @ (4 | 8), byte_order } => (size, true, true, byte_order),
            Datatype::FixedPoint { size: size @ 1..=8, signed, byte_order } => (size, false, signed, byte_order),
            _ => refuse!("{name} holds neither integers nor 32- or 64-bit floats"),
        };
        Ok(Self { bytes: size.into(), is_float, is_signed, is_big_endian: order == ByteOrder::BigEndian })
    }

    /// `bytes` are those of one number.
    pub fn number(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.is_big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        };
        let unused = 64 - 8 * self.bytes;
        match (self.is_float, self.is_signed) {
            (true, _) if self.bytes == 4 => f32::from_bits(bits as u32).into(),
            (true, _) => f64::from_bits(bits),
            (false, true) => ((bits << unused) as i64 >> unused) as f64,
            (false, false) => bits as f64,
        }
    }

    pub fn to_samples(self, bytes: &[u8], samples: &mut [f32]) {
        match (self.is_float && !self.is_big_endian, self.bytes) {
            (true, 8) => (samples.iter_mut().zip(bytes.as_chunks().0))
                .for_each(|(sample, &bytes)| *sample = f64::from_le_bytes(bytes) as f32),
            (true, _) => (samples.iter_mut().zip(bytes.as_chunks().0))
                .for_each(|(sample, &bytes)| *sample = f32::from_le_bytes(bytes)),
            (false, _) => (samples.iter_mut().zip(bytes.chunks_exact(self.bytes)))
                .for_each(|(sample, bytes)| *sample = self.number(bytes) as f32),
        }
    }
}
