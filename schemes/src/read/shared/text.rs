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
    fn offset(&self, part: &str) -> usize {
        part.as_ptr()
            .addr()
            .wrapping_sub(self.text.as_ptr().addr())
            .min(self.text.len())
    }

    fn position(&self, part: &str) -> Position {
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

/// With spaces in place of the comments of most languages, and of the marks that continue a line.
/// MATLAB's also takes its line break, which would end a row.
pub(in crate::read) fn without_comments(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    // A comment that is never closed is not searched for twice.
    let mut is_closed = [true; 2];
    while let Some(start) = rest.find(['#', '%', '/', '(', '.', '\\']) {
        plain += &rest[..start];
        rest = &rest[start..];
        let line = || rest.find('\n').unwrap_or(rest.len());
        let mut block = |kind: usize, end: &str| {
            let found = is_closed[kind].then(|| rest[2..].find(end)).flatten();
            is_closed[kind] = found.is_some();
            found.map_or(0, |end| end + 4)
        };
        let length = match rest.as_bytes() {
            // R's matrix product.
            [b'%', b'*', b'%', ..] => {
                plain += " * ";
                rest = &rest[3..];
                continue;
            }
            [b'#' | b'%', ..] => line(),
            [b'/', b'/', ..] if !is_division(&plain, &rest[2..]) => line(),
            [b'/', b'*', ..] => block(0, "*/"),
            [b'(', b'*', ..] => block(1, "*)"),
            // On a line of its own, it stands for rows that NumPy has left out.
            [b'.', b'.', b'.', b'\n', ..] if !plain.ends_with("\n ") => {
                plain += "    ";
                rest = &rest[4..];
                continue;
            }
            [b'\\', b'\n', ..] if !plain.ends_with('\\') => 1,
            _ => 0,
        };
        let (passed, after) = rest.split_at(length.max(1));
        match length {
            0 => plain += passed,
            _ => plain.extend(passed.chars().map(|c| if c == '\n' { c } else { ' ' })),
        }
        rest = after;
    }
    plain + rest
}

/// Whether a `//` is that of Julia's `1//2`, or of Python's `f(n // 2)`.
fn is_division(before: &str, after: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let divisor = after.trim_start_matches(' ');
    let is_within_brackets = divisor
        .trim_start_matches(is_digit)
        .starts_with([')', ']', ',', ':']);
    let is_fraction = before.ends_with(is_digit) && after.starts_with(is_digit);
    is_fraction || divisor.starts_with(is_digit) && is_within_brackets
}

/// The keyboard character for one pasted from a paper. Columns keep their numbers.
fn plain(c: char) -> char {
    match c {
        '−' | '–' | '‐' | '‑' | '‒' | '—' => '-',
        '·' | '⋅' | '∗' | '×' | '⊗' => '*',
        '⁄' | '∕' => '/',
        'Λ' | '𝜆' | '𝛌' | '𝝀' => 'λ',
        // Mathematical letters come in alphabets of 52, and their digits in tens.
        '𝐀'..='𝚣' => match ((c as u32 - '𝐀' as u32) % 52) as u8 {
            capital @ ..26 => char::from(b'A' + capital),
            small => char::from(b'a' + small - 26),
        },
        '𝟎'..='𝟿' => char::from(b'0' + ((c as u32 - '𝟎' as u32) % 10) as u8),
        'ℎ' => 'h',
        '！'..='～' => char::from((c as u32 - '！' as u32) as u8 + b'!'),
        '\u{2062}' | '\u{2063}' | '\u{2002}'..='\u{2008}' | '\u{200a}' | '\u{c}' => ' ',
        '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
        '\u{200b}' | '\u{1a}' => ' ',
        '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        _ => c,
    }
}
