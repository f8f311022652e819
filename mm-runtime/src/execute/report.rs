//! What a product did, which its entries can make other than what was planned.

use std::fmt;

use crate::float::Reason;

/// The path that a product took, from [`Plan::last_call`](crate::Plan::last_call). Printing it also
/// says why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    planned: u32,
    levels: u32,
    /// Why those differ.
    reason: Option<Reason>,
    is_scaled: bool,
    reduction: Reduction,
}

/// How a product became several of a simpler type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reduction {
    None,
    /// How many there were, and why not the three that were planned.
    RealProducts(usize, Option<Reason>),
    #[cfg_attr(not(feature = "bignum"), allow(dead_code))]
    Remainders,
    /// How many there were.
    Planes(usize),
    Floats,
}

impl Report {
    pub(crate) const CLASSICAL: Self = Self::of(0, false);
    #[cfg(feature = "bignum")]
    pub(crate) const BY_REMAINDERS: Self = Self {
        reduction: Reduction::Remainders,
        ..Self::CLASSICAL
    };

    pub(super) const fn of(levels: u32, is_scaled: bool) -> Self {
        Self {
            planned: levels,
            levels,
            reason: None,
            is_scaled,
            reduction: Reduction::None,
        }
    }

    /// The reason that is kept is the one which cut the depth last.
    pub(super) fn instead_of(mut self, planned: u32, reason: Reason) -> Self {
        if self.levels < planned {
            self.planned = planned;
            self.reason.get_or_insert(reason);
        }
        self
    }

    pub(crate) fn of_complex(self, real_products: usize, reason: Option<Reason>) -> Self {
        Self {
            reduction: Reduction::RealProducts(real_products, reason),
            ..self
        }
    }

    pub(crate) fn of_planes(self, count: usize) -> Self {
        Self {
            reduction: Reduction::Planes(count),
            ..self
        }
    }

    pub(crate) fn of_floats(self) -> Self {
        Self {
            reduction: Reduction::Floats,
            ..self
        }
    }

    /// How many levels of the scheme ran: 0 for the classical product, and for big numbers that go
    /// by remainders. Of the real products that make a complex one, it is the fewest.
    pub fn levels(&self) -> u32 {
        self.levels
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.reduction {
            Reduction::RealProducts(count, None) => write!(f, "{count} real products; ")?,
            Reduction::RealProducts(count, Some(reason)) => {
                write!(f, "{count} real products and not 3, because {reason}; ")?
            }
            Reduction::Remainders => return f.write_str("by remainders modulo small primes"),
            Reduction::Planes(count @ 2..) => write!(f, "{count} narrow planes; ")?,
            Reduction::Planes(_) => f.write_str("a narrow plane; ")?,
            Reduction::Floats => f.write_str("a plane of floats; ")?,
            Reduction::None => {}
        }
        let depth = |levels| -> String {
            match levels {
                0 => "classical".into(),
                1 => "1 level".into(),
                _ => format!("{levels} levels"),
            }
        };
        f.write_str(&depth(self.levels))?;
        if self.is_scaled {
            f.write_str(" on scaled operands")?;
        }
        match self.reason {
            Some(reason) => write!(f, " and not {}, because {reason}", depth(self.planned)),
            None => write!(f, ", as planned"),
        }
    }
}
