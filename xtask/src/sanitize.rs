//! `cargo xtask sanitize`: the tests of the memory crate under AddressSanitizer.

use crate::shell::{printed, run as run_command};
use anyhow::Result;
use std::process::Command;
use vep_install::checkout::cargo;

pub fn run() -> Result<()> {
    // With a named target, build scripts and macros are built without the sanitizer.
    let host = printed(Command::new("rustc").args(["--print", "host-tuple"]))?;
    let mut command = cargo();
    command.args(["test", "--package", "vep-memory", "--lib", "--target", host.trim()]);
    // The sanitizer does not know loom's switches between stacks.
    command.args(["--", "--skip", "interleavings"]);
    // The stable compiler ships the sanitizer, but hides its flag.
    command.env("RUSTC_BOOTSTRAP", "1").env("RUSTFLAGS", "-Zsanitizer=address --cfg address_sanitizer");
    run_command(&mut command)
}
