//! Who stands where in a SOFA file, and looks which way.

use std::array::from_fn;

use vep_space::{Survey, cluster};

use super::container::Container;
use super::points::{FRONT, ORIGIN, Points, UP, Vector, axes, dot, length, unit};
use crate::formats::choice::count_of;
use crate::{Result, SetOptions};

/// A tracked head never turns quite on the spot, but stays this close to it.
pub(super) const SEAT_METRES: f64 = 0.24;
/// Radii that differ by less than this share belong to one sphere.
const SPHERE_TOLERANCE: f64 = 0.05;
/// Heights that differ by less than this are the same.
const LEVEL_METRES: f64 = 0.05;

/// The place of one response in the file.
#[derive(Clone, Copy)]
pub(super) struct Pick {
    pub measurement: usize,
    pub emitter: usize,
}

pub(super) struct Scene {
    listener: Points,
    listener_view: Points,
    listener_up: Points,
    source: Points,
    source_view: Points,
    source_up: Points,
    emitter: Points,
    /// Whether `SourcePosition` counts from the listener, and not from the room's origin.
    is_relative: bool,
}

impl Scene {
    pub fn read(
        container: &Container,
        measurements: usize,
        emitters: usize,
        options: &SetOptions,
        survey: &mut Survey,
    ) -> Result<Self> {
        let points = |name, default| Points::read(container, name, &[measurements, 3], default);
        // Without an emitter axis in the data, all emitters sound as one source.
        let listed = container.dataset("EmitterPosition")?;
        let listed = listed.and_then(|(dataset, _)| dataset.shape().first().copied());
        let emitter = match listed {
            Some(count) if count != emitters as u64 => "",
            _ => "EmitterPosition",
        };
        let mut scene = Self {
            listener: points("ListenerPosition", ORIGIN)?,
            listener_view: points("ListenerView", FRONT)?,
            listener_up: points("ListenerUp", UP)?,
            source: points("SourcePosition", ORIGIN)?,
            source_view: points("SourceView", FRONT)?,
            source_up: points("SourceUp", UP)?,
            emitter: Points::read(container, emitter, &[emitters, 3, measurements], ORIGIN)?,
            is_relative: false,
        };
        scene.is_relative = options.relative.unwrap_or_else(|| scene.sources_surround_listener(measurements));
        if scene.is_relative && options.relative.is_none() && length(scene.listener.at(0, 0)) > LEVEL_METRES {
            survey.remark("SourcePosition is taken to count from the listener; with `relative 0` it counts from the room's origin");
        }
        Ok(scene)
    }

    /// The standard counts from the room's origin. But many files give angles around the head,
    /// and the height of that head besides.
    fn sources_surround_listener(&self, measurements: usize) -> bool {
        let (seat, sources) = (self.listener.at(0, 0), || (0..measurements).map(|m| self.source.at(m, 0)));
        let seats = cluster((0..measurements).map(|m| self.listener.at(m, 0)), SEAT_METRES);
        if !self.source.is_spherical() || count_of(seats) > 1 {
            return false;
        }
        let is_above_origin = seat[0].hypot(seat[1]) < LEVEL_METRES && seat[2] > SEAT_METRES;
        if is_above_origin && sources().any(|source| source[2] < LEVEL_METRES && length(source) > SEAT_METRES) {
            // Sources do not stand in the floor.
            return true;
        }
        if is_above_origin && sources().all(|source| (source[2] - seat[2]).abs() < LEVEL_METRES) {
            return false;
        }
        let spheres = |centre: Vector| {
            let radii = sources().map(|source| length(from_fn(|n| source[n] - centre[n])));
            count_of(cluster(radii.map(|radius| [radius.max(1e-3).ln(), 0.0, 0.0]), SPHERE_TOLERANCE))
        };
        let around_origin = spheres(ORIGIN);
        sources().any(|source| source != self.source.at(0, 0))
            && (around_origin == 1 || (3 * around_origin <= measurements && around_origin < spheres(seat)))
    }

    pub fn listener(&self, pick: Pick) -> Vector {
        self.listener.at(pick.measurement, 0)
    }

    /// Where the nose points.
    pub fn view(&self, pick: Pick) -> Vector {
        unit(self.listener_view.at(pick.measurement, 0)).unwrap_or(FRONT)
    }

    /// Where the loudspeaker points.
    pub fn source_view(&self, pick: Pick) -> Vector {
        unit(self.source_view.at(pick.measurement, 0)).unwrap_or(FRONT)
    }

    /// Where the emitter is, from wherever `SourcePosition` counts.
    pub fn source(&self, Pick { measurement, emitter }: Pick) -> Vector {
        let source = self.source.at(measurement, 0);
        let axes = axes(self.source_view.at(measurement, 0), self.source_up.at(measurement, 0));
        let offset = self.emitter.at(emitter, measurement);
        from_fn(|n| source[n] + dot(offset, axes.map(|axis| axis[n])))
    }

    /// From the listener to the emitter, in the room's axes.
    pub fn path(&self, pick: Pick) -> Vector {
        let (source, listener) = (self.source(pick), if self.is_relative { ORIGIN } else { self.listener(pick) });
        from_fn(|n| source[n] - listener[n])
    }

    /// The same in the head's axes.
    pub fn heard(&self, pick: Pick) -> Vector {
        let path = self.path(pick);
        axes(self.view(pick), self.listener_up.at(pick.measurement, 0)).map(|axis| dot(axis, path))
    }

    /// The length of that path, unless the file gives only its direction.
    pub fn distance_metres(&self, pick: Pick) -> Option<f64> {
        let lacks_radius =
            self.source.lacks_radius(pick.measurement, 0) || self.emitter.lacks_radius(pick.emitter, pick.measurement);
        Some(length(self.path(pick))).filter(|&metres| metres > 0.0 && !lacks_radius)
    }
}
