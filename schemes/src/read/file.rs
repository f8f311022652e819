//! Files on disk, alone or in threes.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::formats::StageReader;
use super::shared::{self, Decimals, Text};
use super::{Draft, Format};
use crate::{Error, LinearProgram, limits};

pub(super) fn bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let failed = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => Error::unreadable("no such file"),
        _ => Error::unreadable(format!("cannot read the file: {error}")),
    };
    // Opening a pipe or a device could block for ever.
    let metadata = path.metadata().map_err(failed)?;
    if !metadata.is_file() {
        return Err(Error::unreadable("not a regular file"));
    }
    limits::check(
        metadata.len().try_into().unwrap_or(usize::MAX),
        limits::FILE_BYTES,
        "bytes in the file",
    )?;
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES as u64).read_to_end(&mut bytes))
        .map_err(failed)?;
    Ok(bytes)
}

/// The `_L`, `_R` and `_P` files of one scheme: each one's path as given, and its text.
pub(super) struct Triple<'a> {
    base: &'a Path,
    parts: Vec<(PathBuf, String)>,
}

impl<'a> Triple<'a> {
    /// Finds all three from any one.
    pub fn around(place: Option<(&'a Path, &Path)>, format: Format) -> Result<Self, Error> {
        let misnamed = || {
            Error::unreadable(format!(
                "this is one stage of a scheme in {format} format, which takes three files: \
                 NAME_L.{format}, NAME_R.{format} and NAME_P.{format}"
            ))
        };
        let (base, path) = place.ok_or_else(misnamed)?;
        let name = path
            .file_name()
            .and_then(|name| name.to_str())
            .ok_or_else(misnamed)?;
        let is_mark = |&at: &usize| matches!(name.as_bytes()[at..], [b'_', letter] | [b'_', letter, b'.', ..] if b"LRPlrp".contains(&letter));
        let at = (0..name.len()).rfind(is_mark).ok_or_else(misnamed)? + 1;
        let letters = if name.as_bytes()[at].is_ascii_uppercase() {
            "LRP"
        } else {
            "lrp"
        };
        let parts = letters.chars().map(|letter| {
            let path = path.with_file_name(format!("{}{letter}{}", &name[..at], &name[at + 1..]));
            let text = bytes(&base.join(&path)).and_then(|bytes| shared::decode(&bytes));
            Ok((
                path.clone(),
                text.map_err(|error| error.in_file(&path))?
                    .to_ascii_lowercase(),
            ))
        });
        Ok(Self {
            base,
            parts: parts.collect::<Result<_, Error>>()?,
        })
    }

    pub fn files(&self) -> Vec<PathBuf> {
        self.parts
            .iter()
            .map(|(path, _)| self.base.join(path))
            .collect()
    }

    pub fn read(&self, read: StageReader, decimals: &Decimals) -> Result<Draft, Error> {
        let stage = |index: usize, inputs| -> Result<LinearProgram, Error> {
            let (path, text) = &self.parts[index];
            read(Text { text, decimals }, inputs).map_err(|error| error.in_file(path))
        };
        let left = stage(0, 0)?;
        let right = stage(1, 0)?;
        let output = stage(2, left.outputs().len())?;
        Ok(Draft::new([left, right, output]))
    }

    /// A file may say in a comment that some number stands for a root. Read literally, it is wrong.
    pub fn explain(&self, error: Error) -> Error {
        let mut comments = self
            .parts
            .iter()
            .flat_map(|(_, text)| text.lines())
            .filter_map(|line| line.split_once('#'));
        match comments.find(|(_, comment)| comment.contains("sqrt")) {
            Some((_, comment)) => error.with_advice(&format!(
                "a comment says \"{}\", but only rational coefficients are supported, and no square roots",
                shared::excerpt(comment.trim())
            )),
            None => error,
        }
    }
}
