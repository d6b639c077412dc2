//! Taps as text: one on each line, or a column for each channel, perhaps below a header.

use std::path::Path;

use vep_samples::{Findings, Result, limits, refuse};

use super::content::{Taps, push};
use super::header::{self, Header};
use crate::formats::text::{self, Line};

const COMMENT_MARKS: [&str; 6] = ["#", "*", "//", ";", "%", "!"];
/// What a spreadsheet writes for a formula that failed. It is no comment, but a missing tap.
const FAILED_CELLS: [&str; 6] = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];
/// More lines of words than this make a text something else than a table.
const MAX_TITLES: usize = 64;
/// A table that is wider than this and than its height has a channel on each line.
const MAX_CHANNEL_COLUMNS: usize = 64;

/// A line without its comment.
fn content(line: &str) -> &str {
    let line = line.trim();
    if line.contains('#') && FAILED_CELLS.iter().any(|cell| line.contains(cell)) {
        return line;
    }
    if COMMENT_MARKS.iter().any(|mark| line.trim_start_matches('"').starts_with(mark)) {
        return "";
    }
    let line = line.split('#').next().unwrap_or(line);
    if line.contains('/') { line.split("//").next().unwrap_or(line) } else { line }
}

/// Spreadsheets put quotes around a number, and separators after the last.
fn fields(content: &str, has_decimal_commas: bool) -> impl Iterator<Item = &str> {
    let separates = move |c: char| c.is_whitespace() || matches!(c, ';' | '"') || (c == ',' && !has_decimal_commas);
    content.split(separates).map(|field| field.trim_matches(',')).filter(|field| !field.is_empty())
}

fn is_row(content: &str) -> bool {
    let mut fields = fields(content, false).peekable();
    fields.peek().is_some() && fields.all(|field| text::number(field).is_some())
}

/// Whether a text that begins so is a table of numbers.
pub(crate) fn is_table(head: &str) -> bool {
    let lines = head.lines().map(content).filter(|content| fields(content, false).next().is_some());
    let are_rows: Vec<_> = lines.map(is_row).collect();
    let titles = are_rows.iter().take_while(|&&is_row| !is_row).count();
    let rows = are_rows.iter().filter(|&&is_row| is_row).count();
    header::is_rew(head) && rows > 0 || rows > 0 && titles <= MAX_TITLES && 2 * rows >= are_rows.len() - titles
}

/// Whether `0,5` is one number: there is no point, and each comma within a field stands alone between digits.
fn has_decimal_commas<'a>(contents: impl Iterator<Item = &'a str>) -> bool {
    let mut has_one = false;
    for field in contents.flat_map(|content| fields(content, true)) {
        let is_between_digits = |(whole, fraction): (&str, &str)| {
            whole.ends_with(|c: char| c.is_ascii_digit())
                && fraction.starts_with(|c: char| c.is_ascii_digit())
                && !fraction.contains(',')
        };
        match field.split_once(',') {
            _ if field.contains('.') => return false,
            Some(parts) if !is_between_digits(parts) => return false,
            parts => has_one |= parts.is_some(),
        }
    }
    has_one
}

pub(crate) fn read(path: &Path, findings: &mut Findings) -> Result<Taps> {
    let text = text::read_text(path)?;
    if text.matches("# name:").nth(1).is_some() {
        let cause = "it holds several of Octave's variables; save only the taps, with a column for each channel";
        return Err(crate::Error::file(path, cause));
    }
    let is_rew = header::is_rew(&text);
    findings.fact("format", if is_rew { "rew" } else { "text" });
    let mut lines = text::all_lines(path, &text).peekable();
    let (mut header, mut titles) = (Header::default(), Vec::new());
    while let Some(&line) = lines.peek() {
        let content = content(line.rest());
        match line.rest().split_once("//") {
            Some((value, name)) if is_rew && !content.is_empty() => header.take_field(line, value, name)?,
            _ if is_row(content) || is_spoilt_row(content) => break,
            _ => {
                header.take_words(line.rest());
                titles.extend(fields(content, false).next().map(|_| content));
            }
        }
        lines.next();
    }
    if let [first, others @ ..] = &titles[..] {
        let others = if others.is_empty() { String::new() } else { format!(" and {} more lines", others.len()) };
        findings.remark(format_args!("above its taps, {}{others} is taken for a header", text::quoted(first)));
    }
    let has_decimal_commas = has_decimal_commas(lines.clone().map(|line| content(line.rest())));
    if has_decimal_commas {
        findings.remark("its commas are taken for decimal commas");
    }
    let mut table = Table::default();
    lines.try_for_each(|line| table.add_row(line, has_decimal_commas))?;
    let taps = table.into_taps(&header, findings)?;
    header.report(taps.channels.first().map_or(0, Vec::len), findings)?;
    Ok(taps)
}

/// A first row with a fault must not vanish as a title: all other taps would come one frame early.
fn is_spoilt_row(content: &str) -> bool {
    let begins_as_number = content.trim_start_matches(['-', '+', '.']).starts_with(char::is_numeric);
    let is_tap = |cell: &str| cell.contains('.') && text::number(cell.trim()).is_some_and(|number| number.abs() < 10.0);
    (begins_as_number && content.split_whitespace().count() == 1)
        || content.starts_with('#')
        || content.split([',', ';', '\t']).any(is_tap)
}

#[derive(Default)]
struct Table {
    /// Row by row.
    values: Vec<f32>,
    columns: usize,
    /// The first column, in full precision.
    first: Option<f64>,
    last: f64,
    has_fallen: bool,
    /// The smallest and the largest step in the first column.
    steps: Option<(f64, f64)>,
}

impl Table {
    fn add_row(&mut self, line: Line, has_decimal_commas: bool) -> Result<()> {
        let before = self.values.len();
        for field in fields(content(line.rest()), has_decimal_commas) {
            let Some(number) = text::number(field).filter(|&number| (number as f32).is_finite()) else {
                return Err(line.error(format_args!("a tap must be a finite number, not {}", text::quoted(field))));
            };
            if self.values.len() == before {
                self.follow_first_column(number);
            }
            push(&mut self.values, number as f32)?;
        }
        let count = self.values.len() - before;
        if before == 0 {
            self.columns = count;
        } else if count != 0 && count != self.columns {
            return Err(line.error(format_args!("there are {count} numbers, but {} on the lines before", self.columns)));
        }
        limits::check_size(1, (self.values.len() / self.columns.max(1)) as u64)
    }

    fn follow_first_column(&mut self, number: f64) {
        if self.first.is_some() {
            let step = number - self.last;
            self.has_fallen |= step <= 0.0;
            self.steps = Some(self.steps.map_or((step, step), |(low, high)| (low.min(step), high.max(step))));
        }
        self.first.get_or_insert(number);
        self.last = number;
    }

    fn into_taps(self, header: &Header, findings: &mut Findings) -> Result<Taps> {
        let (columns, rows) = (self.columns, self.values.len() / self.columns.max(1));
        let mut taps = Taps { channels: Vec::new(), sample_rate: header.sample_rate };
        if columns > 1 && (rows == 1 || columns > MAX_CHANNEL_COLUMNS.max(rows)) {
            limits::check_size(rows, columns as u64)?;
            taps.channels = self.values.chunks(columns).map(limits::copied).collect::<Result<_>>()?;
            findings.remark("each of its lines is taken for a channel");
        } else {
            let axis = self.axis(rows, header)?;
            if let Some((name, rate)) = axis {
                findings.remark(format_args!("its first column is taken for {name}"));
                taps.sample_rate = taps.sample_rate.or(rate);
            }
            limits::check_size(columns, rows as u64)?;
            for column in usize::from(axis.is_some())..columns {
                let mut channel = limits::with_capacity(rows)?;
                channel.extend(self.values[column..].iter().step_by(columns));
                taps.channels.push(channel);
            }
        }
        let all = || taps.channels.iter().flatten();
        if all().all(|tap| tap.fract() == 0.0) && all().any(|tap| tap.abs() > 100.0) {
            findings.warn("its taps are large whole numbers, as for a fixed-point processor; give gain or normalize");
        }
        Ok(taps)
    }

    /// What the first of several columns is if it only rises, as no response does, and the rate that it gives.
    fn axis(&self, rows: usize, header: &Header) -> Result<Option<(&'static str, Option<f64>)>> {
        let (Some(first), Some((low, high))) = (self.first, self.steps) else { return Ok(None) };
        if self.columns == 1 || self.has_fallen {
            return Ok(None);
        }
        let step = (self.last - first) / (rows - 1) as f64;
        // Times are often printed with few digits.
        let is_even = low > 0.5 * step && high < 1.5 * step && !header.names_spectrum;
        let rate = |units_per_second: f64| header::usual_rate(units_per_second / step).filter(|_| is_even);
        let is_stated = header.sample_rate.is_some_and(|rate| is_even && (rate * step - 1.0).abs() < 0.01);
        Ok(match (rate(1.0), rate(1e3)) {
            _ if is_even && rows > 2 && (low, high) == (1.0, 1.0) && first <= 1.0 => Some(("the taps' numbers", None)),
            (rate, _) if rate.is_some() || is_stated => Some(("the time in seconds", rate)),
            (_, Some(rate)) if rows > 8 => Some(("the time in milliseconds", Some(rate))),
            // A few small taps may rise by chance.
            _ if rows <= 8 && self.last < 10.0 => None,
            _ => refuse!(
                "its first column rises from {first} to {}, as in a frequency response, and is no time at a usual \
                 sample rate; export the impulse response, with a tap on each line",
                self.last
            ),
        })
    }
}
