//! The safeguards that let floats go through a fast scheme.
//!
//! A fast scheme adds unrelated rows and columns, so its error is relative to the large entries,
//! and one NaN spreads. One scan of the operands ([`profile`]) therefore comes first. By default
//! the scheme runs only if that shows every entry of the product to keep its digits
//! ([`entrywise`]). A caller who sets the depth, or asks for no more, gets an error that is
//! relative to each row of A and column of B ([`normwise`]).
//!
//! None of this may raise an overflow or invalid flag, so magnitudes are compared by their bits
//! until they are known to be finite, and limits are divided where sizes could be multiplied.

mod arrays;
mod balance;
#[cfg(feature = "std")]
mod entrywise;
#[cfg(feature = "std")]
mod normwise;
#[cfg(feature = "std")]
mod profile;
mod real;
#[cfg(feature = "std")]
mod reason;
#[cfg(feature = "std")]
mod scaling;
#[cfg(feature = "std")]
mod values;
#[cfg(feature = "std")]
mod verdict;

pub(crate) use arrays::{Extent, are_safe};
pub(crate) use real::{Real, larger};
#[cfg(feature = "std")]
pub(crate) use {
    entrywise::{judge, objection_at_corners},
    profile::{Line, Profile, Scan},
    reason::Reason,
    scaling::{Scales, Scaling},
    verdict::{Allowance, Demand, Growth, Request, Verdict},
};

/// How far a scheme can be trusted with this product.
#[cfg(feature = "std")]
pub(crate) fn inspect<T: Real>(request: &Request<T>, scan: Scan<T>) -> Verdict<T> {
    if request.is_entrywise {
        entrywise::inspect(request, scan)
    } else {
        normwise::inspect(request, scan)
    }
}
