//! Whether a file says that it holds only modulo 2.

use std::path::Path;

/// Runs of letters, and runs of digits.
fn words(text: &str) -> impl Iterator<Item = &[u8]> {
    let kind = |byte: &u8| (byte.is_ascii_alphabetic(), byte.is_ascii_digit());
    let runs = text.as_bytes().chunk_by(move |x, y| kind(x) == kind(y));
    runs.filter(|run| run[0].is_ascii_alphanumeric())
}

/// As in `mod 2`, `GF(2)`, `over F_2` or `"z2": true`. The text is in lower case. In a name, `Z2`
/// or `F2` will do alone, though in a text they could be variables.
fn is_mentioned(text: &str, is_name: bool) -> bool {
    let mut last: [&[u8]; 3] = [b""; 3];
    words(text).any(|word| {
        last = [last[1], last[2], word];
        match last {
            [
                _,
                b"mod" | b"modulo" | b"modulus" | b"pmod" | b"bmod" | b"gf" | b"characteristic",
                b"2",
            ]
            | [b"over" | b"field" | b"ring" | b"mathbb", b"z" | b"f", b"2"]
            | [b"z", b"2", b"true"] => true,
            [_, b"z" | b"f", b"2"] => is_name,
            _ => false,
        }
    })
}

/// What may say so.
#[derive(Clone, Copy, Default)]
pub(in crate::read) struct Labels<'a> {
    pub path: Option<&'a Path>,
    pub entry: Option<&'a str>,
    /// In lower case.
    pub text: &'a str,
}

impl Labels<'_> {
    pub fn mention_modulo_2(self) -> bool {
        let file = self.path.and_then(|path| path.file_name()?.to_str());
        let mut names = file.into_iter().chain(self.entry);
        names.any(|name| is_mentioned(&name.to_lowercase(), true)) || is_mentioned(self.text, false)
    }
}
