//! `stereo 1`: makes any room a kernel of two inputs and two outputs.

use vep_samples::{Findings, Response, Result, Route, edit, limits, refuse};

use super::b_format::{Likeness, Order};
use crate::options::{Layout, LoadOptions};

/// What a room's channels were taken for.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Reading {
    Mono,
    Stereo,
    TrueStereo,
    Ambisonic(Order),
    /// Channels for loudspeakers, of which the first two are kept.
    FirstTwo,
    /// A matrix of more inputs that ends in two outputs already.
    Routed,
}

impl Reading {
    /// Its word in a description.
    fn name(self) -> &'static str {
        match self {
            Self::Mono => "mono",
            Self::Stereo => "stereo",
            Self::TrueStereo => "truestereo",
            Self::Ambisonic(Order::FuMa) => "fuma",
            Self::Ambisonic(Order::AmbiX) => "ambix",
            Self::FirstTwo => "firsttwo",
            Self::Routed => "routed",
        }
    }

    /// What `layout` says of so many channels. It says nothing of one or two, so it can stay while the file changes.
    fn declared(layout: Option<Layout>, channels: usize) -> Result<Option<Self>> {
        Ok(match layout {
            _ if channels <= 2 => None,
            Some(Layout::TrueStereo) if channels != 4 => refuse!("true stereo has 4 channels, but this has {channels}"),
            Some(Layout::AmbiX) if channels < 4 => refuse!("AmbiX has at least 4 channels, but this has {channels}"),
            Some(Layout::TrueStereo) => Some(Self::TrueStereo),
            Some(Layout::FuMa) => Some(Self::Ambisonic(Order::FuMa)),
            Some(Layout::AmbiX) => Some(Self::Ambisonic(Order::AmbiX)),
            _ => None,
        })
    }
}

pub(super) fn apply(response: &mut Response, options: &LoadOptions, findings: &mut Findings) -> Result<()> {
    let count = response.channels.len();
    let reading = match options.room.stereo {
        true => Some(make_stereo(response, options.layout)?),
        false => Reading::declared(options.layout, count)?,
    };
    if let Some(reading) = reading {
        findings.fact("layout", reading.name());
        findings.fact("sourceChannels", count);
    }
    if reading == Some(Reading::FirstTwo) {
        findings.remark("only the first two channels are used; channels picks others, and layout can name B-format");
    }
    Ok(())
}

/// If a response is known to be true stereo: the two channels that a single signal, fed to both its inputs, meets.
pub fn for_one_input(response: &Response, findings: &Findings) -> Result<Option<Vec<Vec<f32>>>> {
    let is_known = findings.value_of("layout") == Some(Reading::TrueStereo.name());
    (is_known && response.routes.is_none()).then(|| edit::join_inputs(&response.channels)).transpose()
}

/// Leaves two channels, or four for true stereo. `layout` is what the key or the file's header says.
fn make_stereo(response: &mut Response, layout: Option<Layout>) -> Result<Reading> {
    if let Some(reading) = resolve_routes(response)? {
        return Ok(reading);
    }
    let channels = &mut response.channels;
    let count = channels.len();
    match count {
        1 => {
            limits::check_size(2, channels[0].len() as u64)?;
            channels.push(limits::copied(&channels[0])?);
            return Ok(Reading::Mono);
        }
        2 => return Ok(Reading::Stereo),
        _ => {}
    }
    let likeness = Likeness::of(channels, response.sample_rate)?;
    let is_higher_order = count > 4 && count.isqrt().pow(2) == count;
    let reading = Reading::declared(layout, count)?.unwrap_or_else(|| match count {
        _ if is_higher_order || likeness.is_b_format(count) => Reading::Ambisonic(likeness.order(count)),
        4 => Reading::TrueStereo,
        _ => Reading::FirstTwo,
    });
    match reading {
        Reading::Ambisonic(order) => *channels = likeness.decode(channels, order)?,
        Reading::FirstTwo => channels.truncate(2),
        _ => {}
    }
    Ok(reading)
}

/// Turns a response's own routes into plain channels. Gives the reading if the routes settle it.
fn resolve_routes(response: &mut Response) -> Result<Option<Reading>> {
    let Some(routes) = &response.routes else { return Ok(None) };
    let count = |end: fn(&Route) -> usize| routes.iter().map(|route| end(route) + 1).max().unwrap_or(1);
    let (inputs, outputs) = (count(|route| route.input), count(|route| route.output));
    let reading = match (inputs, outputs) {
        (1, _) => None,
        (2, 2) => Some(Reading::TrueStereo),
        (_, 2) => return Ok(Some(Reading::Routed)),
        _ => refuse!("its routes lead from {inputs} inputs to {outputs} outputs, which is no room for stereo 1"),
    };
    limits::check_size(inputs * outputs, response.frames() as u64)?;
    let mut cells =
        (0..inputs * outputs).map(|_| limits::zeroed(response.frames())).collect::<Result<Vec<Vec<f32>>>>()?;
    for route in routes {
        let cell = cells[route.input * outputs + route.output].iter_mut();
        cell.zip(response.channels.get(route.channel).into_iter().flatten()).for_each(|(sum, sample)| *sum += sample);
    }
    (response.channels, response.routes) = (cells, None);
    Ok(reading)
}
