//! A sparse matrix: `rows columns letter`, then `row column value` lines, then `0 0 0`.

use super::{cells, check_side, content};
use crate::read::shared::Text;
use crate::{Error, Form, LinearProgram};

pub(super) fn matches(text: &str) -> bool {
    let header: Vec<_> = content(text).take(1).flat_map(cells).take(4).collect();
    let is_size = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    matches!(header[..], [rows, cols, "r" | "m" | "i"] if is_size(rows) && is_size(cols))
}

pub(super) fn read(text: Text, _: usize) -> Result<LinearProgram, Error> {
    let mut lines =
        content(text.text).map(|line| match cells(line).take(4).collect::<Vec<_>>()[..] {
            [row, col, last] => Ok((text.size(row, "a row")?, text.size(col, "a column")?, last)),
            _ => Err(text.error(line, "expected a row, a column and a value")),
        });
    let (rows, cols, _) = lines
        .next()
        .unwrap_or_else(|| Err(Error::unreadable("there is no matrix here")))?;
    check_side(rows.max(cols), text, "rows or columns")?;
    let mut terms = vec![Vec::new(); rows];
    for line in lines {
        match line? {
            // Any further matrices are alternatives to the first.
            (0, 0, _) => break,
            (row, col, value) if (1..=rows).contains(&row) && (1..=cols).contains(&col) => {
                terms[row - 1].push((col - 1, text.number(value)?));
            }
            (row, col, value) => {
                return Err(text.error(
                    value,
                    format!("({row}, {col}) is outside the {rows}x{cols} matrix"),
                ));
            }
        }
    }
    Ok(LinearProgram::flat(
        cols,
        terms.into_iter().map(Form::from_iter).collect(),
    ))
}
