//! From a file or a text to a verified scheme.
//!
//! There are two general readers: one for three tables in any container, and one for formulas in
//! any notation. A few formats with a syntax of their own, such as ours, have a small module each.
//! All give drafts. What a draft computes, and over which ring, is then found by verifying it.

mod draft;
mod entries;
mod file;
mod format;
mod formats;
mod formulas;
mod identify;
mod load;
mod names;
mod shared;
mod tables;

use std::path::Path;

use crate::{Error, Verified};
pub use entries::Contents;
use file::Place;
pub use format::Format;
pub use load::Loaded;
use load::Request;
pub(crate) use shared::{Decimals, Parser, Text, Token};

/// Reads and verifies a text as if it were a `.scheme` file.
///
/// # Errors
///
/// On a syntax error, with its line and column, or a wrong scheme, with a term that is off.
pub fn from_text(text: &str) -> Result<Verified, Error> {
    let request = Request {
        is_strict: true,
        ..Request::default()
    };
    Ok(request.load(text.as_bytes())?.only()?.scheme)
}

/// Reads and verifies the content of a file. `entry` picks one scheme of several.
///
/// # Errors
///
/// As for [`from_text`], and if there are several and none is picked.
pub fn from_bytes(bytes: &[u8], entry: Option<&str>) -> Result<Loaded, Error> {
    let request = Request {
        entry,
        ..Request::default()
    };
    request.load(bytes)?.only()
}

/// The same, but for every scheme in the content unless `entry` picks one.
///
/// # Errors
///
/// As for [`from_text`]. A fault in one of several schemes is given in its place.
pub fn all_from_bytes(bytes: &[u8], entry: Option<&str>) -> Result<Contents<Loaded>, Error> {
    let request = Request {
        entry,
        takes_several: true,
        ..Request::default()
    };
    request.load(bytes)
}

/// Reads and verifies the file at `path`, taken from the folder `base`. Errors name `path` as
/// given.
///
/// # Errors
///
/// As for [`from_bytes`], and if the file cannot be read.
pub fn from_file(base: &Path, path: &Path, entry: Option<&str>) -> Result<Loaded, Error> {
    load_file(Place { base, path }, entry, false)?.only()
}

/// The same, but for every scheme in the file unless `entry` picks one.
///
/// # Errors
///
/// As for [`all_from_bytes`], and if the file cannot be read.
pub fn all_from_file(
    base: &Path,
    path: &Path,
    entry: Option<&str>,
) -> Result<Contents<Loaded>, Error> {
    load_file(Place { base, path }, entry, true)
}

fn load_file(
    place: Place,
    entry: Option<&str>,
    takes_several: bool,
) -> Result<Contents<Loaded>, Error> {
    let Place { base, path } = place;
    let request = Request {
        entry,
        place: Some(place),
        is_strict: path
            .extension()
            .is_some_and(|x| x.eq_ignore_ascii_case("scheme")),
        takes_several,
    };
    let contents = place.bytes().and_then(|bytes| request.load(&bytes));
    let contents = contents.map_err(|error| error.in_file(path))?;
    contents.and_then(|mut loaded, _| {
        if loaded.files.is_empty() {
            loaded.files.push(base.join(path));
        }
        Ok(loaded)
    })
}
