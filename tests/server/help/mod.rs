//! Every example in the help files and the README runs and stays within full scale, and SCDoc renders the help without
//! a warning. docs/testing.md has the rules.

mod examples;
mod files;

use examples::Step;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;
use vep_harness::{Console, Sclang, files_under, in_corpus, peak, plugin, quote, read_wav};

/// The pages are shared among so many runs of sclang, which mostly wait.
const RUNS: usize = 3;
const STEP_MARK: &str = "\nhelp step ";
/// What run.scd prints, and the level warning of a load.
const LEVEL_MARKS: [&str; 2] = ["exceeds full scale", " dB louder"];

/// The help files and the README, or those whose path contains `VEP_HELP`.
fn pages() -> Vec<PathBuf> {
    let filter = std::env::var("VEP_HELP").unwrap_or_default();
    let mut pages = files_under(&plugin::project_folder().join("HelpSource"));
    pages.retain(|path| path.extension() == Some("schelp".as_ref()));
    pages.push(plugin::project_folder().join("README.md"));
    pages.retain(|path| path.to_string_lossy().contains(&filter));
    assert!(!pages.is_empty(), "there is no help file");
    pages
}

fn examples() -> Vec<Vec<Step>> {
    let read = |path: &PathBuf| examples::steps(&path.display().to_string(), &std::fs::read_to_string(path).unwrap());
    let pages: Vec<_> = pages().iter().map(read).filter(|steps| !steps.is_empty()).collect();
    assert!(!pages.is_empty(), "there is no example");
    pages
}

/// Runs pages of examples in one sclang, and gives what went wrong. The rooms that they name are taken from `real_rooms`
/// in turn, if there are any. A real room need not fit an example's channels, so then only the level counts.
fn faults(pages: &[Vec<Step>], real_rooms: &[PathBuf]) -> Vec<String> {
    let sclang = Sclang::new().live().timeout(Duration::from_secs(1800));
    let steps: Vec<_> = pages.iter().flatten().collect();
    let named = BTreeSet::from_iter(steps.iter().flat_map(|step| step.home_paths()));
    let mut rooms = real_rooms.iter().cycle();
    for name in named.into_iter().filter(|name| files::is_readers(name)) {
        let real_room = if files::is_room(name) { rooms.next() } else { None };
        files::provide(name, sclang.folder(), real_room.map(PathBuf::as_path));
    }
    let mut list = String::from("~pages = [");
    for page in pages {
        list += "[";
        for step in page {
            let (code, awaited) = (quote(&step.code), step.awaited().map_or("nil".into(), quote));
            writeln!(list, "[{code}, {awaited}, {}, {}],", step.is_meant_to_fail(), step.renders()).unwrap();
        }
        list += "],";
    }
    let outcome = sclang.before_boot(&(list + "];")).try_run(include_str!("run.scd"));
    let (Ok(console) | Err(console)) = &outcome;
    let printed: Vec<_> = console.split(STEP_MARK).skip(1).map(Console::from).collect();
    let mut faults = Vec::new();
    for (index, (step, printed)) in steps.iter().zip(&printed).enumerate() {
        let stopped_here = outcome.is_err() && index + 1 == console.matches(STEP_MARK).count();
        let is_too_loud = !step.is_meant_to_fail() && LEVEL_MARKS.iter().any(|mark| printed.contains(mark));
        let is_amiss = real_rooms.is_empty() && printed.complaints().is_empty() == step.is_meant_to_fail();
        if stopped_here || is_too_loud || is_amiss || printed.contains(LEVEL_MARKS[0]) {
            faults.push(format!("{}\n{}\n--- printed: {printed}", step.place, step.code));
        }
        faults.extend(clipped_render(step, sclang.folder()).map(|name| format!("{}\n{name} clips", step.place)));
        if let Some(line) = printed.lines().find(|line| line.starts_with("page peak")) {
            println!("{}: {line}", step.place);
        }
    }
    if outcome.is_err() && printed.is_empty() {
        faults.push(console.to_string());
    }
    faults
}

fn clipped_render<'a>(step: &'a Step, home: &Path) -> Option<&'a str> {
    // A file of integers holds nothing louder than this.
    const FULL_SCALE: f32 = 32_767.0 / 32_768.0;
    let is_output = |name: &&str| !files::is_readers(name) && name.ends_with(".wav") && home.join(name).is_file();
    let mut outputs = step.home_paths().filter(is_output).filter(|_| step.renders());
    outputs.find(|name| peak(&read_wav(home.join(name)).0.concat()) >= FULL_SCALE)
}

/// Runs each share on a thread of its own.
fn assert_no_faults<T: Sync>(shares: &[T], faults: impl Fn(&T) -> Vec<String> + Sync) {
    let faults: Vec<_> = std::thread::scope(|scope| {
        let runs: Vec<_> = shares.iter().map(|share| scope.spawn(|| faults(share))).collect();
        runs.into_iter().flat_map(|run| run.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

/// Divides the pages among the runs, with about as many steps for each.
fn shares(mut pages: Vec<Vec<Step>>) -> Vec<Vec<Vec<Step>>> {
    pages.sort_by_key(|steps| std::cmp::Reverse(steps.len()));
    let mut shares = vec![Vec::new(); RUNS.min(pages.len())];
    for page in pages {
        shares.iter_mut().min_by_key(|share| share.iter().map(Vec::len).sum::<usize>()).unwrap().push(page);
    }
    shares
}

#[test]
fn every_example_runs() {
    assert_no_faults(&shares(examples()), |share| faults(share, &[]));
}

#[test]
#[ignore = "needs VEP_CORPUS"]
fn no_example_exceeds_full_scale_with_the_rooms_of_the_corpus() {
    let mut rooms = files_under(&in_corpus("rooms"));
    rooms.retain(|path| path.extension() == Some("wav".as_ref()));
    let mut pages = examples();
    pages.retain(|steps| steps.iter().flat_map(Step::home_paths).any(files::is_room));
    assert!(!rooms.is_empty() && !pages.is_empty(), "there is no room, or no example that names one");
    let faults_with = |pages: &[Vec<Step>], rooms: &[PathBuf]| {
        Vec::from_iter(faults(pages, rooms).into_iter().map(|fault| format!("with {rooms:?}: {fault}")))
    };
    let groups = rooms.chunks(rooms.len().div_ceil(RUNS));
    if std::env::var_os("VEP_EVERY_ROOM").is_some() {
        let each_in_turn = |group: &&[PathBuf]| group.chunks(1).flat_map(|room| faults_with(&pages, room)).collect();
        assert_no_faults(&Vec::from_iter(groups), each_in_turn);
    } else {
        let runs = Vec::from_iter(shares(pages).into_iter().zip(groups.cycle()));
        assert_no_faults(&runs, |(share, group)| faults_with(share, group));
    }
}

#[test]
fn a_loud_example_is_caught() {
    let readme = r#"
```supercollider
x = { SinOsc.ar(440, 0, 0.9) }.play;
y = { [DC.ar(0), DC.ar(-1.1)] }.play;
```"#;
    let page = r#"
code::
k = VEPKernel.read(s, "~/responses/hall.wav");
(
Score([[0, ["/d_recv", SynthDef(\loud, { Out.ar(0, DC.ar(1.1)) }).asBytes, ["/s_new", \loud, 1000]]]])
.recordNRT(nil, "~/loud.wav".standardizePath, nil, 48000, "WAV", "float", duration: 0.1)
)
::"#;
    let faults = faults(&[examples::steps("page.md", readme), examples::steps("page", page)], &[]);
    let places: Vec<_> = faults.iter().filter_map(|fault| fault.lines().next()).collect();
    assert_eq!(places, ["page.md:4", "page:3", "page:4"], "{}", faults.join("\n\n"));
}

#[test]
fn a_bad_example_is_caught() {
    let page = r#"
code::
x = 1;
fork { 0.3.wait; x = 2 };
if(x != 2) { nil.tooEarly };
Synth(\missing);
s.sendMsg("/cmd", "vep", "read", 1, "~/nothing.wav");
s.sendMsg("/cmd", "vep", "read", 1, "~/nothing.wav"); // fails
s.sendMsg("/cmd", "vep", "read", 1, "~/responses/hall.wav"); // fails
s.sync;
::"#;
    let faults = faults(&[examples::steps("page", page)], &[]);
    let places: Vec<_> = faults.iter().filter_map(|fault| fault.lines().next()).collect();
    assert_eq!(places, ["page:6", "page:7", "page:9", "page:10"], "{}", faults.join("\n\n"));
}

#[test]
fn scdoc_renders_every_page_without_a_warning() {
    let console = Sclang::new().without_plugin().run(include_str!("render.scd"));
    console.assert_clean();
    let help_files = pages().into_iter().filter(|path| !path.ends_with("README.md"));
    assert!(console.matches("rendered page").count() >= help_files.count(), "{console}");
}
