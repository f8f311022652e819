//! The choice of a leaf, which only some elements may make.

use crate::{Commutative, Halving};

/// How the smallest blocks are multiplied.
#[derive(Debug)]
pub enum Leaf<T> {
    /// Term by term.
    Classical,
    /// By Winograd's scheme of 1968, in (mn + m + n) k / 2 multiplications.
    Winograd1968,
    /// By Waksman's, in k / 2 fewer. It needs exact halves.
    Waksman(fn(T) -> T),
}

copy_for_any_element!(Leaf<T>);

impl<T> Leaf<T> {
    /// For any ring.
    pub const fn classical() -> Self {
        Self::Classical
    }

    /// For a ring that commutes.
    pub const fn winograd1968() -> Self
    where
        T: Commutative,
    {
        Self::Winograd1968
    }

    /// For one that can also halve.
    pub const fn waksman() -> Self
    where
        T: Halving,
    {
        Self::Waksman(T::half)
    }
}
