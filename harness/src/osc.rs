//! OSC messages, written briefly.

use rosc::{OscBundle, OscMessage, OscPacket, OscTime, OscType};
use std::path::{Path, PathBuf};

/// A message: `msg!("/n_set", 1000, "kernel", 2)`. Arrays and vectors are spread; a message becomes a completion blob.
#[macro_export]
macro_rules! msg {
    ($address:expr $(, $argument:expr)* $(,)?) => {{
        #[allow(unused_mut)]
        let mut args = Vec::new();
        $($crate::Argument::append_to(&$argument, &mut args);)*
        $crate::OscMessage { addr: $address.into(), args }
    }};
}

/// A command of the plugin: `vep!("read", 1, path)`.
#[macro_export]
macro_rules! vep {
    ($($argument:expr),* $(,)?) => { $crate::msg!("/cmd", "vep" $(, $argument)*) };
}

/// What [`msg!`] accepts.
pub trait Argument {
    /// Adds the arguments that this value stands for.
    fn append_to(&self, arguments: &mut Vec<OscType>);
}

macro_rules! arguments {
    ($($type:ty: $value:ident => $osc:expr,)*) => {$(
        impl Argument for $type {
            fn append_to(&self, arguments: &mut Vec<OscType>) {
                let $value = self;
                arguments.push($osc);
            }
        }
    )*};
}

arguments! {
    i32: value => OscType::Int(*value),
    usize: value => OscType::Int((*value).try_into().expect("the number fits an OSC integer")),
    f32: value => OscType::Float(*value),
    f64: value => OscType::Float(*value as f32),
    str: value => OscType::String(value.into()),
    String: value => OscType::String(value.clone()),
    Path: value => OscType::String(value.to_string_lossy().into()),
    PathBuf: value => OscType::String(value.to_string_lossy().into()),
    OscType: value => value.clone(),
    OscMessage: value => OscType::Blob(encode(value)),
}

impl<T: Argument + ?Sized> Argument for &T {
    fn append_to(&self, arguments: &mut Vec<OscType>) {
        (**self).append_to(arguments);
    }
}

impl<T: Argument> Argument for [T] {
    fn append_to(&self, arguments: &mut Vec<OscType>) {
        self.iter().for_each(|item| item.append_to(arguments));
    }
}

impl<T: Argument, const N: usize> Argument for [T; N] {
    fn append_to(&self, arguments: &mut Vec<OscType>) {
        self[..].append_to(arguments);
    }
}

impl<T: Argument> Argument for Vec<T> {
    fn append_to(&self, arguments: &mut Vec<OscType>) {
        self[..].append_to(arguments);
    }
}

/// The bytes of a message.
pub fn encode(message: &OscMessage) -> Vec<u8> {
    rosc::encoder::encode(&OscPacket::Message(message.clone())).expect("any message can be encoded")
}

/// The time tag that means "at once".
pub(crate) const NOW: u64 = 1;

pub(crate) fn encode_bundle(time_tag: u64, messages: impl IntoIterator<Item = OscMessage>) -> Vec<u8> {
    let timetag = OscTime { seconds: (time_tag >> 32) as u32, fractional: time_tag as u32 };
    let content = messages.into_iter().map(OscPacket::Message).collect();
    rosc::encoder::encode(&OscPacket::Bundle(OscBundle { timetag, content })).expect("any bundle can be encoded")
}
