//! `decoder ID SET_ID ORDER [KEY VALUE]…`

use super::request::as_value;
use super::{Fields, Id, Request, Result};
use vep_responses::DecoderOptions;
use vep_space::ambisonics::Order;

pub(super) fn run(request: &mut Request, id: Id) -> Result<Fields> {
    let set_id = request.id("the set's id")?;
    let set = request.set(set_id)?;
    let order = request.whole_number("the order", 1..=Order::MAX.get() as i64)?;
    let order = Order::new(order as usize).ok_or("there is no such order")?;
    let mut options = DecoderOptions::default();
    while let Some((key, argument)) = request.pair()? {
        options.set(key, as_value(key, argument)?)?;
    }
    let source = format!("set {set_id}");
    let loaded = vep_responses::make_decoder(&set, order, &options);
    request.store_loaded(id, &loaded.map_err(|cause| format!("{source}: {cause}"))?, None, source)
}
