//! Complex arithmetic on vectors.

use super::GROUP_BINS;
use super::lanes::Lanes;
use num_complex::Complex32;

pub(super) const GROUP_FLOATS: usize = 2 * GROUP_BINS;

/// Where the real part of `bin` lies in an array of groups, in floats.
#[inline(always)]
pub(super) const fn place(bin: usize) -> usize {
    bin / GROUP_BINS * GROUP_FLOATS + bin % GROUP_BINS
}

#[derive(Clone, Copy)]
pub(super) struct Complex<V> {
    pub(super) re: V,
    pub(super) im: V,
}

impl<V: Lanes> Complex<V> {
    /// `from` is the place of a bin whose number is a multiple of `V::COUNT`.
    #[inline(always)]
    pub(super) unsafe fn load(from: *const f32) -> Self {
        // SAFETY: the imaginary parts lie in the same group.
        unsafe { Self { re: V::load(from), im: V::load(from.add(GROUP_BINS)) } }
    }

    #[inline(always)]
    pub(super) unsafe fn store(self, to: *mut f32) {
        // SAFETY: as for `load`.
        unsafe {
            self.re.store(to);
            self.im.store(to.add(GROUP_BINS));
        }
    }

    #[inline(always)]
    pub(super) unsafe fn splat(value: Complex32) -> Self {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe { Self { re: V::splat(value.re), im: V::splat(value.im) } }
    }

    #[inline(always)]
    pub(super) unsafe fn plus(self, other: Self) -> Self {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe { Self { re: self.re.add(other.re), im: self.im.add(other.im) } }
    }

    #[inline(always)]
    pub(super) unsafe fn add_product(self, a: Self, b: Self) -> Self {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe {
            Self {
                re: self.re.add_product(a.re, b.re).sub_product(a.im, b.im),
                im: self.im.add_product(a.re, b.im).add_product(a.im, b.re),
            }
        }
    }

    #[inline(always)]
    pub(super) unsafe fn times(self, by: Self) -> Self {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe {
            Self {
                re: self.re.mul(by.re).sub_product(self.im, by.im),
                im: self.im.mul(by.re).add_product(self.re, by.im),
            }
        }
    }

    #[inline(always)]
    pub(super) unsafe fn times_conjugate(self, by: Self) -> Self {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe {
            Self {
                re: self.re.mul(by.re).add_product(self.im, by.im),
                im: self.im.mul(by.re).sub_product(self.re, by.im),
            }
        }
    }

    #[inline(always)]
    pub(super) unsafe fn sum_and_difference(self, other: Self) -> (Self, Self) {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe { (self.plus(other), Self { re: self.re.sub(other.re), im: self.im.sub(other.im) }) }
    }

    /// See [`Lanes::transpose`].
    #[inline(always)]
    pub(super) unsafe fn transpose(self, other: Self, distance: usize) -> (Self, Self) {
        // SAFETY: only shuffles, with the caller's features.
        let (re, im) = unsafe { (self.re.transpose(other.re, distance), self.im.transpose(other.im, distance)) };
        (Self { re: re.0, im: im.0 }, Self { re: re.1, im: im.1 })
    }
}
