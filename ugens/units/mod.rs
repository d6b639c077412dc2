//! The UGens, one to a file, and what they share.

mod ambi_binaural;
mod ambi_pan;
mod ambi_rotate;
mod binaural;
mod convolution;
mod cross;
mod fault;
mod host;
mod morph;
mod preload;
mod reports;
mod scene;
mod set_player;
mod transient;
mod watch;

pub(crate) use fault::BUFFER_HINT;
use fault::Fault;
pub(crate) use reports::print_faults;

use host::Hosted;
use sc_bindings::Definitions;

pub(crate) fn define(definitions: &mut Definitions) {
    definitions.on_own_timing(|name, timing| _ = reports::post(name, Fault::OwnTiming(timing)));
    definitions.ugen::<Hosted<convolution::Convolution>>();
    definitions.ugen::<Hosted<binaural::Binaural>>();
    definitions.ugen::<Hosted<ambi_pan::AmbiPan>>();
    definitions.ugen::<Hosted<ambi_rotate::AmbiRotate>>();
    definitions.ugen::<Hosted<ambi_binaural::AmbiBinaural>>();
    definitions.ugen::<Hosted<morph::Morph>>();
    definitions.ugen::<Hosted<preload::Preload>>();
    definitions.ugen::<Hosted<cross::Cross>>();
    definitions.ugen::<transient::Transient>();
}
