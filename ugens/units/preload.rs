//! `VEPPreload`: keeps the responses around a direction in memory, and says when they are.

use super::Fault;
use super::host::{Convolving, Host};
use super::set_player::{SetWatch, pose_at, timing};
use sc_bindings::Unit;
use std::ffi::CStr;
use vep_space::Preloader;

const SET: usize = 0;
/// Azimuth, elevation, yaw, pitch and roll.
const FIRST_ANGLE: usize = 1;

pub(super) struct Preload {
    preloader: Preloader,
    watch: SetWatch,
}

impl Convolving for Preload {
    const NAME: &CStr = c"VEPPreload";
    const MIN_INPUTS: usize = FIRST_ANGLE + 5;
    const NEEDS_AUDIO_RATE: bool = false;

    fn new(_host: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        Ok(Self { preloader: Preloader::new(timing(unit), unit.world().block_frames()), watch: SetWatch::new() })
    }

    fn next(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        let id = unit.control(SET);
        self.watch.poll(host, id);
        // A unit that plays stays with its old set until the new one is there, but that is not being ready.
        let set = self.watch.set().filter(|_| self.watch.id() == id as u32);
        let aim = set.map(|set| (set, set.aim_at(pose_at(unit, FIRST_ANGLE))));
        let is_ready = self.preloader.follow(aim).map_err(|fault| self.watch.blame(fault))?;
        (0..unit.outputs()).for_each(|output| unit.output(output).fill(is_ready.into()));
        Ok(())
    }
}
