//! Every example in the help files runs, and SCDoc renders them all without a warning. docs/testing.md has the rules.

mod examples;
mod files;

use examples::Step;
use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;
use vep_harness::{Console, Sclang, files_under, plugin, quote};

/// The pages are shared among so many runs of sclang, which mostly wait.
const RUNS: usize = 3;
const STEP_MARK: &str = "\nhelp step ";

/// The help files, or those whose path contains `VEP_HELP`.
fn pages() -> Vec<PathBuf> {
    let filter = std::env::var("VEP_HELP").unwrap_or_default();
    let mut pages = files_under(&plugin::project_folder().join("HelpSource"));
    pages.retain(|path| path.extension() == Some("schelp".as_ref()) && path.to_string_lossy().contains(&filter));
    assert!(!pages.is_empty(), "there is no help file");
    pages
}

/// Runs pages of examples in one sclang, and gives what went wrong.
fn faults(pages: &[Vec<Step>]) -> Vec<String> {
    let sclang = Sclang::new().live().timeout(Duration::from_secs(900));
    let steps: Vec<_> = pages.iter().flatten().collect();
    steps.iter().for_each(|step| files::provide(&step.code, sclang.folder()));
    let mut list = String::from("~pages = [");
    for page in pages {
        list += "[";
        for step in page {
            let awaited = step.awaited().map_or("nil".into(), quote);
            writeln!(list, "[{}, {awaited}, {}],", quote(&step.code), step.is_meant_to_fail()).unwrap();
        }
        list += "],";
    }
    let outcome = sclang.before_boot(&(list + "];")).try_run(include_str!("run.scd"));
    let (Ok(console) | Err(console)) = &outcome;
    let printed: Vec<_> = console.split(STEP_MARK).skip(1).map(Console::from).collect();
    let mut faults = Vec::new();
    for (index, (step, printed)) in steps.iter().zip(&printed).enumerate() {
        let stopped_here = outcome.is_err() && index + 1 == console.matches(STEP_MARK).count();
        if stopped_here || printed.complaints().is_empty() == step.is_meant_to_fail() {
            faults.push(format!("{}\n{}\n--- printed: {printed}", step.place, step.code));
        }
    }
    if outcome.is_err() && printed.is_empty() {
        faults.push(console.to_string());
    }
    faults
}

#[test]
fn every_example_runs() {
    let read = |path: &PathBuf| examples::steps(&path.display().to_string(), &std::fs::read_to_string(path).unwrap());
    let mut pages: Vec<_> = pages().iter().map(read).collect();
    assert!(pages.iter().any(|steps| !steps.is_empty()), "there is no example");
    pages.sort_by_key(|steps| std::cmp::Reverse(steps.len()));
    let mut shares = vec![Vec::new(); RUNS.min(pages.len())];
    for page in pages {
        shares.iter_mut().min_by_key(|share| share.iter().map(Vec::len).sum::<usize>()).unwrap().push(page);
    }
    let faults: Vec<_> = std::thread::scope(|scope| {
        let runs: Vec<_> = shares.iter().map(|share| scope.spawn(|| faults(share))).collect();
        runs.into_iter().flat_map(|run| run.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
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
    let faults = faults(&[examples::steps("page", page)]);
    let places: Vec<_> = faults.iter().filter_map(|fault| fault.lines().next()).collect();
    assert_eq!(places, ["page:6", "page:7", "page:9", "page:10"], "{}", faults.join("\n\n"));
}

#[test]
fn scdoc_renders_every_page_without_a_warning() {
    let console = Sclang::new().without_plugin().run(include_str!("render.scd"));
    console.assert_clean();
    assert!(console.matches("rendered page").count() >= pages().len(), "{console}");
}
