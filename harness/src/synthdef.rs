//! Writes SynthDefs, so that most tests need no sclang.

use crate::{GROUP, INPUT_BUS, OscMessage, OscType, msg};

/// How often a unit computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    /// Once.
    Scalar,
    /// Once in each block.
    Control,
    /// For each frame.
    Audio,
}

/// An input of a UGen.
#[derive(Clone, Copy, Debug)]
pub enum Signal {
    /// A fixed number.
    Constant(f32),
    /// An output of an earlier unit.
    Output {
        /// Its place in the definition.
        unit: usize,
        /// Which of its outputs.
        index: usize,
    },
}

/// A list of UGen inputs from numbers, signals and lists of signals: `signals![kernel, 0.05, inputs]`.
#[macro_export]
macro_rules! signals {
    ($($item:expr),* $(,)?) => {{
        let lists: Vec<Vec<$crate::Signal>> = vec![$($crate::Signals::to_signals(&$item)),*];
        lists.concat()
    }};
}

/// What [`signals!`] accepts.
pub trait Signals {
    /// The inputs that this value stands for.
    fn to_signals(&self) -> Vec<Signal>;
}

macro_rules! constants {
    ($($type:ty),*) => {$(
        impl Signals for $type {
            fn to_signals(&self) -> Vec<Signal> {
                vec![Signal::Constant(*self as f32)]
            }
        }
    )*};
}

constants!(i32, usize, f32, f64);

impl Signals for Signal {
    fn to_signals(&self) -> Vec<Signal> {
        vec![*self]
    }
}

impl Signals for [Signal] {
    fn to_signals(&self) -> Vec<Signal> {
        self.to_vec()
    }
}

impl Signals for Vec<Signal> {
    fn to_signals(&self) -> Vec<Signal> {
        self.clone()
    }
}

impl<T: Signals + ?Sized> Signals for &T {
    fn to_signals(&self) -> Vec<Signal> {
        (**self).to_signals()
    }
}

#[derive(Clone)]
struct Unit {
    class: String,
    rate: Rate,
    inputs: Vec<Signal>,
    outputs: usize,
    special_index: usize,
}

/// A graph of UGens, which run in the order in which they are added.
#[derive(Clone)]
pub struct SynthDef {
    name: String,
    controls: Vec<(String, f32)>,
    units: Vec<Unit>,
}

impl SynthDef {
    /// An empty definition.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), controls: Vec::new(), units: Vec::new() }
    }

    /// The name that synths are made by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Adds a UGen, with its inputs in the server's order, and gives its outputs.
    pub fn unit(&mut self, class: &str, rate: Rate, inputs: impl Signals, outputs: usize) -> Vec<Signal> {
        let unit = self.units.len();
        self.units.push(Unit { class: class.into(), rate, inputs: inputs.to_signals(), outputs, special_index: 0 });
        (0..outputs).map(|index| Signal::Output { unit, index }).collect()
    }

    /// Adds a unit at audio rate.
    pub fn ar(&mut self, class: &str, inputs: impl Signals, outputs: usize) -> Vec<Signal> {
        self.unit(class, Rate::Audio, inputs, outputs)
    }

    /// Adds a unit at control rate.
    pub fn kr(&mut self, class: &str, inputs: impl Signals, outputs: usize) -> Vec<Signal> {
        self.unit(class, Rate::Control, inputs, outputs)
    }

    /// Sets the special index of the unit that was added last.
    pub fn special_index(&mut self, index: usize) {
        self.units.last_mut().expect("there is a unit").special_index = index;
    }

    /// A synth argument at control rate.
    pub fn control(&mut self, name: &str, default: f32) -> Signal {
        let signal = self.kr("Control", Vec::new(), 1)[0];
        self.special_index(self.controls.len());
        self.controls.push((name.into(), default));
        signal
    }

    /// The first channels of the sound given to [`Score::input`](crate::Score::input) or
    /// [`LiveServer::record`](crate::LiveServer::record).
    pub fn input(&mut self, channels: usize) -> Vec<Signal> {
        self.ar("In", INPUT_BUS, channels)
    }

    /// Adds audio-rate signals to the output, from its first channel on.
    pub fn output(&mut self, signals: impl Signals) {
        self.output_at(0, signals);
    }

    /// Adds the signals to the buses from `bus` on.
    pub fn output_at(&mut self, bus: impl Signals, signals: impl Signals) {
        self.ar("Out", signals![bus, signals], 0);
    }

    /// The `/d_recv` message.
    pub fn receive(&self) -> OscMessage {
        msg!("/d_recv", OscType::Blob(self.bytes()))
    }

    /// The `/s_new` message for a synth at the tail of [`GROUP`].
    pub fn synth(&self, node: i32, controls: &[(&str, f32)]) -> OscMessage {
        self.synth_in(GROUP, node, controls)
    }

    /// The message that starts it in a group.
    pub fn synth_in(&self, group: i32, node: i32, controls: &[(&str, f32)]) -> OscMessage {
        let controls: Vec<_> = controls.iter().flat_map(|&(name, value)| [OscType::from(name), value.into()]).collect();
        msg!("/s_new", self.name, node, 1, group, controls)
    }

    /// The definition in version 2 of SuperCollider's file format.
    pub fn bytes(&self) -> Vec<u8> {
        let mut constants = Vec::new();
        let mut graph = Bytes::default();
        for unit in &self.units {
            graph.text(&unit.class).put([unit.rate as u8]).count(unit.inputs.len()).count(unit.outputs);
            graph.put((unit.special_index as u16).to_be_bytes());
            for input in &unit.inputs {
                match *input {
                    Signal::Output { unit, index } => graph.count(unit).count(index),
                    Signal::Constant(value) => {
                        constants.push(value);
                        graph.put((-1i32).to_be_bytes()).count(constants.len() - 1)
                    }
                };
            }
            graph.put(vec![unit.rate as u8; unit.outputs]);
        }
        let mut file = Bytes::default();
        file.put(b"SCgf").count(2).put(1u16.to_be_bytes()).text(&self.name);
        file.floats(constants.into_iter()).floats(self.controls.iter().map(|control| control.1));
        file.count(self.controls.len());
        for (index, (name, _)) in self.controls.iter().enumerate() {
            file.text(name).count(index);
        }
        let variants = 0u16;
        file.count(self.units.len()).put(graph.0).put(variants.to_be_bytes());
        file.0
    }
}

#[derive(Default)]
struct Bytes(Vec<u8>);

impl Bytes {
    fn put(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.0.extend(bytes.as_ref());
        self
    }

    fn count(&mut self, count: usize) -> &mut Self {
        self.put((count as u32).to_be_bytes())
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.put([text.len() as u8]).put(text)
    }

    fn floats(&mut self, values: impl ExactSizeIterator<Item = f32>) -> &mut Self {
        self.count(values.len()).put(values.flat_map(f32::to_be_bytes).collect::<Vec<_>>())
    }
}
