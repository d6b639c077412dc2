//! Finds the early reflections and the late reverberation that go with each direct sound.

use std::collections::{HashMap, HashSet};

use vep_space::{Point, Survey};

use super::keys::{Keys, Role};
use super::list::Row;

/// Among more lines than these for one place, only the one with the same angles is looked for.
const MAX_LINES_SEARCHED: usize = 360;

/// The `ER` or the `LR` lines of a list.
pub(super) struct LaterPart<'a> {
    name: &'static str,
    rows: &'a [Row<'a>],
    /// For each row of the main part, the number of its row here.
    matches: Vec<Option<usize>>,
}

impl<'a> LaterPart<'a> {
    /// A row of `main` gets the line with its keys. Failing that, it gets the line of its emitter and
    /// seat with the nearest angles: a tail is seldom listed for every direction.
    pub fn new(name: &'static str, rows: &'a [Row<'a>], main: &[Row], keys: &Keys) -> Self {
        let all: Vec<usize> = (0..main[0].keys.len()).collect();
        let by_keys: HashMap<_, _> =
            rows.iter().enumerate().rev().map(|(number, row)| (row.identity(&all), number)).collect();
        let mut placing = [keys.columns(Role::Emitter), keys.columns(Role::Seat)].concat();
        // Lines that tell no directions apart need not tell emitters or seats apart either.
        if rows.iter().all(|row| keys.angles(row) == keys.angles(&rows[0])) {
            placing.retain(|&column| rows.iter().any(|row| row.keys.get(column) != rows[0].keys.get(column)));
        }
        let point = |row: &Row| {
            let [azimuth, elevation] = keys.angles(row);
            Point::toward(azimuth, elevation)
        };
        let mut by_place: HashMap<_, Vec<(usize, Point)>> = HashMap::new();
        for (number, row) in rows.iter().enumerate() {
            by_place.entry(row.identity(&placing)).or_default().push((number, point(row)));
        }
        let nearest = |row: &Row| {
            let lines = by_place.get(&row.identity(&placing)).filter(|lines| lines.len() <= MAX_LINES_SEARCHED)?;
            let own = point(row);
            let closeness = |(_, other): &&(usize, Point)| own.x * other.x + own.y * other.y + own.z * other.z;
            lines.iter().min_by(|a, b| closeness(b).total_cmp(&closeness(a))).map(|&(number, _)| number)
        };
        let matches = main.iter().map(|row| by_keys.get(&row.identity(&all)).copied().or_else(|| nearest(row)));
        Self { name, rows, matches: matches.collect() }
    }

    /// The line for this row of the main part.
    pub fn row_for(&self, main_row: usize) -> Option<&'a Row<'a>> {
        self.matches[main_row].map(|number| &self.rows[number])
    }

    /// Tells of the `chosen` rows that have no line here, and of the lines that serve no row at all.
    pub fn report(&self, chosen: &[usize], survey: &mut Survey) {
        let name = self.name;
        if let count @ 1.. = chosen.iter().filter(|&&row| self.matches[row].is_none()).count() {
            survey.remark(format_args!("responses for which there is no {name} line: {count} of {}", chosen.len()));
        }
        let used: HashSet<usize> = self.matches.iter().flatten().copied().collect();
        if let count @ 1.. = self.rows.len() - used.len() {
            survey.left_out.unplaced += count;
            survey
                .remark(format_args!("{name} lines whose keys fit no response are left out, as are repeats: {count}"));
        }
    }
}
