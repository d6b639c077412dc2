//! One running server.

use crate::{Timing, sys};
use std::ffi::CStr;
use std::marker::PhantomData;

/// A server, for the length of one callback. A process can hold several.
///
/// Other threads write parts of the struct, so it is read field by field and never borrowed whole.
#[derive(Clone, Copy)]
pub struct World<'a> {
    pub(crate) raw: *mut sys::World,
    callback: PhantomData<&'a ()>,
}

impl<'a> World<'a> {
    /// # Safety
    /// `raw` is a server's `World`, and lives for `'a`.
    pub(crate) unsafe fn new(raw: *mut sys::World) -> Self {
        Self { raw, callback: PhantomData }
    }

    /// In hertz.
    pub fn sample_rate(self) -> f64 {
        // SAFETY: the world is alive, and this field is fixed while it runs.
        unsafe { (*self.raw).mFullRate.mSampleRate }
    }

    /// The length of the server's blocks.
    pub fn block_frames(self) -> usize {
        // SAFETY: as above.
        unsafe { (*self.raw).mBufLength as usize }
    }

    /// What it gives its units at audio rate, or at any other.
    pub(crate) fn timing(self, is_audio_rate: bool) -> Timing {
        // SAFETY: as above.
        let rate = unsafe { if is_audio_rate { (*self.raw).mFullRate } else { (*self.raw).mBufRate } };
        Timing { frames: rate.mBufLength as usize, sample_rate: rate.mSampleRate }
    }

    /// False while it renders a score.
    pub fn is_real_time(self) -> bool {
        // SAFETY: as above.
        unsafe { (*self.raw).mRealTime }
    }

    /// The folder to which scsynth's `-P` confines the paths of commands.
    pub fn restricted_folder(self) -> Option<&'a [u8]> {
        if cfg!(feature = "supernova") {
            return None;
        }
        // SAFETY: as above; scsynth keeps null or a string there.
        unsafe {
            let folder = (*self.raw).mRestrictedPath;
            (!folder.is_null()).then(|| CStr::from_ptr(folder).to_bytes())
        }
    }
}
