//! The method of the Four Russians: tabulate every sum of a few rows of B, and look those up.

use std::iter::zip;

use num_traits::Zero;

use super::Square;
use crate::kernel::{Panels, Target};
use crate::machine::isa::vectorised;
use crate::matrix::cuts;
use crate::tuning::{BITS_MC, BITS_NR, BITS_PER_TABLE};
use crate::{MatMut, MatRef};

const TABLES: usize = Square::SIDE.div_ceil(BITS_PER_TABLE);

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([u64; BITS_NR]);

/// The product modulo 2.
pub(super) fn xor_and(a: MatRef<Square>, b: Panels<Square>, target: Target<Square>) {
    vectorised!(multiply(a, b, target, |x, y| x ^ y));
}

/// Sets `c` to the Boolean product.
pub(super) fn or_and(a: MatRef<Square>, b: MatRef<Square>, c: MatMut<Square>) {
    let target = Target::overwrite(c);
    vectorised!(multiply(a, Panels::InPlace(b), target, |x, y| x | y));
}

#[inline(always)]
fn multiply(
    a: MatRef<Square>,
    b: Panels<Square>,
    Target { mut c, update }: Target<Square>,
    add: impl Fn(u64, u64) -> u64,
) {
    const ZERO: Line = Line([0; BITS_NR]);
    let add = |x: Line, y: &Line| Line(std::array::from_fn(|lane| add(x.0[lane], y.0[lane])));
    let mut tables = [[ZERO; 1 << BITS_PER_TABLE]; TABLES];
    let mut sums = vec![[ZERO; Square::SIDE]; BITS_MC.min(c.rows())];
    for rows in cuts(c.rows(), BITS_MC) {
        for cols in cuts(c.cols(), BITS_NR) {
            sums.as_flattened_mut().fill(ZERO);
            for p in 0..a.cols() {
                let mut lines = [ZERO; Square::SIDE];
                for (lane, j) in cols.clone().enumerate() {
                    zip(&mut lines, b.get(p, j).0.iter()).for_each(|(line, &x)| line.0[lane] = x);
                }
                for (table, lines) in tables.iter_mut().zip(lines.chunks(BITS_PER_TABLE)) {
                    for (bit, line) in lines.iter().enumerate() {
                        let (without, with) = table.split_at_mut(1 << bit);
                        zip(with, without).for_each(|(sum, old)| *sum = add(*old, line));
                    }
                }
                for (i, sums) in rows.clone().zip(&mut sums) {
                    for (sum, &word) in sums.iter_mut().zip(&a[(i, p)].0) {
                        let entry = |table: usize| {
                            let bits = (word >> (table * BITS_PER_TABLE)) as usize;
                            &tables[table][bits % (1 << BITS_PER_TABLE)]
                        };
                        *sum = (0..TABLES).map(entry).fold(*sum, add);
                    }
                }
            }
            for (i, sums) in rows.clone().zip(&sums) {
                for (lane, j) in cols.clone().enumerate() {
                    let mut square = Square::zero();
                    zip(&mut square.0, sums).for_each(|(word, line)| *word = line.0[lane]);
                    update.apply(&mut c[(i, j)], square);
                }
            }
        }
    }
}
