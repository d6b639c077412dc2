//! Runs the real SuperCollider programs for tests and benchmarks, with no sound card or display.
//!
//! Whatever goes wrong panics with the program's console in the message, and every child process ends when its
//! owner is dropped. The plugin is built on first use, so it is never stale. `VEP_SERVER=supernova` runs the same
//! tests on supernova. Sound is a `Vec<f32>` for each channel; times are frames.
//!
//! # Offline: [`Score`]
//! ```no_run
//! use vep_harness::{Options, Score, SynthDef, assert_close, convolve, msg, noise, signals, vep};
//!
//! let (input, response) = (noise(1, 4800), noise(2, 1000));
//! let mut def = SynthDef::new("room");
//! let inputs = signals![def.input(1), def.control("kernel", 1.0)];
//! let wet = def.ar("SomeConvolver", inputs, 1);
//! def.output(&wet);
//!
//! let mut score = Score::new(Options::default().block_frames(128));
//! let path = score.wav("response.wav", &[&response]);
//! score.input(&[&input]).send(vep!("read", 1, path)).play(&def, 1000, &[]);
//! score.at(9600, msg!("/n_free", 1000));
//! let render = score.render(1, 12_000);
//! assert_close(&render.output[0], &convolve(&input, &response), -120.0);
//! assert!(render.console.vep_lines().is_empty());
//! ```
//!
//! # Live: [`LiveServer`]
//! ```no_run
//! # use vep_harness::*;
//! # let def = SynthDef::new("room");
//! let mut server = LiveServer::boot(Options::default());
//! let replies = server.ask(vep!("query", 1));
//! server.ask(def.receive());
//! let take = server.record(&[noise(1, 4800)], 2, 9600, [def.synth(1000, &[])]);
//! let output = server.finish(take);
//! server.quit();
//! ```
//!
//! # The language: [`Sclang`]
//! ```no_run
//! # use vep_harness::*;
//! let sclang = Sclang::new().live();
//! let path = sclang.wav("hall.wav", &[noise(1, 100)]);
//! let console = sclang.set("path", &path).run(r#"
//!     var kernel = VEPKernel.read(s, ~path);
//!     s.sync;
//!     ~check.(kernel.numFrames == 100, "the kernel knows its length");
//! "#);
//! ```

mod console;
mod corpus;
mod jack;
mod live;
mod options;
mod osc;
pub mod plugin;
mod process;
mod sclang;
mod score;
mod signal;
pub mod soak;
pub mod sofa;
mod synthdef;
mod transport;
mod wav;

pub use console::Console;
pub use corpus::{corpus, has_corpus, in_corpus, skip};
pub use live::{LiveServer, Take};
pub use options::Options;
pub use osc::{Argument, encode};
pub use rosc::{OscMessage, OscType};
pub use sclang::{Sclang, quote};
pub use score::{Render, Score};
pub use signal::{
    assert_close, convolve, decaying_noise, error_db, impulse, mix, noise, peak, sine, third_octave_error_db, widen,
};
pub use synthdef::{Rate, Signal, Signals, SynthDef};
pub use transport::{GROUP, INPUT_BUS};
pub use vep_install::Server;
pub use vep_install::files::files_under;
pub use wav::{read_wav, write_wav};
