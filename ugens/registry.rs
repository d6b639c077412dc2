//! Which resource each id holds.
//!
//! Commands change a table of their own on the non-real-time thread. Each change sends an immutable copy to the audio
//! thread, which publishes it between two blocks. Copies share all that they have in common, so a change costs little
//! however many ids there are.

use crate::resource::Resource;
use atomic_refcell::AtomicRefCell;
use rpds::RedBlackTreeMapSync;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};
use vep_memory::Shared;

pub(crate) type Id = u32;

/// Ids reach units as floats, which hold every whole number up to this.
pub(crate) const MAX_ID: Id = 1 << 24;

pub(crate) struct Registered {
    pub resource: Resource,
    /// The version of the table that first held it.
    pub version: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Table {
    entries: RedBlackTreeMapSync<Id, Registered>,
    version: u64,
}

/// The table after one change.
pub(crate) struct Snapshot(Shared<Table>);

/// The commands' table.
#[derive(Default)]
pub(crate) struct Registry(Mutex<Table>);

/// The units' table. Only [`Registry::clear`] can be in their way, when nothing matters any more.
#[derive(Default)]
pub(crate) struct Published {
    snapshot: AtomicRefCell<Option<Snapshot>>,
    version: AtomicU64,
    /// Commands that have arrived and not yet taken effect.
    pub pending_commands: AtomicUsize,
}

impl Registry {
    pub fn get(&self, id: Id) -> Option<Resource> {
        self.table().entries.get(&id).map(|entry| entry.resource.clone())
    }

    pub fn resources(&self) -> Vec<Resource> {
        self.table().entries.values().map(|entry| entry.resource.clone()).collect()
    }

    /// Units see the change once the result is published.
    pub fn set(&self, id: Id, resource: Option<Resource>) -> Snapshot {
        let mut table = self.table();
        table.version += 1;
        let version = table.version;
        match resource {
            Some(resource) => table.entries.insert_mut(id, Registered { resource, version }),
            None => _ = table.entries.remove_mut(&id),
        }
        Snapshot(Shared::on_heap(table.clone()))
    }

    /// For the plugin's end. The version stays, so units keep what they play.
    pub fn clear(&self, published: &Published) {
        self.table().entries = RedBlackTreeMapSync::default();
        if let Ok(mut snapshot) = published.snapshot.try_borrow_mut() {
            *snapshot = None;
        }
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Published {
    pub fn publish(&self, snapshot: Snapshot) {
        if let Ok(mut published) = self.snapshot.try_borrow_mut() {
            self.version.store(snapshot.0.version, Relaxed);
            *published = Some(snapshot);
        }
    }

    /// Changes whenever `look_up` might answer differently.
    pub fn version(&self) -> u64 {
        self.version.load(Relaxed)
    }

    pub fn look_up<T>(&self, id: Id, read: impl FnOnce(&Registered) -> T) -> Option<T> {
        self.snapshot.try_borrow().ok()?.as_ref()?.0.entries.get(&id).map(read)
    }
}
