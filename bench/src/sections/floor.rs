//! How far the engine is from the sum of its transforms and multiply-adds, each timed alone.

use super::ladders::describe;
use super::mono::LENGTHS;
use crate::report::{Report, count, figure};
use crate::subjects::{Matrix, Ours};
use crate::timing::{BLOCK_FRAMES, cpu_per_block, time};
use anyhow::Result;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;
use vep_engine::Ladder;

pub fn run(report: &mut Report) -> Result<()> {
    // A uniform ladder does nothing more for a further partition than multiply it from the cache.
    let uniform = |partitions| Ours::new(Matrix::mono(partitions * BLOCK_FRAMES), Ladder::Uniform);
    let [short, long] = cpu_per_block([&mut uniform(64)?, &mut uniform(192)?]);
    let partition_micros = (long - short) / 128.0;
    let mut rows = Vec::new();
    for taps in LENGTHS {
        let kernel = Ours::kernel(Matrix::mono(taps), 0, Ladder::Best)?;
        let spans = kernel.plan().spans();
        let transforms: f64 =
            spans.iter().map(|span| 2.0 * fft_micros(span.size) * BLOCK_FRAMES as f64 / span.size as f64).sum();
        let products = partition_micros * spans.iter().map(|span| span.partitions as f64).sum::<f64>();
        let [cpu] = cpu_per_block([&mut Ours::new(Matrix::mono(taps), Ladder::Best)?]);
        let figures = [transforms, products, cpu, cpu / (transforms + products)].map(figure);
        rows.push([vec![count(taps), describe(kernel.plan())], figures.to_vec()].concat());
    }
    report.text(format!(
        "A multiply-add from the cache takes {} ns a bin.",
        figure(1e3 * partition_micros / BLOCK_FRAMES as f64)
    ));
    report.table(&["Taps", "Partitions", "Bare FFTs", "Bare multiply-adds", "VEP", "Over their sum"], rows);
    Ok(())
}

/// rustfft's complex transform, again and again on the same memory. Its time does not depend on the values.
fn fft_micros(size: usize) -> f64 {
    let fft = FftPlanner::new().plan_fft_forward(size);
    let (mut values, mut scratch) = (vec![Complex32::ZERO; size], vec![Complex32::ZERO; fft.get_inplace_scratch_len()]);
    let repeats = (1 << 18) / size;
    let mut batch =
        || (0..repeats).for_each(|_| fft.process_with_scratch(std::hint::black_box(&mut values), &mut scratch));
    (0..20).map(|_| time(&mut batch)).fold(f64::INFINITY, f64::min) / repeats as f64
}
