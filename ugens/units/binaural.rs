//! `VEPBinaural`: one source to two ears.

use super::Fault;
use super::host::{Convolving, Host, frames_of};
use super::set_player::{SetPlayer, pose_at};
use sc_bindings::Unit;
use std::ffi::CStr;
use vep_space::Aim;

const SIGNAL: usize = 0;
const SET: usize = 1;
/// Azimuth, elevation, yaw, pitch and roll.
const FIRST_ANGLE: usize = 2;
const INTERPOLATE: usize = 7;
const FADE_TIME: usize = 8;

pub(super) struct Binaural {
    player: SetPlayer,
    /// From a negative id until a set takes over.
    plays_spherical_head: bool,
}

impl Convolving for Binaural {
    const NAME: &CStr = c"VEPBinaural";
    const MIN_INPUTS: usize = FADE_TIME + 1;

    fn new(host: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        Ok(Self { player: SetPlayer::new(host, unit, SIGNAL..SIGNAL + 1)?, plays_spherical_head: false })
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
        self.player.process(host, unit)
    }
}
