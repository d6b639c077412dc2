//! The plugin in a real server, and the classes in a real sclang. docs/testing.md explains how to add a test.

mod app;
mod audio_path;
mod classes;
mod commands;
mod cross;
mod equalizing;
mod exactness;
mod exchange;
mod formats;
mod help;
mod kernel_layouts;
mod layouts;
mod limits;
mod load;
mod memory;
mod other_programs;
mod own_timing;
mod partitions;
mod rig;
mod room;
mod scene;
mod sets;
mod shaping;
mod soak;
mod windows;
