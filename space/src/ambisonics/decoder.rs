//! A binaural decoder: a filter from each harmonic to each ear.

use vep_samples::{Error, Response, Result, Route, limits, pad_to_longest};

use super::format::{Format, Order, order_and_degree};
use super::rotation;
use crate::Pose;

/// How the channels of a response make a decoder. Their number tells, since twice a square is never a square.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrangement {
    /// For each harmonic the left ear's filter and then the right ear's, or routes that lead to both.
    Pairs,
    /// For each harmonic the left ear's filter. The right ear is its mirror image.
    Mirrored,
}

/// Why a response is no decoder. Each message goes on from the response's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoDecoder {
    /// This many channels fit neither arrangement.
    #[error("is no Ambisonic decoder, which has (order + 1)² channels or twice as many: it has {0}")]
    Channels(usize),
    /// Its own routes use this many inputs and outputs.
    #[error("is no Ambisonic decoder, which leads from 4 to 64 inputs to 2 outputs: it leads from {0} to {1}")]
    Routes(usize, usize),
}

impl Arrangement {
    /// With the decoder's order. `routes` gives the input and the output of each of the response's own routes.
    pub fn of(channels: usize, routes: Option<impl Iterator<Item = [usize; 2]>>) -> Result<(Self, Order), NoDecoder> {
        if let Some(routes) = routes {
            let [inputs, outputs] =
                routes.fold([0; 2], |counts, ends| [0, 1].map(|end| counts[end].max(ends[end] + 1)));
            let order = Order::holding(inputs).filter(|_| inputs >= 4 && outputs == 2);
            return order.map(|order| (Self::Pairs, order)).ok_or(NoDecoder::Routes(inputs, outputs));
        }
        match [channels, channels / 2].map(|harmonics| Order::of_channels(harmonics, Format::AmbiX)) {
            [Ok(order), _] => Ok((Self::Mirrored, order)),
            [_, Ok(order)] if channels.is_multiple_of(2) => Ok((Self::Pairs, order)),
            _ => Err(NoDecoder::Channels(channels)),
        }
    }
}

/// The factor from a harmonic's filter for the left ear to that for the right ear, on a symmetric head.
pub(super) fn mirror_sign(harmonic: usize) -> f32 {
    if order_and_degree(harmonic).1 < 0 { -1.0 } else { 1.0 }
}

/// A decoder for AmbiX, in pairs.
#[derive(Clone, Debug, PartialEq)]
pub struct Decoder {
    pub(super) order: Order,
    pub(super) response: Response,
}

impl Decoder {
    /// From a response of any arrangement, whose filters expect a scene in `format`.
    pub fn from_response(mut stored: Response, format: Format) -> Result<Self> {
        let ends = stored.routes.as_ref().map(|routes| routes.iter().map(|route| [route.input, route.output]));
        let found = Arrangement::of(stored.channels.len(), ends);
        let (arrangement, order) = found.map_err(|cause| Error::invalid(format_args!("this {cause}")))?;
        Order::of_channels(order.channels(), format).map_err(Error::invalid)?;
        pad_to_longest(&mut stored.channels)?;
        let mut decoder = Self::silent(order, &stored)?;
        let is_mirrored = arrangement == Arrangement::Mirrored;
        let route =
            |cell| Route { input: cell / 2, output: cell % 2, channel: if is_mirrored { cell / 2 } else { cell } };
        let routes = stored.routes.unwrap_or_else(|| (0..2 * order.channels()).map(route).collect());
        for Route { input, output, channel } in routes {
            let (harmonic, gain) = format.carries(input);
            let sign = if is_mirrored && output == 1 { mirror_sign(harmonic) } else { 1.0 };
            decoder.add(harmonic, output, &stored.channels[channel], sign * gain as f32);
        }
        Ok(decoder)
    }

    /// As long as `like`, and at its rates.
    fn silent(order: Order, like: &Response) -> Result<Self> {
        limits::check_size(2 * order.channels(), like.frames() as u64)?;
        let channels = (0..2 * order.channels()).map(|_| limits::zeroed(like.frames())).collect::<Result<_>>()?;
        Ok(Self { order, response: Response { channels, routes: None, ..*like } })
    }

    fn add(&mut self, harmonic: usize, ear: usize, taps: &[f32], gain: f32) {
        self.response.channels[2 * harmonic + ear].iter_mut().zip(taps).for_each(|(sum, tap)| *sum += gain * tap);
    }

    /// The highest that it decodes.
    pub fn order(&self) -> Order {
        self.order
    }

    /// Its filters: for each harmonic the left ear's, then the right ear's.
    pub fn into_response(self) -> Response {
        self.response
    }

    /// The filters that take a scene of this order and format to a head with the pose's yaw, pitch and roll. Orders that
    /// the decoder lacks stay silent. The order must be one that [`Order::of_channels`] gives for the format.
    pub fn turned(&self, order: Order, format: Format, head: Pose) -> Result<Response> {
        let mut cells = vec![0.0; rotation::cells_below(order.get() + 1)];
        rotation::fill(&mut cells, order, [format, Format::AmbiX], head);
        let mut turned = Self::silent(order, &self.response)?;
        for (number, filter) in self.response.channels.iter().enumerate().take(2 * order.channels()) {
            let (channels, row) = rotation::row_of(number / 2);
            channels.zip(&cells[row]).for_each(|(channel, &gain)| turned.add(channel, number % 2, filter, gain));
        }
        Ok(turned.response)
    }
}
