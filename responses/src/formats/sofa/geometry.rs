//! Finds what a SOFA file's measurements differ in. Its convention's name is no guide to that.

use std::array::from_fn;
use std::collections::HashMap;

use super::container::Container;
use super::points::{FRONT, ORIGIN, Points, UP, Vector, axes, direction, direction_key, dot, key, length, unit};
use crate::formats::stored::check_pick;
use crate::{Result, SetKind, SetOptions};
use vep_samples::refuse;
use vep_space::{Direction, Positions, Survey};

/// The place of one response in the file.
#[derive(Clone, Copy)]
pub(super) struct Pick {
    pub measurement: usize,
    pub emitter: usize,
}

fn varies<T: PartialEq>(mut values: impl Iterator<Item = T>) -> bool {
    values.next().is_some_and(|first| values.any(|value| value != first))
}

/// Who stands where, and looks which way, in each measurement.
struct Scene {
    listener: Points,
    listener_view: Points,
    listener_up: Points,
    source: Points,
    source_view: Points,
    source_up: Points,
    emitter: Points,
}

impl Scene {
    fn read(container: &Container, measurements: usize, emitters: usize) -> Result<Self> {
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
        };
        // Sources on a sphere are meant to surround the listener, wherever that is said to stand.
        let all = || 0..measurements;
        if scene.source.angle_unit.is_some()
            && varies(all().map(|m| key(scene.source.at(m, 0))))
            && !varies(all().map(|m| key([length(scene.source.at(m, 0)); 3])))
            && !varies(all().map(|m| key(scene.listener.at(m, 0))))
        {
            scene.listener.variable = None;
        }
        Ok(scene)
    }

    fn view(&self, pick: Pick) -> Vector {
        unit(self.listener_view.at(pick.measurement, 0)).unwrap_or(FRONT)
    }

    /// From the listener to the emitter, in the room's axes.
    fn path(&self, Pick { measurement, emitter }: Pick) -> Vector {
        let (source, listener) = (self.source.at(measurement, 0), self.listener.at(measurement, 0));
        let axes = axes(self.source_view.at(measurement, 0), self.source_up.at(measurement, 0));
        let offset = self.emitter.at(emitter, measurement);
        from_fn(|n| source[n] + dot(offset, axes.map(|axis| axis[n])) - listener[n])
    }

    /// The same in the head's axes.
    fn heard(&self, pick: Pick) -> Vector {
        let path = self.path(pick);
        axes(self.view(pick), self.listener_up.at(pick.measurement, 0)).map(|axis| dot(axis, path))
    }

    fn emitter_stands(&self, picks: &[Pick]) -> bool {
        !varies(picks.iter().map(|pick| key(self.emitter.at(pick.emitter, pick.measurement))))
    }

    /// Not if all share one direction, nor if a microphone array was carried round a room.
    fn has_directions(&self, picks: &[Pick], receivers: usize) -> bool {
        let walks = varies(picks.iter().map(|pick| key(self.listener.at(pick.measurement, 0))));
        let differ = varies(picks.iter().map(|&pick| direction_key(self.heard(pick))));
        (differ && (receivers == 2 || !walks)) || (picks.len() == 1 && receivers == 2)
    }

    /// The picks with one placing of source and listener each, in order of first appearance.
    fn placings(&self, picks: &[Pick]) -> Vec<Vec<Pick>> {
        let mut numbers = HashMap::new();
        let mut placings: Vec<Vec<Pick>> = Vec::new();
        for &pick in picks {
            let placing = (key(self.path(pick)), key(self.listener.at(pick.measurement, 0)));
            let number = *numbers.entry(placing).or_insert(placings.len());
            placings.resize_with(placings.len().max(number + 1), Vec::new);
            placings[number].push(pick);
        }
        placings
    }

    /// Where a direction was measured at several distances, keeps the closest to `metres`, or the farthest.
    fn keep_one_distance(&self, picks: &mut Vec<Pick>, metres: Option<f64>) {
        let rate = |pick| {
            let heard = self.heard(pick);
            let miss = metres.map_or(-length(heard), |metres| (length(heard) - metres).abs());
            (direction_key(heard), miss)
        };
        let mut best = HashMap::new();
        for (direction, miss) in picks.iter().map(|&pick| rate(pick)) {
            let least = best.entry(direction).or_insert(miss);
            *least = miss.min(*least);
        }
        picks.retain(|&pick| {
            let (direction, miss) = rate(pick);
            miss <= best[&direction] + 1e-3
        });
    }
}

/// The entries of the set, and where each lies.
pub(super) fn arrange(
    container: &Container,
    [measurements, receivers, emitters]: [usize; 3],
    options: &SetOptions,
) -> Result<(Vec<Pick>, Positions, Survey)> {
    let chosen = options.each.emitter;
    let emitter = if emitters > 1 { chosen.unwrap_or(0) } else { 0 };
    let mut picks: Vec<Pick> = if measurements == 1 && chosen.is_none() {
        (0..emitters).map(|emitter| Pick { measurement: 0, emitter }).collect()
    } else {
        check_pick("emitter", emitter, emitters)?;
        (0..measurements).map(|measurement| Pick { measurement, emitter }).collect()
    };
    let scene = match options.kind {
        Some(SetKind::Indexed) => None,
        _ => Some(Scene::read(container, measurements, emitters)?),
    };

    // A head that turns in front of each of several sources makes one set for each source.
    let turns = |scene: &Scene, picks: &[Pick]| varies(picks.iter().map(|&pick| key(scene.view(pick))));
    let mut sources = 1;
    let mut kind = options.kind;
    if let Some(scene) = scene.as_ref().filter(|scene| kind != Some(SetKind::Source) && turns(scene, &picks)) {
        let mut placings = scene.placings(&picks);
        let is_turning = placings.iter().all(|placing| turns(scene, placing));
        // A tracked head never turns quite on the spot.
        let source_stands = !varies(picks.iter().map(|pick| key(scene.source.at(pick.measurement, 0))));
        if is_turning {
            sources = placings.len();
            let source = if emitters > 1 { 0 } else { chosen.unwrap_or(0) };
            check_pick("emitter", source, sources)?;
            picks = placings.swap_remove(source);
        }
        if is_turning || (source_stands && scene.emitter_stands(&picks)) {
            kind = Some(SetKind::Head);
        }
    }
    check_pick("emitter", chosen.unwrap_or(0), emitters.max(sources))?;

    let mut survey = Survey::default();
    let positions = match scene {
        Some(scene) if kind == Some(SetKind::Head) && turns(&scene, &picks) => {
            Positions::Head(picks.iter().map(|&pick| direction(scene.view(pick))).collect())
        }
        Some(scene) if kind.is_some() || scene.has_directions(&picks, receivers) => {
            scene.keep_one_distance(&mut picks, options.distance_metres);
            let mut distances: Vec<f64> = picks.iter().map(|&pick| length(scene.heard(pick))).collect();
            distances.sort_by(f64::total_cmp);
            survey.distance_metres = Some(distances[distances.len() / 2]).filter(|&metres| metres > 0.0);
            let heard = picks.iter().map(|&pick| direction(scene.heard(pick)));
            Positions::from_sources(kind, heard.collect())
        }
        _ => Positions::counted(picks.len()),
    };
    Ok((picks, positions, survey))
}

/// Files from before the standard keep each source's angles in `ListenerRotation`, by column.
pub(super) fn arrange_early(
    container: &Container,
    measurements: usize,
    options: &SetOptions,
) -> Result<(Vec<Pick>, Positions, Survey)> {
    check_pick("emitter", options.each.emitter.unwrap_or(0), 1)?;
    let Some(angles) = container.variable("ListenerRotation")? else {
        refuse!("ListenerRotation is empty");
    };
    angles.check_shape(&[3, measurements])?;
    let directions = (0..measurements).map(|m| Direction::new(angles.at(&[0, m]), angles.at(&[1, m])));
    let picks = (0..measurements).map(|measurement| Pick { measurement, emitter: 0 });
    Ok((picks.collect(), Positions::from_sources(options.kind, directions.collect()), Survey::default()))
}
