//! The engine through its public interface, against double-precision convolution.

mod allocation;
mod cross;
mod exactness;
mod exchange;
mod kernels;
mod ladders;
mod ring_out;
mod support;
mod threads;
mod transient;
