//! A safe layer over SuperCollider's plugin interface.
