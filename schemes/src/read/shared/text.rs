//! From bytes as editors save them to plain text, the one place that knows about encodings.

use super::Decimals;
use crate::{Error, Position};

/// A decoded text, and how this reading takes its decimals.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub text: &'a str,
    pub decimals: &'a Decimals,
}

impl Text<'_> {
    /// The bytes before `part`, which is a slice of the text.
    pub(super) fn offset(&self, part: &str) -> usize {
        part.as_ptr()
            .addr()
            .wrapping_sub(self.text.as_ptr().addr())
            .min(self.text.len())
    }

    pub(super) fn position(&self, part: &str) -> Position {
        let before = &self.text[..self.offset(part)];
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Position {
            line: before.matches('\n').count() + 1,
            column,
        }
    }

    /// An error at the place of `part`.
    pub fn error(&self, part: &str, message: impl Into<String>) -> Error {
        self.position(part).error(message)
    }
}

/// As much of a file's text as a message should quote, with nothing that a terminal would obey.
pub(in crate::read) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown = text
        .chars()
        .take(LONGEST)
        .map(|c| if c.is_control() { '?' } else { c });
    shown
        .chain(text.chars().nth(LONGEST).map(|_| '…'))
        .collect()
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
///
/// Other bytes become U+FFFD, which is harmless in a comment and a located error anywhere else.
pub(in crate::read) fn decode(bytes: &[u8]) -> Result<String, Error> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    if text.contains('\0') {
        return Err(Error::unreadable(
            "this is not a text file in UTF-8 or UTF-16",
        ));
    }
    Ok(text
        .chars()
        .filter(|&c| c != '\u{feff}')
        .map(plain)
        .collect::<String>()
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

/// The `#` lines at the top of a text, where authors put their credits.
pub(in crate::read) fn opening_comment(text: &str) -> String {
    let lines = text
        .trim_start()
        .lines()
        .map_while(|line| line.trim().strip_prefix('#'));
    let lines: Vec<_> = lines
        .map(|line| line.trim().replace(char::is_control, " "))
        .collect();
    lines.join("\n").trim().to_owned()
}

/// The keyboard character for one pasted from a paper. Columns keep their numbers.
fn plain(c: char) -> char {
    match c {
        '−' | '–' | '‐' | '‑' | '‒' | '—' => '-',
        '·' | '⋅' | '∗' | '×' | '⊗' => '*',
        '⁄' | '∕' => '/',
        'Λ' | '𝜆' => 'λ',
        '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
        '\u{200b}' | '\u{1a}' => ' ',
        '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        _ => c,
    }
}
