//! A scheme as bytes, which the runtime steps through. This serves schemes that are too long to compile, those
//! for several products, and those that are read at run time.
//!
//! `mm_schemes::lower::Compact` writes the bytes, and describes them.

use super::{Sum, Summand};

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
        let add = |[a, b, c]: [usize; 3], &[m, k, n]: &[usize; 3]| [a + m * k, b + k * n, c + m * n];
        (self.shapes.len() > 1 || self.sums != [0; 3]).then(|| self.shapes.iter().fold(self.sums, add))
    }
}

/// The forms that are still to come.
pub(crate) struct Forms(pub &'static [u8]);

impl Forms {
    /// Sets `sum` to the next.
    pub fn read(&mut self, sum: &mut Sum) {
        sum.0.clear();
        for _ in 0..self.number() {
            let (block, coeff) = (self.number(), self.number());
            sum.0.push(Summand { block, negative: coeff % 2 == 1, constant: (coeff / 2).checked_sub(1) });
        }
    }

    fn number(&mut self) -> usize {
        let (mut value, mut shift) = (0, 0);
        loop {
            let byte = self.0.split_off_first().expect("a whole form");
            value |= usize::from(byte & 0x7f) << shift;
            if byte & 0x80 == 0 {
                return value;
            }
            shift += 7;
        }
    }
}
