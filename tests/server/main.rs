//! The plugin in a real server, and the classes in a real sclang. docs/testing.md explains how to add a test.

mod help;
