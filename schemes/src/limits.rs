//! Bounds on what is read, far above any published scheme, so that no input exhausts the compiler.

use crate::Error;

/// Bytes in a file, or in one unpacked entry of an archive.
pub const FILE_BYTES: usize = 64 << 20;
/// Nonzero coefficients for each byte that they are packed into. A tensor square of a scheme with
/// no zeros has about 45, and a published scheme a few.
pub(crate) const NONZEROS_PER_PACKED_BYTE: usize = 64;
/// Nonzero coefficients that an archive may have however small it is.
pub(crate) const NONZEROS_OF_ANY_ARCHIVE: usize = 1 << 15;
/// Values in the tables of one file, apart from the zeros of binary arrays.
pub(crate) const VALUES: usize = 1 << 23;
/// Bytes in all the entries of an archive that are unpacked.
pub(crate) const UNPACKED_BYTES: usize = 4 * FILE_BYTES;
/// Lists within one another, in a table and what holds it.
pub(crate) const TABLE_NESTING: usize = 16;
/// Names, numbers and symbols in formulas that are not in our own format.
pub(crate) const FORMULA_TOKENS: usize = 1 << 22;
/// Tables and schemes in one file.
pub(crate) const ARCHIVE_ENTRIES: usize = 1 << 12;
/// Results that the formulas of one text give.
pub(crate) const READINGS: usize = 64;
/// Bytes of zeros on end in an array. This is more than two rows can have, and every row of a
/// scheme has a term.
pub(crate) const ZERO_RUN_BYTES: usize = 8 << 20;
/// Rows or columns that a sparse matrix may have however short its file is. Past this it needs a
/// byte for each.
pub(crate) const SIDE_OF_ANY_FILE: usize = 1 << 12;
/// Brackets open at once.
pub const NESTING: usize = 64;
/// Products in a scheme.
pub const RANK: usize = 500_000;
/// Entries in one operand or in the result.
pub const ENTRIES: usize = 1 << 16;
/// Terms of the map that a scheme computes: mkn for a matrix product.
pub const MAP_TERMS: usize = 1 << 20;
/// Bits in a coefficient's numerator or denominator.
pub const COEFFICIENT_BITS: usize = 512;
/// The numerator times the denominator of a fraction under a square root.
pub(crate) const RADICAND: usize = 1 << 20;
/// A float below this is taken for 0.
pub(crate) const NEGLIGIBLE: f64 = 1e-40;
/// The error of a Brent equation, in a scheme that holds only numerically. Coefficients that were
/// printed with four decimals stay within it.
pub const RESIDUAL: f64 = 1e-3;
/// Brent equations of such a scheme: as many as 12x12x12 has, and some more.
pub(crate) const NUMERICAL_EQUATIONS: usize = 1 << 22;
/// The largest power of lambda, positive or negative.
pub const LAMBDA_DEGREE: usize = 64;
/// Terms handled while the shared sums of one stage are expanded.
pub const EXPANDED_TERMS: usize = 50_000_000;
/// Multiplications in a check of the Brent equations. Past this an exact scheme gets a randomised
/// test, and an approximate one is refused.
pub const VERIFICATION_STEPS: usize = 1_000_000_000;

/// Past this many terms, in a map or in the expanded sums, quick tests for a wrong scheme come
/// before the proof.
pub(crate) const SCREENED_TERMS: usize = 1 << 14;
/// An exact scheme that would expand to more terms is not expanded, and gets the randomised test.
/// The first is for one that would get that test anyway.
pub const DENSE_TERMS: [usize; 2] = [2_000_000, 20_000_000];
/// How much slower than a small integer any other coefficient is, and so how many terms it counts
/// as.
pub(crate) const FRACTION_WEIGHT: usize = 8;

/// Refuses a `found` above `limit`. `what` completes the phrase "too many ...".
pub(crate) fn check(found: usize, limit: usize, what: &str) -> Result<(), Error> {
    if found <= limit {
        return Ok(());
    }
    Err(Error::unreadable(format!(
        "too many {what}: {found}, and the limit is {limit}"
    )))
}
