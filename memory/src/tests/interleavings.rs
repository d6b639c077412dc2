//! loom runs the real source of each hand-over in every order that the memory model allows.

use loom::cell::UnsafeCell;
use loom::sync::Arc;
use loom::thread::spawn;
use model::chain::Chain;
use model::free_list::FreeList;
use model::header::Header;
use model::sleepers::Sleepers;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::Relaxed;

#[path = ".."]
#[allow(clippy::duplicate_mod, dead_code)]
mod model {
    mod sync {
        pub(super) use loom::cell::UnsafeCell;
        pub(super) use loom::sync::atomic::{AtomicBool, AtomicU8, fence};
        pub(super) use loom::thread;

        /// loom's atomics have no `const` constructor, so these make theirs at the first use. That must come before
        /// any thread is spawned.
        macro_rules! made_late {
            ($name:ident $(<$target:ident>)?, $value:ty) => {
                pub(crate) struct $name$(<$target>)?($value, std::sync::OnceLock<loom::sync::atomic::$name$(<$target>)?>);

                impl$(<$target>)? $name$(<$target>)? {
                    pub(crate) const fn new(value: $value) -> Self {
                        Self(value, std::sync::OnceLock::new())
                    }
                }

                impl$(<$target>)? std::ops::Deref for $name$(<$target>)? {
                    type Target = loom::sync::atomic::$name$(<$target>)?;

                    fn deref(&self) -> &Self::Target {
                        self.1.get_or_init(|| loom::sync::atomic::$name::new(self.0))
                    }
                }
            };
        }
        made_late!(AtomicU64, u64);
        made_late!(AtomicUsize, usize);
        made_late!(AtomicPtr<T>, *mut T);
    }
    pub(super) mod baton;
    pub(super) mod chain;
    pub(super) mod free_list;
    pub(super) mod header;
    pub(super) mod sleepers;
}

/// A header, and a payload in which loom sees any two accesses that are not ordered.
#[repr(C)]
struct Block {
    header: Header,
    uses: UnsafeCell<usize>,
}

impl Block {
    fn new() -> Arc<Self> {
        let block = Arc::new(Self { header: Header::new(0, None), uses: UnsafeCell::new(0) });
        assert!(block.header.link.load(Relaxed).is_null() && block.header.owners() == 1);
        block
    }

    fn header(&self) -> NonNull<Header> {
        NonNull::from(self).cast()
    }

    /// Counts a use, and returns the count.
    fn touch(header: NonNull<Header>) -> usize {
        // SAFETY: every header here begins a block that outlives the threads, and loom checks the access.
        unsafe {
            header.cast::<Self>().as_ref().uses.with_mut(|uses| {
                *uses += 1;
                *uses
            })
        }
    }
}

fn push(list: &FreeList, header: NonNull<Header>) {
    // SAFETY: every block here outlives the threads.
    unsafe { list.push(header) };
}

fn list_of(blocks: &[Arc<Block>]) -> Arc<FreeList> {
    let list = Arc::new(FreeList::new());
    list.wait_for_readers();
    blocks.iter().for_each(|block| push(&list, block.header()));
    list
}

#[test]
fn a_free_list_neither_loses_a_block_nor_gives_one_twice() {
    loom::model(|| {
        let blocks = [Block::new(), Block::new()];
        let list = list_of(&blocks);
        let other = spawn({
            let list = list.clone();
            move || list.pop().inspect(|&header| _ = Block::touch(header))
        });
        // The top block leaves and comes back with another below it, perhaps in the middle of the other's `pop`.
        let (first, second) = (list.pop(), list.pop());
        first.into_iter().chain(second).for_each(|header| _ = Block::touch(header));
        first.inspect(|&header| push(&list, header));
        let mut seen: Vec<_> = other.join().unwrap().into_iter().chain(second).chain(list.take_all()).collect();
        let mut all = blocks.each_ref().map(|block| block.header());
        seen.sort();
        all.sort();
        assert_eq!(seen, all);
    });
}

#[test]
fn nobody_reads_a_header_once_the_readers_were_waited_for() {
    loom::model(|| {
        let blocks = [Block::new()];
        let list = list_of(&blocks);
        let other = spawn({
            let list = list.clone();
            move || list.pop().is_some()
        });
        let taken = list.take_all().next();
        list.wait_for_readers();
        // SAFETY: the block is ours. This stands for its next use as samples, and loom checks that no read races it.
        taken.inspect(|header| unsafe {
            let link: *const loom::sync::atomic::AtomicPtr<Header> = &*header.as_ref().link;
            std::mem::ManuallyDrop::new(link.read()).with_mut(|link| *link = std::ptr::dangling_mut());
        });
        assert_ne!(other.join().unwrap(), taken.is_some());
    });
}

#[test]
fn exactly_one_owner_is_the_last_and_sees_all_that_the_others_did() {
    loom::model(|| {
        let block = Block::new();
        let read_and_leave = |block: &Block| {
            block.uses.with(|_| ());
            block.header.remove_owner() && Block::touch(block.header()) == 1
        };
        let others = [(); 2].map(|()| {
            block.header.add_owner();
            let block = block.clone();
            spawn(move || read_and_leave(&block))
        });
        if block.header.owners() == 1 {
            // As `Shared::get_mut` does.
            block.uses.with_mut(|_| ());
        }
        let was_last = read_and_leave(&block);
        assert_eq!(
            others.map(|other| usize::from(other.join().unwrap())).iter().sum::<usize>(),
            usize::from(!was_last)
        );
    });
}

#[test]
fn a_chain_hands_over_each_block_once_with_its_contents() {
    loom::model(|| {
        let (chain, blocks) = (Arc::new(Chain::new()), [Block::new(), Block::new()]);
        assert!(chain.is_empty());
        let senders = blocks.each_ref().map(|block| {
            let (chain, header) = (chain.clone(), block.header());
            spawn(move || {
                Block::touch(header);
                // SAFETY: the block outlives the threads, and this one does not use it again.
                unsafe { chain.push(header) };
            })
        });
        let mut uses: Vec<_> = chain.take_all().map(Block::touch).collect();
        senders.into_iter().for_each(|sender| sender.join().unwrap());
        uses.extend(chain.take_all().map(Block::touch));
        assert_eq!(uses, [2, 2]);
    });
}

/// loom reports a sleeper that nobody wakes as a deadlock.
#[test]
fn no_wake_up_is_lost() {
    for (sleeper_count, waker_count) in [(1, 2), (2, 1)] {
        let mut model = loom::model::Builder::new();
        model.preemption_bound = Some(3);
        model.check(move || {
            let (sleepers, work) = (Arc::new(Sleepers::new()), Arc::new(loom::sync::atomic::AtomicUsize::new(0)));
            sleepers.wake_one(0);
            let spawn_with = |job: fn(&Sleepers, &loom::sync::atomic::AtomicUsize, usize), number: usize| {
                let (sleepers, work) = (sleepers.clone(), work.clone());
                spawn(move || job(&sleepers, &work, number))
            };
            let sleep = |sleepers: &Sleepers, work: &loom::sync::atomic::AtomicUsize, number: usize| {
                let mut has_work = false;
                while !has_work {
                    sleepers.lie_down(number);
                    has_work = work.load(Relaxed) > 0;
                    if !has_work {
                        loom::thread::park();
                    }
                    sleepers.get_up(number);
                }
                // One post wakes one thread, which passes it on.
                sleepers.wake_one(2);
            };
            let post = |sleepers: &Sleepers, work: &loom::sync::atomic::AtomicUsize, _: usize| {
                work.fetch_add(1, Relaxed);
                sleepers.wake_one(2);
            };
            let mut threads: Vec<_> = (0..sleeper_count).map(|number| spawn_with(sleep, number)).collect();
            threads.extend((1..waker_count).map(|number| spawn_with(post, number)));
            post(&sleepers, &work, 0);
            threads.into_iter().for_each(|thread| thread.join().unwrap());
        });
    }
}

#[test]
fn no_interleaving_lets_two_threads_reach_a_baton_or_loses_a_turn() {
    use model::baton::{Baton, Turn};
    loom::model(|| {
        let baton = Arc::new(Baton::new(0));
        let workers = [(); 2].map(|()| {
            let baton = baton.clone();
            spawn(move || {
                let turn = baton.work(|turns| {
                    *turns += 1;
                    *turns == 2
                });
                i32::from(turn != Turn::Refused)
            })
        });
        let early = baton.recall();
        let turns: i32 = workers.map(|worker| worker.join().unwrap()).iter().sum();
        assert!(!baton.is_held());
        assert_eq!(baton.is_finished(), turns == 2);
        let taken: Vec<i32> = early.into_iter().chain(baton.recall()).collect();
        assert_eq!(taken, [turns]);
    });
}
