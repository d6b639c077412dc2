//! Makes a set of a SOFA file's measurements, by what they differ in. Its convention's name is no guide to that.

use vep_samples::refuse;
use vep_space::{Choice, Direction, Positions, Survey};

use super::container::Container;
use super::distances::{Distances, rising_metres};
use super::groups::Groups;
use super::points::{direction, dot, length, unit};
use super::scene::{Pick, Scene};
use crate::formats::choice::{Place, Together, choose, count_of};
use crate::formats::stored::check_pick;
use crate::{Result, SetKind, SetOptions};

/// A source that stays within this angle while its distance changes by this much is being walked towards.
const SWAY_DEGREES: f64 = 3.0;
const STEP_METRES: f64 = 0.1;

/// More sources than this around one still listener are the places of one loudspeaker that was moved.
const MAX_ROOM_SOURCES: usize = 64;

/// The lengths of the axes of `Data.IR`.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    pub measurements: usize,
    pub receivers: usize,
    pub emitters: usize,
}

/// How the measurements become a set.
struct Plan {
    /// `None` leaves it to the directions of those that are chosen.
    kind: Option<SetKind>,
    /// Whether the set is addressed by `ListenerView`.
    is_by_view: bool,
    /// Otherwise they are the places of one emitter that moves.
    sources_are_emitters: bool,
    together: Together,
}

/// The entries of the set, and where each lies.
pub(super) fn arrange(
    container: &Container,
    counts: Counts,
    options: &SetOptions,
    survey: &mut Survey,
) -> Result<(Vec<Pick>, Positions)> {
    let Counts { measurements, emitters, .. } = counts;
    let is_indexed = options.kind == Some(SetKind::Indexed);
    if container.coordinates_of("EmitterPosition").0.contains("harmonic") {
        name_harmonics(emitters, is_indexed, survey)?;
    }
    // With both axes, the set is made for one emitter of the source. Each further source adds as many emitters.
    let per_source = if measurements > 1 { emitters } else { 1 };
    let wanted = options.each.emitter.unwrap_or(0);
    let all: Vec<Pick> = match measurements {
        1 => (0..emitters).map(|emitter| Pick { measurement: 0, emitter }).collect(),
        _ => (0..measurements).map(|measurement| Pick { measurement, emitter: wanted % per_source }).collect(),
    };
    let scene = match Scene::read(container, measurements, emitters, options, survey) {
        // An indexed set can do without positions, so that a file with broken ones still opens.
        Err(_) if is_indexed => None,
        scene => Some(scene?),
    };
    let mut places = vec![Place::default(); all.len()];
    let mut plan =
        Plan { kind: options.kind, is_by_view: false, sources_are_emitters: false, together: Together::BOTH };
    if measurements == 1 {
        (0..).zip(&mut places).for_each(|(emitter, place)| place.emitter = emitter);
    } else if let Some(scene) = &scene {
        let groups = Groups::new(scene, &all);
        plan = Plan::new(scene, &all, &groups, counts, options, survey);
        for (place, (&source, &seat)) in places.iter_mut().zip(groups.sources.iter().zip(&groups.seats)) {
            *place = Place { emitter: if plan.sources_are_emitters { source } else { 0 }, seat };
        }
    }

    let mut asked = options.clone();
    if per_source > 1 {
        check_pick("emitter", wanted, per_source * count_of(places.iter().map(|place| place.emitter)))?;
        asked.each.emitter = Some(wanted / per_source);
    }
    let picks: Vec<Pick> = choose(&places, &asked, plan.together, survey)?.into_iter().map(|at| all[at]).collect();
    if per_source > 1 {
        survey.emitter = Choice { count: per_source * survey.emitter.count, picked: Some(wanted) };
        survey.left_out.other_emitters += measurements * (per_source - 1);
    }
    Ok(match scene {
        Some(scene) if plan.is_by_view => by_view(&scene, picks, survey),
        Some(scene) if !is_indexed => by_source(&scene, picks, plan.kind, counts.receivers, options, survey),
        _ => counted(picks),
    })
}

/// Coefficients are no responses, and open only for those who ask for them by index.
fn name_harmonics(emitters: usize, is_indexed: bool, survey: &mut Survey) -> Result<()> {
    survey.harmonic_order = Some(emitters.isqrt() - 1).filter(|order| (order + 1).pow(2) == emitters);
    let order = survey.harmonic_order.map_or(String::new(), |order| format!(" up to order {order}"));
    if !is_indexed {
        refuse!(
            "its emitters are spherical harmonics, so the file has no measured directions: it holds coefficients{order}, as an Ambisonic decoder does. `read` with `decoder` opens it as one, and `kind indexed` gives the coefficients"
        );
    }
    survey.remark(format_args!("its responses are the coefficients of spherical harmonics{order}"));
    Ok(())
}

impl Plan {
    fn new(
        scene: &Scene,
        all: &[Pick],
        groups: &Groups,
        counts: Counts,
        options: &SetOptions,
        survey: &mut Survey,
    ) -> Self {
        let kind = options.kind;
        let has_seats = count_of(groups.seats.iter().copied()) > 1;
        // The emitter axis has the last word on what an emitter is, unless the head turns before each source.
        let may_be_emitters = counts.emitters == 1;
        if groups.head_turns && matches!(kind, None | Some(SetKind::Head)) {
            let is_one_emitter = options.each.emitter.is_none_or(|emitter| emitter < counts.emitters);
            if kind.is_none() && is_one_emitter && groups.is_turntable(scene, all) {
                survey.remark(
                    "the head turns before sources at several elevations, which makes one set by source direction; with `kind head` each is an emitter",
                );
                return Self {
                    kind: Some(SetKind::Source),
                    is_by_view: false,
                    sources_are_emitters: false,
                    together: Together::BOTH,
                };
            }
            return Self {
                kind: Some(SetKind::Head),
                is_by_view: true,
                sources_are_emitters: true,
                together: Together::NEITHER,
            };
        }
        let has_ears = counts.receivers == 2 || kind.is_some();
        let seat_has_directions = groups.head_turns || groups.seats_hear_several();
        let picks_seat = has_seats && seat_has_directions && has_ears && kind != Some(SetKind::Indexed);
        // Sources that a direction does not tell apart need a number.
        let share_directions = || {
            if count_of(groups.sources.iter().copied()) > MAX_ROOM_SOURCES {
                return false;
            }
            let distances = Distances::new(scene, all, None);
            !distances.others.is_empty() && !distances.has_shells
        };
        Self {
            kind,
            is_by_view: false,
            sources_are_emitters: may_be_emitters && (has_seats || groups.head_turns || share_directions()),
            together: Together { emitters: true, seats: !picks_seat },
        }
    }
}

fn counted(picks: Vec<Pick>) -> (Vec<Pick>, Positions) {
    let positions = Positions::counted(picks.len());
    (picks, positions)
}

fn by_view(scene: &Scene, picks: Vec<Pick>, survey: &mut Survey) -> (Vec<Pick>, Positions) {
    let path = Some(scene.path(picks[0])).filter(|&path| length(path) > 0.0);
    survey.source_azimuth_degrees = path.map(|path| direction(path).azimuth_degrees);
    let views = picks.iter().map(|&pick| direction(scene.view(pick))).collect();
    (picks, Positions::Head(views))
}

/// Gives the measurements the directions from which they are heard, or indices if those tell nothing.
fn by_source(
    scene: &Scene,
    picks: Vec<Pick>,
    kind: Option<SetKind>,
    receivers: usize,
    options: &SetOptions,
    survey: &mut Survey,
) -> (Vec<Pick>, Positions) {
    let Distances { mut kept, others, directions, has_shells } = Distances::new(scene, &picks, options.distance_metres);
    // A walker sways, so the source is not always in quite the same direction.
    let mut towards = picks.iter().filter_map(|&pick| unit(scene.heard(pick)));
    let is_one_way =
        towards.next().is_some_and(|first| towards.all(|other| dot(first, other) > SWAY_DEGREES.to_radians().cos()));
    let is_walk = is_one_way
        && picks.iter().any(|&pick| (length(scene.heard(pick)) - length(scene.heard(picks[0]))).abs() > STEP_METRES);
    let has_directions = match survey.seat.picked {
        _ if picks.len() == 1 => receivers == 2,
        // A microphone array that was carried round a room hears no directions, nor does a walk along a line.
        None => receivers == 2 && !is_walk && directions > 1 && (others.is_empty() || has_shells),
        Some(_) if directions == 1 => {
            others.is_empty() && picks.iter().any(|&pick| scene.heard(pick) != scene.heard(picks[0]))
        }
        Some(_) => true,
    };
    if kind.is_none() && !has_directions {
        return counted(picks);
    }
    let metres = rising_metres(scene, &kept);
    survey.distance_metres = metres.get(metres.len() / 2).copied();
    if has_shells || options.distance_metres.is_some() {
        survey.left_out.other_distances = others.len();
        let metres = rising_metres(scene, &others);
        if let (Some(low), Some(high), None) = (metres.first(), metres.last(), options.distance_metres) {
            let range = if high - low < 0.005 { format!("{low:.2}") } else { format!("{low:.2} to {high:.2}") };
            let count = others.len();
            survey.remark(format_args!(
                "the farthest source in each direction is taken, and {count} at {range} m are left out; `distance` picks others"
            ));
        }
    } else {
        // They come last, so that their direction plays the farthest source and their index plays them.
        kept.extend(others);
    }
    let heard = kept.iter().map(|&pick| direction(scene.heard(pick))).collect();
    (kept, Positions::from_sources(kind, heard))
}

/// Files from before the standard keep each source's angles in `ListenerRotation`, by column.
pub(super) fn arrange_early(
    container: &Container,
    measurements: usize,
    options: &SetOptions,
) -> Result<(Vec<Pick>, Positions)> {
    let Some(angles) = container.variable("ListenerRotation")? else {
        refuse!("ListenerRotation is empty");
    };
    angles.check_shape(&[3, measurements])?;
    let directions = (0..measurements).map(|m| Direction::new(angles.at(&[0, m]), angles.at(&[1, m])));
    let picks = (0..measurements).map(|measurement| Pick { measurement, emitter: 0 });
    Ok((picks.collect(), Positions::from_sources(options.kind, directions.collect())))
}
