//! What the loops need of a vector register, and the plain fallback.

/// Every method needs the CPU features of the implementing type. `load` and `store` also need
/// `COUNT` floats at the pointer, at any alignment.
#[allow(clippy::missing_safety_doc)]
pub(super) trait Lanes: Copy {
    /// Divides `GROUP_BINS`.
    const COUNT: usize;

    unsafe fn load(from: *const f32) -> Self;
    unsafe fn store(self, to: *mut f32);
    unsafe fn splat(value: f32) -> Self;
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn mul(self, other: Self) -> Self;
    /// `self + a · b`
    unsafe fn add_product(self, a: Self, b: Self) -> Self;
    /// `self − a · b`
    unsafe fn sub_product(self, a: Self, b: Self) -> Self;
    /// Sees the lanes as runs of `distance`, a power of two below `COUNT`, and swaps the odd runs of `self` with the even
    /// runs of `other`. With a distance of 1, `abcd` and `ABCD` become `aAcC` and `bBdD`. It is its own reverse.
    unsafe fn transpose(self, other: Self, distance: usize) -> (Self, Self);
}

/// Implements `Lanes` from one expression for each method.
macro_rules! lanes {
    ($type:ty, $count:literal, $($method:ident($($arguments:tt)*) $(-> $result:ty)? = $body:expr;)*) => {
        impl $crate::vector::lanes::Lanes for $type {
            const COUNT: usize = $count;
            $(
                #[inline(always)]
                unsafe fn $method($($arguments)*) $(-> $result)? {
                    #[allow(unused_unsafe)]
                    // SAFETY: the trait's caller vouches for the CPU and the pointers.
                    unsafe { $body }
                }
            )*
        }
    };
}
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use lanes;

lanes! { f32, 1,
    load(from: *const f32) -> Self = *from;
    store(self, to: *mut f32) = to.write(self);
    splat(value: f32) -> Self = value;
    add(self, other: Self) -> Self = self + other;
    sub(self, other: Self) -> Self = self - other;
    mul(self, other: Self) -> Self = self * other;
    add_product(self, a: Self, b: Self) -> Self = self + a * b;
    sub_product(self, a: Self, b: Self) -> Self = self - a * b;
    transpose(self, _other: Self, _distance: usize) -> (Self, Self) = unreachable!("no distance is below 1");
}

/// Applies a method to each of several vectors. A closure would not have the caller's CPU features.
macro_rules! each {
    ($like:expr, |$index:ident| $value:expr) => {{
        let mut vectors = $like;
        for ($index, vector) in vectors.iter_mut().enumerate() {
            // SAFETY: the trait's caller vouches for the CPU and the pointers.
            *vector = unsafe { $value };
        }
        vectors
    }};
}

/// Several vectors as one, so that a group has the same lanes on every CPU.
impl<V: Lanes, const N: usize> Lanes for [V; N] {
    const COUNT: usize = N * V::COUNT;

    #[inline(always)]
    unsafe fn load(from: *const f32) -> Self {
        // SAFETY: the caller vouches for the CPU.
        each!(unsafe { Self::splat(0.0) }, |n| V::load(from.add(n * V::COUNT)))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f32) {
        for (n, vector) in self.iter().enumerate() {
            // SAFETY: the caller vouches for the CPU and the pointer.
            unsafe { vector.store(to.add(n * V::COUNT)) };
        }
    }

    #[inline(always)]
    unsafe fn splat(value: f32) -> Self {
        // SAFETY: the caller vouches for the CPU.
        [unsafe { V::splat(value) }; N]
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        each!(self, |n| self[n].add(other[n]))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        each!(self, |n| self[n].sub(other[n]))
    }

    #[inline(always)]
    unsafe fn mul(self, other: Self) -> Self {
        each!(self, |n| self[n].mul(other[n]))
    }

    #[inline(always)]
    unsafe fn add_product(self, a: Self, b: Self) -> Self {
        each!(self, |n| self[n].add_product(a[n], b[n]))
    }

    #[inline(always)]
    unsafe fn sub_product(self, a: Self, b: Self) -> Self {
        each!(self, |n| self[n].sub_product(a[n], b[n]))
    }

    #[inline(always)]
    unsafe fn transpose(mut self, mut other: Self, distance: usize) -> (Self, Self) {
        let vectors = distance / V::COUNT;
        for n in 0..N {
            if vectors == 0 {
                // SAFETY: the caller vouches for the CPU.
                (self[n], other[n]) = unsafe { self[n].transpose(other[n], distance) };
            } else if n & vectors != 0 {
                (self[n], other[n - vectors]) = (other[n - vectors], self[n]);
            }
        }
        (self, other)
    }
}
