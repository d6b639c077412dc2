//! The UGens, one to a file, and what they share.

mod convolution;
mod fault;
mod host;
mod watch;

pub(crate) use fault::Fault;

use host::Hosted;
use sc_bindings::Definitions;

pub(crate) fn define(definitions: &mut Definitions) {
    definitions.ugen::<Hosted<convolution::Convolution>>();
}
