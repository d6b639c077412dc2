//! `version`

use super::{Fields, Request, Result};

pub(super) fn run(request: &mut Request) -> Result<Fields> {
    request.end()?;
    Ok(Fields::default().with("version", env!("CARGO_PKG_VERSION")).with("server", sc_bindings::SERVER))
}
