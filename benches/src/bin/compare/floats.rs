//! Real and complex floats, against OpenBLAS and faer.

use anyhow::Result;
use mm_benches::inputs::Float;
use mm_runtime::{Matrix, matmul};
use mm_timing::{Size, naive};

use crate::contest::{Contest, Role, Score, Setting};

pub fn compare<T: Float>(setting: &Setting) -> Result<Vec<Score>> {
    let Size([m, k, n]) = setting.size;
    let transposed = setting.layout.0;
    let stored = |side: usize, rows, cols| match transposed[side] {
        true => T::random(cols, rows, 1 + side as u64),
        false => T::random(rows, cols, 1 + side as u64),
    };
    let a = &stored(0, m, k);
    let b = &stored(1, k, n);
    let mut contest = Contest::new(setting);
    contest.enter_matrix("faer", Role::Peer, |c| faer(a, b, c, setting));
    match setting
        .openblas
        .map(|openblas| openblas.multiplier(setting.threads, transposed))
        .transpose()?
    {
        Some(mut multiply) => {
            contest.enter_matrix("OpenBLAS", Role::Peer, move |c| multiply(a, b, c))
        }
        None => contest.skip("OpenBLAS", "not installed"),
    }
    if transposed == [false; 2] {
        contest.enter_ours(a, b);
        if setting.has_naive_loops {
            contest.enter_matrix("i-j-k loop", Role::Naive, move |c| {
                naive::ijk(n, a.as_slice(), b.as_slice(), c.as_mut_slice())
            });
            contest.enter_matrix("i-k-j loop", Role::Naive, move |c| {
                naive::ikj(n, a.as_slice(), b.as_slice(), c.as_mut_slice())
            });
        }
    } else {
        let [a, b] = [(a, transposed[0]), (b, transposed[1])]
            .map(|(x, turn)| if turn { x.view().t() } else { x.view() });
        contest.enter_matrix("matmul", Role::Ours, move |c| matmul(a, b, c));
    }
    // A wrong product is off by about the square root of k.
    let tolerance = (k as f64 * T::EPSILON).sqrt() + 32.0 * k as f64 * T::EPSILON;
    contest.run(|x, y| {
        x.as_slice()
            .iter()
            .zip(y.as_slice())
            .all(|(&x, &y)| (x - y).size() <= tolerance)
    })
}

/// faer prefers columns, so it computes the transpose.
fn faer<T: Float>(a: &Matrix<T>, b: &Matrix<T>, c: &mut Matrix<T>, setting: &Setting) {
    let [a, b] = [(a, setting.layout.0[0]), (b, setting.layout.0[1])].map(|(x, turn)| {
        let x = faer::MatRef::from_column_major_slice(x.as_slice(), x.cols(), x.rows());
        if turn { x.transpose() } else { x }
    });
    let c = faer::MatMut::from_column_major_slice_mut(c.as_mut_slice(), b.nrows(), a.ncols());
    faer::linalg::matmul::matmul(
        c,
        faer::Accum::Replace,
        b,
        a,
        T::one(),
        parallelism(setting.threads),
    );
}

pub fn parallelism(threads: usize) -> faer::Par {
    if threads == 1 {
        faer::Par::Seq
    } else {
        faer::Par::rayon(threads)
    }
}
