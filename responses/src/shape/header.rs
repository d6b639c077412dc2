//! What a sound file's header says of Ambisonics.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use crate::options::{Layout, LoadOptions};

/// Chunks of text lie before or behind the samples.
const END_BYTES: u64 = 1 << 16;
const MARKS: [(&[u8], Layout); 2] = [
    // The sub-format of an `.amb` file, after the two bytes that tell integers from floats.
    (b"\x00\x00\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\x00\x00\x00", Layout::FuMa),
    // The first track of an iXML chunk, as Nuendo and Cubase write it.
    (b"<FUNCTION>ACN0", Layout::AmbiX),
];

/// The options with the `layout` that the header gives, if `stereo 1` needs one and the channels stay in their order.
pub(crate) fn with_header<'a>(path: &Path, options: &'a LoadOptions) -> Cow<'a, LoadOptions> {
    if !options.room.stereo || options.layout.is_some() || !options.channels.is_empty() {
        return Cow::Borrowed(options);
    }
    Cow::Owned(LoadOptions { layout: stated_layout(path), ..options.clone() })
}

/// What a sound file's header says that its channels are.
pub fn stated_layout(path: &Path) -> Option<Layout> {
    // The reader of the samples reports a file that cannot be read.
    let bytes = ends_of(path).unwrap_or_default();
    let holds = |mark: &[u8]| bytes.windows(mark.len()).any(|window| window[2] == mark[2] && window == mark);
    MARKS.into_iter().find(|(mark, _)| holds(mark)).map(|(_, layout)| layout)
}

fn ends_of(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    (&file).take(END_BYTES).read_to_end(&mut bytes)?;
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(END_BYTES)))?;
    file.take(END_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}
