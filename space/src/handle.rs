//! The side of a set that an audio thread may hold.

use std::ops::Deref;

use vep_memory::Shared;
use vep_samples::{Error, Result};

use crate::loader;
use crate::set::Set;
use crate::store::SetStore;

/// Keeps a store alive, and shows only its [`Set`]. Nothing that it offers can wait for the disk:
///
/// ```compile_fail,E0599
/// fn in_a_unit(set: &vep_space::SetHandle) {
///     set.response(vep_space::Aim::Index(0.0));
/// }
/// ```
#[derive(Clone)]
pub struct SetHandle(pub(crate) Shared<SetStore>);

impl SetHandle {
    /// Whether both lead to one set.
    pub fn is(&self, other: &Self) -> bool {
        Shared::ptr_eq(&self.0, &other.0)
    }
}

impl From<Shared<SetStore>> for SetHandle {
    fn from(store: Shared<SetStore>) -> Self {
        Self(store)
    }
}

impl Deref for SetHandle {
    type Target = Set;

    fn deref(&self) -> &Set {
        &self.0
    }
}

impl SetStore {
    /// Starts the threads that read for live units, if this set needs them.
    pub fn start_loaders(&self) -> Result<()> {
        let started = if self.needs_loaders() { loader::start() } else { Ok(()) };
        started.map_err(|error| Error::invalid(format_args!("cannot start a loader thread: {error}")))
    }

    /// Makes it ready for units, which take a [`SetHandle`] from the result.
    pub fn share(self) -> Result<Shared<Self>> {
        self.start_loaders()?;
        Ok(Shared::on_heap(self))
    }
}
