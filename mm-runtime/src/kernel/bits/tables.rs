//! The method of the Four Russians: tabulate every sum of a few rows of B, and look those up.

use num_traits::Zero;

use super::Square;
use crate::kernel::{Panels, Update};
use crate::machine::isa::vectorised;
use crate::{MatMut, MatRef};

/// Squares side by side in a row of a table, which is then a cache line.
pub(super) const WIDTH: usize = 8;
/// Rows of B in each table. With more, the tables of a square would not fit the first-level cache.
const BITS: usize = 5;
const TABLES: usize = Square::SIDE.div_ceil(BITS);
/// Squares of A that share the tables.
const HEIGHT: usize = 32;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([u64; WIDTH]);

/// The product modulo 2.
pub(super) fn xor_and(
    a: MatRef<Square>,
    b: Panels<Square>,
    c: MatMut<Square>,
    update: Update<Square>,
) {
    vectorised!(multiply(a, b, c, update, |x, y| x ^ y));
}

/// Sets `c` to the Boolean product.
pub(crate) fn or_and(a: MatRef<Square>, b: MatRef<Square>, c: MatMut<Square>) {
    vectorised!(multiply(
        a,
        Panels::InPlace(b),
        c,
        Update::OVERWRITE,
        |x, y| x | y
    ));
}

#[inline(always)]
fn multiply(
    a: MatRef<Square>,
    b: Panels<Square>,
    mut c: MatMut<Square>,
    update: Update<Square>,
    add: impl Fn(u64, u64) -> u64,
) {
    const ZERO: Line = Line([0; WIDTH]);
    let add = |x: Line, y: &Line| Line(std::array::from_fn(|lane| add(x.0[lane], y.0[lane])));
    let mut tables = [[ZERO; 1 << BITS]; TABLES];
    let mut sums = vec![[ZERO; Square::SIDE]; HEIGHT.min(c.rows())];
    for top in (0..c.rows()).step_by(HEIGHT) {
        let rows = top..c.rows().min(top + HEIGHT);
        for left in (0..c.cols()).step_by(WIDTH) {
            let cols = left..c.cols().min(left + WIDTH);
            sums.as_flattened_mut().fill(ZERO);
            for p in 0..a.cols() {
                let mut lines = [ZERO; Square::SIDE];
                for (lane, j) in cols.clone().enumerate() {
                    lines
                        .iter_mut()
                        .zip(&b.get(p, j).0)
                        .for_each(|(line, &word)| line.0[lane] = word);
                }
                for (table, lines) in tables.iter_mut().zip(lines.chunks(BITS)) {
                    for (bit, line) in lines.iter().enumerate() {
                        let (without, with) = table.split_at_mut(1 << bit);
                        with.iter_mut()
                            .zip(without)
                            .for_each(|(with, without)| *with = add(*without, line));
                    }
                }
                for (i, sums) in rows.clone().zip(&mut sums) {
                    for (sum, &word) in sums.iter_mut().zip(&a[(i, p)].0) {
                        let entry = |table: usize| {
                            &tables[table][(word >> (table * BITS)) as usize % (1 << BITS)]
                        };
                        *sum = (0..TABLES).map(entry).fold(*sum, add);
                    }
                }
            }
            for (i, sums) in rows.clone().zip(&sums) {
                for (lane, j) in cols.clone().enumerate() {
                    let mut square = Square::zero();
                    square
                        .0
                        .iter_mut()
                        .zip(sums)
                        .for_each(|(word, line)| *word = line.0[lane]);
                    update.apply(&mut c[(i, j)], square);
                }
            }
        }
    }
}
