//! From bytes as editors save them to plain text, the one place that knows about encodings.

use crate::Error;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
///
/// Other bytes become U+FFFD, which is harmless in a comment and a located error anywhere else.
pub(super) fn decode(bytes: &[u8]) -> Result<String, Error> {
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
        return Err(Error::unreadable("this is not a text file in UTF-8 or UTF-16"));
    }
    Ok(text
        .chars()
        .filter(|&c| c != '\u{feff}')
        .map(plain)
        .collect::<String>()
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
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
        _ => c,
    }
}
