//! The table of loops that each instruction set fills.

use super::group::{Butterflies, Group, Term};

type DoubleMultiplyAdd = unsafe fn([&mut [Group]; 2], &[Term], &[&[Group]], bool);
type RowTransform = unsafe fn(&mut [Group], &[Group], &dyn rustfft::Fft<f32>);

pub(super) struct Routines {
    pub(super) name: &'static str,
    pub(super) multiply_add: unsafe fn(&mut [Group], &[Term], bool),
    pub(super) multiply_add_twice: DoubleMultiplyAdd,
    pub(super) forward_row: RowTransform,
    pub(super) inverse_row: RowTransform,
    pub(super) forward_columns: unsafe fn(&mut [Group], &Butterflies),
    pub(super) inverse_columns: unsafe fn(&mut [Group], &Butterflies),
    pub(super) fir: unsafe fn(&mut [f32], &[f32], &[f32]),
    pub(super) peak: unsafe fn(&[f32]) -> f32,
    pub(super) add: unsafe fn(&mut [f32], &[f32]),
    pub(super) add_ramped: unsafe fn(&mut [f32], &[Group], &crate::fade::Ramp),
}

/// Compiles every loop for one type of lanes, with that type's CPU features switched on.
macro_rules! routines {
    ($name:literal, $lanes:ty $(, $features:literal)?) => {{
        use $crate::vector::routines::Routines;
        use $crate::vector::{Butterflies, Group, Term, loops};
        type V = $lanes;
        $crate::vector::routines::routines! { @each $name, [$($features)?],
            multiply_add(sum: &mut [Group], terms: &[Term], fresh: bool) = loops::multiply_add::<V>;
            multiply_add_twice(sums: [&mut [Group]; 2], terms: &[Term], others: &[&[Group]], fresh: bool) =
                loops::multiply_add_twice::<V>;
            forward_row(row: &mut [Group], twist: &[Group], fft: &dyn rustfft::Fft<f32>) = loops::forward_row::<V>;
            inverse_row(row: &mut [Group], twist: &[Group], fft: &dyn rustfft::Fft<f32>) = loops::inverse_row::<V>;
            forward_columns(groups: &mut [Group], pass: &Butterflies) = loops::columns::<V, true>;
            inverse_columns(groups: &mut [Group], pass: &Butterflies) = loops::columns::<V, false>;
            fir(output: &mut [f32], input: &[f32], taps: &[f32]) = loops::fir::<V>;
            peak(samples: &[f32]) -> f32 = loops::peak;
            add(output: &mut [f32], input: &[f32]) = loops::add;
            add_ramped(output: &mut [f32], groups: &[Group], ramp: &$crate::fade::Ramp) = loops::add_ramped;
        }
    }};
    (@each $name:literal, $features:tt, $($routine:ident $arguments:tt $(-> $result:ty)? = $body:path;)*) => {{
        $($crate::vector::routines::routines! { @one $features, $routine $arguments $(-> $result)? = $body })*
        Routines { name: $name, $($routine),* }
    }};
    (@one [$($features:literal)?], $routine:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = $body:path) => {
        $(#[target_feature(enable = $features)])?
        unsafe fn $routine($($argument: $type),*) $(-> $result)? {
            #[allow(unused_unsafe)]
            // SAFETY: the caller has checked that the CPU has these features.
            unsafe { $body($($argument),*) }
        }
    };
}
pub(super) use routines;
