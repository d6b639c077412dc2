//! Running other programs.

use anyhow::{Context, Result, ensure};
use std::process::Command;
use std::sync::Mutex;

/// Runs a command on the user's terminal, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let words: Vec<_> = [command.get_program()].into_iter().chain(command.get_args()).collect();
    let line = words.join(" ".as_ref()).to_string_lossy().into_owned();
    let status = command.status().with_context(|| format!("cannot start `{line}`"))?;
    ensure!(status.success(), "`{line}` ended with {status}");
    Ok(())
}

/// Runs a command, and gives what it prints.
pub fn printed(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot start {program}"))?;
    ensure!(output.status.success(), "{program} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Runs commands, one on each core at a time.
pub fn run_all(commands: Vec<Command>) -> Result<()> {
    let queue = Mutex::new(commands.into_iter());
    let next = || queue.lock().expect("taking a command does not panic").next();
    let work = || std::iter::from_fn(next).try_for_each(|mut command| run(&mut command));
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..cores()).map(|_| scope.spawn(work)).collect();
        threads.into_iter().try_for_each(|thread| thread.join().expect("running a command does not panic"))
    })
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
