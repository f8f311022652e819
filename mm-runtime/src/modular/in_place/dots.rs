//! Inner products of residues, summed along their terms in lanes.

use pulp::Simd;

use super::InPlace;
use crate::MatRef;
use crate::kernel::encoded::Words;
use crate::machine::isa::vectorised;
use crate::tuning::DOT_ROWS;

/// The sum of row `i` and column `j` goes to `i * down + j * across`. Returns the bits that are set
/// in any entry.
#[inline(never)]
pub(super) fn multiply<S: Simd>(
    simd: S,
    instruction: impl InPlace,
    a: MatRef<u64>,
    columns: MatRef<u64>,
    sums: &mut [u64],
    steps: [usize; 2],
) -> u64 {
    let dots = Dots {
        instruction,
        a,
        columns,
        steps,
    };
    vectorised!(simd => dots.all(simd, sums))
}

#[derive(Clone, Copy)]
struct Dots<'a, I> {
    instruction: I,
    a: MatRef<'a, u64>,
    columns: MatRef<'a, u64>,
    steps: [usize; 2],
}

impl<I: InPlace> Dots<'_, I> {
    #[inline(always)]
    fn all<S: Simd>(self, simd: S, sums: &mut [u64]) -> u64 {
        let Self { a, columns, .. } = self;
        // This spares the loops their checks.
        assert!(a.has_contiguous_rows() && columns.has_contiguous_rows());
        assert!(a.cols() == columns.cols() && a.cols() > 0);
        let mut all_bits = Words::zero(simd);
        let mut left = 0;
        while columns.rows() - left >= DOT_ROWS {
            let mut top = 0;
            while a.rows() - top >= 2 {
                self.tile::<S, 2, DOT_ROWS>((top, left), sums, &mut all_bits);
                top += 2;
            }
            if top < a.rows() {
                self.tile::<S, 1, DOT_ROWS>((top, left), sums, &mut all_bits);
            }
            left += DOT_ROWS;
        }
        for left in left..columns.rows() {
            for top in 0..a.rows() {
                self.tile::<S, 1, 1>((top, left), sums, &mut all_bits);
            }
        }
        all_bits.lanes().iter().fold(0, |all, x| all | x)
    }

    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize, const COLS: usize>(
        self,
        (top, left): (usize, usize),
        sums: &mut [u64],
        all_bits: &mut Words<S>,
    ) {
        let (simd, lanes) = (all_bits.simd(), Words::<S>::LANES);
        let (instruction, k) = (self.instruction, self.a.cols());
        let mut rows = [&[][..]; ROWS];
        for i in 0..ROWS {
            rows[i] = &self.a.row(top + i)[..k];
        }
        let mut columns = [&[][..]; COLS];
        for j in 0..COLS {
            columns[j] = &self.columns.row(left + j)[..k];
        }
        let mut tile = [[Words::zero(simd); COLS]; ROWS];
        macro_rules! step {
            ($terms:expr) => {
                let mut y = [Words::zero(simd); COLS];
                for j in 0..COLS {
                    y[j] = I::read(&columns[j][$terms], all_bits);
                }
                for i in 0..ROWS {
                    instruction.mul_add(I::read(&rows[i][$terms], all_bits), y, &mut tile[i]);
                }
            };
        }
        // The total of one run needs no folding.
        let folds = k > instruction.run();
        let mut term = 0;
        while term < k {
            let end = k.min(term + instruction.run() * lanes);
            while end - term >= lanes {
                step!(term..term + lanes);
                term += lanes;
            }
            if term < end {
                step!(term..end);
                term = end;
            }
            if !folds {
                break;
            }
            for i in 0..ROWS {
                for j in 0..COLS {
                    tile[i][j] = instruction.fold(tile[i][j]);
                }
            }
        }
        let [down, across] = self.steps;
        for i in 0..ROWS {
            let mut line = [Words::zero(simd); DOT_ROWS];
            line[..COLS].copy_from_slice(&tile[i]);
            let totals = instruction.totals(line, folds);
            for j in 0..COLS {
                sums[(top + i) * down + (left + j) * across] = totals[j];
            }
        }
    }
}
