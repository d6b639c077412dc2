//! The value of a `key value` pair, and its conversions.

use std::fmt;
use std::ops::RangeInclusive;

use crate::refuse;
use crate::{Error, Result, limits};

/// A number or a string from an OSC message. Text that spells a number is one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Value<'a> {
    /// From an OSC number.
    Number(f64),
    /// From an OSC string or a command line. It may spell a number.
    Text(&'a str),
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            // OSC floats are single, and their extra digits would only confuse.
            Self::Number(number) if f64::from(number as f32) == number && number.fract() != 0.0 => {
                write!(f, "{}", number as f32)
            }
            Self::Number(number) => write!(f, "{number}"),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

/// A value together with its key, which every message names.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    /// The name of the option.
    pub key: &'a str,
    /// What the user gave it.
    pub value: Value<'a>,
}

impl Pair<'_> {
    /// The error that says what the key takes.
    pub fn expected(self, what: &str) -> Error {
        let Self { key, value } = self;
        Error::invalid(format_args!("{key} must be {what}, not {value}"))
    }

    fn as_number(self) -> Option<f64> {
        match self.value {
            Value::Number(number) => Some(number),
            Value::Text("true") => Some(1.0),
            Value::Text("false") => Some(0.0),
            Value::Text(text) => text.trim().parse().ok(),
        }
    }

    /// A number in `range`, which `what` describes for the error.
    pub fn number(self, range: RangeInclusive<f64>, what: &str) -> Result<f64> {
        let number = self.as_number().filter(|number| range.contains(number));
        number.ok_or_else(|| self.expected(what))
    }

    /// A gain: a plain factor, or text such as "-6dB".
    pub fn factor(self) -> Result<f64> {
        let of_level = |text: &str| {
            let db: f64 = text.trim().to_ascii_lowercase().strip_suffix("db")?.trim().parse().ok()?;
            Some(10f64.powf(db / 20.0))
        };
        let factor = match self.value {
            Value::Text(text) => of_level(text).or(self.as_number()),
            Value::Number(number) => Some(number),
        };
        factor.filter(|factor| factor.abs() <= 1e12).ok_or_else(|| self.expected("a finite factor"))
    }

    /// Fractions are rounded, as `seconds * sampleRate` is seldom whole.
    pub fn frames(self) -> Result<i64> {
        Ok(self.number(-1e15..=1e15, "a number of frames")?.round() as i64)
    }

    /// A whole number from 0.
    pub fn index(self) -> Result<usize> {
        let what = "a whole number from 0";
        let number = self.number(0.0..=u32::MAX.into(), what)?;
        let index = (number.fract() == 0.0).then_some(number as usize);
        index.ok_or_else(|| self.expected(what))
    }

    /// On or off.
    pub fn switch(self) -> Result<bool> {
        match self.as_number() {
            Some(0.0) => Ok(false),
            Some(1.0) => Ok(true),
            _ => Err(self.expected("0 or 1")),
        }
    }

    /// The one of `choices` that the value names.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        let named = |name: &str| matches!(self.value, Value::Text(text) if text.eq_ignore_ascii_case(name));
        let found = choices.iter().find(|(name, _)| named(name));
        found.map(|&(_, choice)| choice).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
            self.expected(&format!("one of {}", names.join(", ")))
        })
    }

    /// Appends one channel number, or a list such as "0, 2, 4-7".
    pub fn append_channels(self, channels: &mut Vec<usize>) -> Result<()> {
        let Value::Text(text) = self.value else {
            channels.push(self.index()?);
            return limits::check_size(channels.len(), 0);
        };
        let bad = || self.expected("channel numbers from 0, such as \"0,2,4-7\"");
        let before = channels.len();
        let items = text.split([',', ' ', '[', ']']);
        for item in items.filter(|item| !item.is_empty()) {
            let (first, last) = item.split_once('-').unwrap_or((item, item));
            match (first.parse::<u16>(), last.parse::<u16>()) {
                (Ok(first), Ok(last)) if first <= last => {
                    channels.extend((first..=last).map(usize::from));
                }
                _ => return Err(bad()),
            }
            if channels.len() > limits::MAX_CHANNELS {
                refuse!("channels lists more than {}", limits::MAX_CHANNELS);
            }
        }
        (channels.len() > before).then_some(()).ok_or_else(bad)
    }
}
