//! Reads angles and indices out of file names.

use std::path::Path;

use super::detect::is_sound;
use crate::{Result, SetKind};
use vep_samples::refuse;

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Azimuth,
    Elevation,
    Index,
    Emitter,
    Seat,
}

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Byte(u8),
    /// `*`: as little as will do, within one name.
    Anything,
    Number(Field),
    Ear,
}

const PLACEHOLDERS: [(&str, Token, Option<SetKind>); 8] = [
    ("{azimuth}", Token::Number(Field::Azimuth), Some(SetKind::Source)),
    ("{elevation}", Token::Number(Field::Elevation), Some(SetKind::Source)),
    ("{yaw}", Token::Number(Field::Azimuth), Some(SetKind::Head)),
    ("{pitch}", Token::Number(Field::Elevation), Some(SetKind::Head)),
    ("{index}", Token::Number(Field::Index), Some(SetKind::Indexed)),
    ("{emitter}", Token::Number(Field::Emitter), None),
    ("{seat}", Token::Number(Field::Seat), None),
    ("{ear}", Token::Ear, None),
];
const EARS: [(&str, u8); 4] = [("left", 0), ("right", 1), ("l", 0), ("r", 1)];
const MAX_BYTES: usize = 1024;

/// What a name says. What the pattern leaves out is 0.
#[derive(Clone, Copy, Default, PartialEq, Debug)]
pub(super) struct Fields {
    pub azimuth: f64,
    pub elevation: f64,
    pub index: f64,
    pub emitter: f64,
    pub seat: f64,
    pub ear: u8,
}

impl Fields {
    /// All but the ear, in the order by which a folder's files are sorted.
    pub fn place(&self) -> [f64; 5] {
        [self.emitter, self.seat, self.index, self.elevation, self.azimuth]
    }
}

pub(super) struct Pattern {
    tokens: Vec<Token>,
    /// What its placeholders imply, if it has any.
    pub kind: Option<SetKind>,
}

impl Pattern {
    pub fn new(text: &str) -> Result<Self> {
        if text.len() > MAX_BYTES {
            refuse!("a pattern may have at most {MAX_BYTES} bytes");
        }
        let mut pattern = Self { tokens: Vec::new(), kind: None };
        let mut rest = text.as_bytes();
        while let [first, after @ ..] = rest {
            let placeholder = PLACEHOLDERS.iter().find(|(name, ..)| rest.starts_with(name.as_bytes()));
            if let Some(&(name, token, kind)) = placeholder {
                if pattern.tokens.contains(&token) || pattern.kind.zip(kind).is_some_and(|(a, b)| a != b) {
                    refuse!("in the pattern {text:?}, {name} does not go with the placeholders before it");
                }
                pattern.kind = pattern.kind.or(kind);
                pattern.tokens.push(token);
                rest = &rest[name.len()..];
                continue;
            }
            pattern.tokens.push(match first {
                b'{' => {
                    let names = PLACEHOLDERS.map(|(name, ..)| name).join(", ");
                    refuse!("the pattern {text:?} has an unknown placeholder; there are {names}")
                }
                b'*' => Token::Anything,
                &byte => Token::Byte(byte),
            });
            rest = after;
        }
        Ok(pattern)
    }

    pub fn has_ears(&self) -> bool {
        self.tokens.contains(&Token::Ear)
    }

    /// How many folders deep the names lie.
    pub fn depth(&self) -> usize {
        self.tokens.iter().filter(|&&token| token == Token::Byte(b'/')).count()
    }

    /// What the path of a file in the set's folder says. A sound file's extension may be left out of the pattern.
    pub fn fields(&self, name: &Path) -> Option<Fields> {
        let visible = if self.depth() == 0 { name.file_name()? } else { name.as_os_str() };
        let mut bytes = visible.as_encoded_bytes().to_vec();
        if cfg!(windows) {
            bytes.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
        }
        if !is_sound(name) {
            // A closing `*` is not meant to take in notes and pictures.
            return self.read(&bytes).filter(|_| self.tokens.last() != Some(&Token::Anything));
        }
        let stem = bytes.len() - name.extension()?.len() - 1;
        self.read(&bytes[..stem]).or_else(|| self.read(&bytes))
    }

    /// Letters match in either case.
    fn read(&self, name: &[u8]) -> Option<Fields> {
        let mut search = Search { tokens: &self.tokens, name, fields: Fields::default(), dead_ends: Vec::new() };
        search.matches(0, 0).then_some(search.fields)
    }
}

struct Search<'a> {
    tokens: &'a [Token],
    name: &'a [u8],
    fields: Fields,
    /// Where a `*` has failed before; without this, many of them would take exponential time.
    dead_ends: Vec<bool>,
}

impl Search<'_> {
    fn matches(&mut self, token: usize, at: usize) -> bool {
        let rest = &self.name[at..];
        match self.tokens.get(token) {
            None => rest.is_empty(),
            Some(Token::Byte(byte)) => {
                rest.first().is_some_and(|first| first.eq_ignore_ascii_case(byte)) && self.matches(token + 1, at + 1)
            }
            Some(Token::Anything) => {
                let width = self.name.len() + 1;
                self.dead_ends.resize(self.tokens.len() * width, false);
                let most = rest.iter().position(|&byte| byte == b'/').unwrap_or(rest.len());
                (at..=at + most).any(|end| {
                    !std::mem::replace(&mut self.dead_ends[token * width + end], true) && self.matches(token + 1, end)
                })
            }
            Some(Token::Ear) => EARS.iter().any(|&(word, ear)| {
                self.fields.ear = ear;
                rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
                    && self.matches(token + 1, at + word.len())
            }),
            Some(&Token::Number(field)) => self.matches_number(field, token, at),
        }
    }

    /// A sign, digits, and perhaps a fraction after a point or comma. A run of digits is never split.
    fn matches_number(&mut self, field: Field, token: usize, at: usize) -> bool {
        let name = self.name;
        let digits_end = |from: usize| from + name[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        // In "hall-3", the dash is no minus.
        let is_signed = matches!(field, Field::Azimuth | Field::Elevation) && matches!(name.get(at), Some(b'-' | b'+'));
        let first = at + usize::from(is_signed);
        let whole = digits_end(first);
        let follows_star = token > 0 && self.tokens[token - 1] == Token::Anything;
        if whole == first || (follows_star && first > 0 && name[first - 1].is_ascii_digit()) {
            return false;
        }
        let has_point = matches!(name.get(whole), Some(b'.' | b','));
        let fraction = has_point.then(|| digits_end(whole + 1)).filter(|&end| end > whole + 1);
        let Some(end) = fraction.into_iter().chain([whole]).find(|&end| self.matches(token + 1, end)) else {
            return false;
        };
        let number = String::from_utf8_lossy(&name[at..end]).replace(',', ".").parse();
        let number = number.unwrap_or(f64::INFINITY);
        match field {
            Field::Azimuth => self.fields.azimuth = number,
            Field::Elevation => self.fields.elevation = number,
            Field::Index => self.fields.index = number,
            Field::Emitter => self.fields.emitter = number,
            Field::Seat => self.fields.seat = number,
        }
        number.is_finite()
    }
}
