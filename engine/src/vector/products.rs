//! Sums of products of spectra.
//!
//! Each call sums its terms from zero and adds the earlier sum last. Thousands of terms in one chain would lose the
//! engine its accuracy.

use super::cache::{LINE_BYTES, prefetch};
use super::complex::{Complex, GROUP_FLOATS, place};
use super::lanes::Lanes;
use super::{GROUP_BINS, Group, Start, Term};
use num_complex::Complex32;

#[inline(always)]
pub(super) unsafe fn multiply_add<V: Lanes>(sum: &mut [Group], terms: &[Term], start: Start, coming: &[Term]) {
    assert!(sum.len().is_power_of_two());
    for (a, b) in terms {
        assert!(a.len() == b.len() && a.len() & (sum.len() - 1) == 0);
    }
    assert!(!matches!(start, Start::From(groups) if groups.len() != sum.len()));
    // SAFETY: the lengths were checked, and either tile divides a power of two no smaller than itself.
    unsafe {
        // Eight accumulators hide the latency of the multiply-add.
        if sum.len() * GROUP_BINS >= 4 * V::COUNT {
            multiply_add_tiles::<V, 4>(sum, terms, start, coming);
        } else {
            multiply_add_tiles::<V, 1>(sum, terms, start, coming);
        }
    }
}

/// Keeps `VECTORS` sums in registers while it visits every term.
#[inline(always)]
unsafe fn multiply_add_tiles<V: Lanes, const VECTORS: usize>(
    sum: &mut [Group],
    terms: &[Term],
    start: Start,
    coming: &[Term],
) {
    let (bins, floats) = (sum.len() * GROUP_BINS, sum.len() * GROUP_FLOATS);
    let sum = sum.as_mut_ptr().cast::<f32>();
    let before = match start {
        Start::Zero => None,
        Start::Sum => Some(sum.cast_const()),
        Start::From(groups) => Some(groups.as_ptr().cast()),
    };
    let mut bin = 0;
    while bin < bins {
        fetch(coming, bin, VECTORS * V::COUNT);
        // SAFETY: the tile lies inside the sum, and each term is a whole number of sums long.
        unsafe {
            let sum = sum.add(place(bin));
            let mut tile = [Complex::<V>::splat(Complex32::ZERO); VECTORS];
            for (a, b) in terms {
                let mut at = place(bin);
                while at < a.len() * GROUP_FLOATS {
                    let (a, b) = (a.as_ptr().cast::<f32>().add(at), b.as_ptr().cast::<f32>().add(at));
                    for (index, vector) in tile.iter_mut().enumerate() {
                        let offset = place(index * V::COUNT);
                        *vector = vector.add_product(Complex::load(a.add(offset)), Complex::load(b.add(offset)));
                    }
                    at += floats;
                }
            }
            for (index, vector) in tile.iter().enumerate() {
                let offset = place(index * V::COUNT);
                match before {
                    Some(before) => vector.plus(Complex::load(before.add(place(bin) + offset))).store(sum.add(offset)),
                    None => vector.store(sum.add(offset)),
                }
            }
        }
        bin += VECTORS * V::COUNT;
    }
}

#[inline(always)]
pub(super) unsafe fn multiply_add_twice<V: Lanes>(
    sums: [&mut [Group]; 2],
    terms: &[Term],
    others: &[&[Group]],
    fresh: bool,
    coming: &[Term],
) {
    const VECTORS: usize = 2;
    let groups = sums[0].len();
    assert!(sums[1].len() == groups && groups.is_power_of_two() && groups >= VECTORS && others.len() == terms.len());
    for ((a, b), other) in terms.iter().zip(others) {
        assert!(a.len() == b.len() && other.len() == b.len() && b.len() & (groups - 1) == 0);
    }
    let sums = sums.map(|sum| sum.as_mut_ptr().cast::<f32>());
    for bin in (0..groups * GROUP_BINS).step_by(VECTORS * V::COUNT) {
        fetch(coming, bin, VECTORS * V::COUNT);
        let offset = |index: usize| place(bin) + place(index * V::COUNT);
        // SAFETY: the tile divides the sums, and each term is a whole number of sums long.
        unsafe {
            let mut tiles = [[Complex::<V>::splat(Complex32::ZERO); VECTORS]; 2];
            for ((a, b), other) in terms.iter().zip(others) {
                let mut at = 0;
                while at < b.len() * GROUP_FLOATS {
                    for index in 0..VECTORS {
                        let shared = Complex::load(b.as_ptr().cast::<f32>().add(at + offset(index)));
                        for (tile, own) in tiles.iter_mut().zip([a, other]) {
                            let own = Complex::load(own.as_ptr().cast::<f32>().add(at + offset(index)));
                            tile[index] = tile[index].add_product(own, shared);
                        }
                    }
                    at += groups * GROUP_FLOATS;
                }
            }
            for (tile, sum) in tiles.iter().zip(sums) {
                for (index, vector) in tile.iter().enumerate() {
                    let sum = sum.add(offset(index));
                    if fresh { *vector } else { vector.plus(Complex::load(sum)) }.store(sum);
                }
            }
        }
    }
}

/// Asks for these bins of the terms that come next. A CPU that finds out by itself waits half as long again.
#[inline(always)]
fn fetch(coming: &[Term], bin: usize, bins: usize) {
    const BIN_BYTES: usize = size_of::<Group>() / GROUP_BINS;
    for (a, b) in coming {
        for byte in (0..bins * BIN_BYTES).step_by(LINE_BYTES) {
            prefetch(a.as_ptr().addr() + bin * BIN_BYTES + byte);
            prefetch(b.as_ptr().addr() + bin * BIN_BYTES + byte);
        }
    }
}
