//! Bounds on what is read, far above any published scheme, so that no input exhausts the compiler.

use crate::Error;

/// Bytes in a file.
pub const FILE_BYTES: usize = 64 << 20;
/// Brackets open at once.
pub const NESTING: usize = 64;
/// Products in a scheme.
pub const RANK: usize = 500_000;
/// Entries in one operand or in the result.
pub const ENTRIES: usize = 1 << 16;
/// Bits in a coefficient's numerator or denominator.
pub const COEFFICIENT_BITS: usize = 512;
/// The largest power of lambda, positive or negative.
pub const LAMBDA_DEGREE: usize = 64;
/// Terms handled while the shared sums of one stage are expanded.
pub const EXPANDED_TERMS: usize = 50_000_000;
/// Multiplications in a check of the Brent equations.
pub const VERIFICATION_STEPS: usize = 4_000_000_000;

/// Refuses a `found` above `limit`. `what` completes the phrase "too many ...".
pub(crate) fn check(found: usize, limit: usize, what: &str) -> Result<(), Error> {
    if found <= limit {
        return Ok(());
    }
    Err(Error::unreadable(format!("too many {what}: {found}, and the limit is {limit}")))
}
