//! The numbers in a row of text, as programs and spreadsheets print them.

use super::data::Array;
use crate::read::shared::{Decimals, Text, excerpt};
use crate::{Error, limits};

/// Maple leaves long sums unevaluated.
const LONGEST_CELL: usize = 1 << 12;

/// Calls that make one number from two, with the operator between them.
const OF_TWO: [(&str, &str); 3] = [("fraction", "/"), ("rational", "/"), ("complex", "+i*")];

/// An array with no axis. An error has no place.
pub(super) fn number(cell: &str) -> Result<Array, Error> {
    let cell = cell.trim().trim_matches(['"', '\'', '$']).trim();
    if let Ok(small) = cell.strip_suffix('.').unwrap_or(cell).parse::<i64>() {
        return Ok(Array::scalar(small.into(), false));
    }
    if cell == "..." {
        return Err(Error::unreadable(
            "`...` stands for entries that were not printed; save the array, or print it whole",
        ));
    }
    let decimals = &Decimals::of_floats();
    let value = limits::check(cell.len(), LONGEST_CELL, "characters in a number").and_then(|()| {
        let text = &plain(cell);
        Text { text, decimals }.constant()
    });
    let in_cell = |error: Error| format!("in `{}`: {}", excerpt(cell), error.message());
    let value = value.map_err(|error| Error::unreadable(in_cell(error)))?;
    Ok(Array::scalar(value, decimals.were_met()))
}

/// In the syntax of our own expressions.
fn plain(cell: &str) -> String {
    const SPELLINGS: [(&str, &str); 22] = [
        ("numpy.", ""),
        ("np.", ""),
        ("sympy.", ""),
        ("sp.", ""),
        ("cmath.", ""),
        ("math.", ""),
        ("fractions.", ""),
        ("float64", ""),
        ("float32", ""),
        ("int64", ""),
        ("int32", ""),
        ("complex128", ""),
        ("true", "1"),
        ("false", "0"),
        ("*^", "e"),
        ("//", "/"),
        ("√", "sqrt"),
        ("}{", ")/("),
        ("\\frac", ""),
        ("\\tfrac", ""),
        ("\\", ""),
        ("lambda", "x"),
    ];
    if cell.parse::<f64>().is_ok() {
        return cell.to_owned();
    }
    let mut text = cell.replace('λ', "x");
    for (foreign, own) in SPELLINGS {
        if text.contains(foreign) {
            text = text.replace(foreign, own);
        }
    }
    let text = text.replace(['{', '['], "(").replace(['}', ']'], ")");
    for (name, operator) in OF_TWO {
        if let Some((before, arguments)) = text.split_once(name)
            && let Some((x, y)) = arguments.split_once(',')
        {
            return format!("{before}({x}){operator}({y})");
        }
    }
    text
}

/// The parts of a text between separators that lie outside all brackets.
pub(super) fn split(text: &str, is_separator: impl Fn(u8) -> bool) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let bytes = text.as_bytes();
        let mut depth = 0usize;
        let mut end = 0;
        // A macro runs this unoptimised, and iterators would make it several times slower.
        while end < bytes.len() {
            match bytes[end] {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                byte if depth == 0 && is_separator(byte) => break,
                _ => {}
            }
            end += 1;
        }
        rest = text.get(end + 1..);
        Some(&text[..end])
    })
}

/// The cells of a row that has commas between them, or only spaces.
pub(super) fn of_row(row: &str) -> Result<Vec<&str>, Error> {
    let parts = |is_separator: fn(u8) -> bool| {
        let parts = split(row, is_separator).map(str::trim);
        let parts: Vec<_> = parts
            .filter(|x| !x.is_empty())
            .take(limits::VALUES + 1)
            .collect();
        limits::check(parts.len(), limits::VALUES, "values in the file").map(|()| parts)
    };
    if split(row.trim().trim_end_matches(','), |byte| byte == b',')
        .nth(1)
        .is_some()
    {
        return parts(|byte| byte == b',');
    }
    let words = parts(|byte| byte == b',' || byte.is_ascii_whitespace())?;
    // NumPy prints every complex number with a `j`, and pads its real part: `0. +1.j`.
    let is_imaginary = |word: &str| word.ends_with('j') && word.starts_with(['+', '-']);
    let is_padded = row.trim_end().ends_with('j');
    let is_operator = |word: &str| matches!(word, "+" | "-" | "*" | "/");
    let offset = |word: &str| word.as_ptr().addr() - row.as_ptr().addr();
    let mut cells: Vec<&str> = Vec::new();
    for word in words {
        match cells.last_mut() {
            Some(last)
                if is_operator(word)
                    || last.ends_with(['+', '-', '*', '/'])
                    || is_padded && is_imaginary(word) && !last.ends_with('j') =>
            {
                *last = &row[offset(last)..offset(word) + word.len()];
            }
            _ => cells.push(word),
        }
    }
    Ok(cells)
}
