//! Rows of numbers with no brackets around them: CSV, `numpy.savetxt`, what MATLAB prints, and
//! tables in LaTeX or Markdown. Any other line is a title.

use super::cells::{self, split};
use super::data::{Array, Budget, Data};
use crate::Error;
use crate::read::shared::Text;

/// Rows that belong together.
pub(in crate::read) struct Block<'a> {
    /// The last title before it, if that comes after the block before.
    title: &'a str,
    rows: Vec<Row<'a>>,
    follows_title: bool,
    /// Whether there were titles with nothing but blank lines between them, just before.
    pub follows_blank: bool,
    /// MATLAB prints a common factor above the rows.
    scale: Option<Array>,
}

struct Row<'a> {
    line: &'a str,
    numbers: Array,
    follows_gap: bool,
}

/// The blocks between titles.
pub(in crate::read) fn by_titles<'a>(
    text: Text<'a>,
    budget: &Budget,
) -> Result<Vec<Block<'a>>, Error> {
    let mut blocks = Vec::new();
    let mut block = Block::new("");
    let mut follows_gap = false;
    for line in text.text.lines().map(str::trim) {
        let content = line.split(['#', '%']).next().unwrap_or(line).trim();
        if content.len() == line.len() && line.chars().all(|c| ",;\"\t ".contains(c)) {
            follows_gap = true;
            continue;
        }
        budget.count_values(1)?;
        check_for_gaps(text, line)?;
        if let Some(Ok(scale)) = content.strip_suffix('*').map(cells::number) {
            block.scale = Some(scale);
        } else if let Some(numbers) = row(text, content, budget)? {
            block.rows.push(Row {
                line,
                numbers,
                follows_gap,
            });
        } else if block.rows.is_empty() {
            block.follows_blank |= follows_gap && block.follows_title;
            block.follows_title = true;
            block.title = line;
        } else {
            blocks.push(std::mem::replace(&mut block, Block::new(line)));
        }
        follows_gap = false;
    }
    blocks.extend((!block.rows.is_empty()).then_some(block));
    Ok(blocks)
}

/// As a spreadsheet may have it: with a decimal comma, or in brackets for a minus sign.
fn number(cell: &str) -> Result<Array, Error> {
    let inside = cell
        .strip_prefix('(')
        .and_then(|cell| cell.strip_suffix(')'));
    match inside.filter(|inside| {
        inside
            .bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.')
    }) {
        Some(size) => cells::number(&format!("-{size}")),
        None if cell.contains(',') => {
            cells::number(&cell.replace(',', ".")).or_else(|_| cells::number(cell))
        }
        None => cells::number(cell),
    }
}

/// A mark for a missing number would otherwise pass for a label or a comment.
fn check_for_gaps(text: Text, line: &str) -> Result<(), Error> {
    const MARKS: [&str; 13] = [
        "nan", "inf", "infinity", "na", "n/a", "null", "none", "#n/a", "#div/0!", "#ref!",
        "#value!", "#num!", "#name?",
    ];
    if !line.contains(['n', '!']) {
        return Ok(());
    }
    let cells = line
        .split([',', ';', ' ', '\t'])
        .map(|cell| cell.trim_matches(['"', '-']));
    let mut others = cells
        .filter(|cell| !cell.is_empty() && cell.parse::<f64>().ok().is_none_or(|x| !x.is_finite()));
    match others.next() {
        Some(mark) if MARKS.contains(&mark) && others.all(|cell| MARKS.contains(&cell)) => {
            Err(text.error(mark, format!("`{mark}` is not a number")))
        }
        _ => Ok(()),
    }
}

/// `None` for a title.
fn row(text: Text, line: &str, budget: &Budget) -> Result<Option<Array>, Error> {
    let mut line = line
        .trim_end_matches("\\\\")
        .trim_matches([',', ';', '|', ' ', '\t']);
    if let Some(inside) = line
        .strip_prefix(['[', '{'])
        .and_then(|x| x.strip_suffix([']', '}']))
    {
        line = inside;
    }
    let mut separators = [b';', b'|', b'&', b'\t'].into_iter();
    let separator = separators.find(|&separator| line.as_bytes().contains(&separator));
    // Beside those, or within quotes, a comma between digits is a decimal point.
    let is_quoted = line.contains('"');
    let mut cells = Vec::new();
    match separator {
        Some(separator) if line.contains(',') || separator != b'\t' => {
            for cell in split(line, |byte| byte == separator) {
                budget.count_values(1)?;
                cells.push(cell.trim().trim_matches(','));
            }
        }
        _ if is_quoted => {
            for (index, part) in line.split('"').enumerate() {
                budget.count_values(1)?;
                cells.extend(if index % 2 == 1 {
                    vec![part]
                } else {
                    cells::of_row(part)?
                });
            }
        }
        _ => cells = cells::of_row(line)?,
    }
    cells.retain(|cell| !cell.is_empty());
    budget.count_values(cells.len())?;

    let is_numeric = |cell: &&str| {
        let digits = cell.trim_start_matches(['+', '-', '(', '.', '"', '\'']);
        digits.starts_with(|c: char| c.is_ascii_digit()) || number(cell).is_ok()
    };
    // A label may come first.
    let has_label = cells.len() > 2 && !is_numeric(&cells[0]);
    let cells = &cells[usize::from(has_label)..];
    if cells.is_empty() || !cells.iter().all(is_numeric) {
        return Ok(None);
    }
    let mut numbers = Vec::with_capacity(cells.len());
    for cell in cells {
        match number(cell) {
            Ok(number) => numbers.push(number),
            // Such as `2x2x2`. A number with an exponent fails only by passing a limit.
            Err(_) if cells.len() == 1 && cell.parse::<f64>().is_err() => return Ok(None),
            Err(error) => return Err(text.error(cell, error.message())),
        }
    }
    Ok(Some(Array::stack(numbers)))
}

impl<'a> Block<'a> {
    fn new(title: &'a str) -> Self {
        Self {
            title,
            rows: Vec::new(),
            follows_title: !title.is_empty(),
            follows_blank: false,
            scale: None,
        }
    }

    pub fn first_line(&self) -> &'a str {
        self.rows[0].line
    }

    pub fn matrix(&self, text: Text) -> Result<Array, Error> {
        matrix(&self.rows, text)
    }

    /// Whether MATLAB has printed it as further columns of the block before.
    fn continues(&self) -> bool {
        let mut words = self.title.split_whitespace();
        matches!(words.next(), Some("column" | "columns")) && words.next() != Some("1")
    }
}

fn matrix(rows: &[Row], text: Text) -> Result<Array, Error> {
    let width = rows[0].numbers.len();
    if let Some(row) = rows.iter().find(|row| row.numbers.len() != width) {
        let found = row.numbers.len();
        let message = format!("this row has {found} numbers, and the rows above it have {width}");
        return Err(text.error(row.line, message));
    }
    Ok(Array::stack(rows.iter().map(|row| row.numbers.clone())))
}

/// A matrix for each block. Where titles do not part three of them, blank lines do, or else a change
/// of width.
pub(super) fn read(text: Text, budget: &Budget) -> Result<Data, Error> {
    let blocks = by_titles(text, budget)?;
    let has_titles = blocks.iter().filter(|block| block.rows.len() > 1).count() >= 3;
    let mut members: Vec<(String, Array)> = Vec::new();
    let mut scale = None;
    for block in &blocks {
        let rows = without_heading(&block.rows);
        let by_gaps: Vec<_> = rows.chunk_by(|_, next| !next.follows_gap).collect();
        let by_widths = rows.chunk_by(|x, y| x.numbers.len() == y.numbers.len());
        let by_widths: Vec<_> = by_widths.collect();
        let count_tables = |parts: &[&[Row]]| parts.iter().filter(|rows| rows.len() > 1).count();
        // A stray blank line parts nothing.
        let least = if by_widths.len() == 1 && blocks.len() == 1 {
            3
        } else {
            2
        };
        let has_gaps = by_gaps.len() >= least && count_tables(&by_gaps) > 0;
        let parts = if has_gaps && (!has_titles || by_widths.len() > 1) {
            by_gaps
        } else if by_widths.len() == 3 && count_tables(&by_widths) == 3 {
            by_widths
        } else {
            vec![rows]
        };
        scale = block.scale.as_ref().or(scale.filter(|_| block.continues()));
        for rows in parts {
            let mut array = without_headers(matrix(without_heading(rows), text)?);
            if let Some((_, factor)) = scale.and_then(|scale| scale.entries.first()) {
                array.scale(factor)?;
            }
            match members.last_mut().filter(|_| block.continues()) {
                Some((_, left)) if left.shape[0] == array.shape[0] => {
                    budget.count_values(left.entries.len())?;
                    join(left, array);
                }
                _ => members.push((name(block.title), array)),
            }
        }
    }
    let members = members
        .into_iter()
        .map(|(name, array)| (name, Data::Array(array)));
    Ok(Data::Record(members.collect()))
}

/// The last word of a title such as `# U`, `U =` or `matrix U:`.
fn name(title: &str) -> String {
    let mut words = title.rsplit(|c: char| !c.is_alphanumeric() && c != '_');
    words
        .find(|word| !word.is_empty())
        .unwrap_or_default()
        .to_owned()
}

/// Without a first row of another width, if that gives sizes or numbers the columns.
fn without_heading<'a, 'b>(rows: &'b [Row<'a>]) -> &'b [Row<'a>] {
    let [first, second, _, ..] = rows else {
        return rows;
    };
    let are_sizes = |sizes: Vec<usize>| sizes.len() <= 4 && !sizes.contains(&0);
    let is_heading = first.numbers.len() != second.numbers.len()
        && (is_counting(&first.numbers) || first.numbers.sizes().is_some_and(are_sizes));
    &rows[usize::from(is_heading)..]
}

fn is_counting(line: &Array) -> bool {
    let sizes = line.sizes().unwrap_or_default();
    sizes.len() > 3 && sizes[0] <= 1 && sizes.windows(2).all(|pair| pair[1] == pair[0] + 1)
}

/// A data frame is saved with the numbers of its columns above it, and of its rows beside it.
fn without_headers(mut matrix: Array) -> Array {
    for axis in 0..2 {
        if matrix.shape[axis] > 1 && is_counting(&matrix.slice(axis, 0, 1)) {
            matrix = matrix.slice(axis, 1, matrix.shape[axis] - 1);
        }
    }
    matrix
}

fn join(left: &mut Array, right: Array) {
    let [first, second] = [&*left, &right].map(|matrix| matrix.shape[1]);
    let width = first + second;
    for (at, _) in &mut left.entries {
        *at = *at / first * width + *at % first;
    }
    let moved = |(at, value)| (at / second * width + first + at % second, value);
    left.entries.extend(right.entries.into_iter().map(moved));
    left.shape[1] = width;
    left.has_decimals |= right.has_decimals;
}
