//! What a command answers.

use std::fmt::Display;

/// Its text is the cause that the user sees.
pub(super) type Failure = Box<dyn std::error::Error>;
pub(super) type Result<T> = std::result::Result<T, Failure>;

/// The `key=value` part of a reply.
#[derive(Default)]
pub(super) struct Fields(pub String);

impl Fields {
    /// The value must be a number or a word.
    pub fn with(self, key: &str, value: impl Display) -> Self {
        Self(format!("{} {key}={value}", self.0))
    }
}
