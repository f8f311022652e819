//! Real and complex floats, against OpenBLAS and faer.

use anyhow::{Result, ensure};
use mm_benches::inputs::Float;
use mm_runtime::{MatRef, Matrix, matmul};
use mm_timing::{Size, naive};

use crate::Layout;
use crate::contest::{Contest, Role, Score, Setting};

/// Operations up to which a peer may be quicker on one thread than on several.
const MOST_FOR_ONE_THREAD: f64 = 1e8;

fn stored<T: Float>((rows, cols): (usize, usize), is_transposed: bool, seed: u64) -> Matrix<T> {
    match is_transposed {
        true => T::random(cols, rows, seed),
        false => T::random(rows, cols, seed),
    }
}

fn used<T>(stored: &Matrix<T>, is_transposed: bool) -> MatRef<'_, T> {
    if is_transposed {
        stored.view().t()
    } else {
        stored.view()
    }
}

/// A wrong product is off by about the square root of k.
fn tolerance<T: Float>(k: usize) -> f64 {
    (k as f64 * T::EPSILON).sqrt() + 32.0 * k as f64 * T::EPSILON
}

pub fn compare<T: Float>(setting: &Setting) -> Result<Vec<Score>> {
    let Size([m, k, n]) = setting.size;
    let Layout([turns_a, turns_b, turns_c]) = setting.layout;
    let a = &stored::<T>((m, k), turns_a, 1);
    let b = &stored((k, n), turns_b, 2);
    let mut contest = Contest::new(setting);

    // For a C that is stored by columns, the peers compute the transposed product.
    let (x, y, turns) = match turns_c {
        true => (b, a, [!turns_b, !turns_a]),
        false => (a, b, [turns_a, turns_b]),
    };
    let mut counts = vec![(setting.threads, "")];
    if setting.threads > 1 && setting.size.operations() <= MOST_FOR_ONE_THREAD {
        counts.push((1, " alone"));
    }
    for (threads, suffix) in counts {
        let name = format!("faer{suffix}");
        contest.enter_matrix(&name, Role::Peer, move |c| faer([x, y], turns, c, threads));
        let name = format!("OpenBLAS{suffix}");
        let multiplier = setting.openblas.map(|x| x.multiplier(threads, turns));
        match multiplier.transpose()? {
            Some(mut multiply) => {
                contest.enter_matrix(&name, Role::Peer, move |c| multiply(x, y, c))
            }
            None => contest.skip(&name, "not installed"),
        }
        let multiplier = setting
            .openblas
            .and_then(|x| x.multiplier_3m(threads, turns));
        if let Some(mut multiply) = multiplier.transpose()? {
            contest.enter_matrix(&format!("gemm3m{suffix}"), Role::Peer, move |c| {
                multiply(x, y, c)
            });
        }
    }
    if setting.layout == Layout::default() {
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
        let a = used(a, turns_a);
        let b = used(b, turns_b);
        contest.enter_matrix("matmul", Role::Ours, move |c| {
            matmul(
                a,
                b,
                if turns_c {
                    c.view_mut().t()
                } else {
                    c.view_mut()
                },
            )
        });
    }
    contest.run(|x, y| {
        let mut pairs = x.as_slice().iter().zip(y.as_slice());
        pairs.all(|(&x, &y)| (x - y).size() <= tolerance::<T>(k))
    })
}

/// A times its transpose. OpenBLAS writes one triangle, and we write both.
pub fn gram(setting: &Setting) -> Result<Vec<Score>> {
    let Size([m, k, n]) = setting.size;
    ensure!(m == n, "a matrix times its transpose is square");
    let Layout([is_transposed, ..]) = setting.layout;
    let a = &stored::<f64>((n, k), is_transposed, 1);
    let mut contest = Contest::new(setting);
    let syrk = setting
        .openblas
        .map(|x| x.syrk(setting.threads, is_transposed));
    match syrk.transpose()? {
        Some(syrk) => contest.enter_matrix("OpenBLAS", Role::Peer, move |c| syrk(a, c)),
        None => contest.skip("OpenBLAS", "not installed"),
    }
    let a = used(a, is_transposed);
    contest.enter_matrix("matmul", Role::Ours, move |c| matmul(a, a.t(), c));
    contest.run(|x, y| {
        let mut lower = (0..n).flat_map(|i| (0..=i).map(move |j| (i, j)));
        lower.all(|at| (x[at] - y[at]).abs() <= tolerance::<f64>(k))
    })
}

/// faer prefers columns, so it computes the transpose.
fn faer<T: Float>([a, b]: [&Matrix<T>; 2], turns: [bool; 2], c: &mut Matrix<T>, threads: usize) {
    let [a, b] = [(a, turns[0]), (b, turns[1])].map(|(x, turn)| {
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
        parallelism(threads),
    );
}

pub fn parallelism(threads: usize) -> faer::Par {
    if threads == 1 {
        faer::Par::Seq
    } else {
        faer::Par::rayon(threads)
    }
}
