//! Blocks U, V and W with one column for each product, and then blocks of shared sums. Without
//! those they are tables like any others.

use super::content;
use crate::read::draft::Draft;
use crate::read::shared::Text;
use crate::read::tables::containers::blocks::{self, Block};
use crate::read::tables::containers::data::Budget;
use crate::{Error, Form, LinearProgram, Stage};

pub(super) fn matches(text: &str) -> bool {
    let is_numeric = |line: &str| {
        let line = line.replace("lambda", "");
        line.chars()
            .all(|c| c.is_whitespace() || "0123456789.,/*^+-()exiλ".contains(c))
    };
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let are_titles = || lines.clone().map(|line| line.starts_with('#'));
    let starts = std::iter::once(true).chain(are_titles()).zip(are_titles());
    let blocks = starts.filter(|&pair| pair == (true, false)).count();
    (4..=6).contains(&blocks) && content(text).all(is_numeric)
}

#[derive(Default)]
struct Matrix {
    rows: Vec<Form>,
    width: usize,
}

pub(super) fn read(text: Text) -> Result<Draft, Error> {
    let blocks = blocks::by_titles(text, &Budget::new(text.text.len()))?;
    let mut has_decimals = false;
    let mut matrix = |block: &Block| {
        let array = block.matrix(text)?;
        has_decimals |= array.has_decimals;
        let width = array.shape[1];
        let mut rows = vec![Vec::new(); array.shape[0]];
        for (at, value) in array.entries {
            rows[at / width].push((at % width, value));
        }
        let rows = rows.into_iter().map(Form::from_iter).collect();
        Ok(Matrix { rows, width })
    };
    let mut matrices = blocks
        .iter()
        .map(&mut matrix)
        .collect::<Result<Vec<_>, Error>>()?;
    if matrices.len() < 3 {
        return Err(Error::unreadable("expected the blocks U, V and W"));
    }
    let mut extra = matrices
        .split_off(3)
        .into_iter()
        .zip(&blocks[3..])
        .peekable();
    // Each shared sum adds a row to U or V, or a column to W.
    let variables = [
        matrices[0].rows.len(),
        matrices[1].rows.len(),
        matrices[2].width,
    ];
    let fits =
        |sums: &Matrix, stage: Stage| sums.width + sums.rows.len() == variables[stage as usize];
    let programs = Stage::ALL.map(|stage| {
        // A block of blank lines says that a stage shares nothing.
        let is_later = |sums: &Matrix, block: &Block| {
            stage == Stage::Left && block.follows_blank && fits(sums, Stage::Right)
        };
        let sums = extra.next_if(|(sums, block)| fits(sums, stage) && !is_later(sums, block));
        let sums = sums.map(|(sums, _)| sums.rows).unwrap_or_default();
        let Matrix { rows, width } = &matrices[stage as usize];
        let outputs = if stage == Stage::Output {
            rows.clone()
        } else {
            Form::transposed(rows, *width)
        };
        LinearProgram::with_sums(variables[stage as usize] - sums.len(), sums, outputs)
    });
    if let Some((_, block)) = extra.next() {
        return Err(text.error(
            block.first_line(),
            "these shared sums fit none of U, V and W",
        ));
    }
    Ok(Draft {
        has_decimals,
        ..Draft::new(programs)
    })
}
