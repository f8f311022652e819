//! Why a product took a slower path than its plan.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    NotFinite,
    OutOfRange,
    Uneven,
    Sparse,
    SmallEntry,
    Integers,
    DirectedRounding,
    Memory,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotFinite => "an operand has a NaN or an infinity",
            Self::OutOfRange => "an operand is zero, or near overflow or underflow",
            Self::Uneven => "scaling cannot even out the rows and columns",
            Self::Sparse => "a row of A and a column of B may share too few nonzeros",
            Self::SmallEntry => "an entry of the product may be too small to keep its digits",
            Self::Integers => "sums of integers might be rounded",
            Self::DirectedRounding => "the caller does not round to nearest",
            Self::Memory => "memory is short",
        })
    }
}
