//! The products a[i]·b[j] whose smaller index comes before the first stage, in the time domain.
//!
//! They need no whole partition, which is what lets an event begin at any frame.

use super::common::QUANTUM;
use super::segment::Pair;
use super::stage::FIRST_PARTITION;
use crate::vector::Isa;
use vep_memory::{Buffer, OutOfMemory};

const TAPS: usize = FIRST_PARTITION * QUANTUM;

pub(super) struct Direct {
    /// The start of each segment, reversed.
    heads: Buffer<[f32; TAPS]>,
    has_sound: [bool; 2],
}

impl Direct {
    pub(super) fn new() -> Result<Self, OutOfMemory> {
        Ok(Self { heads: Buffer::dirty(2)?, has_sound: [false; 2] })
    }

    /// Adds at most a quantum, from frame `now` of the event on.
    pub(super) fn play(&mut self, isa: Isa, segments: Pair, now: usize, output: &mut [f32]) {
        for (side, base) in self.heads.iter_mut().enumerate() {
            if now < TAPS {
                base.fill(0.0);
                segments[side].read(0, base);
                base.reverse();
                self.has_sound[side] = isa.peak(base) > 0.0;
            }
            // The product of the two heads belongs to a's.
            let first = (now + 1).saturating_sub(TAPS).max(side * TAPS);
            let (end, other) = (now + output.len(), segments[1 - side]);
            if self.has_sound[side] && first < end && !other.is_silent(isa, first, end - first) {
                let window = &mut [0.0; TAPS + QUANTUM][..TAPS - 1 + output.len()];
                other.read(first, &mut window[first + TAPS - 1 - now..]);
                isa.fir(output, window, base);
            }
        }
    }
}
