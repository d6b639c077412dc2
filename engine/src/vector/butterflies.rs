//! The passes of a transform; `fft` explains what they compute.
//!
//! A butterfly pairs two bins. While those lie in different groups, all lanes share one twiddle. The last four levels
//! pair bins of the same group, so two groups first trade lanes until each pair stands in the same lane of both. They
//! are left that way, since the order of the bins is free.

use super::complex::{Complex, GROUP_FLOATS, place};
use super::lanes::Lanes;
use super::{Butterflies, GROUP_BINS, Group, LANE_DISTANCES, LaneTwiddles, RowTwiddles};
use num_complex::Complex32;

/// The groups whose last levels are done together in registers.
const LEAF_GROUPS: usize = 4;

/// `G` is as many `V` as make a group.
#[inline(always)]
pub(super) unsafe fn row<V: Lanes, G: Lanes, const FORWARD: bool>(row: &mut [Group], twiddles: &RowTwiddles) {
    const { assert!(G::COUNT == GROUP_BINS) };
    let RowTwiddles { tree, node, lanes } = *twiddles;
    let leaves = row.len() / LEAF_GROUPS;
    let first_pass =
        Butterflies { levels: leaves.trailing_zeros(), stride: LEAF_GROUPS, count: LEAF_GROUPS, twiddles: tree, node };
    // SAFETY: the features are the caller's.
    unsafe {
        match row {
            [group] => lone_group::<G, FORWARD>(group, &lanes[0]),
            [_, _] => leaf::<G, FORWARD, 2>(row, tree, node, lanes),
            _ => {
                if FORWARD && leaves > 1 {
                    columns::<V, true>(row, &first_pass);
                }
                for index in 0..leaves {
                    let (groups, lanes) = (&mut row[index * LEAF_GROUPS..], &lanes[index * LEAF_GROUPS / 2..]);
                    leaf::<G, FORWARD, LEAF_GROUPS>(groups, tree, node * leaves + index, lanes);
                }
                if !FORWARD && leaves > 1 {
                    columns::<V, false>(row, &first_pass);
                }
            }
        }
    }
}

/// All levels from `node` down, which covers the first `GROUPS` groups.
#[inline(always)]
unsafe fn leaf<G: Lanes, const FORWARD: bool, const GROUPS: usize>(
    groups: &mut [Group],
    tree: &[Complex32],
    node: usize,
    lanes: &[LaneTwiddles],
) {
    let (start, lanes) = (groups[..GROUPS].as_mut_ptr().cast::<f32>(), &lanes[..GROUPS / 2]);
    let twiddles = subtree::<GROUPS>(tree, node);
    // SAFETY: the slice has so many groups, and the features are the caller's.
    unsafe {
        let mut values = [Complex::<G>::splat(Complex32::ZERO); GROUPS];
        for (index, value) in values.iter_mut().enumerate() {
            *value = Complex::load(start.add(index * GROUP_FLOATS));
        }
        if FORWARD {
            levels::<G, true, GROUPS>(&mut values, &twiddles);
        }
        lane_levels::<G, FORWARD, GROUPS>(&mut values, lanes);
        if !FORWARD {
            levels::<G, false, GROUPS>(&mut values, &twiddles);
        }
        for (index, value) in values.iter().enumerate() {
            value.store(start.add(index * GROUP_FLOATS));
        }
    }
}

/// A transform of one group runs beside a silent one, and gathers its bins again afterwards.
#[inline(always)]
unsafe fn lone_group<G: Lanes, const FORWARD: bool>(group: &mut Group, lanes: &LaneTwiddles) {
    let start = std::ptr::from_mut(group).cast::<f32>();
    // SAFETY: the pointer is to a group, and the features are the caller's.
    unsafe {
        let mut values = [Complex::<G>::load(start), Complex::splat(Complex32::ZERO)];
        if FORWARD {
            lane_levels::<G, true, 2>(&mut values, std::slice::from_ref(lanes));
        }
        for level in 0..LANE_DISTANCES.len() {
            let distance = LANE_DISTANCES[if FORWARD { LANE_DISTANCES.len() - 1 - level } else { level }];
            values = values[0].transpose(values[1], distance).into();
        }
        if !FORWARD {
            lane_levels::<G, false, 2>(&mut values, std::slice::from_ref(lanes));
        }
        values[0].store(start);
    }
}

#[inline(always)]
unsafe fn lane_levels<G: Lanes, const FORWARD: bool, const GROUPS: usize>(
    values: &mut [Complex<G>; GROUPS],
    lanes: &[LaneTwiddles],
) {
    // SAFETY: the features are the caller's.
    unsafe {
        // Written out, since each level must know its shuffles when it is compiled.
        lane_level::<G, FORWARD, GROUPS>(values, lanes, if FORWARD { 0 } else { 3 });
        lane_level::<G, FORWARD, GROUPS>(values, lanes, if FORWARD { 1 } else { 2 });
        lane_level::<G, FORWARD, GROUPS>(values, lanes, if FORWARD { 2 } else { 1 });
        lane_level::<G, FORWARD, GROUPS>(values, lanes, if FORWARD { 3 } else { 0 });
    }
}

#[inline(always)]
unsafe fn lane_level<G: Lanes, const FORWARD: bool, const GROUPS: usize>(
    values: &mut [Complex<G>; GROUPS],
    lanes: &[LaneTwiddles],
    level: usize,
) {
    for pair in 0..GROUPS / 2 {
        let (low, high, distance) = (values[2 * pair], values[2 * pair + 1], LANE_DISTANCES[level]);
        // SAFETY: the pointer is to a group, and the features are the caller's.
        (values[2 * pair], values[2 * pair + 1]) = unsafe {
            let twiddle = Complex::load((&raw const lanes[pair][level]).cast());
            if FORWARD {
                let (low, high) = low.transpose(high, distance);
                butterfly::<G, true>(low, high, twiddle)
            } else {
                let (low, high) = butterfly::<G, false>(low, high, twiddle);
                low.transpose(high, distance)
            }
        };
    }
}

#[inline(always)]
pub(super) unsafe fn columns<V: Lanes, const FORWARD: bool>(groups: &mut [Group], pass: &Butterflies) {
    // SAFETY: the features are the caller's.
    unsafe {
        match pass.levels {
            1 => butterflies::<V, FORWARD, 2>(groups, pass),
            2 => butterflies::<V, FORWARD, 4>(groups, pass),
            _ => butterflies::<V, FORWARD, 8>(groups, pass),
        }
    }
}

#[inline(always)]
unsafe fn butterflies<V: Lanes, const FORWARD: bool, const RADIX: usize>(groups: &mut [Group], pass: &Butterflies) {
    assert!((RADIX - 1) * pass.stride + pass.count <= groups.len());
    let twiddles = subtree::<RADIX>(pass.twiddles, pass.node);
    let (start, stride) = (groups.as_mut_ptr().cast::<f32>(), pass.stride * GROUP_FLOATS);
    for vector in 0..pass.count * GROUP_BINS / V::COUNT {
        // SAFETY: the assertion covers the last input of the last butterfly.
        unsafe {
            let first = start.add(place(vector * V::COUNT));
            let mut values = [Complex::<V>::splat(Complex32::ZERO); RADIX];
            for (index, value) in values.iter_mut().enumerate() {
                *value = Complex::load(first.add(index * stride));
            }
            levels::<V, FORWARD, RADIX>(&mut values, &twiddles);
            for (index, value) in values.iter().enumerate() {
                value.store(first.add(index * stride));
            }
        }
    }
}

/// The twiddles from `root` down, as a tree of their own.
#[inline(always)]
fn subtree<const RADIX: usize>(tree: &[Complex32], root: usize) -> [Complex32; RADIX] {
    let mut twiddles = [Complex32::ZERO; RADIX];
    for (node, twiddle) in twiddles.iter_mut().enumerate().skip(1) {
        let level = node.ilog2();
        *twiddle = tree[(root << level) + node - (1 << level)];
    }
    twiddles
}

#[inline(always)]
unsafe fn levels<V: Lanes, const FORWARD: bool, const RADIX: usize>(
    values: &mut [Complex<V>; RADIX],
    twiddles: &[Complex32; RADIX],
) {
    // SAFETY: the features are the caller's.
    unsafe {
        if FORWARD {
            level::<V, true, RADIX, 1>(values, twiddles);
            level::<V, true, RADIX, 2>(values, twiddles);
            level::<V, true, RADIX, 4>(values, twiddles);
        } else {
            level::<V, false, RADIX, 4>(values, twiddles);
            level::<V, false, RADIX, 2>(values, twiddles);
            level::<V, false, RADIX, 1>(values, twiddles);
        }
    }
}

/// The butterflies of the level that has `NODES` twiddles, if the radix reaches it.
#[inline(always)]
unsafe fn level<V: Lanes, const FORWARD: bool, const RADIX: usize, const NODES: usize>(
    values: &mut [Complex<V>; RADIX],
    twiddles: &[Complex32; RADIX],
) {
    let half = RADIX / NODES / 2;
    for node in 0..NODES {
        for offset in 0..half {
            let (low, high) = (2 * half * node + offset, 2 * half * node + offset + half);
            // SAFETY: only arithmetic, with the caller's features.
            (values[low], values[high]) =
                unsafe { butterfly::<V, FORWARD>(values[low], values[high], Complex::splat(twiddles[NODES + node])) };
        }
    }
}

#[inline(always)]
unsafe fn butterfly<V: Lanes, const FORWARD: bool>(
    low: Complex<V>,
    high: Complex<V>,
    twiddle: Complex<V>,
) -> (Complex<V>, Complex<V>) {
    // SAFETY: only arithmetic, with the caller's features.
    unsafe {
        if FORWARD {
            low.sum_and_difference(high.times(twiddle))
        } else {
            let (sum, difference) = low.sum_and_difference(high);
            (sum, difference.times_conjugate(twiddle))
        }
    }
}
