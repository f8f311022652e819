//! From LaTeX, Markdown and HTML to the formulas that they print. Lines keep their numbers.

use crate::{Error, limits};

/// A line break of LaTeX, which has no line of its own in the file.
pub(super) const BREAK: char = '\u{b}';

pub(super) fn plain(text: &str) -> Result<String, Error> {
    let is_command = |pair: &[u8]| pair[0] == b'\\' && pair[1].is_ascii_alphabetic();
    let text = text
        .replace("<sub>", "_{")
        .replace("</sub>", "}")
        .replace("&minus;", "-");
    let mut markup = Markup {
        is_latex: text.as_bytes().windows(2).any(is_command) || text.contains('$'),
        is_in_matrix: false,
        plain: String::new(),
    };
    markup.add(&text, 0)?;
    Ok(markup.plain)
}

struct Markup {
    /// If not, braces are those of a program's blocks.
    is_latex: bool,
    is_in_matrix: bool,
    plain: String,
}

impl Markup {
    fn add(&mut self, mut rest: &str, depth: usize) -> Result<(), Error> {
        limits::check(depth, limits::TABLE_NESTING, "nested commands")?;
        while let Some(c) = rest.chars().next() {
            rest = &rest[c.len_utf8()..];
            match c {
                '\\' => self.command(&mut rest, depth)?,
                '_' if self.is_latex || rest.starts_with('{') => self.subscript(&mut rest),
                '^' if rest.starts_with('{') => self.bracketed("^(", &mut rest, depth)?,
                '&' if self.is_in_matrix => self.plain.push(','),
                '{' | '}' if self.is_latex => {}
                // Markdown's bold, unless it is a power.
                '*' if rest.starts_with('*') && !is_exponent(&rest[1..]) => rest = &rest[1..],
                '&' | '~' => self.plain.push(' '),
                '{' | '}' | '$' | '`' | '|' => self.plain.push(';'),
                _ => self.plain.push(c),
            }
        }
        Ok(())
    }

    fn subscript(&mut self, rest: &mut &str) {
        self.plain.truncate(self.plain.trim_end_matches(' ').len());
        self.plain.push('_');
        if rest.starts_with('{') {
            let index = argument(rest).replace("\\,", "");
            let kept = |c: &char| c.is_alphanumeric() || matches!(c, ',' | '\n');
            self.plain.extend(index.chars().filter(kept));
            // What follows is no part of the name.
            self.plain.push(' ');
        }
    }

    fn bracketed(&mut self, start: &str, rest: &mut &str, depth: usize) -> Result<(), Error> {
        self.plain += start;
        self.add(argument(rest), depth + 1)?;
        self.plain.push(')');
        Ok(())
    }

    fn command(&mut self, rest: &mut &str, depth: usize) -> Result<(), Error> {
        let letters = rest.len()
            - rest
                .trim_start_matches(|c: char| c.is_ascii_alphabetic())
                .len();
        let (name, after) =
            rest.split_at(letters.max(rest.chars().next().map_or(0, char::len_utf8)));
        *rest = after;
        let meaning = match name {
            "\\" => {
                // The space below the line.
                if let Some(end) = rest
                    .strip_prefix('[')
                    .and_then(|x| x.bytes().take(12).position(|x| x == b']'))
                {
                    *rest = &rest[end + 2..];
                }
                self.plain.push(if self.is_in_matrix { ';' } else { BREAK });
                ""
            }
            "begin" | "end" => {
                let is_matrix = argument(rest).contains("matrix");
                self.is_in_matrix = is_matrix && name == "begin";
                match (is_matrix, name) {
                    (true, "begin") => " [",
                    (true, _) => "]",
                    _ => ";",
                }
            }
            "frac" | "tfrac" | "dfrac" | "nicefrac" => {
                self.bracketed(" ((", rest, depth)?;
                self.bracketed("/(", rest, depth)?;
                ")"
            }
            "sqrt" => return self.bracketed(" sqrt(", rest, depth),
            "label" | "tag" | "color" | "textcolor" | "hspace" | "vspace" | "phantom" | "ref"
            | "eqref" | "cite" => {
                *rest = rest.trim_start_matches('*');
                let lines = argument(rest).matches('\n');
                self.plain.extend(lines);
                ""
            }
            "cdot" | "times" | "ast" | "otimes" | "bullet" | "*" => "*",
            "coloneqq" | "gets" | "leftarrow" | "equiv" | "triangleq" => "=",
            "lambda" | "epsilon" | "varepsilon" => " lambda ",
            "[" | "]" | "(" | ")" | "item" | "hline" => ";",
            "_" => "_",
            "\n" => " \n",
            "{" => "(",
            "}" => ")",
            "alpha" | "beta" | "gamma" | "delta" | "mu" | "pi" | "rho" | "sigma" | "tau" => {
                self.plain.push(' ');
                name
            }
            // Fonts, sizes and spaces.
            _ => " ",
        };
        self.plain += meaning;
        Ok(())
    }
}

fn is_exponent(rest: &str) -> bool {
    let rest = rest.trim_start_matches([' ', '-', '(']);
    rest.starts_with(|c: char| c.is_ascii_digit())
}

/// Takes what is in braces, or else one character.
fn argument<'a>(rest: &mut &'a str) -> &'a str {
    let text = rest.trim_start_matches(' ');
    let Some(inside) = text.strip_prefix('{') else {
        let (first, after) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
        *rest = after;
        return first;
    };
    let mut depth = 1;
    let end = inside.bytes().position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    });
    *rest = end.map_or("", |end| &inside[end + 1..]);
    &inside[..end.unwrap_or(inside.len())]
}
