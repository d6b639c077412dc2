//! What distance does to a source: its level, the near field of each ear, the air, and the time on the way.

mod air;
mod doppler;
mod ears;
mod near_field;

pub use doppler::Doppler;
pub use ears::Distance;

#[cfg(test)]
mod tests;
