//! `VEPBinaural`: one source to two ears.

use super::Fault;
use super::host::{Convolving, Host, frames_of};
use super::set_player::{SetPlayer, pose_at};
use sc_bindings::Unit;
use std::ffi::CStr;
use vep_memory::Buffer;
use vep_space::distance::{Distance, Doppler};
use vep_space::{Aim, Pose};

const SIGNAL: usize = 0;
const SET: usize = 1;
/// Azimuth, elevation, yaw, pitch and roll.
const FIRST_ANGLE: usize = 2;
const INTERPOLATE: usize = 7;
const FADE_TIME: usize = 8;
/// A SynthDef may end before these two.
const DISTANCE: usize = 9;
const DOPPLER: usize = 10;

pub(super) struct Binaural {
    player: SetPlayer,
    /// From a negative id until a set takes over.
    plays_spherical_head: bool,
    distance: Distance,
    doppler: Doppler,
}

impl Convolving for Binaural {
    const NAME: &CStr = c"VEPBinaural";
    const MIN_INPUTS: usize = FADE_TIME + 1;

    fn new(host: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        let (player, sample_rate) = (SetPlayer::new(host, unit, SIGNAL..SIGNAL + 1)?, unit.world().sample_rate());
        let (distance, doppler) = (Distance::new(sample_rate), Doppler::new(sample_rate));
        Ok(Self { player, plays_spherical_head: false, distance, doppler })
    }

    fn next(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        let (id, pose, fade_frames) = (unit.control(SET), pose_at(unit, FIRST_ANGLE), frames_of(unit, FADE_TIME));
        let has_set = self.player.watch(host, id);
        self.plays_spherical_head = id < 0.0 || (self.plays_spherical_head && !has_set);
        if self.plays_spherical_head {
            self.player.play_spherical_head(pose, fade_frames)?;
        } else {
            let aim = if unit.control(INTERPOLATE) > 0.0 { Aim::Between(pose) } else { Aim::Nearest(pose) };
            self.player.play_set(host, aim, fade_frames)?;
        }
        let optional = |input| if input < unit.inputs() { f64::from(unit.control(input)) } else { 0.0 };
        let metres = optional(DISTANCE);
        let travelled_metres = if optional(DOPPLER) > 0.0 { metres } else { 0.0 };
        // The delay comes first, so that the head's turns are not delayed with the sound.
        match self.doppler.process(travelled_metres, host.signal(unit, SIGNAL)?)? {
            Some(delayed) => self.player.process_samples(host, unit, &delayed)?,
            None => self.player.process(host, unit)?,
        }
        if !self.doppler.is_idle() {
            unit.set_done(false);
        }
        self.move_away(unit, metres, pose, fade_frames)
    }
}

impl Binaural {
    #[inline]
    fn move_away(&mut self, unit: &mut Unit, metres: f64, pose: Pose, fade_frames: usize) -> Result<(), Fault> {
        self.distance.place(metres, pose, self.player.set().map(|set| &**set), fade_frames);
        if self.distance.is_off() {
            return Ok(());
        }
        // A SynthDef may ask for one ear only.
        let mut ears = Buffer::<f32>::zeroed(2 * unit.frames())?;
        let (left, right) = ears.split_at_mut(unit.frames());
        let outputs = unit.outputs();
        (0..outputs).zip([&mut *left, right]).for_each(|(ear, block)| block.copy_from_slice(unit.output(ear)));
        self.distance.process(left, right);
        (0..outputs).zip([left, right]).for_each(|(ear, block)| unit.output(ear).copy_from_slice(block));
        Ok(())
    }
}
