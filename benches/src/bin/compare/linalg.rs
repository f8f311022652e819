//! LU of floats, and inverses and echelon forms of residues and bits.

use anyhow::{Result, ensure};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use mm_benches::inputs::Float;
use mm_benches::shim::{Product, Words};
use mm_runtime::bits::{self, BitMatrix};
use mm_runtime::linalg::{Echelon, Lu};
use mm_runtime::{Matrix, modular};
use mm_timing::Size;

use crate::contest::{Contest, Role, Score, Setting};
use crate::exact::{enter_shim, operands, words};

fn side(setting: &Setting) -> Result<usize> {
    let Size([m, k, n]) = setting.size;
    ensure!(
        m == k && k == n,
        "{} needs a square size",
        setting.element.name
    );
    Ok(n)
}

/// Each rival has the matrix in its own order, and factors a copy in memory that it keeps.
pub fn lu(setting: &Setting) -> Result<Vec<Score>> {
    let n = side(setting)?;
    let a = &f64::random(n, n, 1);
    let columns = &Matrix::from_fn(n, n, |i, j| a[(j, i)]);
    let log_determinant =
        move |pivot: &dyn Fn(usize) -> f64| Some((0..n).map(|i| pivot(i).abs().ln()).sum::<f64>());
    let mut contest = Contest::new(setting);

    let parallelism = crate::floats::parallelism(setting.threads);
    let original = faer::Mat::from_fn(n, n, |i, j| a[(i, j)]);
    let mut scratch = MemBuffer::new(lu_in_place_scratch::<usize, f64>(
        n,
        n,
        parallelism,
        Default::default(),
    ));
    let copy = original.clone();
    let mut rows = vec![0usize; n];
    let mut back = vec![0; n];
    let faer = move |lu: &mut faer::Mat<f64>| {
        lu.copy_from(&original);
        lu_in_place(
            lu.as_mut(),
            &mut rows,
            &mut back,
            parallelism,
            MemStack::new(&mut scratch),
            Default::default(),
        );
    };
    contest.enter("faer", Role::Peer, copy, faer, move |lu| {
        log_determinant(&|i| lu[(i, i)])
    });

    match setting
        .openblas
        .map(|openblas| openblas.factoriser(setting.threads))
        .transpose()?
    {
        Some(factor) => {
            let run = move |lu: &mut Matrix<f64>| {
                lu.as_mut_slice().copy_from_slice(columns.as_slice());
                factor(lu);
            };
            contest.enter("OpenBLAS", Role::Peer, a.clone(), run, move |lu| {
                log_determinant(&|i| lu[(i, i)])
            });
        }
        None => contest.skip("OpenBLAS", "not installed"),
    }
    let result = move |lu: &Option<Lu<f64>>| {
        lu.as_ref()
            .map(Lu::upper)
            .and_then(|u| log_determinant(&|i| u[(i, i)]))
    };
    let refactor = |lu: &mut Option<Lu<f64>>| *lu = lu.take().and_then(|lu| lu.refactor(a).ok());
    contest.enter("Lu", Role::Ours, Some(Lu::new(a)?), refactor, result);
    contest.run(|x, y| (x - y).abs() < 1e-6)
}

pub fn inverse(setting: &Setting) -> Result<Vec<Score>> {
    side(setting)?;
    let modulus = setting.element.parameter;
    let [a, b] = &operands(setting.size, 1, |random| random.u64(..modulus));
    let invert = move || Lu::modulo(modulus, a)?.inverse();
    invert()?;
    let mut contest = Contest::new(setting);
    enter_shim(
        &mut contest,
        setting,
        "FLINT",
        Words::Modulo(modulus),
        [a, b],
        Product::invert,
    )?;
    contest.enter_matrix("Lu", Role::Ours, move |c| {
        *c = invert().expect("it had an inverse")
    });
    contest.run(Matrix::eq)
}

/// The matrix is a product of two random ones, so the middle side is its rank, or nearly. Each
/// rival leaves it as it is.
pub fn rref(setting: &Setting) -> Result<Vec<Score>> {
    let Size([m, k, n]) = setting.size;
    let modulus = setting.element.parameter;
    // A shim reduces its A, into a C of the same size.
    let of_shims = &Setting {
        size: Size([m, n, n]),
        ..*setting
    };
    let mut contest = Contest::new(setting);
    let mut enter_peer = |name, kind, a: &Matrix<u64>| {
        let unused = &Matrix::zeros(n, a.cols());
        enter_shim(
            &mut contest,
            of_shims,
            name,
            kind,
            [a, unused],
            Product::reduce,
        )
    };
    if modulus == 2 {
        let [x, y] = operands(setting.size, 64, |random| random.u64(..));
        let [x, y] = [(x, m, k), (y, k, n)]
            .map(|(words, rows, cols)| BitMatrix::from_words(rows, cols, |i, j| words[(i, j)]));
        let a = bits::matmul(&x, &y);
        enter_peer("M4RI", Words::Bits, &words(&a))?;
        let reduce = move |c: &mut BitMatrix| *c = Echelon::of_bits(&a).rref();
        contest.enter("Echelon", Role::Ours, x, reduce, |c| Some(words(c)));
    } else {
        let [x, y] = operands(setting.size, 1, |random| random.u64(..modulus));
        let mut a = Matrix::zeros(m, n);
        modular::matmul(modulus, &x, &y, &mut a);
        Echelon::modulo(modulus, &a)?;
        for name in ["FLINT", "FFLAS"] {
            enter_peer(name, Words::Modulo(modulus), &a)?;
        }
        contest.enter_matrix("Echelon", Role::Ours, move |c| {
            *c = Echelon::modulo(modulus, &a).expect("a prime").rref();
        });
    }
    contest.run(Matrix::eq)
}
