//! Files on disk, alone or in threes.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::names;
use crate::{Error, limits};

/// A file, by a path that is taken from a folder. Errors name the path alone.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub base: &'a Path,
    pub path: &'a Path,
}

impl Place<'_> {
    pub fn bytes(self) -> Result<Vec<u8>, Error> {
        let failed = |error: std::io::Error| match error.kind() {
            std::io::ErrorKind::NotFound => Error::unreadable("no such file"),
            _ => Error::unreadable(format!("cannot read the file: {error}")),
        };
        let path = self.base.join(self.path);
        // Opening a pipe or a device could block for ever.
        let metadata = path.metadata().map_err(failed)?;
        if !metadata.is_file() {
            return Err(Error::unreadable("not a regular file"));
        }
        let length = metadata.len().try_into().unwrap_or(usize::MAX);
        limits::check(length, limits::FILE_BYTES, "bytes in the file")?;
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(limits::FILE_BYTES as u64).read_to_end(&mut bytes))
            .map_err(failed)?;
        Ok(bytes)
    }

    /// The three files, named alike, of which this is one. It is the set of which most exist, if
    /// that is two at least.
    pub fn siblings(self) -> Option<[PathBuf; 3]> {
        let name = self.path.file_name()?.to_str()?;
        let sets = names::siblings(name).into_iter().rev();
        let sets = sets.map(|(_, names)| names.map(|name| self.path.with_file_name(name)));
        let existing = |paths: &[PathBuf; 3]| {
            let paths = paths.iter();
            paths.filter(|path| self.base.join(path).is_file()).count()
        };
        sets.max_by_key(existing)
            .filter(|paths| existing(paths) >= 2)
    }

    /// What `read` makes of each of three files in the same folder.
    pub fn read_each<T>(
        self,
        paths: &[PathBuf; 3],
        read: impl Fn(&[u8]) -> Result<T, Error>,
    ) -> Result<[T; 3], Error> {
        let [u, v, w] = paths.each_ref().map(|path| {
            let value = Place {
                path,
                base: self.base,
            }
            .bytes()
            .and_then(|bytes| read(&bytes));
            value.map_err(|error| error.in_file(path))
        });
        Ok([u?, v?, w?])
    }
}
