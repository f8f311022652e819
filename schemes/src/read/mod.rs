//! From a file or a text to a verified scheme.

mod formulas;
mod lexer;
mod native;
mod parser;
mod syntax;
mod text;

use std::io::Read;
use std::path::Path;

use crate::{Error, Verified, limits};
pub(crate) use lexer::Token;
pub(crate) use parser::Parser;

/// Reads and verifies a `.scheme` text.
///
/// # Errors
///
/// On a syntax error, with its line and column, or a wrong scheme, with a term that is off.
pub fn from_text(text: &str) -> Result<Verified, Error> {
    native::read(text)
}

/// Reads and verifies the file at `path`, taken from the folder `base`. Errors name `path` as given.
///
/// `entry` picks one scheme from a file that holds several.
///
/// # Errors
///
/// As for [`from_text`], and if the file cannot be read.
pub fn from_file(base: &Path, path: &Path, entry: Option<&str>) -> Result<Verified, Error> {
    let read = || {
        let text = text::decode(&bytes_of(&base.join(path))?)?;
        match entry {
            Some(entry) => {
                Err(Error::unreadable(format!("this file holds one scheme, so it has no entry `{entry}`")))
            }
            None => from_text(&text),
        }
    };
    read().map_err(|error| error.in_file(path))
}

fn bytes_of(path: &Path) -> Result<Vec<u8>, Error> {
    let failed = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => Error::unreadable("no such file"),
        _ => Error::unreadable(format!("cannot read the file: {error}")),
    };
    // Opening a pipe or a device could block for ever.
    let metadata = path.metadata().map_err(failed)?;
    if !metadata.is_file() {
        return Err(Error::unreadable("not a regular file"));
    }
    limits::check(metadata.len().try_into().unwrap_or(usize::MAX), limits::FILE_BYTES, "bytes in the file")?;
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES as u64).read_to_end(&mut bytes))
        .map_err(failed)?;
    Ok(bytes)
}
