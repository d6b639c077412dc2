//! The inner loops, written once for any `Lanes`.
//!
//! Each is inlined into a function that has the CPU features of its lanes switched on. An
//! `unsafe fn` here needs those features, and checks the lengths of its slices itself.

use super::lanes::Lanes;
use super::{Butterflies, GROUP_BINS, Group, MAX_ROW_BINS, Term};
use crate::fade::Ramp;
use rustfft::Fft;
use rustfft::num_complex::Complex32;
use std::mem::MaybeUninit;

const GROUP_FLOATS: usize = 2 * GROUP_BINS;

/// Where the real part of `bin` lies in an array of groups, in floats.
#[inline(always)]
const fn place(bin: usize) -> usize {
    bin / GROUP_BINS * GROUP_FLOATS + bin % GROUP_BINS
}

#[derive(Clone, Copy)]
struct Complex<V> {
    re: V,
    im: V,
}

impl<V: Lanes> Complex<V> {
    /// `from` is the place of a bin whose number is a multiple of `V::COUNT`.
    #[inline(always)]
    unsafe fn load(from: *const f32) -> Self {
        // SAFETY: the imaginary parts lie in the same group.
        unsafe { Self { re: V::load(from), im: V::load(from.add(GROUP_BINS)) } }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f32) {
        // SAFETY: as for `load`.
        unsafe {
            self.re.store(to);
            self.im.store(to.add(GROUP_BINS));
        }
    }

    #[inline(always)]
    unsafe fn splat(value: Complex32) -> Self {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe { Self { re: V::splat(value.re), im: V::splat(value.im) } }
    }

    #[inline(always)]
    unsafe fn add_product(self, a: Self, b: Self) -> Self {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe {
            Self {
                re: self.re.add_product(a.re, b.re).sub_product(a.im, b.im),
                im: self.im.add_product(a.re, b.im).add_product(a.im, b.re),
            }
        }
    }

    #[inline(always)]
    unsafe fn times(self, by: Self) -> Self {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe {
            Self {
                re: self.re.mul(by.re).sub_product(self.im, by.im),
                im: self.im.mul(by.re).add_product(self.re, by.im),
            }
        }
    }

    #[inline(always)]
    unsafe fn times_conjugate(self, by: Self) -> Self {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe {
            Self {
                re: self.re.mul(by.re).add_product(self.im, by.im),
                im: self.im.mul(by.re).sub_product(self.re, by.im),
            }
        }
    }

    #[inline(always)]
    unsafe fn sum_and_difference(self, other: Self) -> (Self, Self) {
        // SAFETY: only arithmetic, with the caller's features.
        unsafe {
            (
                Self { re: self.re.add(other.re), im: self.im.add(other.im) },
                Self { re: self.re.sub(other.re), im: self.im.sub(other.im) },
            )
        }
    }
}

#[inline(always)]
pub(super) unsafe fn multiply_add<V: Lanes>(sum: &mut [Group], terms: &[Term], fresh: bool) {
    assert!(sum.len().is_power_of_two());
    for (a, b) in terms {
        assert!(a.len() == b.len() && a.len() & (sum.len() - 1) == 0);
    }
    // SAFETY: the lengths were checked, and either tile divides a power of two no smaller than itself.
    unsafe {
        // Eight accumulators hide the latency of the multiply-add.
        if sum.len() * GROUP_BINS >= 4 * V::COUNT {
            multiply_add_tiles::<V, 4>(sum, terms, fresh);
        } else {
            multiply_add_tiles::<V, 1>(sum, terms, fresh);
        }
    }
}

/// Keeps `VECTORS` sums in registers while it visits every term.
#[inline(always)]
unsafe fn multiply_add_tiles<V: Lanes, const VECTORS: usize>(sum: &mut [Group], terms: &[Term], fresh: bool) {
    let (bins, floats) = (sum.len() * GROUP_BINS, sum.len() * GROUP_FLOATS);
    let sum = sum.as_mut_ptr().cast::<f32>();
    let mut bin = 0;
    while bin < bins {
        // SAFETY: the tile lies inside the sum, and each term is a whole number of sums long.
        unsafe {
            let sum = sum.add(place(bin));
            let mut tile = [Complex::<V>::splat(Complex32::ZERO); VECTORS];
            if !fresh {
                for (index, vector) in tile.iter_mut().enumerate() {
                    *vector = Complex::load(sum.add(place(index * V::COUNT)));
                }
            }
            for (a, b) in terms {
                let mut start = place(bin);
                while start < a.len() * GROUP_FLOATS {
                    let (a, b) = (a.as_ptr().cast::<f32>().add(start), b.as_ptr().cast::<f32>().add(start));
                    for (index, vector) in tile.iter_mut().enumerate() {
                        let offset = place(index * V::COUNT);
                        *vector = vector.add_product(Complex::load(a.add(offset)), Complex::load(b.add(offset)));
                    }
                    start += floats;
                }
            }
            for (index, vector) in tile.iter().enumerate() {
                vector.store(sum.add(place(index * V::COUNT)));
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
) {
    const VECTORS: usize = 2;
    let groups = sums[0].len();
    assert!(sums[1].len() == groups && groups.is_multiple_of(VECTORS) && others.len() == terms.len());
    assert!(terms.iter().zip(others).all(|((a, b), other)| [a, b, other].iter().all(|factor| factor.len() == groups)));
    let sums = sums.map(|sum| sum.as_mut_ptr().cast::<f32>());
    for bin in (0..groups * GROUP_BINS).step_by(VECTORS * V::COUNT) {
        let offset = |index: usize| place(bin) + place(index * V::COUNT);
        // SAFETY: all arrays have the same length, and the tile divides it.
        unsafe {
            let mut tiles = [[Complex::<V>::splat(Complex32::ZERO); VECTORS]; 2];
            if !fresh {
                for (tile, sum) in tiles.iter_mut().zip(sums) {
                    for (index, vector) in tile.iter_mut().enumerate() {
                        *vector = Complex::load(sum.add(offset(index)));
                    }
                }
            }
            for ((a, b), other) in terms.iter().zip(others) {
                for index in 0..VECTORS {
                    let shared = Complex::load(b.as_ptr().cast::<f32>().add(offset(index)));
                    for (tile, own) in tiles.iter_mut().zip([a, other]) {
                        let own = Complex::load(own.as_ptr().cast::<f32>().add(offset(index)));
                        tile[index] = tile[index].add_product(own, shared);
                    }
                }
            }
            for (tile, sum) in tiles.iter().zip(sums) {
                for (index, vector) in tile.iter().enumerate() {
                    vector.store(sum.add(offset(index)));
                }
            }
        }
    }
}

/// A row in rustfft's layout. The stack is the memory most likely to be in the cache.
type Interleaved = MaybeUninit<[Group; MAX_ROW_BINS / GROUP_BINS]>;

#[inline(always)]
pub(super) unsafe fn forward_row<V: Lanes>(row: &mut [Group], twist: &[Group], fft: &dyn Fft<f32>) {
    // SAFETY: the features are the caller's.
    unsafe { transform_row::<V, true>(row, twist, fft) }
}

#[inline(always)]
pub(super) unsafe fn inverse_row<V: Lanes>(row: &mut [Group], twist: &[Group], fft: &dyn Fft<f32>) {
    // SAFETY: the features are the caller's.
    unsafe { transform_row::<V, false>(row, twist, fft) }
}

/// The twist rides on the change of layout that rustfft needs anyway.
#[inline(always)]
unsafe fn transform_row<V: Lanes, const FORWARD: bool>(row: &mut [Group], twist: &[Group], fft: &dyn Fft<f32>) {
    let bins = row.len() * GROUP_BINS;
    assert!(bins <= MAX_ROW_BINS && twist.len() == row.len());
    let mut interleaved = Interleaved::uninit();
    let interleaved = interleaved.as_mut_ptr().cast::<f32>();
    // SAFETY: all three arrays have `bins` values, and the first loop initialises the part of
    // `interleaved` that the rest reads.
    unsafe {
        for (index, (group, twist)) in row.iter().zip(twist).enumerate() {
            for vector in 0..GROUP_BINS / V::COUNT {
                let lane = vector * V::COUNT;
                let mut value = Complex::<V>::load((&raw const *group).cast::<f32>().add(lane));
                if FORWARD {
                    value = value.times(Complex::load((&raw const *twist).cast::<f32>().add(lane)));
                }
                let (low, high) = value.re.zip(value.im);
                let to = interleaved.add(index * GROUP_FLOATS + 2 * lane);
                low.store(to);
                high.store(to.add(V::COUNT));
            }
        }
        let values = std::slice::from_raw_parts_mut(interleaved.cast::<Complex32>(), bins);
        let scratch = std::slice::from_raw_parts_mut(row.as_mut_ptr().cast::<Complex32>(), bins);
        fft.process_with_scratch(values, scratch);
        for (index, (group, twist)) in row.iter_mut().zip(twist).enumerate() {
            for vector in 0..GROUP_BINS / V::COUNT {
                let lane = vector * V::COUNT;
                let from = interleaved.add(index * GROUP_FLOATS + 2 * lane);
                let (re, im) = V::load(from).unzip(V::load(from.add(V::COUNT)));
                let mut value = Complex { re, im };
                if !FORWARD {
                    value = value.times_conjugate(Complex::load((&raw const *twist).cast::<f32>().add(lane)));
                }
                value.store((&raw mut *group).cast::<f32>().add(lane));
            }
        }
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
    let mut twiddles = [Complex32::ZERO; RADIX];
    for (node, twiddle) in twiddles.iter_mut().enumerate().skip(1) {
        let level = node.ilog2();
        *twiddle = pass.twiddles[(pass.node << level) + node - (1 << level)];
    }
    let (start, stride) = (groups.as_mut_ptr().cast::<f32>(), pass.stride * GROUP_FLOATS);
    for vector in 0..pass.count * GROUP_BINS / V::COUNT {
        // SAFETY: the assertion covers the last input of the last butterfly.
        unsafe {
            let first = start.add(place(vector * V::COUNT));
            let mut values = [Complex::<V>::splat(Complex32::ZERO); RADIX];
            for (index, value) in values.iter_mut().enumerate() {
                *value = Complex::load(first.add(index * stride));
            }
            if FORWARD {
                level::<V, true, RADIX, 1>(&mut values, &twiddles);
                level::<V, true, RADIX, 2>(&mut values, &twiddles);
                level::<V, true, RADIX, 4>(&mut values, &twiddles);
            } else {
                level::<V, false, RADIX, 4>(&mut values, &twiddles);
                level::<V, false, RADIX, 2>(&mut values, &twiddles);
                level::<V, false, RADIX, 1>(&mut values, &twiddles);
            }
            for (index, value) in values.iter().enumerate() {
                value.store(first.add(index * stride));
            }
        }
    }
}

/// The radix-2 butterflies of the level that has `NODES` twiddles, if the radix reaches it.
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
            (values[low], values[high]) = unsafe {
                let twiddle = Complex::splat(twiddles[NODES + node]);
                if FORWARD {
                    values[low].sum_and_difference(values[high].times(twiddle))
                } else {
                    let (sum, difference) = values[low].sum_and_difference(values[high]);
                    (sum, difference.times_conjugate(twiddle))
                }
            };
        }
    }
}

#[inline(always)]
pub(super) unsafe fn fir<V: Lanes>(output: &mut [f32], input: &[f32], taps: &[f32]) {
    assert!(output.is_empty() || input.len() + 1 >= output.len() + taps.len());
    // SAFETY: the assertion gives every output all of its inputs.
    let done = unsafe {
        let done = fir_tiles::<V, 8>(output, input, taps, 0);
        fir_tiles::<V, 1>(output, input, taps, done)
    };
    for (index, output) in output.iter_mut().enumerate().skip(done) {
        // Several sums, so that the compiler may use vectors along the taps.
        let mut sums = [0.0; 8];
        let (input, input_rest) = input[index..][..taps.len()].as_chunks::<8>();
        let (taps, taps_rest) = taps.as_chunks::<8>();
        for (input, taps) in input.iter().zip(taps) {
            for lane in 0..8 {
                sums[lane] += input[lane] * taps[lane];
            }
        }
        *output += sums.iter().sum::<f32>() + input_rest.iter().zip(taps_rest).map(|(a, b)| a * b).sum::<f32>();
    }
}

/// Filters whole tiles from `start` on, and returns where they end.
#[inline(always)]
unsafe fn fir_tiles<V: Lanes, const VECTORS: usize>(
    output: &mut [f32],
    input: &[f32],
    taps: &[f32],
    mut start: usize,
) -> usize {
    while start + VECTORS * V::COUNT <= output.len() {
        // SAFETY: the tile is inside the output, and the caller has checked the input's length.
        unsafe {
            let output = output.as_mut_ptr().add(start);
            let mut tile = [V::splat(0.0); VECTORS];
            // Unaligned loads are the limit, and two taps that lie a vector apart can share theirs.
            for (number, run) in taps.chunks(2 * V::COUNT).enumerate() {
                for (delay, &tap) in run.iter().enumerate().take(V::COUNT) {
                    let input = input.as_ptr().add(start + number * 2 * V::COUNT + delay);
                    if let Some(&partner) = run.get(delay + V::COUNT) {
                        let mut samples = V::load(input);
                        for (index, sum) in tile.iter_mut().enumerate() {
                            let later = V::load(input.add((index + 1) * V::COUNT));
                            *sum = sum.add_product(V::splat(tap), samples).add_product(V::splat(partner), later);
                            samples = later;
                        }
                    } else {
                        for (index, sum) in tile.iter_mut().enumerate() {
                            *sum = sum.add_product(V::splat(tap), V::load(input.add(index * V::COUNT)));
                        }
                    }
                }
            }
            for (index, sum) in tile.iter().enumerate() {
                let output = output.add(index * V::COUNT);
                sum.add(V::load(output)).store(output);
            }
        }
        start += VECTORS * V::COUNT;
    }
    start
}

#[inline(always)]
pub(super) fn peak(samples: &[f32]) -> f32 {
    // Magnitudes are ordered as their bits are, with NaN on top; `f32::max` would drop it.
    let mut peak = 0;
    for sample in samples {
        peak = peak.max(sample.abs().to_bits().cast_signed());
    }
    f32::from_bits(peak.cast_unsigned())
}

#[inline(always)]
pub(super) fn add(output: &mut [f32], input: &[f32]) {
    let (output, output_rest) = output.as_chunks_mut::<GROUP_BINS>();
    let (input, input_rest) = input.as_chunks::<GROUP_BINS>();
    for (output, input) in output.iter_mut().zip(input) {
        add_group(output, *input);
    }
    for (output, input) in output_rest.iter_mut().zip(input_rest) {
        *output += input;
    }
}

#[inline(always)]
fn add_group(output: &mut [f32; GROUP_BINS], mut input: [f32; GROUP_BINS]) {
    for lane in 0..GROUP_BINS {
        input[lane] += output[lane];
    }
    // Keeps the compiler from vectorising across groups, with gathers.
    *std::hint::black_box(output) = input;
}

#[inline(always)]
pub(super) fn add_ramped(output: &mut [f32], groups: &[Group], ramp: &Ramp) {
    let frames = output.len().min(groups.len() * GROUP_BINS);
    let pairs = output.as_chunks_mut::<GROUP_BINS>().0.iter_mut().zip(groups);
    if ramp.is_unity() {
        for (output, group) in pairs {
            add_group(output, group.im);
        }
        return;
    }
    if let Some((first, step)) = ramp.line(frames) {
        let mut offsets: [f32; GROUP_BINS] = std::array::from_fn(|frame| frame as f32);
        for (output, group) in pairs {
            let mut scaled = group.im;
            for (sample, offset) in scaled.iter_mut().zip(&mut offsets) {
                *sample *= first + step * *offset;
                *offset += GROUP_BINS as f32;
            }
            add_group(output, scaled);
        }
        return;
    }
    for (index, (output, group)) in pairs.enumerate() {
        let mut scaled = ramp.gains::<GROUP_BINS>(index * GROUP_BINS);
        for (gain, sample) in scaled.iter_mut().zip(&group.im) {
            *gain *= sample;
        }
        add_group(output, scaled);
    }
}
