//! The formats in which schemes are published, and how their content tells them apart.

mod array;
mod exp;
mod json;
mod native;
mod npy;
pub(super) mod npz;
mod pickle;
mod slp;
mod sms;
mod statements;
mod target;
mod triads;
mod txt;
mod uvw;

use std::fmt;

use super::Draft;
use super::shared::Text;
use crate::{Error, LinearProgram, limits};

/// A format of scheme files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Our own `.scheme`.
    Native,
    /// Three blocks of numbers, as in fast-matmul.
    Uvw,
    /// PLinOpt's sparse matrices.
    Sms,
    /// PLinOpt's straight-line programs.
    Slp,
    /// NumPy arrays, as in AlphaTensor.
    Npz,
    /// FastMatrixMultiplication's JSON, dense or reduced.
    Json,
    /// Mathematica lists.
    Mathematica,
    /// Maple text from the Lille catalogue.
    Maple,
    /// One trilinear term on each line.
    Exp,
    /// Sizes, and then all the numbers.
    Txt,
}

/// Reads one of three files, as a program with at least this many inputs.
pub(super) type StageReader = fn(Text, usize) -> Result<LinearProgram, Error>;

pub(super) enum Reader {
    Whole(fn(Text) -> Result<Draft, Error>),
    Stage(StageReader),
}

impl Format {
    /// A text that looks like nothing else is taken for our own format, whose errors then guide its
    /// author.
    pub(super) fn of(text: &str) -> Self {
        type Test = fn(&str) -> bool;
        let tests: [(Self, Test); 9] = [
            (Self::Native, target::is_declared),
            (Self::Json, json::matches),
            (Self::Mathematica, triads::matches_mathematica),
            (Self::Maple, triads::matches_maple),
            (Self::Sms, sms::matches),
            (Self::Txt, txt::matches),
            (Self::Uvw, uvw::matches),
            (Self::Slp, slp::matches),
            (Self::Exp, exp::matches),
        ];
        tests
            .into_iter()
            .find(|(_, matches)| matches(text))
            .map_or(Self::Native, |(format, _)| format)
    }

    pub(super) fn reader(self) -> Reader {
        match self {
            Self::Native => Reader::Whole(native::read),
            Self::Uvw => Reader::Whole(uvw::read),
            Self::Sms => Reader::Stage(sms::read),
            Self::Slp => Reader::Stage(slp::read),
            Self::Json => Reader::Whole(json::read),
            Self::Mathematica => Reader::Whole(triads::read_mathematica),
            Self::Maple => Reader::Whole(triads::read_maple),
            Self::Exp => Reader::Whole(exp::read),
            Self::Txt => Reader::Whole(txt::read),
            Self::Npz => unreachable!("no text is of this format"),
        }
    }
}

/// Its usual extension.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            [
                "scheme", "uvw", "sms", "slp", "npz", "json", "m", "mpl", "exp", "txt",
            ][*self as usize],
        )
    }
}

/// Refuses a side of a sparse matrix that its text could not fill, since each row and column takes
/// memory.
fn check_side(side: usize, text: Text, what: &str) -> Result<(), Error> {
    limits::check(side, limits::RANK, what)?;
    let bytes = text.text.len();
    limits::check(
        side,
        bytes.max(limits::SIDE_OF_ANY_FILE),
        &format!("{what} for a file of {bytes} bytes"),
    )
}

/// The lines that hold more than a comment, without it.
fn content(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines()
        .map(|line| line.split('#').next().unwrap_or(line).trim())
        .filter(|line| !line.is_empty())
}

/// The cells of a row of a table.
fn cells(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split(|c: char| c.is_whitespace() || c == ',')
        .filter(|cell| !cell.is_empty())
}
