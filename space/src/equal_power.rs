//! Blends that keep the level between unrelated responses, where a linear one is 3 dB down in the middle.

use std::f32::consts::FRAC_PI_2;

use vep_engine::Curve;

use crate::geometry::Terms;

/// Blends that are less alike than this fade as unrelated ones do.
const MIN_LIKENESS: f32 = 0.5;

/// The gain of a response that has this weight in a linear blend.
pub(crate) fn gain(curve: Curve, weight: f32) -> f32 {
    if curve == Curve::EqualPower { (weight * FRAC_PI_2).sin() } else { weight }
}

/// The fade from one blend to the next. A small step must fade linearly, or it would swell.
pub(crate) fn fade_curve(curve: Curve, from: &Terms, to: &Terms) -> Curve {
    let shared = from.iter().filter_map(|old| Some((old, to.iter().find(|new| new.entry == old.entry)?)));
    let likeness: f32 = shared.map(|(old, new)| gain(curve, old.weight) * gain(curve, new.weight)).sum();
    if likeness < MIN_LIKENESS { curve } else { Curve::Linear }
}
