//! Vectors in SOFA's frame, and the angles that place a source and a head.

use std::ops::{Add, Mul, Neg, Sub};

use super::direction::Direction;

/// At a pole, heads that differ in yaw are still different measurements. Stopping short of it
/// keeps them apart.
const MAX_PITCH_DEGREES: f64 = 89.5;

/// `x` points ahead, `y` to the left and `z` up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// To the front.
    pub x: f64,
    /// To the left.
    pub y: f64,
    /// Upwards.
    pub z: f64,
}

impl Point {
    /// The point with these coordinates.
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    /// The unit vector in a direction.
    pub fn toward(azimuth_degrees: f64, elevation_degrees: f64) -> Self {
        let (z, level) = sin_cos(elevation_degrees);
        let (y, x) = sin_cos(azimuth_degrees);
        Self::new(x * level, y * level, z)
    }

    /// Where a set that was measured by head orientation keeps this one.
    pub(crate) fn of_nose(yaw_degrees: f64, pitch_degrees: f64) -> Self {
        let nose = Direction::new(yaw_degrees, pitch_degrees);
        let pitch = nose.elevation_degrees.clamp(-MAX_PITCH_DEGREES, MAX_PITCH_DEGREES);
        Self::toward(nose.azimuth_degrees, pitch)
    }

    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    pub(crate) fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    pub(crate) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub(crate) fn distance_squared(self, other: Self) -> f64 {
        (self - other).dot(self - other)
    }

    /// A vector with no direction counts as straight ahead.
    pub(crate) fn normalized(self) -> Self {
        let length = self.length();
        if length.is_normal() { self * length.recip() } else { Self::new(1.0, 0.0, 0.0) }
    }

    /// Two unit vectors that make a right-handed frame with this one as the third.
    pub(crate) fn tangents(self) -> [Self; 2] {
        let other = if self.x.abs() < 0.9 { Self::new(1.0, 0.0, 0.0) } else { Self::new(0.0, 1.0, 0.0) };
        let second = self.cross(other).normalized();
        [second.cross(self), second]
    }

    /// The same vector, seen from a head that has turned by these angles in this order.
    fn seen_from(self, yaw_degrees: f64, pitch_degrees: f64, roll_degrees: f64) -> Self {
        let turn_back = |from: f64, to: f64, degrees| {
            let (sin, cos) = sin_cos(degrees);
            (from * cos + to * sin, to * cos - from * sin)
        };
        let (x, y) = turn_back(self.x, self.y, yaw_degrees);
        let (x, z) = turn_back(x, self.z, pitch_degrees);
        let (y, z) = turn_back(y, z, roll_degrees);
        Self::new(x, y, z)
    }
}

fn sin_cos(degrees: f64) -> (f64, f64) {
    if degrees == 0.0 { (0.0, 1.0) } else { (degrees % 360.0).to_radians().sin_cos() }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Point {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor, self.z * factor)
    }
}

/// Where a source stands in the room and how the listener's head is turned, in degrees.
///
/// Azimuth and yaw grow to the left, elevation and pitch upward, and positive roll lowers the
/// right ear. Yaw applies first, then pitch, then roll. Any value wraps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// Of the source, to the left.
    pub azimuth: f64,
    /// Of the source, upwards.
    pub elevation: f64,
    /// Of the head, to the left.
    pub yaw: f64,
    /// Of the head, with the nose going up.
    pub pitch: f64,
    /// Of the head, with the right ear going down.
    pub roll: f64,
}

impl From<[f64; 5]> for Pose {
    fn from([azimuth, elevation, yaw, pitch, roll]: [f64; 5]) -> Self {
        Self { azimuth, elevation, yaw, pitch, roll }
    }
}

impl Pose {
    /// A source in this direction, and a head that looks straight ahead.
    pub fn of_source(azimuth: f64, elevation: f64) -> Self {
        Self { azimuth, elevation, ..Self::default() }
    }

    /// The unit vector from the head to the source, in the head's frame.
    pub fn source_from_head(&self) -> Point {
        Point::toward(self.azimuth - self.yaw, self.elevation).seen_from(0.0, self.pitch, self.roll)
    }

    /// Where the nose points, in a room that is turned by the azimuth and tilted by the elevation.
    pub(crate) fn nose_in_room(&self) -> Point {
        Point::of_nose(self.yaw - self.azimuth, self.pitch).seen_from(0.0, self.elevation, 0.0)
    }

    /// Takes each angle that is not finite from `earlier`.
    pub(crate) fn or(self, earlier: Self) -> Self {
        let pick = |new: f64, old| if new.is_finite() { new } else { old };
        Self {
            azimuth: pick(self.azimuth, earlier.azimuth),
            elevation: pick(self.elevation, earlier.elevation),
            yaw: pick(self.yaw, earlier.yaw),
            pitch: pick(self.pitch, earlier.pitch),
            roll: pick(self.roll, earlier.roll),
        }
    }

    /// Whether any one angle differs from the other pose's by more than `degrees`.
    pub(crate) fn is_beyond(&self, other: &Self, degrees: f64) -> bool {
        let angles = |pose: &Self| [pose.azimuth, pose.elevation, pose.yaw, pose.pitch, pose.roll];
        let apart =
            |(a, b): (f64, f64)| (a - b).abs() > degrees && (180.0 - (a - b).abs() % 360.0).abs() < 180.0 - degrees;
        angles(self).into_iter().zip(angles(other)).any(apart)
    }
}
