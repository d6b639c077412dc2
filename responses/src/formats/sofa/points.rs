//! Positions and directions as SOFA stores them: x is ahead, y to the left, z up.

use std::array::from_fn;

use super::container::{Container, Variable};
use crate::Result;
use vep_samples::refuse;
use vep_space::Direction;

pub(super) type Vector = [f64; 3];

pub(super) const ORIGIN: Vector = [0.0; 3];
pub(super) const FRONT: Vector = [1.0, 0.0, 0.0];
pub(super) const UP: Vector = [0.0, 0.0, 1.0];

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|n| a[(n + 1) % 3] * b[(n + 2) % 3] - a[(n + 2) % 3] * b[(n + 1) % 3])
}

pub(super) fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

pub(super) fn unit(vector: Vector) -> Option<Vector> {
    let length = length(vector);
    (length > 1e-9).then(|| vector.map(|x| x / length))
}

pub(super) fn direction([x, y, z]: Vector) -> Direction {
    // Rounded, so that whole degrees come back whole.
    let degrees = |radians: f64| (radians.to_degrees() * 1e9).round() / 1e9;
    Direction::new(degrees(y.atan2(x)), degrees(z.atan2(x.hypot(y))))
}

/// The forward, left and upward axes of something that looks along `view`.
pub(super) fn axes(view: Vector, up: Vector) -> [Vector; 3] {
    let forward = unit(view).unwrap_or(FRONT);
    let left = unit(cross(up, forward)).or(unit(cross(UP, forward)));
    let left = left.unwrap_or([0.0, 1.0, 0.0]);
    [forward, left, cross(forward, left)]
}

/// A variable of positions or directions, in either system of coordinates.
pub(super) struct Points {
    variable: Option<Variable>,
    default: Vector,
    /// Radians per unit of angle, if the coordinates are spherical.
    angle_unit: Option<f64>,
    /// Whether a radius of 0 still means a direction.
    is_direction: bool,
}

impl Points {
    /// `shape` is (measurements, 3), or (emitters, 3, measurements).
    pub fn read(container: &Container, name: &'static str, shape: &[usize], default: Vector) -> Result<Self> {
        let mut variable = container.variable(name)?;
        let mut angle_unit = None;
        if let Some(variable) = &mut variable {
            if variable.values.len() == 3 {
                variable.shape = vec![1, 3];
            }
            variable.check_shape(shape)?;
            // An up vector has the coordinates of its view.
            let view = name.strip_suffix("Up").map(|owner| format!("{owner}View"));
            let (kind, units) = match (view, container.coordinates_of(name)) {
                (Some(view), (kind, _)) if kind.is_empty() => container.coordinates_of(&view),
                (_, own) => own,
            };
            if kind.contains("harmonic") {
                refuse!("{name} is in spherical harmonics, so the file has no measured directions");
            }
            let has_angles = units.contains("deg") || units.contains("rad");
            if kind.starts_with("spher") || (!kind.starts_with("cart") && has_angles) {
                angle_unit = Some(if units.contains("rad") { 1.0 } else { 1f64.to_radians() });
            }
        }
        // Angles that are not all 0 were written to mean something.
        let has_angles = |variable: &Variable| variable.values.iter().any(|&x| x != 0.0) && name != "ListenerPosition";
        Ok(Self {
            is_direction: default != ORIGIN || variable.as_ref().is_some_and(has_angles),
            variable,
            default,
            angle_unit,
        })
    }

    pub fn is_spherical(&self) -> bool {
        self.angle_unit.is_some()
    }

    /// Whether this row is a direction only, to which [`at`](Self::at) gives a length of 1.
    pub fn lacks_radius(&self, row: usize, layer: usize) -> bool {
        let is_zero = |variable: &Variable| variable.at(&[row, 2, layer]) == 0.0;
        self.is_spherical() && self.is_direction && self.variable.as_ref().is_some_and(is_zero)
    }

    pub fn at(&self, row: usize, layer: usize) -> Vector {
        let Some(variable) = &self.variable else {
            return self.default;
        };
        let [a, b, c] = from_fn(|axis| variable.at(&[row, axis, layer]));
        // Writers leave the up vector at its default in the one system while they set the view in the other.
        let angle_unit = match self.angle_unit {
            Some(_) if self.default == UP && (length([a, b, c]) - 1.0).abs() < 0.01 && c > 0.0 => None,
            None if self.default == UP && [a, b, c] == [0.0, 90.0, 1.0] => Some(1f64.to_radians()),
            own => own,
        };
        let Some(angle_unit) = angle_unit else {
            return [a, b, c];
        };
        let (azimuth, elevation) = (a * angle_unit, b * angle_unit);
        let radius = if c == 0.0 && self.is_direction { 1.0 } else { c };
        let level = radius * elevation.cos();
        [level * azimuth.cos(), level * azimuth.sin(), radius * elevation.sin()]
    }
}
