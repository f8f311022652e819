//! The one error type of the crate.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why a scheme was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    position: Option<Position>,
    file: Option<PathBuf>,
}

/// Whether the fault is in the writing or in the mathematics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// A missing file, a syntax error, an unknown name or an exceeded limit.
    Unreadable,
    /// A well-formed scheme that does not compute its map.
    Wrong,
}

/// A place in a text. Both numbers start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl Error {
    pub(crate) fn unreadable(message: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Unreadable,
            message: message.into(),
            position: None,
            file: None,
        }
    }

    pub(crate) fn wrong(message: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Wrong,
            ..Self::unreadable(message)
        }
    }

    /// Locates the error, unless something nearer to the cause already has.
    pub(crate) fn at(mut self, position: Position) -> Self {
        if self.file.is_none() {
            self.position.get_or_insert(position);
        }
        self
    }

    /// Names the file, unless something nearer to the cause already has.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.file.get_or_insert_with(|| path.to_owned());
        self
    }

    pub(crate) fn in_member(mut self, name: &str) -> Self {
        self.message = format!("in `{name}`: {}", self.message);
        self
    }

    pub(crate) fn with_advice(mut self, advice: &str) -> Self {
        self.message = format!("{}; {advice}", self.message);
        self
    }

    /// The cause, without the file and place.
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    /// Whether the scheme was unreadable or wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where in the text the fault is, if it has one place.
    pub fn position(&self) -> Option<Position> {
        self.position
    }
}

impl Position {
    pub(crate) fn error(self, message: impl Into<String>) -> Error {
        Error::unreadable(message).at(self)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if let Some(Position { line, column }) = self.position {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The candidate that `name` most likely misspells, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = (name.len() / 2).clamp(1, 4);
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
