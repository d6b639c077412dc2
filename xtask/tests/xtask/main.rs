//! How VEP reaches its users, and what they can rely on. These tests run once, not for each server.

mod home;
mod installing;
mod interface;
mod layout;
mod manual;
mod quark;
