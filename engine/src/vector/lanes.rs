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
    /// Alternates the lanes of the two.
    unsafe fn zip(self, other: Self) -> (Self, Self);
    /// The reverse of `zip`.
    unsafe fn unzip(self, other: Self) -> (Self, Self);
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
#[cfg(any(test, target_arch = "x86_64", target_arch = "aarch64"))]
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
    zip(self, other: Self) -> (Self, Self) = (self, other);
    unzip(self, other: Self) -> (Self, Self) = (self, other);
}
