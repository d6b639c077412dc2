//! The real spherical harmonics, in AmbiX's sequence and levels.

use super::format::Order;
use super::roots::{INVERSE_ROOTS, ROOTS};
use crate::Point;

/// Room for every harmonic of the highest order.
pub(super) type Harmonics = [f64; Order::MAX.channels()];

/// The gain of each channel for a source toward the unit vector. Those past `order` are 0.
#[inline]
pub(super) fn harmonics(order: Order, Point { x, y, z }: Point) -> Harmonics {
    let mut values = [0.0; _];
    // The parts of (x + iy)^m hold the azimuth, and the power of the elevation's cosine too.
    let (mut cos, mut sin, mut sectoral) = (1.0, 0.0, 1.0);
    for m in 0..=order.get() {
        if m >= 2 {
            sectoral *= ROOTS[2 * m - 1] * INVERSE_ROOTS[2 * m];
        }
        // Legendre's recurrence over the order, with Schmidt's normalisation built in.
        let (mut legendre, mut previous, mut previous_root) = (sectoral, 0.0, 0.0);
        for n in m..=order.get() {
            if n > m {
                let next =
                    ((2 * n - 1) as f64 * z * legendre - previous_root * previous) * INVERSE_ROOTS[n * n - m * m];
                (previous, previous_root, legendre) = (legendre, ROOTS[n * n - m * m], next);
            }
            values[n * n + n - m] = legendre * sin;
            values[n * n + n + m] = legendre * cos;
        }
        (cos, sin) = (cos * x - sin * y, cos * y + sin * x);
    }
    values
}
