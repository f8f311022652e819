//! One trilinear term on each line, with `c` for the third factor:
//! `(a11 + a22) (b11 + b22) (c11 + c22)`.

use super::content;
use super::native::{self, Document};
use crate::Error;
use crate::read::draft::{Claim, Draft};
use crate::read::shared::{Index, Parser, Space, Text, ambiguous};

pub(super) fn matches(text: &str) -> bool {
    let names = |line: &str, letter: u8| {
        let mut pairs = line.as_bytes().windows(2);
        pairs.any(|pair| pair[0] == letter && matches!(pair[1], b'0'..=b'9' | b'[' | b'_'))
    };
    let is_term = |line: &str| b"abc".iter().all(|&letter| names(line, letter));
    content(text).all(|line| !line.contains(['=', '\\', '{'])) && content(text).any(is_term)
}

pub(super) fn read(text: Text) -> Result<Draft, Error> {
    check_brackets(text)?;
    // A first reading learns which sides pass 9, and that settles names such as `b111`.
    let mut seen = [(0, 0); 3];
    let mut parser = Parser::by_lines(text)?;
    while let Some(name) = parser.next_name()? {
        if let Some((side, [(row, col)])) = readings(&name)
            .as_ref()
            .map(|(side, all)| (*side, &all[..]))
        {
            seen[side] = (seen[side].0.max(*row), seen[side].1.max(*col));
        }
    }
    let entry = |name: &str| {
        let Some((side, mut indices)) = readings(name) else {
            return Ok(None);
        };
        if indices.len() > 1 {
            let (rows, cols) = seen[side];
            let fits = |index, this, other| index <= this || this >= 10 && other < 10;
            indices.retain(|&(row, col)| fits(row, rows, cols) && fits(col, cols, rows));
        }
        match indices[..] {
            [index] => Ok(Some(([Space::A, Space::B, Space::D][side], index))),
            _ => Err(ambiguous(name)),
        }
    };
    Document::new(&entry).read(text).map(|draft| Draft {
        claim: Claim::Nothing,
        ..draft
    })
}

/// The factor that a name is in, and the entries that it could stand for.
fn readings(name: &str) -> Option<(usize, Vec<Index>)> {
    let side = "abc".find(name.chars().next()?)?;
    if let Ok(entry) = native::entry(name) {
        return entry.map(|(_, index)| (side, vec![index]));
    }
    let digits = name[1..].trim_start_matches('_');
    let index = |text: &str| {
        text.parse()
            .ok()
            .filter(|_| text.len() <= 2 && !text.starts_with('0'))
    };
    Some((
        side,
        (1..digits.len())
            .filter_map(|cut| index(&digits[..cut]).zip(index(&digits[cut..])))
            .collect(),
    ))
}

/// A lost bracket would otherwise join lines, or turn a factor into a subtraction.
fn check_brackets(text: Text) -> Result<(), Error> {
    for line in content(text.text) {
        let opened = line.matches('(').count();
        let closed = line.matches(')').count();
        if opened != closed {
            let message =
                format!("unbalanced parentheses: this line has {opened} `(` and {closed} `)`");
            return Err(text.error(line, message));
        }
    }
    Ok(())
}
