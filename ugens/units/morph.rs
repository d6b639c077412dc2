//! `VEPMorph`: any number of signals through a blend of two neighbours in a set.

use super::Fault;
use super::host::{Convolving, Host, frames_of};
use super::set_player::SetPlayer;
use sc_bindings::Unit;
use std::ffi::CStr;
use vep_space::Aim;

const SET: usize = 0;
const INDEX: usize = 1;
const FADE_TIME: usize = 2;
const FIRST_SIGNAL: usize = 3;

pub(super) struct Morph(SetPlayer);

impl Convolving for Morph {
    const NAME: &CStr = c"VEPMorph";
    const MIN_INPUTS: usize = FIRST_SIGNAL + 1;

    fn new(host: &mut Host, unit: &Unit) -> Result<Self, Fault> {
        SetPlayer::new(host, unit, FIRST_SIGNAL..unit.inputs()).map(Self)
    }

    fn next(&mut self, host: &mut Host, unit: &mut Unit) -> Result<(), Fault> {
        self.0.watch(host, unit.control(SET));
        self.0.play_set(host, Aim::Index(unit.control(INDEX).into()), frames_of(unit, FADE_TIME))?;
        self.0.process(host, unit)
    }
}
