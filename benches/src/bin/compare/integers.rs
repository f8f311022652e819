//! Primitive integers, against nalgebra and against converting them for OpenBLAS.

use std::iter::zip;
use std::num::Wrapping;

use anyhow::Result;
use mm_benches::openblas::Gemm;
use mm_runtime::{Matrix, Ring, matmul};
use mm_timing::Size;
use nalgebra::{ClosedAddAssign, ClosedMulAssign, DMatrix, Scalar};
use num_traits::AsPrimitive;

use crate::contest::{Contest, Role, Score, Setting};
use crate::exact::operands;

pub trait Integer: Ring + Copy + Scalar + ClosedAddAssign + ClosedMulAssign {}

impl<T: Ring + Copy + Scalar + ClosedAddAssign + ClosedMulAssign> Integer for T {}

/// Entries fill their type unless the setting says otherwise.
pub fn compare<T: Integer + AsPrimitive<f32> + AsPrimitive<f64>>(
    setting: &Setting,
) -> Result<Vec<Score>>
where
    i128: AsPrimitive<T>,
    i64: AsPrimitive<T>,
{
    let bits = setting.element.parameter;
    let entry = |random: &mut fastrand::Rng| (random.i128(..) >> (128 - bits)).as_();
    let [a, b] = &operands::<T>(setting.size, 1, entry);
    let mut contest = Contest::new(setting);
    enter_nalgebra(&mut contest, a, b);
    let bound = a.cols() as f64 * 4f64.powi(bits as i32 - 1);
    if bound <= 2f64.powi(f32::MANTISSA_DIGITS as i32) {
        enter_converted::<T, f32>(&mut contest, setting, a, b)?;
    } else if bound <= 2f64.powi(f64::MANTISSA_DIGITS as i32) {
        enter_converted::<T, f64>(&mut contest, setting, a, b)?;
    }
    contest.enter_yardstick();
    contest.enter_matrix("matmul", Role::Ours, |c| matmul(a.view(), b.view(), c));
    contest.run(Matrix::eq)
}

/// The set-up of private information retrieval: any words times a database of small ones.
pub fn retrieval(setting: &Setting) -> Result<Vec<Score>> {
    let [a, mut b] = operands(setting.size, 1, |random| Wrapping(random.u32(..)));
    let unused = 32 - setting.element.parameter as usize;
    b.as_mut_slice().iter_mut().for_each(|x| *x >>= unused);
    let (a, b) = (&a, &b);
    let mut contest = Contest::new(setting);
    enter_nalgebra(&mut contest, a, b);
    contest.enter_yardstick();
    contest.enter_matrix("matmul", Role::Ours, |c| matmul(a, b, c));
    contest.run(Matrix::eq)
}

fn enter_nalgebra<T: Integer>(contest: &mut Contest<Matrix<T>>, a: &Matrix<T>, b: &Matrix<T>) {
    if !contest.wants("nalgebra") {
        return;
    }
    let [x, y] = [a, b].map(|x| DMatrix::from_row_slice(x.rows(), x.cols(), x.as_slice()));
    let c = DMatrix::zeros(a.rows(), b.cols());
    let by_rows = |c: &DMatrix<T>| Some(Matrix::from_fn(c.nrows(), c.ncols(), |i, j| c[(i, j)]));
    contest.enter("nalgebra", Role::Peer, c, move |c| x.mul_to(&y, c), by_rows);
}

/// The conversions are timed, into memory that it keeps.
fn enter_converted<'a, T: Integer + AsPrimitive<F>, F: Gemm + AsPrimitive<i64>>(
    contest: &mut Contest<'a, Matrix<T>>,
    setting: &Setting<'a>,
    a: &'a Matrix<T>,
    b: &'a Matrix<T>,
) -> Result<()>
where
    i64: AsPrimitive<T>,
{
    let Some(openblas) = setting.openblas else {
        contest.skip("OpenBLAS", "not installed");
        return Ok(());
    };
    let mut multiply = openblas.multiplier::<F>(setting.threads, [false; 2])?;
    let Size([m, k, n]) = setting.size;
    let [mut x, mut y, mut z] =
        [(m, k), (k, n), (m, n)].map(|(rows, cols)| Matrix::zeros(rows, cols));
    contest.enter_matrix("OpenBLAS", Role::Peer, move |c| {
        pulp::Arch::new().dispatch(|| {
            for (floats, integers) in [(&mut x, a), (&mut y, b)] {
                zip(floats.as_mut_slice(), integers.as_slice()).for_each(|(to, x)| *to = x.as_());
            }
            multiply(&x, &y, &mut z);
            zip(c.as_mut_slice(), z.as_slice()).for_each(|(to, x)| *to = x.as_().as_());
        });
    });
    Ok(())
}
