//! What the caller may decide.

use crate::machine::invitation::Helpers;
use crate::machine::rayon::Rayon;
use crate::machine::team::Team;
use crate::matrix::{Shape, Triangle};
use crate::scheme::{Depth, Settings};
use crate::tuning;

/// The choices that do not depend on the element type.
#[derive(Clone, Copy)]
pub struct Options {
    /// How many times to apply the scheme.
    pub depth: Depth,
    /// The most threads.
    pub threads: usize,
    /// Where they come from.
    pub helpers: &'static dyn Helpers,
    /// The most bytes of workspace.
    pub cap: usize,
    /// Whether a complex product must take four real ones.
    pub four_products: bool,
    /// Whether the error of a float need only be small beside its row of A and its column of B.
    pub normwise: bool,
    /// The float safeguards' limit on [`Depth::Fastest`].
    pub max_levels: u32,
    /// Whether ragged edges may be left to the classical product.
    pub peels: bool,
    /// Whether the product is such an edge, which is blocked as the rest is.
    pub is_edge: bool,
    /// Whether leaves run the passes of other blocks. `None` leaves that to the processor's tuning.
    pub overlaps: Option<bool>,
    /// The only part of a square C that is to be read and written. It is for real floats.
    pub triangle: Option<Triangle>,
}

impl Options {
    /// No limit on depth, threads or memory.
    pub const DEFAULT: Self = Self {
        depth: Depth::Fastest,
        threads: usize::MAX,
        helpers: &Rayon,
        cap: usize::MAX,
        four_products: false,
        normwise: false,
        max_levels: u32::MAX,
        peels: true,
        is_edge: false,
        overlaps: None,
        triangle: None,
    };

    /// Those of an annotated function.
    #[inline]
    pub const fn of<O: Settings>() -> Self {
        Self {
            depth: O::DEPTH,
            threads: O::THREADS,
            four_products: O::FOUR_PRODUCTS,
            normwise: O::NORMWISE,
            ..Self::DEFAULT
        }
    }

    /// A depth that the caller sets is obeyed, whatever it does to small entries.
    pub(crate) fn is_entrywise(self) -> bool {
        self.depth == Depth::Fastest && !self.normwise
    }

    /// Whether the caller may want a scheme at a size where it cannot pay.
    #[inline]
    pub(crate) fn forces_scheme(self) -> bool {
        !matches!(self.depth, Depth::Fastest | Depth::Levels(0))
    }

    /// Whether the caller has set neither a depth nor a cap.
    pub(crate) fn is_unconstrained(self) -> bool {
        self.depth == Depth::Fastest && self.cap == usize::MAX
    }

    pub(crate) fn classical(self) -> Self {
        self.with_depth(Depth::Levels(0))
    }

    #[inline]
    pub(crate) fn with_depth(self, depth: Depth) -> Self {
        Self { depth, ..self }
    }

    /// For a product that is one thread's task.
    #[cfg(any(feature = "bignum", feature = "linalg"))]
    pub(crate) fn alone(self) -> Self {
        Self { threads: 1, ..self }
    }

    /// As many threads as are allowed and would be of use. Asking for rayon's starts its pool, so
    /// that is done only if several are.
    #[inline]
    pub(crate) fn threads_for(self, useful: usize) -> usize {
        match self.threads.min(useful) {
            0 | 1 => 1,
            limit => limit.min(self.helpers.threads()),
        }
    }

    /// Those threads, for work outside a strategy.
    pub(crate) fn team(self, useful: usize) -> Team {
        Team {
            size: self.threads_for(useful),
            helpers: self.helpers,
        }
    }

    /// The threads for one reading of the matrices.
    pub(crate) fn team_for_pass(self, shape: Shape) -> Team {
        self.team((shape.areas().sum() / tuning::ENTRIES_PER_THREAD) as usize)
    }
}
