//! `makeSet ID KERNEL_ID INDEX [KERNEL_ID INDEX]…`

use super::{Fields, Id, Request, Result};
use crate::resource::Resource;
use vep_space::SetStore;

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let mut responses = Vec::new();
    while responses.is_empty() || !request.is_at_end() {
        let kernel_id = request.id("a kernel's id")?;
        let loaded = request.kernel(kernel_id)?;
        let index =
            request.optional_number().ok_or_else(|| format!("kernel {kernel_id} needs a number as its index"))?;
        if loaded.kernel.routes().is_some() {
            return Err(format!("kernel {kernel_id} brings its own routing, which a set cannot keep").into());
        }
        responses.push((index, loaded.channels()?));
    }
    let set = SetStore::of_responses(responses, request.world.sample_rate(), request.server.monitor())?;
    Ok(request.store(id, Resource::of_set(set)?))
}
