//! UGens: their construction, their blocks and their end.

use crate::guard::guard;
use crate::{Timing, World, sys, timing};
use std::cell::Cell;
use std::ffi::CStr;
use std::marker::PhantomData;
use std::slice;

/// All of it runs on an audio thread; in supernova on any of several, beside other units.
pub trait UGen: Send + Sized + 'static {
    /// The name of its sclang class.
    const NAME: &'static CStr;
    /// Lets the server put its outputs on the wires of its inputs, so that many channels need half as many. Writing an
    /// output may then change any input, so it must read them with [`Unit::peek`].
    const SHARES_WIRES: bool = false;

    /// Only the first sample of each input is meaningful here. With `None`, or after a panic, the unit is silent.
    fn new(unit: &Unit) -> Option<Self>;

    /// Fills every output.
    fn next(&mut self, unit: &mut Unit);
}

/// In a synth with an odd number of controls, scsynth puts the units and their tables of wires 4 bytes off their
/// alignment. A compiler that took them for aligned would look for the UGen's state in the wrong place.
#[repr(C, packed)]
struct Unaligned(sys::Unit);

/// A running UGen's wires, for the length of one callback.
pub struct Unit<'a> {
    raw: *mut Unaligned,
    shares_wires: bool,
    /// Whether every output is known to run at audio rate, so that its wire need not be looked at.
    has_audio_outputs: bool,
    callback: PhantomData<&'a ()>,
}

impl<'a> Unit<'a> {
    /// # Safety
    /// The server has passed `raw` to the callback that is running, for a `U` defined by [`define`].
    /// `has_audio_outputs` is true only if every output is a whole block.
    unsafe fn new<U: UGen>(raw: *mut sys::Unit, has_audio_outputs: bool) -> Self {
        Self { raw: raw.cast(), shares_wires: U::SHARES_WIRES, has_audio_outputs, callback: PhantomData }
    }

    #[inline]
    fn fields(&self) -> &Unaligned {
        // SAFETY: nothing else touches a unit during its callback.
        unsafe { &*self.raw }
    }

    /// The server that runs it.
    #[inline]
    pub fn world(&self) -> World<'a> {
        // SAFETY: a world outlives its units.
        unsafe { World::new(self.fields().0.mWorld) }
    }

    /// The server's count of blocks, which wraps.
    #[inline]
    pub fn block_number(&self) -> u32 {
        // SAFETY: the server writes it only between blocks.
        unsafe { (*self.fields().0.mWorld).mBufCounter as u32 }
    }

    /// The node id of its synth.
    pub fn node(&self) -> i32 {
        // SAFETY: a unit's graph outlives it, and begins with a node.
        unsafe { (*self.fields().0.mParent.cast::<sys::Node>()).mID }
    }

    /// Whether it computes a value for each frame.
    #[inline]
    pub fn is_audio_rate(&self) -> bool {
        self.fields().0.mCalcRate == sys::calc_FullRate as i16
    }

    /// The length of each output: a block at audio rate, and else 1.
    #[inline]
    pub fn frames(&self) -> usize {
        self.fields().0.mBufLength as usize
    }

    fn timing(&self) -> Timing {
        // SAFETY: a unit's rate outlives it, and is fixed.
        Timing { frames: self.frames(), sample_rate: unsafe { (*self.fields().0.mRate).mSampleRate } }
    }

    /// How many inputs it has.
    #[inline]
    pub fn inputs(&self) -> usize {
        self.fields().0.mNumInputs as usize
    }

    /// A number that the SynthDef gives the unit besides its inputs; usually 0.
    pub fn special_index(&self) -> usize {
        self.fields().0.mSpecialIndex.max(0) as usize
    }

    /// Whether the server's buffer of this number holds samples.
    pub fn has_buffer(&self, number: usize) -> bool {
        // SAFETY: a world outlives its units, and the number is in range. Buffers are replaced only between blocks.
        unsafe {
            let world = self.fields().0.mWorld;
            number < (*world).mNumSndBufs as usize && !(*(*world).mSndBufs.add(number)).data.is_null()
        }
    }

    /// How many outputs it has.
    #[inline]
    pub fn outputs(&self) -> usize {
        self.fields().0.mNumOutputs as usize
    }

    /// A whole block if the input runs at audio rate, whatever the unit's own rate; else one value.
    ///
    /// # Panics
    /// If there is no such input, or the UGen [shares wires](UGen::SHARES_WIRES).
    #[inline]
    pub fn input(&self, index: usize) -> &'a [f32] {
        assert!(!self.shares_wires, "an output could overwrite this input");
        // SAFETY: the wire lasts for the callback, and the unit is defined so that none of its outputs shares it.
        unsafe { &*std::ptr::from_ref(self.peek(index)) }
    }

    /// As [`input`](Self::input), for any UGen, but only until an output is written.
    #[inline]
    pub fn peek(&self, index: usize) -> &[f32] {
        assert!(index < self.inputs(), "there is no input {index}");
        // SAFETY: the index is in range, an audio-rate wire holds a block and any other one value, and no output can be
        // written while `self` is borrowed. `make` has seen to it that the unit's blocks are the server's.
        unsafe {
            let is_audio = (*self.fields().0.mInput.add(index).read_unaligned()).mCalcRate == sys::calc_FullRate as i32;
            slice::from_raw_parts(
                self.fields().0.mInBuf.add(index).read_unaligned(),
                if is_audio { self.world().block_frames() } else { 1 },
            )
        }
    }

    /// The first value of an input of any rate.
    #[inline]
    pub fn control(&self, index: usize) -> f32 {
        self.peek(index)[0]
    }

    /// # Panics
    /// If there is no such output.
    #[inline]
    pub fn output(&mut self, index: usize) -> &mut [f32] {
        // SAFETY: as for `peek`; `self` stays borrowed, so there is only one such slice.
        unsafe { &mut *self.output_wire(index) }
    }

    /// One input and all outputs at once, of a UGen that [shares wires](UGen::SHARES_WIRES). Any two may be the same
    /// memory: read a frame before writing it, and write the outputs in order.
    ///
    /// # Panics
    /// If there is no such input, or the UGen shares no wires.
    #[inline]
    pub fn cells(&mut self, input: usize) -> (&[Cell<f32>], impl Iterator<Item = &[Cell<f32>]>) {
        assert!(self.shares_wires, "a slice from `input` could still be in use");
        let (unit, frames) = (&*self, self.peek(input).len());
        // SAFETY: `peek` has checked the index. `self` stays borrowed exclusively, so the wires are seen only as cells.
        unsafe {
            let input = slice::from_raw_parts(unit.fields().0.mInBuf.add(input).read_unaligned().cast(), frames);
            (input, (0..unit.outputs()).map(move |index| &*(unit.output_wire(index) as *const [Cell<f32>])))
        }
    }

    #[inline]
    fn output_wire(&self, index: usize) -> *mut [f32] {
        assert!(index < self.outputs(), "there is no output {index}");
        // SAFETY: the index is in range. A SynthDef can give an output another rate than its unit, so the wire has the
        // last word on the length.
        unsafe {
            let is_audio = self.has_audio_outputs
                || (*self.fields().0.mOutput.add(index).read_unaligned()).mCalcRate == sys::calc_FullRate as i32;
            let frames = if is_audio { self.frames() } else { 1 };
            std::ptr::slice_from_raw_parts_mut(self.fields().0.mOutBuf.add(index).read_unaligned(), frames)
        }
    }

    /// Fills every output with silence.
    pub fn clear_outputs(&mut self) {
        (0..self.outputs()).for_each(|index| self.output(index).fill(0.0));
    }

    /// The flag that `Done` and `FreeSelfWhenDone` read.
    #[inline]
    pub fn set_done(&mut self, done: bool) {
        // SAFETY: as for `fields`.
        unsafe { (*self.raw).0.mDone = done.into() };
    }
}

pub(crate) fn define<U: UGen>(table: &sys::InterfaceTable) {
    let bytes = size_of::<sys::Unit>() + align_of::<State<U>>() + size_of::<State<U>>();
    // The servers add these sizes up, and put the next unit right behind.
    let bytes = bytes.next_multiple_of(16);
    let define = table.fDefineUnit.expect("every server defines units");
    let flags = if U::SHARES_WIRES { 0 } else { sys::kUnitDef_CantAliasInputsToOutputs as _ };
    // SAFETY: the name is a static string, and the functions expect a unit of this size.
    unsafe { define(U::NAME.as_ptr(), bytes, Some(construct::<U>), Some(destroy::<U>), flags) };
}

struct State<U> {
    has_audio_outputs: bool,
    ugen: Option<U>,
}

/// Where the UGen lies behind the server's part, which is not aligned for it.
#[inline]
fn state<U>(raw: *mut sys::Unit) -> *mut State<U> {
    raw.wrapping_add(1).map_addr(|address| address.next_multiple_of(align_of::<State<U>>())).cast()
}

/// Kernels, workers and wires are all laid out for the server's blocks, so a unit with others is refused.
fn make<U: UGen>(unit: &Unit) -> Option<U> {
    if unit.timing() != unit.world().timing(unit.is_audio_rate()) {
        timing::ON_REFUSAL.get().inspect(|report| report(U::NAME, unit.timing()));
        return None;
    }
    U::new(unit)
}

unsafe extern "C" fn construct<U: UGen>(raw: *mut sys::Unit) {
    // SAFETY: the server passes a unit of the size that `define` asked for, with its wires set.
    unsafe {
        (*raw.cast::<Unaligned>()).0.mCalcFunc = Some(next::<U>);
        let mut unit = Unit::new::<U>(raw, false);
        let has_audio_outputs = (0..unit.outputs()).all(|index| unit.output_wire(index).len() == unit.frames());
        state::<U>(raw).write(State { has_audio_outputs, ugen: guard(|| make::<U>(&unit)).flatten() });
        (0..unit.outputs()).for_each(|index| unit.output(index)[0] = 0.0);
    }
}

unsafe extern "C" fn next<U: UGen>(raw: *mut sys::Unit, _frames: i32) {
    // SAFETY: only `construct` installs this function, and it has written the state.
    let (mut unit, ugen) = unsafe {
        let State { has_audio_outputs, ugen } = &mut *state::<U>(raw);
        (Unit::new::<U>(raw, *has_audio_outputs), ugen)
    };
    if guard(|| ugen.as_mut().map(|ugen| ugen.next(&mut unit))).flatten().is_none() {
        guard(|| drop(ugen.take()));
        unit.clear_outputs();
    }
}

unsafe extern "C" fn destroy<U: UGen>(raw: *mut sys::Unit) {
    // SAFETY: both servers destroy a unit once, and only if they have constructed it.
    let ugen = unsafe { &mut (*state::<U>(raw)).ugen };
    guard(|| drop(ugen.take()));
}
