//! What a live unit does while the disk is slow. A gate stands in for the disk, so nothing is timed.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use vep_engine::{Grid, Setup, Taps};
use vep_memory::Shared;

use crate::cached::CachedResponse;
use crate::*;
use vep_samples::Error;

const BLOCK_FRAMES: usize = 64;
const RATE: f64 = 48_000.0;
const LIVE: Timing = Timing { sample_rate: RATE, is_live: true };

/// A closed gate holds up the loaders of the whole process.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

#[derive(Default)]
struct DiskState {
    is_stalled: bool,
    lost: Vec<usize>,
    reads: Vec<usize>,
    reports: Vec<String>,
}

#[derive(Default)]
struct Disk {
    state: Mutex<DiskState>,
    changed: Condvar,
}

impl Disk {
    fn state(&self) -> MutexGuard<'_, DiskState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stall(&self, is_stalled: bool) {
        self.state().is_stalled = is_stalled;
        self.changed.notify_all();
    }

    /// CachedResponse n is a single tap of n + 1.
    fn read(&self, entry: usize) -> vep_samples::Result<Vec<Vec<f32>>> {
        let mut state = self.state();
        state.reads.push(entry);
        let (state, _) =
            self.changed.wait_timeout_while(state, Duration::from_secs(60), |state| state.is_stalled).unwrap();
        if state.lost.contains(&entry) {
            return Err(Error::invalid(format_args!("{entry}.wav is lost")));
        }
        Ok(vec![vec![entry as f32 + 1.0]; 2])
    }
}

/// A ring with an entry at every degree.
fn ring(disk: &Arc<Disk>, capacity: usize) -> SetHandle {
    let entry_bytes = CachedResponse::bytes_for(2, 1);
    let table_bytes = ring_on_budget(&Arc::default(), 0).figures().memory_bytes - entry_bytes;
    let set = ring_on_budget(disk, capacity * entry_bytes + table_bytes.min(capacity * entry_bytes));
    assert_eq!(set.figures().capacity, capacity);
    set
}

fn ring_on_budget(disk: &Arc<Disk>, budget_bytes: usize) -> SetHandle {
    let directions = (0..360).map(|azimuth| Direction::new(f64::from(azimuth), 0.0)).collect();
    let description =
        Description { positions: Positions::Source(directions), channels: 2, frames: 1, source_rate: RATE };
    let (reader, reporter) = (disk.clone(), disk.clone());
    let monitor = Arc::new(Monitor::new(move |line| reporter.state().reports.push(line.into())));
    SetStore::new(description, move |entry| reader.read(entry), budget_bytes, RATE, monitor)
        .unwrap()
        .share()
        .unwrap()
        .into()
}

fn renderer() -> Renderer {
    Renderer::new(Setup { grid: Grid::new(BLOCK_FRAMES), inputs: 1, outputs: 2, phase: 0, workers: None }, LIVE)
        .unwrap()
}

fn toward(azimuth: usize) -> Aim {
    Aim::Nearest(Pose::of_source(azimuth as f64, 0.0))
}

/// Plays a block, and returns the entry that was heard.
fn play(renderer: &mut Renderer, set: &SetHandle, azimuth: usize) -> usize {
    renderer.play_set(set, toward(azimuth), 0).unwrap();
    renderer.write(0, &[1.0; BLOCK_FRAMES]);
    renderer.process().unwrap();
    renderer.output(0)[BLOCK_FRAMES - 1].round() as usize - 1
}

fn wait_until(mut condition: impl FnMut() -> bool) {
    for _ in 0..60_000 {
        if condition() {
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    panic!("the loaders never got there");
}

#[test]
fn a_miss_plays_the_nearest_response_in_memory_until_the_wanted_one_arrives() {
    let (_turn, disk) = (ONE_AT_A_TIME.lock(), Arc::<Disk>::default());
    let (set, mut renderer) = (ring(&disk, 100), renderer());
    let in_memory = disk.state().reads.clone();
    let wanted = in_memory[2] + 3;
    disk.stall(true);
    assert_eq!(play(&mut renderer, &set, wanted), in_memory[2]);
    assert_eq!(play(&mut renderer, &set, wanted), in_memory[2]);
    let figures = set.figures();
    assert_eq!((figures.blocks, figures.missed_blocks, figures.cold_starts), (2, 2, 1));
    disk.stall(false);
    wait_until(|| play(&mut renderer, &set, wanted) == wanted);
    wait_until(|| set.figures().median_miss > Duration::ZERO);
}

#[test]
fn stale_wishes_are_dropped_and_the_latest_comes_first() {
    let (_turn, disk) = (ONE_AT_A_TIME.lock(), Arc::<Disk>::default());
    let (set, mut renderer) = (ring(&disk, 15), renderer());
    disk.state().reads.clear();
    disk.stall(true);
    play(&mut renderer, &set, 30);
    wait_until(|| disk.state().reads.len() == 2);
    for azimuth in [100, 200, 298, 299, 300] {
        play(&mut renderer, &set, azimuth);
    }
    disk.stall(false);
    wait_until(|| play(&mut renderer, &set, 300) == 300);
    let reads = &disk.state().reads;
    assert!(reads[..2].contains(&30) && reads[2..].iter().take(2).any(|&entry| entry == 300), "{reads:?}");
    assert!(!reads.contains(&100) && !reads.contains(&200), "{reads:?}");
}

#[test]
fn units_get_their_responses_on_any_budget_and_the_cache_stays_within_it() {
    let (_turn, disk) = (ONE_AT_A_TIME.lock(), Arc::<Disk>::default());
    let mut random = fastrand::Rng::with_seed(4);
    for capacity in [0, 1, 40] {
        let (set, mut renderers) = (ring(&disk, capacity), [renderer(), renderer(), renderer()]);
        for _ in 0..30 {
            let azimuths = [(); 3].map(|()| random.usize(..360));
            let mut play_all = || {
                renderers
                    .iter_mut()
                    .zip(azimuths)
                    .map(|(renderer, azimuth)| play(renderer, &set, azimuth))
                    .collect::<Vec<_>>()
            };
            wait_until(|| play_all() == azimuths);
        }
        // The anchor and what three units hold cannot go, and each loader may add one at once.
        assert!(set.figures().cached <= capacity.max(1 + 3 * 3) + 2, "{:?}", set.figures());
    }
}

#[test]
fn a_preloaded_or_prepared_set_starts_with_its_response() {
    let (_turn, disk) = (ONE_AT_A_TIME.lock(), Arc::<Disk>::default());
    let (preloaded, prepared, mut renderer) = (ring(&disk, 100), ring(&disk, 100), renderer());
    let mut preloader = Preloader::new(LIVE, BLOCK_FRAMES);
    assert_eq!(preloader.follow(None), Ok(false));
    wait_until(|| preloader.follow(Some((&preloaded, toward(200)))).unwrap());
    prepared.0.prepare(toward(100)).unwrap();
    disk.stall(true);
    let heard = [play(&mut renderer, &preloaded, 200), play(&mut renderer, &prepared, 110)];
    disk.stall(false);
    assert_eq!(heard, [200, 110]);
    assert_eq!(preloaded.figures().cold_starts + prepared.figures().cold_starts, 0);
}

#[test]
fn a_lost_entry_is_reported_once_even_after_its_stand_in_was_evicted() {
    let (_turn, disk) = (ONE_AT_A_TIME.lock(), Arc::<Disk>::default());
    let (set, mut renderer) = (ring(&disk, 4), renderer());
    disk.state().lost = vec![49, 50];
    for (azimuth, heard) in [(50, 51), (200, 200), (210, 210), (220, 220), (230, 230), (240, 240), (50, 51), (49, 48)] {
        wait_until(|| play(&mut renderer, &set, azimuth) == heard);
    }
    let mut reports = disk.state().reports.clone();
    reports.sort();
    assert_eq!(reports, [49, 50].map(|entry| format!("{entry}.wav is lost; its neighbour plays instead")));
}

#[test]
fn a_still_head_hears_its_response_once_the_disk_is_back() {
    let _turn = ONE_AT_A_TIME.lock();
    // A set that is read on demand, and one that was read whole while the entry was lost.
    for budget_bytes in [0, usize::MAX] {
        let disk = Arc::<Disk>::default();
        disk.state().lost = vec![49, 50];
        let (set, mut renderer) = (ring_on_budget(&disk, budget_bytes), renderer());
        wait_until(|| play(&mut renderer, &set, 50) == 51);
        disk.state().lost = vec![49];
        wait_until(|| play(&mut renderer, &set, 50) == 50);
        assert_eq!(set.figures().damaged, u64::from(set.is_whole()), "49 counts only where it was wanted");
        // Damage that is still being tried does not keep a set alive.
        let monitor = Arc::downgrade(&set.monitor);
        drop((renderer, set));
        wait_until(|| monitor.strong_count() == 0);
    }
}

#[test]
fn a_disk_that_has_gone_is_not_searched_and_only_what_was_wanted_is_marked() {
    let (_turn, disk) = (ONE_AT_A_TIME.lock(), Arc::<Disk>::default());
    let (set, mut renderer) = (ring_on_budget(&disk, 0), renderer());
    disk.state().lost = (0..360).collect();
    disk.state().reads.clear();
    wait_until(|| play(&mut renderer, &set, 123) < 360 && set.cache.get(123).is_some());
    assert_eq!(set.figures().damaged, 1);
    assert!(disk.state().reads.iter().all(|entry| entry.abs_diff(123) <= 2));
}

#[test]
fn a_set_is_let_go_once_its_units_have_ended() {
    let (_turn, disk) = (ONE_AT_A_TIME.lock(), Arc::<Disk>::default());
    let (set, mut renderer) = (ring(&disk, 100), renderer());
    wait_until(|| play(&mut renderer, &set, 77) == 77);
    drop(renderer);
    wait_until(|| Shared::owners(&set.0) == 1);
}

#[test]
fn taps_are_the_same_however_the_convolver_cuts_them() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..200 {
        let frames = random.usize(1..300);
        let part = |entry| {
            let silent = random.usize(..=frames);
            let samples: Vec<f32> =
                (0..frames).map(|frame| if frame < silent { 0.0 } else { random.f32() - 0.5 }).collect();
            let term = geometry::Term { entry, weight: 1.0 / 3.0 };
            blend::Part::new(term, Shared::on_heap(CachedResponse::new(&[samples], RATE).unwrap()))
        };
        let mut blend = blend::Blend { parts: [0, 1, 2].map(part).into(), frames, largest_partition: usize::MAX };
        blend::Aligner::default().align(&mut blend.parts);
        let ears = SphericalHead::new(RATE).taps(Point::toward(360.0 * random.f64(), 0.0));
        for taps in [&blend as &dyn Taps, &ears] {
            let start = random.usize(..taps.frames());
            let mut piece = vec![f32::NAN; random.usize(1..=taps.frames() - start)];
            taps.fill(0, start, &mut piece);
            assert!(piece.iter().zip(&blend::samples(taps)[0][start..]).all(|(a, b)| (a - b).abs() < 1e-6));
        }
    }
}
