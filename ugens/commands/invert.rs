//! `invert ID KERNEL_ID [KERNEL_ID]… [KEY VALUE]…`

use super::request::as_value;
use super::{Fields, Id, Request, Result};
use vep_responses::{InvertOptions, Response, invert};

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let mut takes = Vec::new();
    while takes.is_empty() || request.is_at_number() {
        let kernel_id = request.id("a kernel's id")?;
        let loaded = request.kernel(kernel_id)?;
        if loaded.kernel.routes().is_some() {
            return Err(
                format!("kernel {kernel_id} brings its own routing, but each channel is inverted by itself").into()
            );
        }
        takes.push(Response::new(loaded.sample_rate, loaded.channels()?));
    }
    let mut options = InvertOptions::default();
    while let Some((key, argument)) = request.pair()? {
        options.set(key, as_value(key, argument)?)?;
    }
    request.store_loaded(id, &invert(&takes, &options)?, None, format_args!("the inverse under id {id}"))
}
