//! Opens a set in any layout, and reads its entries one at a time.

use std::path::Path;
use std::sync::Arc;

use vep_samples::{Result, refuse};
pub use vep_space::{Choice, Description, Direction, LeftOut, Positions, SetKind, Survey};
use vep_space::{DEFAULT_MEMORY_BYTES, Monitor, SetStore};

use crate::formats::detect::{self, Format};
pub use crate::formats::folder::natural_order;
use crate::formats::single::Unmarked;
use crate::formats::stored::Stored;
use crate::formats::{folder, pybinsim, sofa, ssr, vas_set};
use crate::options::{Layout, SetOptions};
use crate::paths;
pub use crate::set_reader::SetReader;
use crate::shape::Levelled;
use crate::survey;

/// Opens the set at `path` with its cache. If it fits its budget it is read whole, and else on demand.
pub fn open_store(path: &Path, options: &SetOptions, sample_rate: f64, monitor: Arc<Monitor>) -> Result<SetStore> {
    let (description, reader) = open(path, options, sample_rate)?;
    let reader = Levelled::new(reader, &description, &options.each, sample_rate)?;
    let budget_bytes = options.memory_bytes().unwrap_or(DEFAULT_MEMORY_BYTES);
    let mut store =
        SetStore::new(description, reader, budget_bytes, sample_rate, monitor).map_err(|error| error.in_file(path))?;
    store.limit_partitions(options.max_partition().unwrap_or(usize::MAX));
    Ok(store)
}

/// Opens the set at `path` for a server at `target_rate`.
pub fn open(path: &Path, options: &SetOptions, target_rate: f64) -> Result<(Description, SetReader)> {
    let path = &paths::source(path)?;
    let mut options = options.clone();
    options.target_rate = target_rate;
    let options = &options;
    open_layout(path, options)
        .and_then(|stored| survey::complete(stored, options))
        .and_then(|stored| SetReader::new(path, stored, options, target_rate))
        .map_err(|error| error.in_file(path))
}

fn open_layout(path: &Path, options: &SetOptions) -> Result<Stored> {
    if path.is_dir() {
        return folder::open(path, options);
    }
    let format = detect::detect(path)?;
    if options.pattern.is_some() {
        refuse!("a pattern applies to the names in a folder, but this is a file");
    }
    match (options.layout, format) {
        (Some(Layout::Sofa), _) | (None | Some(Layout::Indexed), Format::Sofa) => sofa::open_set(path, options),
        (Some(Layout::Ssr), _) => ssr::open(path, options),
        (None, Format::Sound) if matches!(Unmarked::identify(path)?, Unmarked::Sound(_)) => ssr::open(path, options),
        (None | Some(Layout::Indexed), Format::Vas { .. }) => vas_set::open(path, options),
        (None, Format::Sound | Format::Table | Format::Wir) => refuse!("this file of taps is one response, not a set"),
        (Some(Layout::PyBinSim), _) | (None, Format::PyBinSim) => pybinsim::open(path, options),
        (None, Format::Jconvolver) => refuse!("a jconvolver file is one response, not a set"),
        (None, Format::AmbixPreset) => refuse!("an ambiX preset is a decoder, not a set; read it as a kernel"),
        (Some(_), _) => refuse!("this layout needs a folder, but this is a file"),
    }
}
