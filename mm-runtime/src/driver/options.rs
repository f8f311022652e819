//! What the caller may decide.

use crate::machine::team::Team;
use crate::matrix::Shape;

/// How many times to apply a scheme. No choice splits a side that is already 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// What the cost model finds fastest.
    Fastest,
    /// This many times.
    Levels(u32),
    /// While a block's smallest side exceeds this.
    Cutoff(usize),
}

/// The choices that do not depend on the element type.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(crate) depth: Depth,
    pub(crate) threads: usize,
    /// The most bytes of workspace.
    pub(crate) cap: usize,
    pub(crate) four_products: bool,
    /// Whether the error of a float need only be small beside its row of A and its column of B.
    pub(crate) normwise: bool,
    /// A limit on [`Depth::Fastest`].
    pub(crate) most_levels: u32,
    /// Whether ragged edges may be left to the classical product.
    pub(crate) peels: bool,
}

impl Options {
    pub(crate) const DEFAULT: Self = Self::new(Depth::Fastest);

    /// Options with no cap on threads or memory.
    pub const fn new(depth: Depth) -> Self {
        Self {
            depth,
            threads: usize::MAX,
            cap: usize::MAX,
            four_products: false,
            normwise: false,
            most_levels: u32::MAX,
            peels: true,
        }
    }

    /// Caps the threads.
    #[must_use]
    pub const fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Takes four real products for a complex one.
    #[must_use]
    pub const fn four_products(self) -> Self {
        Self {
            four_products: true,
            ..self
        }
    }

    /// Gives up the accuracy of each float entry beside its own terms.
    #[must_use]
    pub const fn normwise(self) -> Self {
        Self {
            normwise: true,
            ..self
        }
    }

    /// A depth that the caller sets is obeyed, whatever it does to small entries.
    pub(crate) fn is_entrywise(self) -> bool {
        self.depth == Depth::Fastest && !self.normwise
    }

    pub(crate) fn classical(self) -> Self {
        Self {
            depth: Depth::Levels(0),
            ..self
        }
    }

    /// As many threads as are allowed and would be of use.
    pub(crate) fn team(self, useful: usize) -> Team {
        Team::from_pool(self.threads.min(useful))
    }

    /// The threads for one reading of the matrices.
    pub(crate) fn team_for_pass(self, shape: Shape) -> Team {
        self.team((shape.total_entries() / 100_000.0) as usize)
    }
}
