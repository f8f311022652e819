//! Bounds on what is read, far above any published scheme, so that no input exhausts the compiler.

use crate::Error;

/// Bytes in a file, or in one unpacked entry of an archive.
pub const FILE_BYTES: usize = 64 << 20;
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
/// The largest power of lambda, positive or negative.
pub const LAMBDA_DEGREE: usize = 64;
/// Terms handled while the shared sums of one stage are expanded.
pub const EXPANDED_TERMS: usize = 50_000_000;
/// Multiplications in a check of the Brent equations. Past this an exact scheme gets a randomised test,
/// and an approximate one is refused.
pub const VERIFICATION_STEPS: usize = 1_000_000_000;

/// An exact scheme that would expand to more terms is not expanded, and gets the randomised test. The first is for
/// one that would get that test anyway.
pub const DENSE_TERMS: [usize; 2] = [2_000_000, 20_000_000];
/// How much slower than a small integer any other coefficient is, and so how many terms it counts as.
pub(crate) const FRACTION_WEIGHT: usize = 8;

/// Refuses a `found` above `limit`. `what` completes the phrase "too many ...".
pub(crate) fn check(found: usize, limit: usize, what: &str) -> Result<(), Error> {
    if found <= limit {
        return Ok(());
    }
    Err(Error::unreadable(format!("too many {what}: {found}, and the limit is {limit}")))
}
