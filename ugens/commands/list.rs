//! `list PATH [START]`

use super::{Fields, Request, Result};
use sc_bindings::Reply;
use std::path::{Path, PathBuf};
use vep_responses::layouts::natural_order;
use vep_responses::{Error, expand_home, holds_set};

/// Each page reads the folder anew, while all other asynchronous commands wait.
const MAX_FILES: usize = 10_000;
/// The rest of a reply is its first words and `next`.
const PAGE_BYTES: usize = Reply::MAX_BYTES - 48;

pub(super) fn run(request: &mut Request) -> Result<Fields> {
    let folder = expand_home(&request.path()?);
    let start = if request.is_at_end() { 0 } else { request.whole_number("start", 0..=MAX_FILES as i64)? as usize };
    request.end()?;
    let names = names_in(&folder)?.into_iter().enumerate().skip(start);
    page(names.filter(|(_, name)| holds_set(&folder.join(name)) == Ok(false)))
}

/// As many names as a reply holds, and the position of the next.
pub(super) fn page(names: impl Iterator<Item = (usize, PathBuf)>) -> Result<Fields> {
    let mut fields = Fields::default();
    for (count, (position, name)) in names.enumerate() {
        // The prefix keeps a name such as "1.5" from being taken for a number.
        let field = Fields::default().with(&format!("file{count}"), format_args!("./{}", as_word(&name)));
        if fields.0.len() + field.0.len() > PAGE_BYTES {
            if count == 0 {
                return Err(Error::file(&name, "the name is too long for a reply").into());
            }
            return Ok(fields.with("next", position));
        }
        fields.0 += &field.0;
    }
    Ok(fields)
}

/// The files in the folder and one folder down, but for hidden ones.
fn names_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let visible = |path: &Path| {
        let names = path.read_dir()?.flatten().map(|item| PathBuf::from(item.file_name()));
        std::io::Result::Ok(names.filter(|name| !name.as_os_str().as_encoded_bytes().starts_with(b".")))
    };
    if folder.is_file() {
        return Err(Error::file(folder, "is a file, not a folder").into());
    }
    let own = visible(folder).map_err(|error| Error::io(folder, &error))?;
    let all = own.flat_map(|name| {
        let inner = visible(&folder.join(&name)).into_iter().flatten();
        std::iter::once(name.clone()).chain(inner.map(move |inner| name.join(inner)))
    });
    let mut names: Vec<_> = all.take(MAX_FILES + 1).collect();
    if names.len() > MAX_FILES {
        return Err(Error::file(folder, format_args!("the folder holds more than {MAX_FILES} files")).into());
    }
    names.sort_by(|a, b| natural_order(a, b));
    Ok(names)
}

/// What a reply cannot hold becomes `%` and two hexadecimal digits a byte.
fn as_word(name: &Path) -> String {
    let escaped = |bytes: &[u8]| bytes.iter().map(|byte| format!("%{byte:02X}")).collect::<String>();
    let mut word = String::new();
    for chunk in name.as_os_str().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() || matches!(character, ' ' | '%') {
                word += &escaped(character.to_string().as_bytes());
            } else {
                word.push(character);
            }
        }
        word += &escaped(chunk.invalid());
    }
    word
}
