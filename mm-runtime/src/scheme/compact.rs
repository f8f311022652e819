//! A scheme as bytes, which the runtime steps through. This serves schemes that are too long to compile, those
//! for several products, and those that are read at run time.
//!
//! `mm_schemes::lower::Compact` writes the bytes, and describes them.

/// What [`Scheme`](super::Scheme) otherwise has as code. The blocks of each of A, B and C are numbered matrix
/// by matrix, and the shared sums come after them.
#[derive(Debug)]
pub struct Compact {
    /// `[m, k, n]` for each of the disjoint products.
    pub shapes: &'static [[usize; 3]],
    /// How many shared sums A, B and C have.
    pub sums: [usize; 3],
    /// Their forms. Those of C are last first, and each tells where its sum is to be added.
    pub sum_forms: [&'static [u8]; 3],
    /// For each product, its forms in A, B and C.
    pub products: &'static [u8],
}

impl Compact {
    /// The blocks and shared sums of A, B and C, unless the products can work on the caller's matrices.
    pub(crate) fn slots(&self) -> Option<[usize; 3]> {
        let add =
            |[a, b, c]: [usize; 3], &[m, k, n]: &[usize; 3]| [a + m * k, b + k * n, c + m * n];
        (self.shapes.len() > 1 || self.sums != [0; 3])
            .then(|| self.shapes.iter().fold(self.sums, add))
    }
}
