//! State for each server of a process.

use crate::World;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

/// Servers in one process.
pub const MAX_WORLDS: usize = 32;

struct Slot<T> {
    /// The address of its world, or 0.
    world: AtomicUsize,
    state: T,
}

/// A plugin first sees a world on the audio thread, so the states are made ahead and only claimed there.
pub struct PerWorld<T: 'static>(AtomicPtr<[Slot<T>; MAX_WORLDS]>);

impl<T: Sync> PerWorld<T> {
    /// With no value for any world.
    pub const fn new() -> Self {
        Self(AtomicPtr::new(null_mut()))
    }

    /// Makes fresh states; call it at each load. Units outlive the unloading, so states are never dropped.
    pub fn renew(&self, mut make: impl FnMut() -> T) {
        let slots = Box::new(std::array::from_fn(|_| Slot { world: AtomicUsize::new(0), state: make() }));
        self.0.store(Box::into_raw(slots), Release);
    }

    /// `None` if all are taken by other worlds. Fit for the audio thread.
    pub fn get(&self, world: World) -> Option<&'static T> {
        let address = world.raw.addr();
        let claim = |slot: &&Slot<T>| match slot.world.load(Acquire) {
            0 => slot.world.compare_exchange(0, address, AcqRel, Acquire).err().is_none_or(|owner| owner == address),
            owner => owner == address,
        };
        self.slots().iter().find(claim).map(|slot| &slot.state)
    }

    /// The states that a world has claimed.
    pub fn claimed(&self) -> impl Iterator<Item = &'static T> {
        self.slots().iter().take_while(|slot| slot.world.load(Acquire) != 0).map(|slot| &slot.state)
    }

    fn slots(&self) -> &'static [Slot<T>] {
        // SAFETY: the pointer is null or a box that `renew` leaked.
        unsafe { self.0.load(Acquire).as_ref() }.map_or(&[], |slots| slots)
    }
}

impl<T: Sync> Default for PerWorld<T> {
    fn default() -> Self {
        Self::new()
    }
}
