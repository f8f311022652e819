//! The options of an annotated function.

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

/// They are constants of a type, so that code for arrays can be generated from them.
pub trait Settings: 'static {
    /// From `levels` or `cutoff`.
    const DEPTH: Depth = Depth::Fastest;
    /// From `threads`.
    const THREADS: usize = usize::MAX;
    /// Whether `leaf` names a commutative scheme.
    const PAIRS_TERMS: bool = false;
    /// From `normwise`.
    const NORMWISE: bool = false;
    /// From `complex_products`.
    const FOUR_PRODUCTS: bool = false;
}
