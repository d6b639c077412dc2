//! The one place that decodes text files, however an editor saved them.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::{Error, Result, limits, paths};

/// Reads a text file. Its lines end in `\n`, and no byte-order mark is left.
pub fn read_text(path: &Path) -> Result<String> {
    let length = paths::regular_file(path)?.len();
    if length > limits::MAX_TEXT_BYTES {
        let limit = limits::MAX_TEXT_BYTES >> 20;
        let cause = format!("a text file may have at most {limit} MiB");
        return Err(Error::file(path, cause));
    }
    Ok(decode(&first_bytes(path, length as usize)?))
}

pub(crate) fn first_bytes(path: &Path, count: usize) -> Result<Vec<u8>> {
    let mut bytes = limits::with_capacity(count).map_err(|error| error.in_file(path))?;
    File::open(path)
        .and_then(|file| file.take(count as u64).read_to_end(&mut bytes))
        .map_err(|error| Error::io(path, &error))?;
    Ok(bytes)
}

/// UTF-8, UTF-16 or UTF-32; a byte that is none of them is taken as Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&four| unit(four));
        units.filter_map(char::from_u32).collect()
    };
    let text: String = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, ..] => utf16(u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, bytes @ ..] | bytes => {
            let mut text = String::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.extend(chunk.invalid().iter().map(|&byte| from_windows_1252(byte)));
            }
            text
        }
    };
    // Joined files carry marks in the middle, and DOS tools end theirs with Ctrl-Z.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.replace(['\u{FEFF}', '\u{200B}', '\u{1A}'], "")
}

fn from_windows_1252(byte: u8) -> char {
    const UNLIKE_LATIN_1: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let unlike = byte.checked_sub(0x80).and_then(|place| UNLIKE_LATIN_1.chars().nth(place.into()));
    unlike.unwrap_or(char::from(byte))
}

/// The lines that are neither blank nor comments.
pub(crate) fn lines<'a>(path: &'a Path, text: &'a str) -> impl Iterator<Item = Line<'a>> {
    all_lines(path, text).filter(|line| !line.is_done())
}

pub(crate) fn all_lines<'a>(path: &'a Path, text: &'a str) -> impl Iterator<Item = Line<'a>> + Clone {
    (1..).zip(text.lines()).map(move |(number, line)| Line::new(path, number, line))
}

/// A word as a number, in which a comma is decimal.
pub(crate) fn number(word: &str) -> Option<f64> {
    word.parse().or_else(|_| word.replace(',', ".").replace('\u{2212}', "-").parse()).ok()
}

/// One line of a configuration file or list, consumed word by word.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    path: &'a Path,
    number: usize,
    rest: &'a str,
}

impl<'a> Line<'a> {
    /// For a format that has its own comments.
    pub fn new(path: &'a Path, number: usize, text: &'a str) -> Self {
        Self { path, number, rest: text.trim() }
    }

    /// A part of the same line.
    pub fn with(self, text: &'a str) -> Self {
        Self::new(self.path, self.number, text)
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::Line { path: self.path.to_owned(), line: self.number, cause: cause.to_string() }
    }

    /// What is not yet consumed.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with('#')
    }

    /// The next word, or "" at the end.
    pub fn word(&mut self) -> &'a str {
        let (word, rest) = (self.rest.split_once(char::is_whitespace)).unwrap_or((self.rest, ""));
        self.rest = rest.trim_start();
        word
    }

    /// Takes the next word if it is a finite number. Spaces part the words, so a comma is decimal.
    pub fn try_number(&mut self) -> Option<f64> {
        let mut after = *self;
        let number = number(after.word())?;
        number.is_finite().then(|| {
            *self = after;
            number
        })
    }

    pub fn number(&mut self, what: &str) -> Result<f64> {
        self.try_number().ok_or_else(|| self.expected(what, "a number"))
    }

    /// Digits only: "1.000" and "1,000" could as well be a thousand.
    pub fn count(&mut self, what: &str) -> Result<usize> {
        let before = *self;
        let count = self.word().parse::<u32>();
        Ok(count.map_err(|_| before.expected(what, "a whole number from 0"))? as usize)
    }

    fn expected(mut self, what: &str, kind: &str) -> Error {
        match self.word() {
            "" => self.error(format_args!("the {what} is missing")),
            word => self.error(format_args!("the {what} must be {kind}, not {}", quoted(word))),
        }
    }

    /// What the rest of the line may mean as a path, the likeliest first: it may be in quotes,
    /// hold spaces with or without `\` before them, use `\` for `/`, or run into a comment.
    pub fn paths(self) -> Result<Vec<PathBuf>> {
        let closing = match self.rest.chars().next() {
            None => return Err(self.error("the file name is missing")),
            Some(quote @ ('"' | '\'')) => Some(quote),
            Some('“') => Some('”'),
            Some('‘') => Some('’'),
            Some(_) => None,
        };
        let spellings = match closing {
            Some(quote) => {
                let mut inside = self.rest.chars();
                inside.next();
                let inside = inside.as_str();
                let (Some(first), Some(last)) = (inside.find(quote), inside.rfind(quote)) else {
                    return Err(self.error("the quote around the file name is not closed"));
                };
                [&inside[..first], &inside[..last]]
            }
            None => {
                let is_comment = |&at: &usize| self.rest[..at].ends_with(char::is_whitespace);
                let comment = self.rest.match_indices('#').map(|(at, _)| at).find(is_comment);
                [self.rest[..comment.unwrap_or(self.rest.len())].trim_end(), self.rest]
            }
        };
        let mut found = Vec::new();
        for spelling in spellings {
            let portable = spelling.replace("\\ ", " ").replace('\\', "/");
            for path in [portable.as_str(), spelling] {
                let path = paths::expand_home(Path::new(path));
                if !found.contains(&path) {
                    found.push(path);
                }
            }
        }
        Ok(found)
    }
}

/// A user's word for a message: in quotes, and not too long.
pub(crate) fn quoted(word: &str) -> String {
    format!("{:?}", word.chars().take(60).collect::<String>())
}

/// The first of `names` that exists in any of `folders`; failing that, the first to complain of.
pub(crate) fn locate(folders: &[&Path], names: &[PathBuf]) -> PathBuf {
    let mut candidates = (folders.iter()).flat_map(|folder| names.iter().map(|name| folder.join(name)));
    let found = candidates.find(|path| path.exists());
    found.unwrap_or_else(|| folders[0].join(&names[0]))
}
