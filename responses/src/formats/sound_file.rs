//! Reads sound through libsndfile, so that whatever `Buffer.read` opens works.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::{Path, PathBuf};
use std::ptr::{self, NonNull};
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::{Error, Result, limits, paths};
use vep_samples::deinterleave;

/// `SF_INFO` of sndfile.h.
#[repr(C)]
#[derive(Default)]
struct Info {
    frames: i64,
    sample_rate: c_int,
    channels: c_int,
    format: c_int,
    sections: c_int,
    seekable: c_int,
}

const MODE_READ: c_int = 0x10;
const SEEK_SET: c_int = 0;
const FORMAT_TYPE_MASK: c_int = 0x0FFF_0000;
const FORMAT_OGG: c_int = 0x20_0000;
const FORMAT_MPEG: c_int = 0x23_0000;
/// libsndfile's own limit.
pub(crate) const MAX_FILE_CHANNELS: usize = 1024;
const UNKNOWN_LENGTH: i64 = i64::MAX;

/// Samples decoded at a time: they stay in the cache while they are deinterleaved.
const BATCH_SAMPLES: usize = 1 << 14;

static OBSERVER: OnceLock<fn(&Path)> = OnceLock::new();

unsafe extern "C" {
    #[cfg(not(windows))]
    fn sf_open(path: *const c_char, mode: c_int, info: *mut Info) -> *mut c_void;
    #[cfg(windows)]
    fn sf_wchar_open(path: *const u16, mode: c_int, info: *mut Info) -> *mut c_void;
    fn sf_close(file: *mut c_void) -> c_int;
    fn sf_readf_float(file: *mut c_void, samples: *mut f32, frames: i64) -> i64;
    fn sf_seek(file: *mut c_void, frames: i64, whence: c_int) -> i64;
    fn sf_error(file: *mut c_void) -> c_int;
    fn sf_error_number(error: c_int) -> *const c_char;
}

#[cfg(not(windows))]
fn open_handle(path: &Path, info: &mut Info) -> Option<NonNull<c_void>> {
    let path = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()).ok()?;
    // SAFETY: the path ends in NUL, and `info` has the layout of SF_INFO.
    NonNull::new(unsafe { sf_open(path.as_ptr(), MODE_READ, info) })
}

#[cfg(windows)]
fn open_handle(path: &Path, info: &mut Info) -> Option<NonNull<c_void>> {
    use std::os::windows::ffi::OsStrExt;
    let path: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
    // SAFETY: the path ends in NUL, and `info` has the layout of SF_INFO.
    NonNull::new(unsafe { sf_wchar_open(path.as_ptr(), MODE_READ, info) })
}

/// The last error of `file`, or of the last failed open.
fn last_error(file: Option<&SoundFile>) -> Option<String> {
    let handle = file.map_or(ptr::null_mut(), |file| file.handle.as_ptr());
    // SAFETY: the handle is open or null, and both are allowed.
    let number = unsafe { sf_error(handle) };
    (number != 0).then(|| {
        // SAFETY: every error number gives a static string that ends in NUL.
        let text = unsafe { CStr::from_ptr(sf_error_number(number)) }.to_string_lossy();
        let text = text.trim_start_matches("Error : ");
        match text.trim_end_matches(['.', ' ', '\n']) {
            "Too many channels specified" => format!("it has more channels than the limit of {MAX_FILE_CHANNELS}"),
            text => text.to_owned(),
        }
    })
}

/// A sound file open for reading: whole, in part, or as a stream.
pub struct SoundFile {
    handle: NonNull<c_void>,
    info: Info,
    path: PathBuf,
    position: u64,
}

// SAFETY: a libsndfile handle is tied to no thread, and `&mut self` keeps its uses apart.
unsafe impl Send for SoundFile {}

impl SoundFile {
    /// Has `observer` told of every sound file that this process opens, also by way of a list. The first one stays.
    pub fn observe(observer: fn(&Path)) {
        OBSERVER.get_or_init(|| observer);
    }

    /// For a file of taps that another reader has opened.
    pub(crate) fn tell_observer(path: &Path) {
        OBSERVER.get().inspect(|observer| observer(path));
    }

    /// Reads the header.
    pub fn open(path: &Path) -> Result<Self> {
        // libsndfile keeps the cause of a failed open in a global.
        static FAILED_OPEN: Mutex<()> = Mutex::new(());

        let path = paths::expand_home(path);
        paths::regular_file(&path)?;
        Self::tell_observer(&path);
        // A bare "-" would mean standard input.
        let literal = Path::new(".").join(&path);
        let mut info = Info::default();
        let handle = match open_handle(&literal, &mut info) {
            Some(handle) => handle,
            None => {
                std::fs::File::open(&path).map_err(|error| Error::io(&path, &error))?;
                let _alone = FAILED_OPEN.lock().unwrap_or_else(PoisonError::into_inner);
                info = Info::default();
                open_handle(&literal, &mut info).ok_or_else(|| {
                    let cause = last_error(None).unwrap_or_else(|| "unknown format".into());
                    Error::file(&path, format_args!("not a readable sound file ({cause})"))
                })?
            }
        };
        let file = Self { handle, info, path, position: 0 };
        if file.info.channels < 1 || file.info.frames < 0 {
            return Err(Error::file(&file.path, "the header is damaged"));
        }
        Ok(file)
    }

    /// In hertz.
    pub fn sample_rate(&self) -> f64 {
        self.info.sample_rate.into()
    }

    /// The samples in each frame.
    pub fn channels(&self) -> usize {
        self.info.channels as usize
    }

    /// `None` if the file does not say, as a FLAC need not.
    pub fn frames(&self) -> Option<u64> {
        (self.info.frames != UNKNOWN_LENGTH).then_some(self.info.frames as u64)
    }

    /// Fills `samples` with the next whole frames and returns their number, 0 at the end.
    pub fn read_interleaved(&mut self, samples: &mut [f32]) -> Result<usize> {
        let wanted = samples.len() / self.channels();
        // SAFETY: the handle is open, and `samples` has room for `wanted` frames.
        let read = unsafe { sf_readf_float(self.handle.as_ptr(), samples.as_mut_ptr(), wanted as i64) };
        let read = (read.max(0) as usize).min(wanted);
        self.position += read as u64;
        if read < wanted {
            self.check_end()?;
        }
        Ok(read)
    }

    /// Tells the end of the sound from a file that breaks off.
    fn check_end(&self) -> Result<()> {
        let length_is_estimate = matches!(self.info.format & FORMAT_TYPE_MASK, FORMAT_MPEG | FORMAT_OGG);
        let cause = match self.frames() {
            Some(frames) if self.position >= frames => None,
            Some(frames) if !length_is_estimate => Some(format!("the header promises {frames}")),
            _ => last_error(Some(self)),
        };
        cause.map_or(Ok(()), |cause| {
            let frames = self.position;
            let cause = format!("damaged: the sound breaks off after {frames} frames ({cause})");
            Err(Error::file(&self.path, cause))
        })
    }

    /// Moves to `frame`, or to the end if the file is shorter.
    fn seek(&mut self, frame: u64) -> Result<()> {
        let frame = frame.min(self.frames().unwrap_or(u64::MAX));
        if frame == self.position {
            return Ok(());
        }
        if self.info.seekable != 0 && self.frames().is_some() {
            // SAFETY: the handle is open.
            if unsafe { sf_seek(self.handle.as_ptr(), frame as i64, SEEK_SET) } == frame as i64 {
                self.position = frame;
                return Ok(());
            }
        }
        *self = Self::open(&self.path)?;
        self.stream(frame, |_| Ok(()))
    }

    /// Hands up to `frames` frames to `take`, interleaved, a batch at a time.
    fn stream(&mut self, frames: u64, mut take: impl FnMut(&[f32]) -> Result<()>) -> Result<()> {
        let channels = self.channels();
        let batch_frames = frames.min((BATCH_SAMPLES / channels).max(64) as u64);
        let mut batch = limits::zeroed(batch_frames as usize * channels)?;
        let mut left = frames;
        while left > 0 {
            let wanted = left.min(batch_frames) as usize;
            let read = self.read_interleaved(&mut batch[..wanted * channels])?;
            take(&batch[..read * channels])?;
            left = if read < wanted { 0 } else { left - read as u64 };
        }
        Ok(())
    }

    /// Reads each channel from frame `start`: `frames` frames, or all that there are.
    pub fn read(&mut self, start: u64, frames: Option<u64>) -> Result<Vec<Vec<f32>>> {
        self.read_range(start, frames.unwrap_or(u64::MAX)).map_err(|error| error.in_file(&self.path))
    }

    fn read_range(&mut self, start: u64, frames: u64) -> Result<Vec<Vec<f32>>> {
        let known = self.frames().map(|all| all.saturating_sub(start).min(frames));
        limits::check_size(self.channels(), known.unwrap_or(0))?;
        let mut channels = (0..self.channels())
            .map(|_| limits::with_capacity(known.unwrap_or(0) as usize))
            .collect::<Result<Vec<Vec<f32>>>>()?;
        self.seek(start)?;
        self.stream(known.unwrap_or(frames), |samples| {
            deinterleave(samples, &mut channels)?;
            limits::check_size(channels.len(), channels[0].len() as u64)
        })?;
        Ok(channels)
    }

    /// The length, found by decoding the file if its header does not say.
    pub fn count_frames(&mut self) -> Result<u64> {
        if let Some(frames) = self.frames() {
            return Ok(frames);
        }
        self.stream(u64::MAX, |_| Ok(()))?;
        let frames = self.position;
        self.seek(0)?;
        Ok(frames)
    }
}

impl Drop for SoundFile {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { sf_close(self.handle.as_ptr()) };
    }
}
