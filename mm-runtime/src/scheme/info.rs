//! A scheme as data. `mm_schemes::lower::Compact` writes its bytes, and describes them.

use super::Constant;
use crate::matrix::{Abc, Shape};

/// What planning and the top level need to know of a scheme.
#[derive(Debug)]
pub struct SchemeInfo {
    /// For messages.
    pub name: &'static str,
    /// How many blocks each side is cut into, in the first product if there are several.
    pub split: Shape,
    /// The number of products.
    pub rank: usize,
    /// For each product in turn, its forms in the blocks of A, B and C.
    pub products: &'static [u8],
    /// Blocks named by all of those.
    pub terms: Abc<usize>,
    /// How it runs.
    pub program: Program,
    /// The factor by which a level multiplies the bound on rounding error.
    pub error_growth: f64,
    /// The same, if the errors of the products are independent.
    pub typical_error_growth: f64,
    /// The factor by which a level can enlarge a value.
    pub magnitude_growth: f64,
    /// The coefficients other than 1, without their signs, by index.
    pub constants: &'static [Constant],
}

/// The form that a scheme takes.
#[derive(Debug)]
pub enum Program {
    /// The functions of [`Scheme`](super::Scheme).
    Compiled(Passes),
    /// Bytes alone, for schemes that are too long to compile, are for several products, or are
    /// read at run time.
    Compact(Compact),
}

/// What the functions of a compiled scheme do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Passes {
    /// For each product, the slots of its left and right factors.
    pub factor_slots: &'static [(usize, usize)],
    /// Blocks read or written by each pass.
    pub moves: Abc<usize>,
}

/// The blocks of each of A, B and C are numbered matrix by matrix, and the shared sums after them.
#[derive(Debug)]
pub struct Compact {
    /// For each of the disjoint products.
    pub splits: &'static [Shape],
    /// How many shared sums there are.
    pub sums: Abc<usize>,
    /// Their forms. Those of C are last first, and each tells where its sum is to be added.
    pub sum_forms: Abc<&'static [u8]>,
}

impl SchemeInfo {
    #[inline]
    pub(crate) const fn compact(&self) -> Option<&Compact> {
        if let Program::Compact(compact) = &self.program {
            Some(compact)
        } else {
            None
        }
    }

    /// A compact program has none.
    #[inline]
    pub(crate) fn passes(&self) -> Passes {
        if let Program::Compiled(passes) = self.program {
            passes
        } else {
            Passes::default()
        }
    }

    /// The first product from which no factor lies in an extra slot, if that leaves the time to run
    /// one block's passes beside another's products.
    pub(crate) fn first_free_product(&self) -> Option<usize> {
        let at_home = self.split.entries();
        let is_extra = |&(i, j): &(usize, usize)| i >= at_home.a || j >= at_home.b;
        let first = 1 + self.passes().factor_slots.iter().rposition(is_extra)?;
        (first + 1 < self.rank && at_home.c < self.rank).then_some(first)
    }

    /// The blocks and shared sums, unless the products can work on the caller's matrices.
    pub(crate) fn stack_slots(&self) -> Option<Abc<usize>> {
        let Compact { splits, sums, .. } = *self.compact()?;
        let add =
            |slots: Abc<usize>, split: &Shape| slots.zip(split.entries(), usize::saturating_add);
        (splits.len() > 1 || sums.total() > 0).then(|| splits.iter().fold(sums, add))
    }
}
