//! Winograd's scheme of 1968 and Waksman's, for scalars that commute.

use super::steps::{Builder, Op, Signed};
use crate::Shape;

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

struct Pairing<'a> {
    builder: &'a mut Builder,
    shape: Shape,
    a: &'a [Signed],
    b: &'a [Signed],
}

/// The entries of C, for whole matrices with no side below 2.
pub(super) fn product(
    builder: &mut Builder,
    leaf: Leaf,
    shape: Shape,
    a: &[Signed],
    b: &[Signed],
) -> Vec<Signed> {
    let Shape { m, k, n } = shape;
    let mut pairing = Pairing {
        builder,
        shape,
        a,
        b,
    };
    let mixed: Vec<_> = (0..m * n)
        .map(|at| pairing.mixed(at / n, at % n, false))
        .collect();
    // What each mixed product has beyond its entry of C is a sum for its row plus one for its
    // column.
    let (by_row, by_col): (Vec<_>, Vec<_>) = if leaf == Leaf::Waksman {
        let excess = |pairing: &mut Pairing, i: usize, j: usize| {
            let minus = pairing.mixed(i, j, true);
            let double = pairing.builder.add(mixed[i * n + j], minus);
            Signed {
                value: pairing.builder.push(Op::Half(double.value), 1),
                ..double
            }
        };
        let by_row: Vec<_> = (0..m).map(|i| excess(&mut pairing, i, 0)).collect();
        let by_col = (1..n).map(|j| {
            let first = excess(&mut pairing, 0, j);
            Some(pairing.builder.add(first, by_row[0].negated_if(true)))
        });
        (
            by_row.clone(),
            std::iter::once(None).chain(by_col).collect(),
        )
    } else {
        let by_row = (0..m)
            .map(|i| pairing.over_pairs(|_, p, q| (a[i * k + p], a[i * k + q])))
            .collect();
        (
            by_row,
            (0..n)
                .map(|j| Some(pairing.over_pairs(|_, p, q| (b[p * n + j], b[q * n + j]))))
                .collect(),
        )
    };
    let entry = |(at, mixed): (usize, Signed)| {
        let i = at / n;
        let j = at % n;
        let odd = (k % 2 == 1).then(|| builder.multiply(a[i * k + k - 1], b[(k - 1) * n + j]));
        let excess = std::iter::once(by_row[i])
            .chain(by_col[j])
            .map(|sum| sum.negated_if(true));
        excess
            .chain(odd)
            .fold(mixed, |sum, term| builder.add(sum, term))
    };
    mixed.into_iter().enumerate().map(entry).collect()
}

impl Pairing<'_> {
    /// The sum of a product for each two places along the inner dimension.
    fn over_pairs(
        &mut self,
        factors: impl Fn(&mut Builder, usize, usize) -> (Signed, Signed),
    ) -> Signed {
        let product = |pair: usize| {
            let (x, y) = factors(self.builder, 2 * pair, 2 * pair + 1);
            self.builder.multiply(x, y)
        };
        let products: Vec<_> = (0..self.shape.k / 2).map(product).collect();
        products
            .into_iter()
            .reduce(|sum, product| self.builder.add(sum, product))
            .expect("a pair")
    }

    fn mixed(&mut self, i: usize, j: usize, subtract: bool) -> Signed {
        let Self {
            shape: Shape { k, n, .. },
            a,
            b,
            ..
        } = *self;
        let factor = |builder: &mut Builder, p: usize, q: usize| {
            builder.add(a[i * k + p], b[q * n + j].negated_if(subtract))
        };
        self.over_pairs(|builder, p, q| (factor(builder, p, q), factor(builder, q, p)))
    }
}
