//! Blocks U, V and W with one column for each product, and perhaps blocks of shared sums after
//! them.

use super::{cells, content};
use crate::read::Draft;
use crate::read::shared::{Text, dense};
use crate::{Error, Form, LinearProgram, Stage};

pub(super) fn matches(text: &str) -> bool {
    let is_numeric = |line: &str| {
        line.replace("lambda", "")
            .chars()
            .all(|c| c.is_whitespace() || "0123456789.,/*^+-()exiλ".contains(c))
    };
    content(text).next().is_some_and(is_numeric)
}

#[derive(Default)]
struct Block<'a> {
    rows: Vec<Form>,
    width: usize,
    first_line: &'a str,
    /// Whether a block of blank lines came just before, to say that a stage shares nothing.
    follows_blank: bool,
}

pub(super) fn read(text: Text) -> Result<Draft, Error> {
    let mut blocks = blocks(text)?;
    if !(3..=6).contains(&blocks.len()) {
        return Err(Error::unreadable(format!(
            "expected the blocks U, V and W, with a line that starts with `#` between them, and up to three \
             blocks of shared sums; found {}",
            blocks.len()
        )));
    }
    let mut extra = blocks.split_off(3).into_iter().peekable();
    // Each shared sum adds a row to U or V, or a column to W.
    let variables = [blocks[0].rows.len(), blocks[1].rows.len(), blocks[2].width];
    let fits =
        |block: &Block, stage: Stage| block.width + block.rows.len() == variables[stage as usize];
    let programs = Stage::ALL.map(|stage| {
        let later = |block: &Block| {
            stage == Stage::Left && block.follows_blank && fits(block, Stage::Right)
        };
        let sums = extra
            .next_if(|block| fits(block, stage) && !later(block))
            .unwrap_or_default()
            .rows;
        let Block { rows, width, .. } = &blocks[stage as usize];
        let outputs = if stage == Stage::Output {
            rows.clone()
        } else {
            Form::transposed(rows, *width)
        };
        LinearProgram::with_sums(variables[stage as usize] - sums.len(), sums, outputs)
    });
    match extra.next() {
        Some(block) => {
            Err(text.error(block.first_line, "these shared sums fit none of U, V and W"))
        }
        None => Ok(Draft::new(programs)),
    }
}

fn blocks(text: Text<'_>) -> Result<Vec<Block<'_>>, Error> {
    let mut blocks = Vec::new();
    let mut block = Block::default();
    let mut blank = false;
    for line in text.text.lines().map(str::trim).chain(["#"]) {
        let Some(line) = content(line).next() else {
            if line.is_empty() {
                blank = true;
            } else if block.rows.is_empty() {
                block.follows_blank |= std::mem::take(&mut blank);
            } else {
                blocks.push(std::mem::take(&mut block));
                blank = false;
            }
            continue;
        };
        let width = cells(line).count();
        if block.rows.is_empty() {
            block.width = width;
            block.first_line = line;
        } else if width != block.width {
            let message = format!(
                "this row has {width} numbers, and the rows above it have {}",
                block.width
            );
            return Err(text.error(line, message));
        }
        block
            .rows
            .push(dense(cells(line).map(|cell| text.number(cell)))?);
    }
    Ok(blocks)
}
