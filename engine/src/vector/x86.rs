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
    zip(self, other: Self) -> (Self, Self) = (_mm_unpacklo_ps(self, other), _mm_unpackhi_ps(self, other));
    unzip(self, other: Self) -> (Self, Self) =
        (_mm_shuffle_ps::<0x88>(self, other), _mm_shuffle_ps::<0xdd>(self, other));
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
    zip(self, other: Self) -> (Self, Self) = {
        let (low, high) = (_mm256_unpacklo_ps(self, other), _mm256_unpackhi_ps(self, other));
        (_mm256_permute2f128_ps::<0x20>(low, high), _mm256_permute2f128_ps::<0x31>(low, high))
    };
    unzip(self, other: Self) -> (Self, Self) = {
        let low = _mm256_permute2f128_ps::<0x20>(self, other);
        let high = _mm256_permute2f128_ps::<0x31>(self, other);
        (_mm256_shuffle_ps::<0x88>(low, high), _mm256_shuffle_ps::<0xdd>(low, high))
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
    zip(self, other: Self) -> (Self, Self) = {
        let low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
        let high = _mm512_add_epi32(low, _mm512_set1_epi32(8));
        (_mm512_permutex2var_ps(self, low, other), _mm512_permutex2var_ps(self, high, other))
    };
    unzip(self, other: Self) -> (Self, Self) = {
        let even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
        let odd = _mm512_add_epi32(even, _mm512_set1_epi32(1));
        (_mm512_permutex2var_ps(self, even, other), _mm512_permutex2var_ps(self, odd, other))
    };
}
