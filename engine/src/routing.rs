//! Which channel of a response leads from which input to which output.

use vep_memory::Shared;

/// One cell of a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Route {
    /// The signal that is convolved.
    pub input: usize,
    /// Where the result is added.
    pub output: usize,
    /// The channel of the kernel.
    pub channel: usize,
}

/// No line of the routing table fits these counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{channels} channels cannot lead from {inputs} inputs to {outputs} outputs")]
pub struct RoutingError {
    /// How many signals go in.
    pub inputs: usize,
    /// How many signals come out.
    pub outputs: usize,
    /// How many channels the kernel has.
    pub channels: usize,
    /// The inputs and outputs that the response's own routes use, if it has any.
    pub own: Option<(usize, usize)>,
}

#[derive(Clone)]
pub(crate) enum Routing {
    /// The kernel's own routes, sorted by output. Those beyond the convolver's counts are unused.
    Own(Shared<[Route]>),
    Matrix {
        inputs: usize,
        outputs: usize,
    },
    /// Input n to output n, through channel n.
    Parallel,
    /// Input n to output n, through the only channel.
    ParallelMono {
        outputs: usize,
    },
    /// The only input through the only channel, to every output.
    Broadcast {
        outputs: usize,
    },
}

impl Routing {
    pub(crate) fn choose(inputs: usize, outputs: usize, channels: usize) -> Result<Self, RoutingError> {
        match channels {
            _ if channels == inputs * outputs => Ok(Self::Matrix { inputs, outputs }),
            _ if inputs == outputs && channels == inputs => Ok(Self::Parallel),
            1 if inputs == outputs => Ok(Self::ParallelMono { outputs }),
            1 if inputs == 1 => Ok(Self::Broadcast { outputs }),
            _ => Err(RoutingError { inputs, outputs, channels, own: None }),
        }
    }

    /// Some routes may go unused, as when stereo plays through a file for 7.1. All of them may not.
    pub(crate) fn own(
        inputs: usize,
        outputs: usize,
        channels: usize,
        routes: &Shared<[Route]>,
    ) -> Result<Self, RoutingError> {
        if routes.is_empty() || routes.iter().any(|route| route.input < inputs && route.output < outputs) {
            return Ok(Self::Own(routes.clone()));
        }
        let used =
            routes.iter().fold((0, 0), |used, route| (used.0.max(route.input + 1), used.1.max(route.output + 1)));
        Err(RoutingError { inputs, outputs, channels, own: Some(used) })
    }

    /// Whether every output hears every input, each through the channel after that of the output before.
    #[inline]
    pub(crate) fn is_full_matrix(&self) -> bool {
        matches!(self, Self::Matrix { .. })
    }

    /// Whether all outputs are copies of the first.
    #[inline]
    pub(crate) fn is_broadcast(&self) -> bool {
        matches!(self, Self::Broadcast { .. })
    }

    /// How many cells each channel serves. A kernel's own routes count as one.
    pub(crate) fn uses_of_each_channel(&self) -> usize {
        match *self {
            Self::ParallelMono { outputs } | Self::Broadcast { outputs } => outputs,
            _ => 1,
        }
    }

    /// The cells that end at `output`.
    #[inline]
    pub(crate) fn cells(&self, output: usize) -> Cells<'_> {
        let single = |input, channel| Cells::Regular { count: 1, input, channel, channel_step: 0 };
        match *self {
            Self::Own(ref routes) => {
                let rest = &routes[routes.partition_point(|route| route.output < output)..];
                Cells::Listed(&rest[..rest.partition_point(|route| route.output == output)])
            }
            Self::Matrix { inputs, outputs } => {
                Cells::Regular { count: inputs, input: 0, channel: output, channel_step: outputs }
            }
            Self::Parallel => single(output, output),
            Self::ParallelMono { .. } => single(output, 0),
            Self::Broadcast { .. } => single(0, 0),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Cells<'a> {
    Listed(&'a [Route]),
    Regular { count: usize, input: usize, channel: usize, channel_step: usize },
}

impl Cells<'_> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        match *self {
            Self::Listed(routes) => routes.len(),
            Self::Regular { count, .. } => count,
        }
    }

    /// The input and the channel of one cell.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> (usize, usize) {
        match *self {
            Self::Listed(routes) => (routes[index].input, routes[index].channel),
            Self::Regular { input, channel, channel_step, .. } => (input + index, channel + index * channel_step),
        }
    }

    #[inline]
    pub(crate) fn iter(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.len()).map(move |index| self.get(index))
    }
}
