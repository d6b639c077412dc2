//! What the Ambisonic units have in common.

use super::Fault;
use arrayvec::ArrayVec;
use sc_bindings::Unit;
use vep_space::ambisonics::{Format, Order, Rotator};

/// Something for each channel of a scene.
pub(super) type Channels<T> = ArrayVec<T, { Order::MAX.channels() }>;

/// The format that an input names.
pub(super) fn format_at(unit: &Unit, input: usize) -> Result<Format, Fault> {
    let named = Format::NAMES.iter().zip(0u8..).find(|&(_, number)| f32::from(number) == unit.control(input));
    named.map(|(&(_, format), _)| format).ok_or(Fault::SceneFormat)
}

/// A rotator for the scene that fills the inputs from `first_signal` on, in a unit that must have so many outputs.
pub(super) fn rotator(
    unit: &Unit,
    first_signal: usize,
    formats: [Format; 2],
    outputs: usize,
) -> Result<Rotator, Fault> {
    let signals = first_signal..unit.inputs();
    let order = Order::of_channels(signals.len(), formats[0])?;
    if unit.outputs() != outputs || signals.into_iter().any(|signal| unit.peek(signal).len() != unit.frames()) {
        return Err(Fault::SceneWiring { outputs });
    }
    Ok(Rotator::new(order, formats, unit.frames(), unit.world().sample_rate())?)
}

/// Yaw, pitch and roll: three inputs in a row.
#[inline]
pub(super) fn head_at(unit: &Unit, first_input: usize) -> [f64; 3] {
    std::array::from_fn(|angle| unit.control(first_input + angle).into())
}
