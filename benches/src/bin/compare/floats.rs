//! Real and complex floats, against OpenBLAS and faer.

use anyhow::Result;
use mm_benches::inputs::Float;
use mm_runtime::Matrix;
use mm_timing::Size;

use crate::contest::{Contest, Role, Setting};

pub fn compare<T: Float>(setting: &Setting) -> Result<()> {
    let Size([m, k, n]) = setting.size;
    let (a, b) = (&T::random(m, k, 1), &T::random(k, n, 2));
    let mut contest = Contest::new(setting);
    contest.enter_matrix("faer", Role::Peer, |c| faer(a, b, c, setting.threads));
    match setting.openblas.map(|openblas| openblas.multiplier(setting.threads)).transpose()? {
        Some(mut multiply) => contest.enter_matrix("OpenBLAS", Role::Peer, move |c| multiply(a, b, c)),
        None => contest.skip("OpenBLAS", "not installed"),
    }
    contest.enter_ours(a, b);
    // A wrong product is off by about the square root of k.
    let tolerance = (k as f64 * T::EPSILON).sqrt();
    contest.run(|x, y| x.as_slice().iter().zip(y.as_slice()).all(|(&x, &y)| (x - y).size() <= tolerance))
}

/// faer prefers columns, so it computes the transpose.
fn faer<T: Float>(a: &Matrix<T>, b: &Matrix<T>, c: &mut Matrix<T>, threads: usize) {
    let [a, b] = [a, b].map(|x| faer::MatRef::from_column_major_slice(x.as_slice(), x.cols(), x.rows()));
    let c = faer::MatMut::from_column_major_slice_mut(c.as_mut_slice(), b.nrows(), a.ncols());
    faer::linalg::matmul::matmul(c, faer::Accum::Replace, b, a, T::one(), parallelism(threads));
}

pub fn parallelism(threads: usize) -> faer::Par {
    if threads == 1 { faer::Par::Seq } else { faer::Par::rayon(threads) }
}
