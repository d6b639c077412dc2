//! How many inputs and outputs a render has. The engine's routing table does the rest.

use crate::console::{self, counted};
use crate::source::{Picked, routed_counts};
use anyhow::{Result, bail, ensure};

#[derive(Clone, Copy)]
pub struct Wiring {
    /// The file's channels, or 1 if they are mixed.
    pub inputs: usize,
    pub outputs: usize,
}

impl Wiring {
    pub fn new(file_channels: usize, picked: &Picked, outputs: Option<usize>, has_dry: bool) -> Result<Self> {
        let inputs = if picked.has_direction { 1 } else { file_channels };
        let channels = picked.response.channels.len();
        let outputs = match (routed_counts(&picked.response), outputs) {
            (Some((taken, given)), outputs) => {
                if taken != inputs {
                    let taken = counted(taken, "input");
                    console::warn(format_args!("the response is routed for {taken}, but the sound has {inputs}"));
                }
                outputs.unwrap_or(given)
            }
            (None, Some(2)) if inputs <= 2 && channels > 2 * inputs => {
                let inputs = counted(inputs, "input");
                bail!("{channels} channels cannot lead from {inputs} to 2 outputs; if it is a room, add --stereo")
            }
            (None, Some(outputs)) => outputs,
            (None, None) if channels == 1 || channels == inputs => inputs,
            (None, None) if channels.is_multiple_of(inputs) => channels / inputs,
            (None, None) => bail!(
                "{channels} channels fit no routing from {inputs} inputs; with --channels, pick 1, {inputs} or a \
                 multiple of {inputs}, or if it is a room, add --stereo"
            ),
        };
        ensure!(
            !has_dry || inputs == 1 || inputs == outputs,
            "--dry needs one input, or one for each output, but this leads from {inputs} to {outputs}"
        );
        if inputs != file_channels {
            let is_square = file_channels.isqrt().pow(2) == file_channels;
            let hint = if is_square { "; if they are Ambisonics, add --ambisonics" } else { "" };
            console::warn(format_args!(
                "a direction takes one source, so the sound's {file_channels} channels are mixed{hint}"
            ));
        }
        Ok(Self { inputs, outputs })
    }
}
