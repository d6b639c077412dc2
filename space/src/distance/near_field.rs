//! How each ear hears a source near the head, on a rigid sphere (Duda and Martens, 1998).

use crate::spherical_head::RADIUS_METRES;

/// Where the bass's gain passes into the treble's.
pub(super) const SHELF_HZ: f64 = 1450.0;

/// The gains of the bass and of the treble, against a distant source that is as loud at the centre of the head.
/// `cosine` is that of the angle between the ear and the source, which must lie outside the head.
pub(super) fn gains(metres: f64, cosine: f64) -> [f64; 2] {
    let nearness = RADIUS_METRES / metres;
    // From the source to the ear in a straight line, over the distance to the centre.
    let path = (1.0 - 2.0 * nearness * cosine + nearness * nearness).sqrt();
    // The sum of the sphere's series at 0 Hz.
    let bass = 2.0 / path - (2.0 * nearness / (1.0 + path - nearness)).ln_1p() / nearness;
    // These two figures and the shelf's frequency are a least-squares fit to the series, from 0.15 to 1 m and from
    // 100 Hz to 12 kHz. Its error is 0.4 dB on average, and 2 dB at most.
    [bass, bass * (nearness * (0.33 * cosine * cosine - 0.87)).exp()]
}
