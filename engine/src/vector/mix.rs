//! Sums signals under gains that glide.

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
        let done = tiles::<V, 1>(output, inputs, from, to, done);
        tiles::<f32, 1>(output, inputs, from, to, done);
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
            // The mix under the final gains, and what the first gains add to it, for each frame still to come.
            let [mut settled, mut passing] = [[V::splat(0.0); VECTORS]; 2];
            for ((input, from), to) in inputs.iter().zip(from).zip(to) {
                let (gain, step) = (V::splat(*to), V::splat((from - to) * share_per_frame));
                for index in 0..VECTORS {
                    let samples = V::load(input.as_ptr().add(start + index * V::COUNT));
                    settled[index] = settled[index].add_product(gain, samples);
                    passing[index] = passing[index].add_product(step, samples);
                }
            }
            let mut to_come = V::splat((output.len() - 1 - start) as f32).sub(V::load(LANE_NUMBERS.as_ptr()));
            for index in 0..VECTORS {
                let sum = settled[index].add_product(passing[index], to_come);
                sum.store(output.as_mut_ptr().add(start + index * V::COUNT));
                to_come = to_come.sub(V::splat(V::COUNT as f32));
            }
        }
        start += VECTORS * V::COUNT;
    }
    start
}
