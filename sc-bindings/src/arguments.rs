//! OSC arguments, read from their bytes without allocating.
#![forbid(unsafe_code)]

use std::fmt;

/// One value of an OSC message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Argument<'a> {
    /// An integer, a float or a truth value.
    Number(f64),
    /// A string or a symbol, which need not be UTF-8.
    Text(&'a [u8]),
    /// Bytes.
    Blob(&'a [u8]),
    /// The tag `N`.
    Nil,
}

impl fmt::Display for Argument<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            // Most floats were sent as single ones, and their extra digits would only confuse.
            Self::Number(number) if number.fract() != 0.0 => write!(formatter, "{:?}", number as f32),
            Self::Number(number) if number.abs() > 1e15 => write!(formatter, "{number:.1e}"),
            Self::Number(number) => write!(formatter, "{number}"),
            Self::Text(text) => write!(formatter, "{:?}", String::from_utf8_lossy(text)),
            Self::Blob(bytes) => write!(formatter, "a blob of {} bytes", bytes.len()),
            Self::Nil => formatter.write_str("nil"),
        }
    }
}

/// Why the rest of a message cannot be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    /// It lacks the list of types.
    #[error("the message has no OSC type tags")]
    NoTags,
    /// It ends inside a value.
    #[error("the message ends in the middle of an argument")]
    CutShort,
    /// A type tag that the server does not know either.
    #[error("an argument has the OSC type {0:?}, but must be a number or a string")]
    UnknownType(char),
}

/// Yields the arguments in order, and nothing after a fault. The brackets of OSC arrays are ignored.
#[derive(Clone, Copy, Debug)]
pub struct Arguments<'a> {
    tags: Result<&'a [u8], Malformed>,
    data: &'a [u8],
}

impl<'a> Arguments<'a> {
    /// `message` begins with the type tags.
    pub fn new(message: &'a [u8]) -> Self {
        let mut arguments = Self { tags: Ok(&[]), data: message };
        arguments.tags = arguments.text().and_then(|tags| tags.strip_prefix(b",").ok_or(Malformed::NoTags));
        arguments
    }

    /// Takes a last argument that can be a completion message: a blob that begins like an OSC packet.
    pub(crate) fn take_completion(&mut self) -> Option<&'a [u8]> {
        let others = self.tags.ok()?.strip_suffix(b"b")?;
        let Argument::Blob(packet @ [b'/' | b'#' | 0, _, _, _, ..]) = Iterator::last(*self)?.ok()? else {
            return None;
        };
        (packet.len() % 4 == 0 && packet.contains(&0)).then(|| {
            self.tags = Ok(others);
            packet
        })
    }

    fn take(&mut self, len: usize) -> Result<&'a [u8], Malformed> {
        let bytes = self.data.get(..len).ok_or(Malformed::CutShort)?;
        self.data = self.data.get(len.next_multiple_of(4)..).unwrap_or_default();
        Ok(bytes)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Malformed> {
        self.take(N)?.try_into().map_err(|_| Malformed::CutShort)
    }

    fn text(&mut self) -> Result<&'a [u8], Malformed> {
        let len = self.data.iter().position(|&byte| byte == 0).ok_or(Malformed::CutShort)?;
        Ok(&self.take(len + 1)?[..len])
    }

    fn argument(&mut self, tag: u8) -> Result<Argument<'a>, Malformed> {
        Ok(match tag {
            b'i' => Argument::Number(i32::from_be_bytes(self.array()?).into()),
            b'h' => Argument::Number(i64::from_be_bytes(self.array()?) as f64),
            b'f' => Argument::Number(f32::from_be_bytes(self.array()?).into()),
            b'd' => Argument::Number(f64::from_be_bytes(self.array()?)),
            b'T' => Argument::Number(1.0),
            b'F' => Argument::Number(0.0),
            b'N' => Argument::Nil,
            b's' | b'S' => Argument::Text(self.text()?),
            b'b' => {
                let len = u32::from_be_bytes(self.array()?);
                Argument::Blob(self.take(len as usize)?)
            }
            _ => return Err(Malformed::UnknownType(tag.into())),
        })
    }
}

impl<'a> Iterator for Arguments<'a> {
    type Item = Result<Argument<'a>, Malformed>;

    fn next(&mut self) -> Option<Self::Item> {
        let argument = match self.tags {
            Ok(tags) => {
                let index = tags.iter().position(|tag| !b"[]".contains(tag))?;
                self.tags = Ok(&tags[index + 1..]);
                self.argument(tags[index])
            }
            Err(fault) => Err(fault),
        };
        if argument.is_err() {
            self.tags = Ok(&[]);
        }
        Some(argument)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use rosc::{OscMessage, OscPacket, OscType};

    fn encode(args: Vec<OscType>) -> Vec<u8> {
        rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: "/a".into(), args })).unwrap().split_off(4)
    }

    fn any_argument() -> impl Strategy<Value = OscType> {
        prop_oneof![
            any::<i32>().prop_map(OscType::Int),
            any::<i64>().prop_map(OscType::Long),
            (-1e9f32..1e9).prop_map(OscType::Float),
            (-1e9f64..1e9).prop_map(OscType::Double),
            any::<bool>().prop_map(OscType::Bool),
            "[a-zé %]{0,9}".prop_map(OscType::String),
            any::<Vec<u8>>().prop_map(OscType::Blob),
        ]
    }

    fn expected(sent: &OscType) -> Result<Argument<'_>, Malformed> {
        Ok(match sent {
            OscType::Int(number) => Argument::Number((*number).into()),
            OscType::Long(number) => Argument::Number(*number as f64),
            OscType::Float(number) => Argument::Number((*number).into()),
            OscType::Double(number) => Argument::Number(*number),
            OscType::Bool(truth) => Argument::Number(u8::from(*truth).into()),
            OscType::String(text) => Argument::Text(text.as_bytes()),
            OscType::Blob(bytes) => Argument::Blob(bytes),
            _ => unreachable!(),
        })
    }

    proptest! {
        #[test]
        fn reads_what_another_library_wrote(sent in prop::collection::vec(any_argument(), 0..8)) {
            let bytes = encode(sent.clone());
            assert_eq!(Vec::from_iter(Arguments::new(&bytes)), Vec::from_iter(sent.iter().map(expected)));
        }

        #[test]
        fn a_cut_message_gives_a_true_beginning_and_a_fault(
            mut sent in prop::collection::vec(any_argument(), 0..8),
            cut: prop::sample::Index,
        ) {
            sent.push(OscType::Int(1));
            let bytes = encode(sent.clone());
            let mut read = Vec::from_iter(Arguments::new(&bytes[..cut.index(bytes.len())]));
            assert_eq!(read.pop(), Some(Err(Malformed::CutShort)));
            assert_eq!(read, Vec::from_iter(sent[..read.len()].iter().map(expected)));
        }

        #[test]
        fn any_bytes_end_at_their_first_fault(tags in "[ihfdTNsbx\\[]{0,9}", data: Vec<u8>) {
            let bytes = [b",", tags.as_bytes(), &[0], &data].concat();
            let mut arguments = Arguments::new(&bytes);
            arguments.take_completion();
            assert!(arguments.skip_while(Result::is_ok).count() <= 1);
        }
    }

    #[test]
    fn only_a_last_blob_that_holds_a_packet_is_a_completion_message() {
        let packet = b"/sync\0\0\0,\0\0\0";
        let bytes = encode(vec![OscType::Int(1), OscType::Blob(packet.into())]);
        let mut arguments = Arguments::new(&bytes);
        assert_eq!(arguments.take_completion(), Some(&packet[..]));
        assert_eq!(Vec::from_iter(arguments), [Ok(Argument::Number(1.0))]);
        for others in [vec![OscType::Blob(packet.into()), OscType::Int(1)], vec![OscType::Blob(b"text".into())]] {
            assert_eq!(Arguments::new(&encode(others)).take_completion(), None);
        }
    }
}
