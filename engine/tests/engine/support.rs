use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};
use vep_engine::memory::Shared;
use vep_engine::{Block, Exchange, Fade, FlushToZero, Grid, Kernel, Pace, Player, Setup, Source, Taps};

pub fn noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| random.f32() * 2.0 - 1.0).collect()
}

pub fn noises(seed: u64, channels: usize, frames: usize) -> Vec<Vec<f32>> {
    (0..channels as u64).map(|channel| noise(seed * 1000 + channel, frames)).collect()
}

pub fn deltas(frames: usize, taps: &[usize]) -> Vec<f32> {
    let mut samples = vec![0.0; frames];
    taps.iter().for_each(|&tap| samples[tap] = 1.0);
    samples
}

/// As long as the input.
pub fn convolve(input: &[f32], taps: &[f32]) -> Vec<f64> {
    let size = (input.len() + taps.len()).next_power_of_two();
    let forward = Radix4::new(size, FftDirection::Forward);
    let spectrum = |samples: &[f32]| {
        let mut values: Vec<Complex64> = samples.iter().map(|&sample| f64::from(sample).into()).collect();
        values.resize(size, Complex64::ZERO);
        forward.process(&mut values);
        values
    };
    let mut product: Vec<Complex64> = spectrum(input).iter().zip(spectrum(taps)).map(|(a, b)| a * b).collect();
    Radix4::new(size, FftDirection::Inverse).process(&mut product);
    product[..input.len()].iter().map(|value| value.re / size as f64).collect()
}

pub fn sum(signals: impl IntoIterator<Item = Vec<f64>>) -> Vec<f64> {
    signals.into_iter().reduce(|a, b| a.iter().zip(b).map(|(a, b)| a + b).collect()).unwrap()
}

/// The largest error against the largest sample.
#[track_caller]
pub fn assert_exact(actual: &[f32], expected: &[f64], what: impl std::fmt::Debug) {
    assert_eq!(actual.len(), expected.len());
    assert!(actual.iter().all(|sample| sample.is_finite()), "{what:?}: not finite");
    let errors = actual.iter().zip(expected).map(|(&actual, expected)| (f64::from(actual) - expected).abs());
    let (frame, error) = errors.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    let decibels = 20.0 * (error / expected.iter().fold(0.0, |peak, sample| sample.abs().max(peak))).log10();
    assert!(decibels <= -120.0, "{what:?}: {decibels:.1} dB at frame {frame}");
}

pub fn kernel(grid: Grid, channels: &[impl AsRef<[f32]>]) -> Source {
    Source::Kernel(Shared::on_heap(Kernel::new(grid, channels, None).unwrap()))
}

struct Plain(Shared<Vec<Vec<f32>>>);

impl Taps for Plain {
    fn channels(&self) -> usize {
        self.0.len()
    }

    fn frames(&self) -> usize {
        self.0[0].len()
    }

    fn fill(&self, channel: usize, start: usize, samples: &mut [f32]) {
        samples.copy_from_slice(&self.0[channel][start..][..samples.len()]);
    }
}

pub fn taps(channels: &[Vec<f32>]) -> Source {
    Source::from_taps(Plain(Shared::on_heap(channels.to_vec()))).unwrap()
}

pub fn setup(grid: Grid, inputs: usize, outputs: usize) -> Setup {
    Setup { grid, inputs, outputs, phase: 0, workers: None }
}

pub fn crossfade(frames: usize) -> Exchange {
    Exchange { fade: Fade::linear(frames), ring_out: false }
}

/// Calls `before` with the first frame of every block.
pub fn play(setup: Setup, inputs: &[Vec<f32>], mut before: impl FnMut(usize, &mut Player)) -> Vec<Vec<f32>> {
    let _flush = FlushToZero::new();
    let (block, frames) = (setup.grid.block_frames(), inputs[0].len());
    let mut player = Player::new(setup.clone()).unwrap();
    let mut outputs = vec![Vec::new(); setup.outputs];
    let mut samples = vec![0.0; block];
    for start in (0..frames).step_by(block) {
        if let Some(workers) = &setup.workers {
            workers.begin_block(Block { number: start as u64, frames: block, sample_rate: 48e3, pace: Pace::Offline });
        }
        before(start, &mut player);
        let count = block.min(frames - start);
        for (index, input) in inputs.iter().enumerate() {
            samples[..count].copy_from_slice(&input[start..][..count]);
            player.write(index, &samples);
        }
        player.process().unwrap();
        outputs.iter_mut().enumerate().for_each(|(index, output)| output.extend(&player.output(index)[..count]));
    }
    outputs
}

/// Plays each source from its frame on.
pub fn play_changes(
    setup: Setup,
    inputs: &[Vec<f32>],
    changes: &[(usize, &Source)],
    exchange: Exchange,
) -> Vec<Vec<f32>> {
    play(setup, inputs, |frame, player| {
        for (_, source) in changes.iter().filter(|(at, _)| *at == frame) {
            player.set_source(Some(source), exchange).unwrap();
        }
    })
}

pub fn play_one(setup: Setup, inputs: &[Vec<f32>], source: &Source) -> Vec<Vec<f32>> {
    play_changes(setup, inputs, &[(0, source)], crossfade(1000))
}

pub fn largest_jump(samples: &[f32]) -> f32 {
    samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}
