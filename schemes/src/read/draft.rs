//! A scheme as it was read, before anything is known of what it computes.

use crate::{BilinearMap, Error, Form, LinearProgram, limits};

/// How the third factor lists the entries of C.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Third {
    /// Row by row, as the file itself says.
    Named,
    /// Row by row is the format's custom.
    Rows,
    /// Column by column is the format's custom.
    Columns,
}

/// What a format says of the ring.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    Nothing,
    /// It is written for the integers, whatever the file's name or comments say.
    Signed,
    Modulo2,
}

pub(super) struct Draft {
    pub programs: [LinearProgram; 3],
    pub third: Third,
    /// Whether the file gives each entry of A and B its row and its column. If not, either may have
    /// been flattened by columns.
    pub has_indices: bool,
    /// Whether floats were among the coefficients, so that they may have been rounded.
    pub has_decimals: bool,
    pub claim: Claim,
    /// The number of the first row and column, for messages.
    pub origin: usize,
    /// What the file says that it computes.
    pub target: Option<BilinearMap>,
    /// Whether it says that it holds only numerically.
    pub is_numerical: bool,
}

impl Draft {
    pub fn new(programs: [LinearProgram; 3]) -> Self {
        Self {
            programs,
            third: Third::Rows,
            has_indices: false,
            has_decimals: false,
            claim: Claim::Nothing,
            origin: 1,
            target: None,
            is_numerical: false,
        }
    }

    /// From one form for each product, in each of A, B and the transpose of C.
    pub fn of_products(
        lengths: [usize; 3],
        [left, right, spread]: [Vec<Form>; 3],
    ) -> Result<Self, Error> {
        lengths.iter().try_for_each(|&length| {
            limits::check(length, limits::ENTRIES, "entries in an operand")
        })?;
        let output = LinearProgram::flat(spread.len(), Form::transposed(&spread, lengths[2]));
        let programs = [
            LinearProgram::flat(lengths[0], left),
            LinearProgram::flat(lengths[1], right),
            output,
        ];
        Ok(Self {
            third: Third::Columns,
            ..Self::new(programs)
        })
    }
}
