//! The VEP server plugin.
