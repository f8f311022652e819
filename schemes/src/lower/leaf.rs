//! The names of the leaves. The runtime has their code.

/// How the smallest blocks are multiplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaf {
    /// Term by term.
    Classical,
    /// In (mn + m + n) k / 2 multiplications.
    Winograd1968,
    /// In k / 2 fewer, with exact halvings.
    Waksman,
}

impl Leaf {
    /// All of them.
    pub const ALL: [Self; 3] = [Self::Classical, Self::Winograd1968, Self::Waksman];

    /// As the macro's `leaf` option spells it.
    pub fn name(self) -> &'static str {
        ["classical", "winograd1968", "waksman"][self as usize]
    }

    /// The one with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|leaf| leaf.name() == name)
    }
}
