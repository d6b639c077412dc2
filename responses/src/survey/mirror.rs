//! Tells from the ears' levels whether a set has left and right the wrong way round.

use vep_space::{Direction, Point, Positions};

use crate::formats::stored::Stored;

/// The responses nearest to so many directions around the head are read.
const PROBES: u32 = 12;
/// The direct sound is looked for in this much of a response.
const SEARCH_SECONDS: f64 = 0.25;
/// Reflections come later than this, and reach both ears alike.
const DIRECT_SECONDS: f64 = 0.004;
/// How much the level between the ears must change from the front to the side. A head gives 10 to 20 dB.
const MIN_SLOPE_DB: f64 = 4.0;
/// A silent ear must not outweigh all other directions.
const MAX_BALANCE_DB: f64 = 30.0;
const MIN_CORRELATION: f64 = 0.7;

/// The direct sound of one response.
struct Probe {
    /// Where the source is from the head, as the set says, and as it would say with the other sense of rotation.
    as_read: Point,
    turned_round: Point,
    balance_db: f64,
}

/// Whether the levels follow the directions with the other value of `clockwise`, and not as they are read.
pub(super) fn is_mirrored(stored: &Stored) -> bool {
    let probes = probes(stored);
    let (as_read, turned_round) = (fit(&probes, |probe| probe.as_read.y), fit(&probes, |probe| probe.turned_round.y));
    // Ears of unequal gain are louder on one side wherever the source is.
    let is_on_its_side = |side: f64| {
        let lateral = probes.iter().filter(|probe| side * probe.turned_round.y > 0.4);
        mean(lateral.map(|probe| side * probe.balance_db)).is_none_or(|balance_db| balance_db > 1.5)
    };
    turned_round.is_some_and(|(slope_db, correlation)| slope_db > MIN_SLOPE_DB && correlation > MIN_CORRELATION)
        && as_read.is_none_or(|(_, correlation)| correlation < 0.3)
        && is_on_its_side(1.0)
        && is_on_its_side(-1.0)
}

/// Responses that cannot be read are passed over here; each is reported when it is wanted.
fn probes(stored: &Stored) -> Vec<Probe> {
    let (directions, sign, source_degrees) = match &stored.positions {
        Positions::Source(directions) if stored.channels == 2 => (directions, 1.0, 0.0),
        Positions::Head(directions) if stored.channels == 2 => {
            (directions, -1.0, stored.survey.source_azimuth_degrees.unwrap_or(0.0))
        }
        _ => return Vec::new(),
    };
    let heard = |at: Direction, sense: f64| {
        Point::toward(source_degrees + sense * sign * at.azimuth_degrees, at.elevation_degrees)
    };
    let points: Vec<Point> = directions.iter().map(|&at| heard(at, 1.0)).collect();
    let nearest = |probe: u32| {
        let wanted = Point::toward(f64::from(probe * 360 / PROBES), 0.0);
        let closeness = |entry: usize| points[entry].x * wanted.x + points[entry].y * wanted.y;
        (0..points.len()).min_by(|&a, &b| closeness(b).total_cmp(&closeness(a)))
    };
    let mut entries: Vec<usize> = (0..PROBES).filter_map(nearest).collect();
    entries.sort_unstable();
    entries.dedup();
    let frames = (SEARCH_SECONDS * stored.lengths[0].0) as u64;
    let probe = |entry: usize| {
        let response = stored.entries.read(entry, 0, frames).ok()?;
        let [left, right] = &response.channels[..] else { return None };
        let balance_db = balance_db([left, right], (DIRECT_SECONDS * response.sample_rate) as usize)?;
        Some(Probe { as_read: points[entry], turned_round: heard(directions[entry], -1.0), balance_db })
    };
    entries.into_iter().filter_map(probe).collect()
}

/// The left ear's treble against the right's in the first `frames` of sound, unless there is none.
fn balance_db(ears: [&[f32]; 2], frames: usize) -> Option<f64> {
    let peak = ears.iter().copied().flatten().fold(0.0, |peak, tap| tap.abs().max(peak));
    let onset = ears.iter().filter_map(|ear| ear.iter().position(|tap| tap.abs() > 0.2 * peak)).min()?;
    // The head shades high frequencies most, and the step from tap to tap stresses them.
    let [left, right] = ears.map(|ear| {
        let tap = |at: usize| ear.get(at).map_or(0.0, |&tap| f64::from(tap));
        (onset..=onset + frames).map(|at| (tap(at) - tap(at.wrapping_sub(1))).powi(2)).sum::<f64>()
    });
    Some((10.0 * (left / right).log10()).clamp(-MAX_BALANCE_DB, MAX_BALANCE_DB)).filter(|db| db.is_finite())
}

/// The slope of the balance against how far left the source is, and their correlation.
/// `None` if the sources lie too close together to tell.
fn fit(probes: &[Probe], leftness: impl Fn(&Probe) -> f64) -> Option<(f64, f64)> {
    let (mean_x, mean_y) = (mean(probes.iter().map(&leftness))?, mean(probes.iter().map(|probe| probe.balance_db))?);
    let pairs = probes.iter().map(|probe| (leftness(probe) - mean_x, probe.balance_db - mean_y));
    let (xx, xy, yy) = pairs.fold((0.0, 0.0, 0.0), |(xx, xy, yy), (x, y)| (xx + x * x, xy + x * y, yy + y * y));
    (xx > 0.2 && yy > 0.0).then(|| (xy / xx, xy / (xx * yy).sqrt()))
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
