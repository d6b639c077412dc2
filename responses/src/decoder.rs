//! Makes a binaural decoder from a set.

use vep_samples::{Pair, refuse};
use vep_space::ambisonics::{Decoder, Format, Order, design_decoder};
use vep_space::{Aim, SetKind, SetStore};

use crate::{LoadOptions, Loaded, Response, Result, Value, load_samples_described};

/// The keys of a load that leave a decoder one.
const SHAPING_KEYS: &[&str] =
    &["gain", "normalize", "start", "frames", "crossfade", "trim", "predelay", "decay", "lowCut", "highCut"];

/// How to make a decoder.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct DecoderOptions {
    cutoff_hz: Option<f64>,
    shaping: LoadOptions,
}

impl DecoderOptions {
    /// Takes one `key value` pair.
    pub fn set(&mut self, key: &str, value: Value) -> Result<()> {
        match key {
            "cutoff" => self.cutoff_hz = Some(Pair { key, value }.number(100.0..=f64::INFINITY, "100 Hz or more")?),
            _ if SHAPING_KEYS.contains(&key) => self.shaping.set(key, value)?,
            _ => refuse!("unknown key {key:?}; the keys of a decoder are cutoff, {}", SHAPING_KEYS.join(", ")),
        }
        Ok(())
    }
}

/// The decoder of this order for AmbiX, at the set's rate: for each harmonic the left ear's filter, then the right
/// ear's. It is fitted to a set by source direction. An indexed set must hold a response for each harmonic.
pub fn make_decoder(set: &SetStore, order: Order, options: &DecoderOptions) -> Result<Loaded> {
    if set.survey().harmonic_order.is_some() {
        refuse!("it holds spherical harmonics; read it as a kernel, with the key decoder n3d");
    }
    let own_order = Order::of_channels(set.entries(), Format::AmbiX).ok();
    let own_order = own_order.filter(|_| set.kind() == SetKind::Indexed && set.channels() <= 2);
    let decoder = match own_order {
        Some(own) if own < order => {
            refuse!(
                "its {} responses are a decoder of order {}, which lacks order {}",
                set.entries(),
                own.get(),
                order.get()
            )
        }
        Some(_) => first_harmonics(set, order)?,
        None => design_decoder(set, order, options.cutoff_hz)?,
    };
    let shaping = LoadOptions { decoder: Some(Format::AmbiX), ..options.shaping.clone() };
    let mut loaded = load_samples_described(decoder, &shaping, set.sample_rate())?;
    loaded.response.source_rate = set.source_rate();
    if own_order.is_some() {
        loaded.findings.remark("it has no directions, so its responses are taken as the filters of the AmbiX channels");
    }
    Ok(loaded)
}

fn first_harmonics(set: &SetStore, order: Order) -> Result<Response> {
    let responses = set.indices()[..order.channels()].iter().map(|&index| set.response(Aim::Index(index)));
    let filters = responses.collect::<Result<Vec<_>>>()?.concat();
    Decoder::from_response(Response::new(set.sample_rate(), filters), Format::AmbiX).map(Decoder::into_response)
}
