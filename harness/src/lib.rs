//! Runs the real SuperCollider programs for tests and benchmarks.
