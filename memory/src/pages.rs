//! Large zeroed arrays from the system, on huge pages where it has them.

use crate::OutOfMemory;
use bytemuck::Pod;
use memmap2::MmapMut;

/// Below this a mapping of its own would waste pages and the process's limited map count.
const OWN_MAPPING_BYTES: usize = 256 << 10;

/// An array of numbers outside the pool, for kernels and other data that commands make.
pub enum Pages<T> {
    /// On the heap.
    Small(Vec<T>),
    /// In a mapping of its own.
    Large(MmapMut),
}

impl<T: Pod> Pages<T> {
    /// Takes the memory from the system.
    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        let bytes = len.checked_mul(size_of::<T>()).ok_or(OutOfMemory)?;
        if bytes < OWN_MAPPING_BYTES {
            let mut values = Vec::new();
            values.try_reserve_exact(len).map_err(|_| OutOfMemory)?;
            values.resize(len, T::zeroed());
            return Ok(Self::Small(values));
        }
        let map = MmapMut::map_anon(bytes).map_err(|_| OutOfMemory)?;
        prefer_huge(&map);
        Ok(Self::Large(map))
    }

    /// The values.
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::Small(values) => values,
            Self::Large(map) => bytemuck::cast_slice(map),
        }
    }

    /// The values, to change.
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        match self {
            Self::Small(values) => values,
            Self::Large(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

/// The multiply-add streams through megabytes, and would miss the TLB on every row.
pub(crate) fn prefer_huge(map: &MmapMut) {
    #[cfg(target_os = "linux")]
    let _only_a_hint = map.advise(memmap2::Advice::HugePage);
    #[cfg(not(target_os = "linux"))]
    let _ = map;
}
