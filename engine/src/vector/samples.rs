//! Loops over samples in the time domain.

use super::complex::Complex;
use super::lanes::Lanes;
use super::{GROUP_BINS, Group};
use crate::fade::Ramp;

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
pub(super) unsafe fn add<G: Lanes>(output: &mut [f32], input: &[f32]) {
    const { assert!(G::COUNT == GROUP_BINS) };
    let (output, output_rest) = output.as_chunks_mut::<GROUP_BINS>();
    let (input, input_rest) = input.as_chunks::<GROUP_BINS>();
    for (output, input) in output.iter_mut().zip(input) {
        // SAFETY: both have as many floats as `G`.
        unsafe { G::load(output.as_ptr()).add(G::load(input.as_ptr())).store(output.as_mut_ptr()) };
    }
    for (output, input) in output_rest.iter_mut().zip(input_rest) {
        *output += input;
    }
}

#[inline(always)]
pub(super) unsafe fn load<G: Lanes>(groups: &mut [Group], first: &[f32], second: &[f32], scale: f32) {
    const { assert!(G::COUNT == GROUP_BINS) };
    let ((first, rest), second) = (first.as_chunks::<GROUP_BINS>(), second.as_chunks::<GROUP_BINS>().0);
    for (index, group) in groups.iter_mut().enumerate() {
        let re = first.get(index).unwrap_or(&[0.0; GROUP_BINS]);
        let im = second.get(index).unwrap_or(&[0.0; GROUP_BINS]);
        // SAFETY: both halves have as many floats as `G`, and the target is a group.
        unsafe {
            let value = Complex { re: G::load(re.as_ptr()).mul(G::splat(scale)), im: G::load(im.as_ptr()) };
            value.store(std::ptr::from_mut(group).cast());
        }
    }
    for (lane, sample) in rest.iter().enumerate() {
        groups[first.len()].re[lane] = sample * scale;
    }
}

#[inline(always)]
pub(super) unsafe fn add_ramped<G: Lanes>(output: &mut [f32], groups: &[Group], ramp: &Ramp, fresh: bool) {
    const { assert!(G::COUNT == GROUP_BINS) };
    const LANES: [f32; GROUP_BINS] = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
    let line = ramp.line(output.len().min(groups.len() * GROUP_BINS));
    // SAFETY: every array that is loaded or stored has as many floats as `G`.
    unsafe {
        let mut frames = G::load(LANES.as_ptr());
        for (index, (output, group)) in output.as_chunks_mut::<GROUP_BINS>().0.iter_mut().zip(groups).enumerate() {
            let gains = match line {
                Some((first, step)) => G::splat(first).add_product(G::splat(step), frames),
                None => G::load(ramp.gains::<GROUP_BINS>(index * GROUP_BINS).as_ptr()),
            };
            let before = if fresh { G::splat(0.0) } else { G::load(output.as_ptr()) };
            before.add_product(gains, G::load(group.im.as_ptr())).store(output.as_mut_ptr());
            frames = frames.add(G::splat(GROUP_BINS as f32));
        }
    }
}
