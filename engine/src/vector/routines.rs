//! The table of loops that each instruction set fills.

use std::cell::Cell;

use super::group::{Butterflies, Group, RowTwiddles, Start, Term};

type DoubleMultiplyAdd = unsafe fn([&mut [Group]; 2], &[Term], &[&[Group]], bool, &[Term]);
type Spread = unsafe fn(&[Cell<f32>], &[&[Cell<f32>]], &[f32], &[f32]);
type Mix = unsafe fn(&mut [f32], &[&[f32]], &[f32], &[f32]);

pub(super) struct Routines {
    pub(super) name: &'static str,
    pub(super) multiply_add: unsafe fn(&mut [Group], &[Term], Start, &[Term]),
    pub(super) multiply_add_twice: DoubleMultiplyAdd,
    pub(super) forward_row: unsafe fn(&mut [Group], &RowTwiddles),
    pub(super) inverse_row: unsafe fn(&mut [Group], &RowTwiddles),
    pub(super) forward_columns: unsafe fn(&mut [Group], &Butterflies),
    pub(super) inverse_columns: unsafe fn(&mut [Group], &Butterflies),
    pub(super) fir: unsafe fn(&mut [f32], &[f32], &[f32]),
    pub(super) mix: Mix,
    pub(super) spread: Spread,
    pub(super) peak: unsafe fn(&[f32]) -> f32,
    pub(super) add: unsafe fn(&mut [f32], &[f32]),
    pub(super) load: unsafe fn(&mut [Group], &[f32], &[f32], f32),
    pub(super) add_ramped: unsafe fn(&mut [f32], &[Group], &crate::fade::Ramp, bool),
}

/// Compiles every loop for one type of lanes, with that type's CPU features switched on.
macro_rules! routines {
    ($name:literal, $lanes:ty $(, $features:literal)?) => {{
        use $crate::vector::routines::Routines;
        use $crate::vector::{Butterflies, GROUP_BINS, Group, RowTwiddles, Start, Term, butterflies, products, samples};
        use $crate::vector::mix;
        use std::cell::Cell;
        type V = $lanes;
        type G = [V; GROUP_BINS / <V as $crate::vector::lanes::Lanes>::COUNT];
        $crate::vector::routines::routines! { @each $name, [$($features)?],
            multiply_add(sum: &mut [Group], terms: &[Term], start: Start, coming: &[Term]) = products::multiply_add::<V>;
            multiply_add_twice(sums: [&mut [Group]; 2], terms: &[Term], others: &[&[Group]], fresh: bool, coming: &[Term]) =
                products::multiply_add_twice::<V>;
            forward_row(row: &mut [Group], twiddles: &RowTwiddles) = butterflies::row::<V, G, true>;
            inverse_row(row: &mut [Group], twiddles: &RowTwiddles) = butterflies::row::<V, G, false>;
            forward_columns(groups: &mut [Group], pass: &Butterflies) = butterflies::columns::<V, true>;
            inverse_columns(groups: &mut [Group], pass: &Butterflies) = butterflies::columns::<V, false>;
            fir(output: &mut [f32], input: &[f32], taps: &[f32]) = samples::fir::<V>;
            mix(output: &mut [f32], inputs: &[&[f32]], from: &[f32], to: &[f32]) = mix::mix::<V>;
            spread(input: &[Cell<f32>], outputs: &[&[Cell<f32>]], from: &[f32], to: &[f32]) = mix::spread::<V>;
            peak(samples: &[f32]) -> f32 = samples::peak;
            add(output: &mut [f32], input: &[f32]) = samples::add::<G>;
            load(groups: &mut [Group], first: &[f32], second: &[f32], scale: f32) = samples::load::<G>;
            add_ramped(output: &mut [f32], groups: &[Group], ramp: &$crate::fade::Ramp, fresh: bool) =
                samples::add_ramped::<G>;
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
