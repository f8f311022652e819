//! The names of the three parts of a bilinear algorithm.

/// The three linear stages of a scheme, and the vectors that they read or write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// From A to the left factors.
    Left,
    /// From B to the right factors.
    Right,
    /// From the products to C.
    Output,
}

impl Stage {
    /// The stages in order.
    pub const ALL: [Self; 3] = [Self::Left, Self::Right, Self::Output];

    /// The letter of the stage's vector: a, b or c.
    pub fn letter(self) -> char {
        ['a', 'b', 'c'][self as usize]
    }
}
