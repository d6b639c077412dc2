use crate::support::*;
use vep_engine::{Grid, Kernel, KernelError, Ladder, Route};

#[test]
fn a_long_kernel_takes_at_most_two_and_a_half_times_its_samples() {
    for block in [1, 64, 1024] {
        for frames in [20_000, 32_769, 65_537, 70_000, 131_073, 480_000] {
            let kernel = Kernel::new(Grid::new(block), &[noise(1, frames)], None).unwrap();
            assert!(
                (8 * frames - 256..=10 * frames).contains(&kernel.memory_bytes()),
                "{block} {frames}: {}",
                kernel.memory_bytes()
            );
        }
    }
}

#[test]
fn empty_cells_and_partitions_take_no_memory() {
    let frames = 480_000;
    let kernel = Kernel::new(Grid::new(64), &[deltas(frames, &[frames - 1]), vec![0.0; frames]], None).unwrap();
    assert!(kernel.memory_bytes() < frames);
}

#[test]
fn samples_come_back() {
    for block in [1, 64, 735] {
        let mut channels = noises(1, 2, 50_001);
        channels[1][300..30_000].fill(0.0);
        let kernel = Kernel::new(Grid::new(block), &channels, None).unwrap();
        for (index, channel) in channels.iter().enumerate() {
            assert_exact(&kernel.samples(index), &channel.iter().map(|&tap| tap.into()).collect::<Vec<_>>(), block);
        }
    }
}

#[test]
fn the_named_ladders_are_what_they_say() {
    let ladder = |ladder| {
        let kernel = Kernel::with_ladder(Grid::new(64), &[noise(1, 4096)], None, ladder).unwrap();
        kernel.plan().spans().iter().map(|span| (span.partitions, span.size)).collect::<Vec<_>>()
    };
    assert_eq!(ladder(Ladder::Uniform), [(64, 64)]);
    assert_eq!(ladder(Ladder::Doubling { largest: 512 }), [(4, 64), (2, 128), (2, 256), (6, 512)]);
    assert_eq!(ladder(Ladder::Sizes(&[256])), [(8, 64), (14, 256)]);
}

#[test]
fn bad_samples_and_routes_are_named() {
    let error = |channels: &[&[f32]], routes| Kernel::new(Grid::new(64), channels, routes).err().unwrap();
    assert_eq!(error(&[], None), KernelError::Empty);
    assert_eq!(error(&[&[]], None), KernelError::Empty);
    assert!(error(&[&[0.0], &[0.0, 1.0, f32::NAN]], None).to_string().starts_with("channel 1 holds NaN at frame 2"));
    assert_eq!(error(&[&[-1e30]], None), KernelError::BadSample { channel: 0, frame: 0, value: -1e30 });
    let routes = [Route { input: 0, output: 0, channel: 1 }];
    assert_eq!(error(&[&[1.0]], Some(&routes)), KernelError::BadRoute { channel: 1, channels: 1 });
}
