//! The formats that have a syntax of their own, and how their content tells them apart.

mod exp;
mod native;
mod reduced_json;
mod slp;
mod sms;
pub(super) mod stages;
mod statements;
mod target;
mod txt;
mod uvw;

use super::draft::Draft;
use super::format::Format;
use super::shared::Text;
use crate::{Error, limits};
use stages::StageReader;

#[derive(Clone, Copy)]
pub(super) enum Reader {
    Whole(fn(Text) -> Result<Draft, Error>),
    Stage(StageReader),
}

pub(super) const NATIVE: Reader = Reader::Whole(native::read);

pub(super) fn declares_native(text: &str) -> bool {
    native::is_declared(text)
}

/// The first of the other formats that the text looks like.
pub(super) fn matching(text: &str) -> Option<(Format, Reader)> {
    type Test = fn(&str) -> bool;
    let formats: [(Test, Format, Reader); 6] = [
        (
            reduced_json::matches,
            Format::Json,
            Reader::Whole(reduced_json::read),
        ),
        (sms::matches, Format::Sms, Reader::Stage(sms::read)),
        (txt::matches, Format::Txt, Reader::Whole(txt::read)),
        (uvw::matches, Format::Uvw, Reader::Whole(uvw::read)),
        (slp::matches, Format::Slp, Reader::Stage(slp::read)),
        (exp::matches, Format::Exp, Reader::Whole(exp::read)),
    ];
    let found = formats.into_iter().find(|(matches, ..)| matches(text));
    found.map(|(_, format, reader)| (format, reader))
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
