//! What can go wrong in a unit. These are plain values, as the audio thread cannot make text.

use vep_engine::{OutOfMemory, RoutingError};
use vep_space::ambisonics::{NoDecoder, OrderError};

/// Follows an id that holds nothing.
pub(crate) const BUFFER_HINT: &str = "which is the number of a buffer; make a kernel of it with VEPKernel.fromBuffer";

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("no {wanted} is loaded under id {id}; the unit will play it once there is one")]
    UnknownId { wanted: &'static str, id: f32 },
    #[error("no {wanted} is loaded under id {id}, {}", BUFFER_HINT)]
    BufferNumber { wanted: &'static str, id: f32 },
    #[error("id {id} holds a {found}, not a {wanted}")]
    WrongKind { wanted: &'static str, found: &'static str, id: f32 },
    #[error("{kind} {id} {}", misfit(.kind, .counts))]
    Routing { kind: &'static str, id: u32, counts: RoutingError },
    #[error("set {id} has indices but no directions; open it with a pattern that names them, or play it with VEPMorph")]
    NoDirections { id: u32 },
    #[error(transparent)]
    Scene(#[from] OrderError),
    #[error("format must be 0 for ambix, 1 for n3d or 2 for fuma")]
    SceneFormat,
    #[error("the SynthDef must give it every channel of the scene at audio rate, and {}", counted(*.outputs, "output"))]
    SceneWiring { outputs: usize },
    #[error("kernel {id} {cause}; make one with VEPKernel.decoder")]
    NoDecoder { id: u32, cause: NoDecoder },
    #[error("the scene has order {scene}, but decoder {id} only order {decoder}; the orders above are left out")]
    OrderLacking { id: u32, scene: usize, decoder: usize },
    #[error(
        "decoder {id} has order {decoder}, but the scene only order {scene}; a decoder of that order keeps more treble"
    )]
    OrderUnused { id: u32, scene: usize, decoder: usize },
    #[error("NaN, infinity or a huge value at an input of node {node} is treated as silence")]
    BadInput { node: i32 },
    #[error("out of memory; the unit is silent until there is some")]
    OutOfMemory,
    #[error("the SynthDef must run it at audio rate, with at least {} and an output", counted(*.inputs, "input"))]
    Wiring { inputs: usize },
    #[error("one process can run only {} servers", sc_bindings::MAX_WORLDS)]
    TooManyServers,
    #[error("it runs only at the server's block size and rate, but its SynthDef has {0}; the unit is silent")]
    OwnTiming(sc_bindings::Timing),
}

impl Fault {
    /// Whether nothing is wrong, and the user is only told.
    pub fn is_remark(self) -> bool {
        matches!(self, Self::OrderUnused { .. })
    }
}

impl From<OutOfMemory> for Fault {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

fn misfit(kind: &str, counts: &RoutingError) -> String {
    let way = |inputs, outputs| format!("from {} to {}", counted(inputs, "input"), counted(outputs, "output"));
    let wanted = way(counts.inputs, counts.outputs);
    match counts.own {
        Some((inputs, outputs)) => format!(
            "has its own routes {}, and none of them leads {wanted}; add inputs or raise numChannels",
            way(inputs, outputs)
        ),
        None if kind == "kernel" && counts.channels > 2 && counts.inputs <= 2 && counts.outputs == 2 => format!(
            "has {}, which cannot lead {wanted}; if it is a room, load it with the key stereo 1, in sclang \
             options: (stereo: true), or else change the inputs or numChannels",
            counted(counts.channels, "channel")
        ),
        None => format!(
            "has {}, which cannot lead {wanted}; use one with {} (inputs times outputs), or change the inputs or \
             numChannels",
            counted(counts.channels, "channel"),
            counted(counts.inputs * counts.outputs, "channel")
        ),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
