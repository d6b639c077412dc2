//! Tells from their values what the keys of a list mean. pyBinSim only looks them up, so authors use them freely.

use std::ops::Range;

use super::keys::{Key, Keys, Role};
use super::list::Row;

/// The columns that pyBinSim calls the listener's position.
const POSITION: Range<usize> = 3..6;

/// The different values of one key, rising.
struct Column(Vec<f64>);

impl Column {
    fn new(rows: &[Row], column: usize) -> Self {
        let mut values: Vec<f64> = rows.iter().map(|row| row.keys[column] + 0.0).collect();
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        Self(values)
    }

    fn varies(&self) -> bool {
        self.0.len() > 1
    }

    fn ends(&self) -> (f64, f64) {
        (self.0[0], self.0[self.0.len() - 1])
    }

    fn steps(&self) -> impl Iterator<Item = f64> {
        self.0.windows(2).map(|pair| pair[1] - pair[0])
    }

    /// Like the numbers of rooms or loudspeakers, or a few metres.
    fn counts(&self) -> bool {
        let (low, high) = self.ends();
        low >= 0.0 && (high < 5.0 || (high < 90.0 && self.steps().any(|step| step <= 1.0)))
    }

    fn may_be_angle(&self) -> bool {
        let (low, high) = self.ends();
        self.varies() && !self.counts() && low >= -360.0 && high <= 720.0
    }

    /// Some write 345 for 15° below the horizon.
    fn may_be_elevation(&self) -> bool {
        self.may_be_angle() && self.0.iter().all(|value| value.abs() <= 90.0 || (270.0..360.0).contains(value))
    }

    /// Like an elevation that was raised by 90, so that no key is negative.
    fn surrounds_90(&self) -> bool {
        let (low, high) = self.ends();
        self.0.len() > 2 && low > 0.0 && low + high == 180.0 && self.0.contains(&90.0)
    }

    /// Too wide for anything but an azimuth.
    fn is_wide(&self) -> bool {
        self.may_be_angle() && !self.may_be_elevation() && self.0.len() > 2
    }

    /// In even steps all the way round.
    fn is_circle(&self) -> bool {
        let (low, high) = self.ends();
        let step = (high - low) / (self.0.len() - 1) as f64;
        let closes = [0.0, step].iter().any(|gap| (high - low + gap - 360.0).abs() < 1.0);
        self.0.len() > 2 && closes && self.steps().all(|own| (own - step).abs() <= 1.0)
    }
}

/// The likeliest meaning of each key of `rows`, which are not empty.
/// If `needs_angles`, there is an azimuth even where no key varies as one does.
pub(super) fn keys(rows: &[Row], needs_angles: bool) -> Keys {
    let columns: Vec<Column> = (0..rows[0].keys.len()).map(|column| Column::new(rows, column)).collect();
    let azimuth = azimuth_column(&columns);
    let elevation = elevation(&columns, azimuth);
    let azimuth = azimuth.or((needs_angles || elevation.is_some()).then_some(0));
    let role = |(number, column): (usize, &Column)| match number {
        _ if Some(number) == azimuth => Role::Azimuth,
        _ if !column.varies() => Role::Ignored,
        _ if POSITION.contains(&number) => Role::Seat,
        _ => Role::Emitter,
    };
    let mut keys: Vec<Key> = columns.iter().enumerate().map(role).map(Key::from).collect();
    let Some((column, key)) = elevation else { return Keys(keys) };
    keys[column] = key;
    // With the angles where pyBinSim has the position, the position is where it has the angles.
    if column == 3 && keys[POSITION].iter().all(|key| key.role != Role::Seat) {
        keys[..2].iter_mut().filter(|key| key.role == Role::Emitter).for_each(|key| key.role = Role::Seat);
    }
    Keys(keys)
}

fn azimuth_column(columns: &[Column]) -> Option<usize> {
    let [first, second, third, ..] = columns else { return None };
    // A position in centimetres can be wide too, but is hardly a circle.
    let is_rival = |&number: &usize| match &columns[number] {
        column if POSITION.contains(&number) => column.is_circle() && !first.may_be_angle(),
        column => column.is_wide() && !column.surrounds_90(),
    };
    let merit = |number: usize| (columns[number].is_circle(), columns[number].0.len());
    let rival = (1..POSITION.end).rev().filter(is_rival).max_by_key(|&number| merit(number));
    if first.may_be_angle() {
        return rival.filter(|&rival| !first.is_circle() && columns[rival].0.len() > first.0.len()).or(Some(0));
    }
    let third_alone = third.varies() && !first.varies() && !second.varies();
    // A few degrees of yaw look like a count, but the first key is pyBinSim's own place for them.
    rival.or((third.may_be_angle() || third_alone).then_some(2)).or(first.varies().then_some(0))
}

/// The key after the azimuth, or else the second.
fn elevation(columns: &[Column], azimuth: Option<usize>) -> Option<(usize, Key)> {
    let candidates = azimuth.map(|azimuth| azimuth + 1).into_iter().chain((azimuth != Some(1)).then_some(1));
    candidates.filter(|&number| number < columns.len()).find_map(|number| {
        let column = &columns[number];
        let (low, high) = column.ends();
        // Away from pyBinSim's own place for it, an elevation must also reach below the horizon or start on it.
        if column.may_be_elevation() && (number == 1 || low <= 0.0 || high >= 270.0) {
            return Some((number, Role::Elevation.into()));
        }
        column.surrounds_90().then_some((number, Key { offset_degrees: 90.0, ..Role::Elevation.into() }))
    })
}
