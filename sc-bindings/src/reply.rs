//! The text of a command's `/done`.

use std::fmt;

/// Takes text through [`fmt::Write`] without allocating. It drops what does not fit, and a control character
/// becomes a space.
pub struct Reply {
    /// Zeros from `len` on, so always a C string.
    bytes: [u8; Self::MAX_BYTES + 1],
    len: usize,
}

impl Reply {
    /// supernova builds the whole packet in 1024 bytes.
    pub const MAX_BYTES: usize = 1000;

    pub(crate) const fn new() -> Self {
        Self { bytes: [0; Self::MAX_BYTES + 1], len: 0 }
    }

    /// Bytes that still fit.
    pub fn room(&self) -> usize {
        Self::MAX_BYTES - self.len
    }

    pub(crate) fn clear(&mut self) {
        self.bytes[..self.len].fill(0);
        self.len = 0;
    }

    /// The C string, which shows later changes too.
    pub(crate) fn text(this: *const Self) -> *const std::ffi::c_char {
        this.wrapping_byte_add(std::mem::offset_of!(Self, bytes)).cast()
    }
}

impl fmt::Write for Reply {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars().map(|character| if character.is_control() { ' ' } else { character }) {
            if character.len_utf8() > self.room() {
                return Err(fmt::Error);
            }
            self.len += character.encode_utf8(&mut self.bytes[self.len..]).len();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fmt::Write;

    proptest::proptest! {
        #[test]
        fn any_text_leaves_one_valid_line(text in "[a\\x00\\né𝄞]{0,900}") {
            let mut reply = Reply::new();
            let fits = reply.write_str(&text).is_ok();
            let line = std::ffi::CStr::from_bytes_until_nul(&reply.bytes).unwrap().to_str().unwrap();
            assert_eq!(fits, text.len() <= Reply::MAX_BYTES);
            assert!(text.replace(['\0', '\n'], " ").starts_with(line));
            assert!(line.len() + 3 >= text.len().min(Reply::MAX_BYTES));
        }
    }
}
