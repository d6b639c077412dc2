use crate::*;
use std::sync::Arc;

/// The same source as the real baton, on loom's primitives.
#[path = "."]
#[allow(clippy::duplicate_mod)]
mod model {
    mod sync {
        pub(super) use loom::cell::UnsafeCell;
        pub(super) use loom::sync::atomic::AtomicU8;
    }
    pub(super) mod baton;
}

#[test]
fn no_interleaving_lets_two_threads_reach_a_baton_or_loses_a_turn() {
    use model::baton::{Baton, Turn};
    loom::model(|| {
        let baton = loom::sync::Arc::new(Baton::new(0));
        let workers = [(); 2].map(|()| {
            let baton = baton.clone();
            loom::thread::spawn(move || {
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

#[test]
fn threads_never_get_the_same_block() {
    std::thread::scope(|scope| {
        for mark in 0..4_u32 {
            scope.spawn(move || {
                let mut random = fastrand::Rng::with_seed(mark.into());
                let mut held = Vec::new();
                for _ in 0..50_000 {
                    let mut buffer = Buffer::<u32>::dirty(random.usize(1..70)).unwrap();
                    buffer.fill(mark);
                    held.push(buffer);
                    if held.len() > 8 {
                        assert!(held.swap_remove(random.usize(..8)).iter().all(|&value| value == mark));
                    }
                }
            });
        }
    });
}

#[test]
fn a_list_behaves_as_a_vec_and_drops_each_value_once() {
    let counted = Arc::new(());
    let (mut list, mut vec) = (List::<(u32, Arc<()>)>::new(), Vec::new());
    let mut random = fastrand::Rng::with_seed(1);
    for number in 0..5_000 {
        let index = random.usize(..vec.len().max(1));
        match random.u8(..8) {
            0 if !vec.is_empty() => assert_eq!(list.remove(index), (vec.remove(index), counted.clone())),
            1 if !vec.is_empty() => assert_eq!(list.swap_remove(index).0, vec.swap_remove(index)),
            2 => assert_eq!(list.pop().map(|(number, _)| number), vec.pop()),
            _ => {
                list.push((number, counted.clone())).unwrap();
                vec.push(number);
            }
        }
    }
    assert!(list.try_clone().unwrap().iter().map(|(number, _)| number).eq(&vec));
    assert_eq!(Arc::strong_count(&counted), vec.len() + 1);
    drop(list);
    assert_eq!(Arc::strong_count(&counted), 1);
}

#[test]
fn a_projection_keeps_its_owner_alive_and_unchanged() {
    let counted = Arc::new(());
    let mut whole = Shared::in_pool((7, counted.clone())).unwrap();
    assert!(Shared::get_mut(&mut whole).is_some());
    let mut part = whole.project(|whole| &whole.0);
    drop(whole);
    assert_eq!((*part, Arc::strong_count(&counted)), (7, 2));
    assert!(Shared::get_mut(&mut part).is_none());
    drop(part);
    assert_eq!(Arc::strong_count(&counted), 1);
}

#[test]
fn a_mailbox_keeps_each_senders_order() {
    let mailbox = Mailbox::new();
    let mut next = [0; 3];
    std::thread::scope(|scope| {
        for sender in 0..3 {
            let mailbox = &mailbox;
            scope.spawn(move || (0..10_000).for_each(|number| mailbox.post((sender, number)).unwrap()));
        }
        while next != [10_000; 3] {
            for (sender, number) in mailbox.drain() {
                assert_eq!(number, next[sender]);
                next[sender] += 1;
            }
        }
    });
}

#[test]
fn an_oversized_buffer_is_refused() {
    assert!(Buffer::<f32>::dirty(2 << 20).is_ok());
    assert!(Buffer::<f32>::dirty((2 << 20) + 1).is_err());
    assert!(Buffer::<f32>::dirty(usize::MAX).is_err());
}
