//! `names ID [START]`

use super::list::page;
use super::{Fields, Id, Request, Result};
use std::path::PathBuf;

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let set = request.set(id)?;
    let names = &set.survey().names;
    let start = if request.is_at_end() { 0 } else { request.whole_number("start", 0..=names.len() as i64)? as usize };
    request.end()?;
    page(names.iter().map(PathBuf::from).enumerate().skip(start))
}
