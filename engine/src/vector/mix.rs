//! Sums signals, or copies one to many, under gains that glide.

use std::cell::Cell;

use super::lanes::Lanes;

/// The number of each lane, for the widest vector.
const LANE_NUMBERS: [f32; 16] = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

/// Needs the CPU features of `V`.
#[inline(always)]
pub(super) unsafe fn mix<V: Lanes>(output: &mut [f32], inputs: &[&[f32]], from: &[f32], to: &[f32]) {
    assert!(from.len() == inputs.len() && to.len() == inputs.len());
    assert!(inputs.iter().all(|input| input.len() >= output.len()));
    // SAFETY: the lengths were checked, and the features are the caller's.
    unsafe {
        let done = tiles::<V, 4>(output, inputs, from, to, 0);
        if done < output.len() {
            let done = tiles::<V, 1>(output, inputs, from, to, done);
            tiles::<f32, 1>(output, inputs, from, to, done);
        }
    }
}

/// Mixes whole tiles from `start` on, and returns where they end.
#[inline(always)]
unsafe fn tiles<V: Lanes, const VECTORS: usize>(
    output: &mut [f32],
    inputs: &[&[f32]],
    from: &[f32],
    to: &[f32],
    mut start: usize,
) -> usize {
    let share_per_frame = (output.len() as f32).recip();
    while start + VECTORS * V::COUNT <= output.len() {
        // SAFETY: the tile is inside the output, and the caller has checked that no input is shorter.
        unsafe {
            // The mix under the final gains, and what the first gains would add to it.
            let [mut settled, mut passing] = [[V::splat(0.0); VECTORS]; 2];
            for (number, input) in inputs.iter().enumerate() {
                let (gain, step) = (V::splat(to[number]), V::splat(from[number] - to[number]));
                for index in 0..VECTORS {
                    let samples = V::load(input.as_ptr().add(start + index * V::COUNT));
                    settled[index] = settled[index].add_product(gain, samples);
                    passing[index] = passing[index].add_product(step, samples);
                }
            }
            let mut to_come = V::splat((output.len() - 1 - start) as f32).sub(V::load(LANE_NUMBERS.as_ptr()));
            for index in 0..VECTORS {
                let sum = settled[index].add_product(passing[index], to_come.mul(V::splat(share_per_frame)));
                sum.store(output.as_mut_ptr().add(start + index * V::COUNT));
                to_come = to_come.sub(V::splat(V::COUNT as f32));
            }
        }
        start += VECTORS * V::COUNT;
    }
    start
}

/// Needs the CPU features of `V`.
#[inline(always)]
pub(super) unsafe fn spread<V: Lanes>(input: &[Cell<f32>], outputs: &[&[Cell<f32>]], from: &[f32], to: &[f32]) {
    assert!(from.len() == outputs.len() && to.len() == outputs.len());
    assert!(outputs.iter().all(|output| output.len() == input.len()));
    // SAFETY: the lengths were checked, and the features are the caller's.
    unsafe {
        let done = spread_tiles::<V, 4>(input, outputs, from, to, 0);
        if done < input.len() {
            let done = spread_tiles::<V, 1>(input, outputs, from, to, done);
            spread_tiles::<f32, 1>(input, outputs, from, to, done);
        }
    }
}

/// Keeps each tile of the input in registers while it visits every output, and returns where the tiles end.
#[inline(always)]
unsafe fn spread_tiles<V: Lanes, const VECTORS: usize>(
    input: &[Cell<f32>],
    outputs: &[&[Cell<f32>]],
    from: &[f32],
    to: &[f32],
    mut start: usize,
) -> usize {
    let share_per_frame = (input.len() as f32).recip();
    while start + VECTORS * V::COUNT <= input.len() {
        // SAFETY: the tile is inside the input, and no output is shorter. Cells may be written through a shared slice.
        unsafe {
            let [mut samples, mut passing] = [[V::splat(0.0); VECTORS]; 2];
            for index in 0..VECTORS {
                let first = start + index * V::COUNT;
                let to_come = V::splat((input.len() - 1 - first) as f32).sub(V::load(LANE_NUMBERS.as_ptr()));
                samples[index] = V::load(input.as_ptr().add(first).cast());
                passing[index] = samples[index].mul(to_come.mul(V::splat(share_per_frame)));
            }
            for (number, output) in outputs.iter().enumerate() {
                let (gain, step) = (V::splat(to[number]), V::splat(from[number] - to[number]));
                for index in 0..VECTORS {
                    let place = output.as_ptr().add(start + index * V::COUNT).cast::<f32>().cast_mut();
                    samples[index].mul(gain).add_product(passing[index], step).store(place);
                }
            }
        }
        start += VECTORS * V::COUNT;
    }
    start
}
