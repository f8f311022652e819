//! Arrays in brackets, as Python, MATLAB, Mathematica, Maple and Julia write or print them.
//!
//! No language is parsed. A statement is searched for brackets that hold numbers, and what lies
//! around them is passed over, apart from a name, a constant factor and a new shape.

use std::ops::Range;

use super::cells::{self, split};
use super::data::{Array, Budget, Data, has_len};
use crate::read::shared::{Text, without_comments};
use crate::{Error, limits};

/// Also gives the first fault in what looks like a table, for want of a better error.
pub(super) fn read(text: Text, budget: &Budget) -> Result<(Data, Option<Error>), Error> {
    let plain = &without_comments(text.text);
    let mut reader = Reader {
        text: Text {
            text: plain,
            ..text
        },
        budget,
        fault: None,
    };
    let mut members = Vec::new();
    for paragraph in paragraphs(plain) {
        for statement in split(paragraph, |byte| byte == b'\n' || byte == b';') {
            let (name, value) = named(statement);
            let values = reader.lists_in(value, 0, false)?;
            members.extend(values.into_iter().map(|value| (name.to_owned(), value)));
        }
    }
    Ok((Data::Record(members), reader.fault))
}

/// An assignment at the start of a line ends any bracket that prose has left open.
fn paragraphs(text: &str) -> Vec<&str> {
    let mut paragraphs = Vec::new();
    let mut start = 0;
    for (end, _) in text.match_indices('\n') {
        let rest = &text[end + 1..];
        let after = rest.trim_start_matches(is_in_name);
        if after.len() < rest.len() && after.starts_with(" =") {
            paragraphs.push(&text[start..end]);
            start = end;
        }
    }
    paragraphs.push(&text[start..]);
    paragraphs
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The name, which may be empty, and the rest of `name = ...`, `"name": ...` or `name -> ...`.
fn named(item: &str) -> (&str, &str) {
    let key = split(item, |byte| b"=:>".contains(&byte))
        .next()
        .unwrap_or(item);
    let Some(value) = item.get(key.len() + 1..) else {
        return ("", item);
    };
    let key = key.trim().trim_end_matches('-').trim_end();
    let name = match key.strip_suffix(['"', '\'', ')', ']']) {
        Some(inside) => inside.rsplit(['"', '\'', '(', '[']).find(|x| !x.is_empty()),
        None => key.rsplit(|c| !is_in_name(c)).next(),
    };
    // A colon may end a statement, as Maple's does.
    if value.trim().is_empty() {
        return ("", key);
    }
    (name.unwrap_or_default(), value.trim_start_matches('='))
}

struct Reader<'a> {
    text: Text<'a>,
    budget: &'a Budget,
    fault: Option<Error>,
}

impl Reader<'_> {
    fn fail(&mut self, place: &str, message: &str) {
        self.fault
            .get_or_insert_with(|| self.text.error(place, message));
    }

    /// The outermost brackets that hold lists, and not parts of one number.
    fn brackets(&mut self, text: &str) -> Result<Vec<Range<usize>>, Error> {
        let mut found = Vec::new();
        // Where each open bracket is, and whether it is known to hold a list.
        let mut open: Vec<(usize, bool)> = Vec::new();
        for (at, mark) in text.match_indices(['(', '[', '{', ')', ']', '}', ',']) {
            match mark {
                "(" | "[" | "{" => {
                    // Such as an index, or the brackets of `Sqrt[3]` and of `\frac{1}{2}`.
                    let is_attached = text[..at].ends_with(|c| is_in_name(c) || "^]}".contains(c));
                    open.push((at, mark != "(" && !is_attached));
                    limits::check(open.len(), limits::NESTING, "nested brackets")?;
                }
                "," => {
                    if let Some((start, is_list @ false)) = open.last_mut() {
                        *is_list = !text[..*start].ends_with(is_in_name);
                    }
                }
                _ => match (open.pop(), open.last_mut()) {
                    (Some((_, true)), Some((_, outer))) => *outer = true,
                    (Some((start, true)), None) => {
                        self.budget.count_values(1)?;
                        found.push(start..at + 1);
                    }
                    _ => {}
                },
            }
        }
        if let Some(&(start, _)) = open.first().filter(|_| open.iter().any(|x| x.1)) {
            self.fail(&text[start..], "this bracket is not closed");
        }
        Ok(found)
    }

    /// The value of each list in a text. `is_row` says that it lies within square brackets.
    fn lists_in(&mut self, text: &str, depth: usize, is_row: bool) -> Result<Vec<Data>, Error> {
        limits::check(depth, limits::TABLE_NESTING, "nested lists")?;
        let brackets = self.brackets(text)?;
        let mut values = Vec::new();
        for range in &brackets {
            let before = &text[..range.start];
            let callee = before.trim_end_matches(|c| is_in_name(c) || c == '.');
            let is_call = callee.len() < before.len();
            let mut value = self.list(&text[range.clone()], is_call, depth, is_row)?;
            if let (Data::Array(array), 1) = (&mut value, brackets.len()) {
                apply_surroundings(array, callee, &text[range.end..])?;
            }
            values.push(value);
        }
        Ok(values)
    }

    fn list(
        &mut self,
        text: &str,
        is_call: bool,
        depth: usize,
        is_row: bool,
    ) -> Result<Data, Error> {
        let inside = &text[1..text.len() - 1];
        let is_square = text.starts_with('[');
        if self.brackets(inside)?.is_empty() {
            return self.numbers(inside, is_square && !is_row);
        }
        let mut members = Vec::new();
        for item in split(inside, |byte| byte == b',' || byte == b';') {
            let (name, value) = named(item);
            let mut values = self.lists_in(value, depth + 1, is_square)?;
            if values.is_empty() && !value.trim().is_empty() {
                self.budget.count_values(1)?;
                values.push(cells::number(value).map_or(Data::Other, Data::Array));
            }
            members.extend(values.into_iter().map(|value| (name.to_owned(), value)));
        }
        let mut sizes = Vec::new();
        if is_call {
            // Such as a dtype, or the sides of a matrix.
            members.retain(|(_, value)| match value {
                Data::Array(array) if array.shape.is_empty() => {
                    sizes.push(array.clone());
                    false
                }
                value => !matches!(value, Data::Other),
            });
        }
        if members.iter().any(|(name, _)| !name.is_empty()) {
            return Ok(Data::Record(members));
        }
        let mut items: Vec<_> = members.into_iter().map(|(_, value)| value).collect();
        if items.len() == 1 && text.starts_with('(') {
            if let Data::Array(array) = &mut items[0] {
                reshape(array, Array::stack(sizes).sizes());
            }
            return Ok(items.remove(0));
        }
        let data = Data::list(items);
        if let Data::List(rows) = &data
            && rows
                .iter()
                .all(|row| row.array().is_some_and(|row| row.shape.len() == 1))
            && rows.len() > 3
        {
            self.fail(text, "the rows of this matrix differ in length");
        }
        Ok(data)
    }

    /// A vector, or MATLAB's matrix. NumPy breaks a long row into lines, within outer brackets.
    fn numbers(&mut self, text: &str, are_lines_rows: bool) -> Result<Data, Error> {
        let are_lines_rows = are_lines_rows && !text.lines().any(|x| x.trim_end().ends_with(','));
        let mut rows = Vec::new();
        for row in split(text, |byte| byte == b';' || byte == b'\n' && are_lines_rows) {
            let cells = cells::of_row(row)?;
            self.budget.count_values(cells.len())?;
            let mut numbers = Vec::with_capacity(cells.len());
            for cell in cells {
                match cells::number(cell) {
                    Ok(number) => numbers.push(number),
                    Err(error) => {
                        if !numbers.is_empty() || !rows.is_empty() {
                            self.fail(cell, error.message());
                        }
                        return Ok(Data::Other);
                    }
                }
            }
            rows.extend((!numbers.is_empty()).then(|| Data::Array(Array::stack(numbers))));
        }
        if rows.len() == 1 {
            return Ok(rows.remove(0));
        }
        let matrix = Data::list(rows);
        if matches!(&matrix, Data::List(rows) if !rows.is_empty()) {
            self.fail(text, "the rows of this matrix differ in length");
        }
        Ok(matrix)
    }
}

/// As in `0.5 * np.array(...)`, `-[...]`, `[...] / 2` and `(...).reshape(4, 7)`.
fn apply_surroundings(array: &mut Array, before: &str, after: &str) -> Result<(), Error> {
    let before = before.trim();
    let mut after = after
        .trim()
        .trim_start_matches(".t")
        .trim_start_matches('\'');
    if let Some((sides, rest)) = after
        .strip_prefix(".reshape(")
        .and_then(|x| x.split_once(')'))
    {
        let sides = sides.trim_start_matches('(').split(',');
        reshape(array, sides.map(|side| side.trim().parse().ok()).collect());
        after = rest.trim_start_matches(')');
    }
    let after = after.trim_start().trim_start_matches('.');
    let factors = [
        (before == "-" || before.ends_with('*')).then(|| format!("{}1", before.replace(".*", "*"))),
        after.starts_with(['*', '/']).then(|| format!("1{after}")),
    ];
    for factor in factors
        .iter()
        .flatten()
        .flat_map(|text| cells::number(text))
    {
        if let [(_, value)] = &factor.entries[..] {
            array.scale(value)?;
            array.has_decimals |= factor.has_decimals;
        }
    }
    Ok(())
}

fn reshape(array: &mut Array, shape: Option<Vec<usize>>) {
    if let Some(shape) = shape.filter(|shape| shape.len() > 1 && has_len(shape, array.len())) {
        array.shape = shape;
    }
}
