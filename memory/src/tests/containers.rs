use crate::*;
use std::sync::Arc;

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

#[test]
fn a_stuck_chore_or_destructor_does_not_starve_the_pool() {
    use std::sync::mpsc::{Receiver, Sender, channel};
    struct Stuck(Sender<()>, Receiver<()>);
    impl Stuck {
        fn wait(&self) {
            let _ = (self.0.send(()), self.1.recv());
        }
    }
    impl Drop for Stuck {
        fn drop(&mut self) {
            self.wait();
        }
    }
    let ((has_begun, begun), (first_gate, first), (second_gate, second)) = (channel(), channel(), channel());
    let chore = Stuck(has_begun.clone(), first);
    let housekeeper = Housekeeper::start(move || chore.wait()).unwrap();
    // Dropped before the housekeeper, which waits for its threads.
    let gates = [first_gate, second_gate];
    discard(Stuck(has_begun, second));
    assert_eq!(begun.iter().take(2).count(), 2);

    let before = usage().resident_bytes;
    let mut reservation = Reservation::default();
    reservation.set(before + (32 << 20));
    let has_grown = (0..60_000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(1));
        usage().resident_bytes > before + (32 << 20)
    });
    assert!(has_grown);
    drop((gates, housekeeper));
}

#[test]
#[cfg(address_sanitizer)]
fn the_sanitizer_sees_a_use_of_a_freed_block() {
    if std::env::var_os("VEP_MISUSE").is_some() {
        let dangling = Buffer::<u8>::zeroed(100).unwrap().as_ptr();
        // SAFETY: none; the sanitizer ends the process here.
        unsafe { dangling.read_volatile() };
        return;
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    let output = child.arg("the_sanitizer_sees").env("VEP_MISUSE", "1").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("use-after-poison"), "{output:?}");
}
