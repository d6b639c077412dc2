//! zita-convolver, synchronous, with partitions from 64 to 8192.
#![allow(unsafe_code)]

use super::{Matrix, Noise};
use crate::timing::{BLOCK_FRAMES, Subject};
use anyhow::{Context, Result};
use std::ffi::{c_uint, c_void};
use std::ptr::NonNull;

unsafe extern "C" {
    fn zita_new(inputs: c_uint, outputs: c_uint, frames: c_uint, block: c_uint, taps: *mut f32) -> *mut c_void;
    fn zita_input(convolver: *mut c_void, input: c_uint) -> *mut f32;
    fn zita_output(convolver: *mut c_void, output: c_uint) -> *mut f32;
    fn zita_process(convolver: *mut c_void);
    fn zita_delete(convolver: *mut c_void);
}

pub struct Zita {
    convolver: NonNull<c_void>,
    matrix: Matrix,
    noise: Noise,
    output: [f32; BLOCK_FRAMES],
}

impl Zita {
    pub fn new(matrix: Matrix) -> Result<Self> {
        let mut taps = matrix.response(0).concat();
        let [inputs, outputs, frames, block] =
            [matrix.inputs, matrix.outputs, matrix.taps, BLOCK_FRAMES].map(|n| n as c_uint);
        // SAFETY: `taps` has `inputs × outputs × frames` samples, which are copied.
        let convolver = NonNull::new(unsafe { zita_new(inputs, outputs, frames, block, taps.as_mut_ptr()) });
        let convolver = convolver.context("zita-convolver refused the matrix")?;
        Ok(Self { convolver, matrix, noise: Noise::new(), output: [0.0; BLOCK_FRAMES] })
    }
}

impl Subject for Zita {
    fn block(&mut self) {
        let convolver = self.convolver.as_ptr();
        // SAFETY: the convolver is alive, and each of its channels holds one block.
        unsafe {
            for input in 0..self.matrix.inputs {
                zita_input(convolver, input as c_uint).copy_from(self.noise.block().as_ptr(), BLOCK_FRAMES);
            }
            zita_process(convolver);
            for output in 0..self.matrix.outputs {
                zita_output(convolver, output as c_uint).copy_to(self.output.as_mut_ptr(), BLOCK_FRAMES);
                std::hint::black_box(&self.output);
            }
        }
    }

    fn warm_up_frames(&self) -> usize {
        self.matrix.taps
    }
}

impl Drop for Zita {
    fn drop(&mut self) {
        // SAFETY: the convolver came from `zita_new`, and is not used again.
        unsafe { zita_delete(self.convolver.as_ptr()) };
    }
}
