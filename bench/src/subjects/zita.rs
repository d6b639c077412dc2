//! zita-convolver, synchronous, with measured FFTW plans.
#![allow(unsafe_code)]

use super::{Matrix, Noise};
use crate::report::{count, figure};
use crate::timing::{Subject, at_its_best};
use anyhow::{Context, Result};
use std::ffi::{c_uint, c_void};
use std::ptr::NonNull;

unsafe extern "C" {
    fn zita_new(
        inputs: c_uint,
        outputs: c_uint,
        frames: c_uint,
        block: c_uint,
        largest: c_uint,
        density: f32,
        vectors: bool,
        taps: *mut f32,
    ) -> *mut c_void;
    fn zita_input(convolver: *mut c_void, input: c_uint) -> *mut f32;
    fn zita_output(convolver: *mut c_void, output: c_uint) -> *mut f32;
    fn zita_process(convolver: *mut c_void);
    fn zita_delete(convolver: *mut c_void);
}

/// The likely winners first, since a setting that is far behind is timed only once.
const LARGEST_PARTITIONS: [usize; 8] = [4096, 8192, 2048, 1024, 512, 256, 128, 64];
/// More than this many of the largest partition are never its best, and take long to time.
const MOST_PARTITIONS: usize = 512;

#[derive(Clone, Copy)]
struct Setting {
    largest_partition: usize,
    /// Told that a matrix is dense, it doubles the size from level to level. Otherwise it quadruples it.
    density: f32,
    vector_mode: bool,
}

pub struct Zita {
    convolver: NonNull<c_void>,
    matrix: Matrix,
    setting: Setting,
    noise: Noise,
    output: Vec<f32>,
}

impl Zita {
    /// At the largest partition, the ladder and the mode that suit `matrix` best.
    pub fn best(matrix: Matrix) -> Result<Self> {
        let mut taps = matrix.response(0).concat();
        let most_partitions = MOST_PARTITIONS / (matrix.inputs * matrix.outputs).isqrt().min(16);
        let suits =
            |&size: &usize| (matrix.block_frames.max(matrix.taps / most_partitions)..matrix.taps).contains(&size);
        // It doubles only where there are more than 1.25 cells for each input and output.
        let may_double = 4 * matrix.inputs * matrix.outputs > 5 * (matrix.inputs + matrix.outputs);
        let densities = if may_double { &[0.001, 1.0][..] } else { &[1.0] };
        let settings = LARGEST_PARTITIONS.into_iter().filter(suits).flat_map(|largest_partition| {
            densities.iter().map(move |&density| Setting { largest_partition, density, vector_mode: true })
        });
        let best = at_its_best(settings.map(|setting| Self::new(matrix, setting, &mut taps)))?;
        let plain = Self::new(matrix, Setting { vector_mode: false, ..best.setting }, &mut taps);
        at_its_best([Ok(best), plain])
    }

    /// A cell of a table: `cpu`, with the largest partition that it was taken at.
    pub fn cell(&self, cpu: f64) -> String {
        format!("{} ({})", figure(cpu), count(self.setting.largest_partition))
    }

    fn new(matrix: Matrix, setting: Setting, taps: &mut [f32]) -> Result<Self> {
        assert_eq!(taps.len(), matrix.inputs * matrix.outputs * matrix.taps);
        let Setting { largest_partition, density, vector_mode } = setting;
        let [inputs, outputs, frames, block, largest] =
            [matrix.inputs, matrix.outputs, matrix.taps, matrix.block_frames, largest_partition].map(|n| n as c_uint);
        // SAFETY: `taps` has `inputs × outputs × frames` samples, which are copied.
        let convolver =
            unsafe { zita_new(inputs, outputs, frames, block, largest, density, vector_mode, taps.as_mut_ptr()) };
        let convolver = NonNull::new(convolver).context("zita-convolver refused the matrix")?;
        Ok(Self { convolver, matrix, setting, noise: Noise::new(), output: vec![0.0; matrix.block_frames] })
    }
}

impl Subject for Zita {
    fn block(&mut self) {
        let (convolver, frames) = (self.convolver.as_ptr(), self.matrix.block_frames);
        // SAFETY: the convolver is alive, and each of its channels holds one block.
        unsafe {
            for input in 0..self.matrix.inputs {
                zita_input(convolver, input as c_uint).copy_from(self.noise.take(frames).as_ptr(), frames);
            }
            zita_process(convolver);
            for output in 0..self.matrix.outputs {
                zita_output(convolver, output as c_uint).copy_to(self.output.as_mut_ptr(), frames);
                std::hint::black_box(&self.output);
            }
        }
    }

    fn warm_up_frames(&self) -> usize {
        self.matrix.taps
    }

    fn block_frames(&self) -> usize {
        self.matrix.block_frames
    }

    fn pass_blocks(&self) -> usize {
        self.setting.largest_partition / self.matrix.block_frames
    }
}

impl Drop for Zita {
    fn drop(&mut self) {
        // SAFETY: the convolver came from `zita_new`, and is not used again.
        unsafe { zita_delete(self.convolver.as_ptr()) };
    }
}
