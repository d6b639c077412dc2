//! The `vep` command, as a user runs it.

mod ambisonics;
mod analyze;
mod failures;
mod info;
mod measure;
mod other_programs;
mod render;
mod rooms;
mod simulate;
mod support;
