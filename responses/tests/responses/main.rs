//! Reading, shaping and opening sets, through the crate's public interface.

mod analysis;
mod decoders;
mod equalizing;
mod folders;
mod fuzz;
mod jconvolver;
mod lists;
mod mcfx;
mod measuring;
mod measuring_in_turn;
mod properties;
mod reach;
mod resampling;
mod room_keys;
mod shaping;
mod sofa;
mod sofa_faults;
mod sound_files;
mod support;
mod taps;
mod vas;
