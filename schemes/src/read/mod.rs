//! From a file or a text to a verified scheme.
//!
//! Each of the [`Format`]s has a small module that reads it into a draft. What a draft computes,
//! and over which ring, is then found by verifying it.

mod draft;
mod file;
mod formats;
mod shared;

use std::path::{Path, PathBuf};

use crate::{Error, Verified};
use draft::{Claim, Draft};
pub use formats::Format;
pub(crate) use shared::{Decimals, Parser, Text, Token};

/// A scheme, and what was learnt in reading it.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The scheme, with the sums that its file shares.
    pub scheme: Verified,
    /// The format that its content showed.
    pub format: Format,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// The comment at the top of the file.
    pub comment: String,
    /// What the reader had to infer, and the author may not expect.
    pub notes: Vec<String>,
}

/// Reads and verifies a scheme in any format that is a single text.
///
/// # Errors
///
/// On a syntax error, with its line and column, or a wrong scheme, with a term that is off.
pub fn from_text(text: &str) -> Result<Verified, Error> {
    Ok(from_bytes(text.as_bytes(), None)?.scheme)
}

/// Reads and verifies the content of a file. `entry` picks one scheme from an archive.
///
/// # Errors
///
/// As for [`from_text`].
pub fn from_bytes(bytes: &[u8], entry: Option<&str>) -> Result<Loaded, Error> {
    load(bytes, entry, None)
}

/// Reads and verifies an npz archive of arrays that a program has just made. If they have signs and
/// hold only modulo 2, that is taken for a slip.
///
/// # Errors
///
/// As for [`from_bytes`].
pub fn from_arrays(archive: &[u8]) -> Result<Loaded, Error> {
    let arrays = formats::npz::arrays(archive, None)?;
    verified(Format::Npz, |decimals| {
        let draft = formats::npz::read(&arrays, decimals)?;
        let claim = Claim::Signed;
        Ok(Draft { claim, ..draft })
    })
}

/// Reads and verifies the file at `path`, taken from the folder `base`. Errors name `path` as
/// given.
///
/// # Errors
///
/// As for [`from_bytes`], and if the file cannot be read.
pub fn from_file(base: &Path, path: &Path, entry: Option<&str>) -> Result<Loaded, Error> {
    let read = || load(&file::bytes(&base.join(path))?, entry, Some((base, path)));
    let mut loaded = read().map_err(|error| error.in_file(path))?;
    if loaded.files.is_empty() {
        loaded.files.push(base.join(path));
    }
    Ok(loaded)
}

fn load(bytes: &[u8], entry: Option<&str>, place: Option<(&Path, &Path)>) -> Result<Loaded, Error> {
    if formats::npz::is_numpy(bytes) {
        let arrays = formats::npz::arrays(bytes, entry)?;
        return verified(Format::Npz, |decimals| {
            formats::npz::read(&arrays, decimals)
        });
    }
    let text = shared::decode(bytes)?;
    if let Some(entry) = entry {
        return Err(Error::unreadable(format!(
            "this file holds one scheme, so it has no entry `{entry}`"
        )));
    }
    let comment = shared::opening_comment(&text);
    let text = text.to_ascii_lowercase();
    let format = Format::of(&text);
    let loaded = match format.reader() {
        formats::Reader::Whole(read) => verified(format, |decimals| {
            read(Text {
                text: &text,
                decimals,
            })
        })?,
        formats::Reader::Stage(read) => {
            let triple = file::Triple::around(place, format)?;
            let loaded = verified(format, |decimals| triple.read(read, decimals));
            Loaded {
                files: triple.files(),
                ..loaded.map_err(|error| triple.explain(error))?
            }
        }
    };
    Ok(Loaded { comment, ..loaded })
}

/// Reads with decimals rounded ever more coarsely, until the scheme verifies. If it never does,
/// they are taken exactly.
fn verified(
    format: Format,
    read: impl Fn(&Decimals) -> Result<Draft, Error>,
) -> Result<Loaded, Error> {
    let attempt = |decimals: &Decimals| {
        let (scheme, mut notes) = read(decimals)?.identify()?;
        notes.extend(decimals.note());
        Ok(Loaded {
            scheme,
            format,
            files: Vec::new(),
            comment: String::new(),
            notes,
        })
    };
    // Our own format means what it says.
    for decimals in Decimals::roundings().take_while(|_| format != Format::Native) {
        match attempt(&decimals) {
            Err(_) if decimals.were_met() => {}
            outcome => return outcome,
        }
    }
    attempt(&Decimals::exact())
}
