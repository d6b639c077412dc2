use super::*;
use crate::fft::{Fft, MAX_SIZE, MIN_SIZE};
use std::array::from_fn;

// As wide as AVX-512, so that the loops are tested at that width on CPUs without it.
static WIDE: Routines = routines!("16 plain lanes", [f32; 16]);

fn noise(seed: u64, groups: usize) -> Vec<Group> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..groups).map(|_| Group { re: from_fn(|_| random.f32() - 0.5), im: from_fn(|_| random.f32() - 0.5) }).collect()
}

#[track_caller]
fn assert_all_agree(work: impl Fn(Isa) -> Vec<f32>) {
    let plain = work(Isa(&PLAIN));
    let tolerance = 1e-6 * Isa(&PLAIN).peak(&plain);
    assert!(tolerance > 0.0);
    for isa in Isa::available().chain([Isa(&WIDE)]) {
        assert!(work(isa).iter().zip(&plain).all(|(a, b)| (a - b).abs() <= tolerance), "{isa:?}");
    }
}

#[test]
fn every_path_transforms_and_multiplies_as_the_plain_one_does() {
    for size in (MIN_SIZE.ilog2()..=MAX_SIZE.ilog2()).map(|bits| 1 << bits) {
        assert_all_agree(|isa| {
            let fft = Fft::new(isa, size);
            let (mut sum, mut window, taps) =
                (noise(1, fft.groups()), noise(2, fft.groups()), noise(3, 3 * fft.groups()));
            fft.forward(&mut window);
            isa.multiply_add(&mut sum, &[(&window, &taps[..fft.groups()])], Start::Zero, &[]);
            isa.multiply_add(&mut sum, &[(&taps, &taps), (&window, &taps[2 * fft.groups()..])], Start::Sum, &[]);
            if size > MIN_SIZE {
                let (mut other_sum, rows) = (noise(4, fft.groups()), Vec::from_iter(taps.chunks(fft.groups())));
                for fresh in [true, false] {
                    let terms = [(rows[0], rows[1]), (&window[..], rows[2])];
                    let mut own_sum = other_sum.clone();
                    isa.multiply_add_twice([&mut own_sum, &mut other_sum], &terms, &[rows[2], rows[0]], fresh, &[]);
                    let before = sum.clone();
                    isa.multiply_add(
                        &mut sum,
                        &[(&own_sum, rows[0]), (&other_sum, rows[1])],
                        Start::From(&before),
                        &[],
                    );
                }
            }
            fft.inverse(&mut sum);
            bytemuck::cast_slice(&sum).to_vec()
        });
    }
}

#[test]
fn every_path_filters_as_the_plain_one_does() {
    let input: Vec<f32> = bytemuck::cast_slice(&noise(1, 16)).to_vec();
    for frames in [1, 15, 16, 129, 300] {
        assert_all_agree(|isa| {
            let mut output = vec![2.0; frames];
            isa.fir(&mut output, &input[..frames + 32], &input[400..433]);
            output
        });
    }
}

#[test]
fn every_path_mixes_and_spreads_under_gliding_gains() {
    let samples: Vec<f32> = bytemuck::cast_slice(&noise(1, 16)).to_vec();
    let (inputs, from, to) = ([&samples[..], &samples[100..], &samples[7..]], [1.0, -0.5, 0.0], [1.0, 0.25, 2.0]);
    for (frames, isa) in [1, 15, 64, 149].into_iter().flat_map(|frames| Isa::available().map(move |isa| (frames, isa)))
    {
        let mut output = vec![f32::NAN; frames];
        isa.mix(&mut output, &inputs, &from, &to);
        for (frame, sum) in output.iter().enumerate() {
            let passed = (frame + 1) as f32 / frames as f32;
            let expected: f32 = (0..3).map(|n| inputs[n][frame] * (from[n] + (to[n] - from[n]) * passed)).sum();
            assert!((sum - expected).abs() < 1e-6, "{isa:?}, frame {frame} of {frames}");
        }
        let mut wires = [samples[..frames].to_vec(), vec![0.0; frames], vec![0.0; frames]];
        let cells = wires.each_mut().map(|wire| Cell::from_mut(&mut wire[..]).as_slice_of_cells());
        isa.spread(cells[0], &[cells[1], cells[0], cells[2]], &from, &to);
        for (n, wire) in [1, 0, 2].into_iter().enumerate() {
            isa.mix(&mut output, &[&samples], &from[n..=n], &to[n..=n]);
            assert!(wires[wire].iter().zip(&output).all(|(a, b)| (a - b).abs() < 1e-6), "{isa:?}, {frames} frames");
        }
    }
}
