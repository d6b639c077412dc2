//! Ambisonics: a scene as a sum of spherical harmonics, which can be turned as a whole and then decoded to two ears.
//!
//! A [`Panner`] puts a source into a scene, a [`Rotator`] turns the scene, and a [`Decoding`] plays it through a
//! decoder's kernel. Those three take memory only from the pool. [`design_decoder`] makes a [`Decoder`] from a set.

mod decoder;
mod decoding;
mod design;
mod format;
mod gains;
mod harmonics;
mod panner;
mod roots;
mod rotation;
mod rotator;

pub use decoder::{Arrangement, Decoder, NoDecoder};
pub use decoding::Decoding;
pub use design::design_decoder;
pub use format::{Format, Order, OrderError, order_and_degree};
pub use panner::Panner;
pub use rotator::Rotator;

#[cfg(test)]
mod tests;
