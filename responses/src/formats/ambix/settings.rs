//! A preset's `#GLOBAL` section, which says how to read the rest.

use vep_space::ambisonics::{Format, Order, order_and_degree};

use crate::formats::text::{self, Line};
use crate::{Findings, Result};

/// Which harmonic each column of the matrix stands for.
#[derive(Clone, Copy)]
enum Sequence {
    /// In each order, the degrees from −n to n.
    Acn,
    /// X, Y, Z, and in higher orders the degrees 0, 1, −1, 2, −2, …
    Fuma,
    /// In each order, the degrees n, −n, n − 1, … 0.
    Sid,
}

impl Sequence {
    fn harmonic(self, column: usize) -> usize {
        let order = column.isqrt();
        let (place, middle) = (column - order * order, order * order + order);
        match self {
            Self::Acn => column,
            Self::Fuma if order > 1 && place % 2 == 1 => middle + place.div_ceil(2),
            Self::Fuma if order > 1 => middle - place / 2,
            _ if place % 2 == 1 => middle - (order - place / 2),
            _ => middle + (order - place / 2),
        }
    }
}

pub(super) struct Settings {
    pub response_gain: f64,
    matrix_gain: f64,
    /// The format whose levels the matrix expects.
    levels: Format,
    sequence: Sequence,
    has_condon_shortley_phase: bool,
    /// Left with right, front with back, and up with down.
    mirrors: [bool; 3],
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            response_gain: 1.0,
            matrix_gain: 1.0,
            levels: Format::AmbiX,
            sequence: Sequence::Acn,
            has_condon_shortley_phase: false,
            mirrors: [false; 3],
        }
    }
}

impl Settings {
    /// Takes one line of the section.
    pub fn take(&mut self, mut line: Line, findings: &mut Findings) -> Result<()> {
        // ambiX takes a gain of 0 for none given.
        let gain = |mut line: Line| line.number("gain").map(|gain| if gain == 0.0 { 1.0 } else { gain });
        let switch = |mut line: Line| line.number("switch").map(|switch| switch == 1.0);
        match line.word().to_ascii_lowercase().as_str() {
            "/debug_msg" => {}
            "/global_hrtf_gain" => self.response_gain = gain(line)?,
            "/dec_mat_gain" => self.matrix_gain = gain(line)?,
            "/coeff_scale" => {
                self.levels = choice(line, [("sn3d", Format::AmbiX), ("n3d", Format::N3d), ("fuma", Format::Fuma)])?;
            }
            "/coeff_seq" => {
                self.sequence =
                    choice(line, [("acn", Sequence::Acn), ("fuma", Sequence::Fuma), ("sid", Sequence::Sid)])?;
            }
            "/invert_condon_shortley" => self.has_condon_shortley_phase = switch(line)?,
            "/flip" => self.mirrors[0] = switch(line)?,
            "/flop" => self.mirrors[1] = switch(line)?,
            "/flap" => self.mirrors[2] = switch(line)?,
            other => findings.warn(format_args!("the unknown setting {} is ignored", text::quoted(other))),
        }
        Ok(())
    }

    /// A line of the matrix, as a gain for each AmbiX channel. A short row is filled with zeros.
    pub fn row(&self, line: Line, content: &str) -> Result<Vec<f64>> {
        let mut gains = Vec::new();
        for word in content.split(|c: char| c.is_whitespace() || c == ';').map(|word| word.trim_matches(',')) {
            // A lone comma among digits is a decimal one.
            let is_list = word.matches([',', '.']).count() > 1;
            for cell in word.split(|c| is_list && c == ',').filter(|cell| !cell.is_empty()) {
                gains.push(line.with(cell).number("coefficient")?);
                if gains.len() > Order::MAX.channels() {
                    return Err(line.error("a row may have at most 64 coefficients, for the seventh order"));
                }
            }
        }
        let channels = Order::holding(gains.len()).unwrap_or(Order::MAX).channels();
        Order::of_channels(channels, self.levels).map_err(|error| line.error(error))?;
        let mut row = vec![0.0; channels];
        for (column, gain) in gains.into_iter().enumerate() {
            row[self.sequence.harmonic(column)] = gain * self.matrix_gain;
        }
        for (harmonic, level) in (0..channels).map(|channel| self.levels.carries(channel)) {
            row[harmonic] *= if self.inverts(harmonic) { -level } else { level };
        }
        Ok(row)
    }

    fn inverts(&self, harmonic: usize) -> bool {
        let (order, degree) = order_and_degree(harmonic);
        let is_odd = |number: isize| number % 2 != 0;
        let [flip, flop, flap] = self.mirrors;
        (flip && degree < 0)
            ^ (flop && (degree < 0) != is_odd(degree))
            ^ (flap && is_odd(order as isize + degree))
            ^ (self.has_condon_shortley_phase && is_odd(degree))
    }
}

fn choice<T: Copy>(mut line: Line, choices: [(&str, T); 3]) -> Result<T> {
    let (word, [a, b, c]) = (line.word(), choices.map(|(name, _)| name));
    let found = choices.into_iter().find(|(name, _)| word.eq_ignore_ascii_case(name)).map(|(_, choice)| choice);
    found.ok_or_else(|| line.error(format_args!("the value must be {a}, {b} or {c}, not {}", text::quoted(word))))
}
