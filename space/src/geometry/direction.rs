//! A direction as two angles.

/// Degrees, as in SOFA: azimuth grows to the left, elevation upward.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Direction {
    /// From 0 up to 360.
    pub azimuth_degrees: f64,
    /// From -90 to 90.
    pub elevation_degrees: f64,
}

impl Direction {
    /// Brings any two angles into range. An elevation past a pole comes down on the other side.
    pub fn new(azimuth_degrees: f64, elevation_degrees: f64) -> Self {
        let mut azimuth = azimuth_degrees;
        let mut elevation = elevation_degrees;
        if elevation.abs() > 90.0 {
            elevation = (elevation + 180.0).rem_euclid(360.0) - 180.0;
        }
        if elevation.abs() > 90.0 {
            elevation = 180f64.copysign(elevation) - elevation;
            azimuth += 180.0;
        }
        Self {
            // A tiny negative angle rounds up to 360, hence the second remainder.
            azimuth_degrees: azimuth.rem_euclid(360.0) % 360.0 + 0.0,
            elevation_degrees: elevation + 0.0,
        }
    }
}
