//! A few seconds of what `cargo xtask soak` does for twenty minutes.

use std::time::Duration;
use vep_harness::{Options, soak};

#[test]
fn a_storm_leaves_the_server_as_it_was() {
    let report = soak::run(Options::default(), 1, Duration::from_secs(3));
    assert!(report.accepted > 40 && report.refused > 40, "{report:?}");
}

#[test]
fn quitting_in_a_storm_ends_well() {
    (0..2).for_each(|seed| soak::quit_under_load(Options::default(), seed));
}
