//! From an Ambisonic recording to two ears.

use crate::console;
use crate::source::{Picked, Source};
use anyhow::{Context, Result};
use std::cmp::Ordering;
use std::path::Path;
use vep_responses::{Findings, Layout, Note, SoundFile, stated_layout};
use vep_space::ambisonics::{Decoder, Format, Order};

/// The filters from each channel of the scene in `input` to each ear of the head that the flags ask for.
pub fn decoder(input: &Path, scene: &SoundFile, format: Option<&str>, source: &Source, path: &Path) -> Result<Picked> {
    let named = Format::NAMES.into_iter().find(|(name, _)| format.is_some_and(|it| it.eq_ignore_ascii_case(name)));
    let is_amb = input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("amb"));
    let (name, format) = named.unwrap_or_else(|| match is_amb || stated_layout(input) == Some(Layout::FuMa) {
        true => ("FuMa", Format::Fuma),
        false => ("AmbiX", Format::AmbiX),
    });
    let order = Order::of_channels(scene.channels(), format).with_context(|| input.display().to_string())?;
    let (response, head) = source.load_decoder(path, order, scene.sample_rate())?;
    let decoder = Decoder::from_response(response, Format::AmbiX).map_err(|error| error.in_file(path))?;
    if named.is_none() {
        console::print_notes(input, &[Note::Remark(format!("taken for {name}; --ambisonics=FORMAT overrules that"))]);
    }
    let orders = format!("it has order {}, but the scene order {}", decoder.order().get(), order.get());
    let note = match decoder.order().cmp(&order) {
        Ordering::Less => Some(Note::Warning(format!("{orders}; the orders above are left out"))),
        Ordering::Greater => Some(Note::Remark(format!("{orders}; a decoder of that order keeps more treble"))),
        Ordering::Equal => None,
    };
    console::print_notes(path, note.as_slice());
    Ok(Picked { response: decoder.turned(order, format, head)?, findings: Findings::default(), has_direction: false })
}
