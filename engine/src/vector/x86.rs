//! SSE2, AVX2 with FMA, and AVX-512.

use super::lanes::lanes;
use super::routines::{Routines, routines};
use std::arch::x86_64::*;

static SSE2: Routines = routines!("SSE2", __m128);
static AVX2: Routines = routines!("AVX2", __m256, "avx2,fma");
static AVX512: Routines = routines!("AVX-512", __m512, "avx512f");

pub(super) fn available() -> impl Iterator<Item = &'static Routines> {
    let avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    let avx512 = avx2 && is_x86_feature_detected!("avx512f");
    [Some(&SSE2), avx2.then_some(&AVX2), avx512.then_some(&AVX512)].into_iter().flatten()
}

lanes! { __m128, 4,
    load(from: *const f32) -> Self = _mm_loadu_ps(from);
    store(self, to: *mut f32) = _mm_storeu_ps(to, self);
    splat(value: f32) -> Self = _mm_set1_ps(value);
    add(self, other: Self) -> Self = _mm_add_ps(self, other);
    sub(self, other: Self) -> Self = _mm_sub_ps(self, other);
    mul(self, other: Self) -> Self = _mm_mul_ps(self, other);
    add_product(self, a: Self, b: Self) -> Self = _mm_add_ps(self, _mm_mul_ps(a, b));
    sub_product(self, a: Self, b: Self) -> Self = _mm_sub_ps(self, _mm_mul_ps(a, b));
    transpose(self, other: Self, distance: usize) -> (Self, Self) = {
        let (a, b) = match distance {
            1 => (_mm_unpacklo_ps(self, other), _mm_unpackhi_ps(self, other)),
            _ => (self, other),
        };
        (_mm_movelh_ps(a, b), _mm_movehl_ps(b, a))
    };
}

lanes! { __m256, 8,
    load(from: *const f32) -> Self = _mm256_loadu_ps(from);
    store(self, to: *mut f32) = _mm256_storeu_ps(to, self);
    splat(value: f32) -> Self = _mm256_set1_ps(value);
    add(self, other: Self) -> Self = _mm256_add_ps(self, other);
    sub(self, other: Self) -> Self = _mm256_sub_ps(self, other);
    mul(self, other: Self) -> Self = _mm256_mul_ps(self, other);
    add_product(self, a: Self, b: Self) -> Self = _mm256_fmadd_ps(a, b, self);
    sub_product(self, a: Self, b: Self) -> Self = _mm256_fnmadd_ps(a, b, self);
    transpose(self, other: Self, distance: usize) -> (Self, Self) = match distance {
        1 => (
            _mm256_blend_ps::<0xaa>(self, _mm256_moveldup_ps(other)),
            _mm256_blend_ps::<0xaa>(_mm256_movehdup_ps(self), other),
        ),
        2 => (_mm256_shuffle_ps::<0x44>(self, other), _mm256_shuffle_ps::<0xee>(self, other)),
        _ => (_mm256_permute2f128_ps::<0x20>(self, other), _mm256_permute2f128_ps::<0x31>(self, other)),
    };
}

lanes! { __m512, 16,
    load(from: *const f32) -> Self = _mm512_loadu_ps(from);
    store(self, to: *mut f32) = _mm512_storeu_ps(to, self);
    splat(value: f32) -> Self = _mm512_set1_ps(value);
    add(self, other: Self) -> Self = _mm512_add_ps(self, other);
    sub(self, other: Self) -> Self = _mm512_sub_ps(self, other);
    mul(self, other: Self) -> Self = _mm512_mul_ps(self, other);
    add_product(self, a: Self, b: Self) -> Self = _mm512_fmadd_ps(a, b, self);
    sub_product(self, a: Self, b: Self) -> Self = _mm512_fnmadd_ps(a, b, self);
    transpose(self, other: Self, distance: usize) -> (Self, Self) = match distance {
        1 => (_mm512_mask_moveldup_ps(self, 0xaaaa, other), _mm512_mask_movehdup_ps(other, 0x5555, self)),
        2 => (_mm512_shuffle_ps::<0x44>(self, other), _mm512_shuffle_ps::<0xee>(self, other)),
        4 => (
            _mm512_mask_shuffle_f32x4::<0xa0>(self, 0xf0f0, other, other),
            _mm512_mask_shuffle_f32x4::<0xf5>(other, 0x0f0f, self, self),
        ),
        _ => (_mm512_shuffle_f32x4::<0x44>(self, other), _mm512_shuffle_f32x4::<0xee>(self, other)),
    };
}
