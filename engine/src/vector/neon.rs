//! NEON, which every 64-bit ARM CPU has.

use super::lanes::lanes;
use super::routines::{Routines, routines};
use std::arch::aarch64::*;

pub(super) static NEON: Routines = routines!("NEON", float32x4_t);

lanes! { float32x4_t, 4,
    load(from: *const f32) -> Self = vld1q_f32(from);
    store(self, to: *mut f32) = vst1q_f32(to, self);
    splat(value: f32) -> Self = vdupq_n_f32(value);
    add(self, other: Self) -> Self = vaddq_f32(self, other);
    sub(self, other: Self) -> Self = vsubq_f32(self, other);
    mul(self, other: Self) -> Self = vmulq_f32(self, other);
    add_product(self, a: Self, b: Self) -> Self = vfmaq_f32(self, a, b);
    sub_product(self, a: Self, b: Self) -> Self = vfmsq_f32(self, a, b);
    transpose(self, other: Self, distance: usize) -> (Self, Self) = match distance {
        1 => (vtrn1q_f32(self, other), vtrn2q_f32(self, other)),
        _ => (
            vcombine_f32(vget_low_f32(self), vget_low_f32(other)),
            vcombine_f32(vget_high_f32(self), vget_high_f32(other)),
        ),
    };
}
