//! Partitioned convolution with no delay and an even load. It knows no files and no host.
//!
//! ```
//! use vep_engine::memory::Shared;
//! use vep_engine::{Convolver, Fade, Grid, Kernel, Setup, Source};
//!
//! let grid = Grid::new(4);
//! let echo = Source::Kernel(Shared::on_heap(Kernel::new(grid, &[[1.0, 0.0, 0.5]], None)?));
//! let mut convolver = Convolver::new(Setup { grid, inputs: 1, outputs: 1, phase: 0, workers: None })?;
//! convolver.set_source(Some(&echo), Fade::default())?;
//! convolver.write(0, &[0.0, 1.0, 0.0, 0.0]);
//! convolver.process()?;
//! assert_eq!(convolver.output(0), [0.0, 1.0, 0.0, 0.5]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod convolver;
mod cost;
pub mod cross;
mod energy;
mod fade;
mod fft;
mod grid;
mod kernel;
mod lookahead;
mod part;
mod piece;
mod plan;
mod player;
mod playlist;
mod routing;
mod source;
mod span;
mod stage;
mod tape;
mod taps;
mod vector;
mod workers;

pub use convolver::{Convolver, Setup};
pub use fade::{Curve, Fade};
pub use grid::Grid;
pub use kernel::{Kernel, KernelError};
pub use plan::{Ladder, Plan};
pub use player::{Exchange, MAX_RINGING, Player};
pub use routing::{Route, RoutingError};
pub use source::Source;
pub use span::Span;
pub use tape::MAX_MAGNITUDE;
pub use taps::Taps;
pub use vector::{FlushToZero, Isa, fir};
pub use vep_memory::{Housekeeper, OutOfMemory};
pub use workers::{Block, MAX_THREADS, Pace, WorkerStats, Workers};

/// Builds the engine's tables. Call it once before the audio thread needs them.
pub fn prepare() {
    Isa::best();
    fft::prepare();
    lookahead::prepare();
}

/// The parts of `vep-memory` that users of the engine need.
pub mod memory {
    pub use vep_memory::{Buffer, Housekeeper, List, Mailbox, OutOfMemory, Shared, Usage};
    pub use vep_memory::{collect, discard, top_up, usage};
}
