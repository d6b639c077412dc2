use crate::support::*;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;
use vep_engine::{Grid, Setup, Source, Taps, Workers};

fn workers(threads: Option<usize>) -> Workers {
    let workers = Workers::new();
    workers.set_threads(threads).unwrap();
    workers
}

/// Plays until a worker has had its turn, however the system schedules it: each repeat leaves the workers more time.
fn repeat_until(has_happened: impl Fn() -> bool, mut play: impl FnMut(&dyn Fn(usize))) {
    for pause in (0..).map(|doublings| Duration::from_micros(50 << doublings)) {
        assert!(pause < Duration::from_secs(1), "the workers never take part");
        play(&|frame| {
            if frame.is_multiple_of(1024) && !has_happened() {
                std::thread::sleep(pause);
            }
        });
        if has_happened() {
            break;
        }
    }
}

#[test]
fn output_is_the_same_to_the_bit_with_any_number_of_workers() {
    let (grid, mut input) = (Grid::new(64), noises(1, 3, 300_000));
    // So quiet at first that a worker which kept denormals would give other bits.
    input.iter_mut().flat_map(|channel| &mut channel[..90_000]).for_each(|sample| *sample *= 1e-36);
    let sources =
        [kernel(grid, &noises(2, 6, 100_000)), taps(&noises(3, 6, 30_000)), kernel(grid, &noises(4, 6, 200_000))];
    let render = |workers: Option<&Workers>, stop_at: usize, pause: &dyn Fn(usize)| {
        play(Setup { workers: workers.cloned(), ..setup(grid, 3, 2) }, &input, |frame, player| {
            pause(frame);
            player.set_source(Some(&sources[frame / 100_000]), crossfade(5_000)).unwrap();
            workers.filter(|_| frame == stop_at).inspect(|workers| workers.stop());
        })
    };
    let alone = render(None, 0, &|_| {});
    for (threads, stop_at) in [(0, usize::MAX), (1, usize::MAX), (4, usize::MAX), (2, 256_000)] {
        let workers = workers(Some(threads));
        let has_happened = || threads == 0 || workers.stats().finished > 0;
        let check = |stop_at, pause: &dyn Fn(usize)| {
            assert!(render(Some(&workers), stop_at, pause) == alone, "{threads} threads");
        };
        repeat_until(has_happened, |pause| check(usize::MAX, pause));
        if stop_at < usize::MAX {
            check(stop_at, &|_| {});
        }
        assert_eq!(workers.stats().finished > 0, threads > 0);
        workers.stop();
    }
}

#[test]
fn by_default_a_light_load_wakes_nobody_and_a_heavy_one_does() {
    let grid = Grid::new(64);
    for (side, is_heavy) in [(1, false), (6, true)] {
        let workers = workers(None);
        let source = kernel(grid, &noises(1, side * side, 100_000));
        play(
            Setup { workers: Some(workers.clone()), ..setup(grid, side, side) },
            &noises(2, side, 100_000),
            |_, player| {
                player.set_source(Some(&source), crossfade(0)).unwrap();
            },
        );
        let stats = workers.stats();
        assert_eq!(stats.finished + stats.taken_back > 0, is_heavy && stats.threads > 0);
        workers.stop();
    }
}

/// Holds every worker that reads it until the gate opens.
struct Stalling {
    taps: Vec<f32>,
    gate: Arc<(Mutex<bool>, Condvar)>,
}

impl Taps for Stalling {
    fn channels(&self) -> usize {
        1
    }

    fn frames(&self) -> usize {
        self.taps.len()
    }

    fn fill(&self, _: usize, start: usize, samples: &mut [f32]) {
        if std::thread::current().name().is_some_and(|name| name.starts_with("vep-worker")) {
            drop(self.gate.1.wait_while(self.gate.0.lock().unwrap(), |open| !*open));
        }
        samples.copy_from_slice(&self.taps[start..][..samples.len()]);
    }
}

#[test]
fn a_stalled_worker_is_counted_and_changes_no_bit() {
    let (grid, input, response) = (Grid::new(64), noises(1, 1, 600_000), noises(2, 1, 200_000));
    let gate = Arc::new((Mutex::new(false), Condvar::new()));
    let stalling = || Source::from_taps(Stalling { taps: response[0].clone(), gate: gate.clone() }).unwrap();
    let workers = workers(Some(1));
    let render = |workers: Option<&Workers>, pause: &dyn Fn(usize)| {
        *gate.0.lock().unwrap() = false;
        play(Setup { workers: workers.cloned(), ..setup(grid, 1, 1) }, &input, |frame, player| {
            pause(frame);
            if frame.is_multiple_of(64_000) {
                player.set_source(Some(&stalling()), crossfade(100)).unwrap();
            }
            // The worker comes back long after its piece was redone.
            if frame == 512_000 {
                *gate.0.lock().unwrap() = true;
                gate.1.notify_all();
            }
        })
    };
    let alone = render(None, &|_| {});
    assert_exact(&alone[0], &convolve(&input[0], &response[0]), "alone");
    repeat_until(|| workers.stats().late > 0, |pause| assert!(render(Some(&workers), pause) == alone));
    assert!(workers.stats().taken_back > 0);
    workers.stop();
}

#[test]
fn what_a_job_posts_after_the_last_worker_has_left_is_freed() {
    const PERIOD_START: usize = 131_072;
    // A job goes on posting to the end of its period.
    let dismissals: [fn(&Workers); 2] = [|workers| workers.set_threads(Some(0)).unwrap(), Workers::stop];
    for (frames, dismiss) in [1024, 7168, 14_336].into_iter().flat_map(|frames| dismissals.map(|it| (frames, it))) {
        // The gate is open, and its count of owners tells whether anything still holds the response.
        let (workers, gate) = (workers(Some(1)), Arc::new((Mutex::new(true), Condvar::new())));
        let source = Source::from_taps(Stalling { taps: vec![1e-3; 400_000], gate: gate.clone() }).unwrap();
        let setup = Setup { workers: Some(workers.clone()), ..setup(Grid::new(64), 1, 1) };
        play(setup, &noises(1, 1, PERIOD_START + frames), move |frame, player| {
            player.set_source(Some(&source), crossfade(0)).unwrap();
            if frame == PERIOD_START + 64 {
                // The worker finishes the first wave, and has gone before the second.
                std::thread::sleep(Duration::from_millis(20));
                dismiss(player.setup().workers.as_ref().unwrap());
                std::thread::sleep(Duration::from_millis(20));
            }
        });
        let is_freed = (0..20_000).any(|_| {
            std::thread::sleep(Duration::from_millis(1));
            vep_engine::memory::collect();
            Arc::strong_count(&gate) == 1
        });
        assert!(is_freed, "the response is still held, {frames} frames into the period");
        workers.stop();
    }
}
