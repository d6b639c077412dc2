//! Flags that stand for the `key value` pairs of the plugin's commands, whose values the library checks.

use anyhow::{Context, Result, ensure};
use vep_responses::Value;

pub type Pair<'a> = (&'static str, Value<'a>);

/// The value of a flag that may be left out.
pub trait Flag {
    fn value(&self) -> Option<Value<'_>>;
}

impl Flag for Option<String> {
    fn value(&self) -> Option<Value<'_>> {
        self.as_deref().map(Value::Text)
    }
}

impl Flag for Option<f64> {
    fn value(&self) -> Option<Value<'_>> {
        self.map(Value::Number)
    }
}

impl Flag for bool {
    fn value(&self) -> Option<Value<'_>> {
        self.then_some(Value::Number(1.0))
    }
}

/// A pair for each of these fields that the user gave, under the field's name or the key after `as`.
macro_rules! pairs {
    ($flags:expr; $($field:ident $(as $key:literal)?),+) => {
        [$(([$($key,)? stringify!($field)][0], $crate::keys::Flag::value(&$flags.$field))),+]
            .into_iter()
            .filter_map(|(key, value)| Some((key, value?)))
            .collect::<Vec<$crate::keys::Pair>>()
    };
}
pub(crate) use pairs;

pub fn finite(text: &str) -> Result<f64> {
    let number: f64 = text.trim().parse().ok().context("it is not a number")?;
    ensure!(number.is_finite(), "it is not a finite number");
    Ok(number)
}

/// Such as "-6" or "-6dB".
pub fn level(text: &str) -> Result<f64> {
    finite(without_decibels(text).unwrap_or(text))
}

fn without_decibels(text: &str) -> Option<&str> {
    let (number, unit) = text.split_at_checked(text.len().checked_sub(2)?)?;
    unit.eq_ignore_ascii_case("db").then_some(number)
}

/// A factor such as "0.5", or a level such as "-6dB".
pub fn factor(text: &str) -> Result<f64> {
    let factor = match without_decibels(text) {
        Some(level) => 10f64.powf(finite(level)? / 20.0),
        None => finite(text)?,
    };
    ensure!(factor.abs() <= 1e12, "it is more than 10^12, or 240 dB");
    Ok(factor)
}

/// Warns of a factor that was probably meant in decibels.
pub fn check_factor(flag: &str, factor: f64) {
    if factor < -1.0 {
        let raised_db = 20.0 * (-factor).log10();
        crate::console::warn(format_args!(
            "{flag} is a factor, not decibels: {factor} inverts the sound and makes it {raised_db:.1} dB louder; for \
             decibels, give {flag} {factor}dB"
        ));
    }
}
