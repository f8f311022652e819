//! Products of words that stand for residues.

use std::any::TypeId;
use std::fmt;

use crate::driver::{Depth, Driver, Job, Options};
use crate::element::Modulus;
use crate::engine::{Automatic, Named};
use crate::machine::isa::vectorised;
use crate::machine::workspace::Reuse;
use crate::matrix::Shape;
use crate::scheme::{Constant, Modulo2, Scheme};
use crate::{AsMatrix, Destination, MatRef, Matrix, engine};

/// Sets `c` to `a` times `b` modulo `p`. The operands need not be reduced, and the result is.
///
/// ```
/// use mm_runtime::{Matrix, modular};
///
/// let (a, mut c) = (Matrix::from_vec(vec![1, 2, 3, 104], 2, 2), Matrix::zeros(2, 2));
/// modular::matmul(10, a.view(), a.view(), c.view_mut());
/// assert_eq!(c.as_slice(), [7, 0, 5, 2]);
/// ```
///
/// # Panics
///
/// If `p` is not from 2 to 2^63 - 1, or the shapes do not agree. `c` is then untouched.
#[track_caller]
pub fn matmul(
    p: u64,
    a: impl AsMatrix<Element = u64>,
    b: impl AsMatrix<Element = u64>,
    mut c: impl Destination<Element = u64>,
) {
    let modulus = Modulus::new(p);
    run(
        driver(modulus),
        modulus,
        Depth::Fastest,
        Job::product(a.matrix_view(), b.matrix_view(), c.matrix_view_mut()),
    );
}

/// Like [`matmul`], by a scheme from [`include_scheme!`](crate::include_scheme), applied this many times or
/// else as often as is fastest.
///
/// # Errors
///
/// If the scheme does not hold modulo `p`. `c` is then untouched.
///
/// # Panics
///
/// As [`matmul`] does.
#[track_caller]
pub fn matmul_with<S: Scheme>(
    p: u64,
    levels: Option<u32>,
    a: impl AsMatrix<Element = u64>,
    b: impl AsMatrix<Element = u64>,
    mut c: impl Destination<Element = u64>,
) -> Result<(), ModulusError> {
    let modulus = Modulus::new(p);
    let residue = |constant: Constant| {
        let inverse = modulus.inverse(modulus.reduce(constant.denominator));
        inverse.map(|inverse| modulus.mul(modulus.reduce(constant.numerator), inverse))
    };
    if p != 2 && TypeId::of::<S::Domain>() == TypeId::of::<Modulo2>() {
        return Err(ModulusError {
            modulus: p,
            denominator: None,
        });
    }
    if let Some(constant) = S::FACTS
        .constants
        .iter()
        .find(|&&constant| residue(constant).is_none())
    {
        return Err(ModulusError {
            modulus: p,
            denominator: Some(constant.denominator),
        });
    }
    let evaluate = |constant| residue(constant).unwrap_or_default();
    let driver = engine::residues(modulus, Named::<S>::NEW, evaluate, Reuse::Pooled);
    run(
        driver,
        modulus,
        levels.map_or(Depth::Fastest, Depth::Levels),
        Job::product(a.matrix_view(), b.matrix_view(), c.matrix_view_mut()),
    );
    Ok(())
}

pub(super) fn driver(modulus: Modulus) -> Driver<u64> {
    engine::residues(
        modulus,
        Automatic,
        |_| unreachable!("no scheme is named"),
        Reuse::Pooled,
    )
}

#[track_caller]
fn run(mut driver: Driver<u64>, modulus: Modulus, depth: Depth, job: Job<u64>) {
    Shape::expect(job.a, job.b, job.c.view());
    let copies = [job.a, job.b].map(|matrix| reduced(modulus, matrix));
    let [a, b] = [(0, job.a), (1, job.b)]
        .map(|(side, given)| copies[side].as_ref().map_or(given, Matrix::view));
    engine::run_words(&mut driver, Job::product(a, b, job.c), Options::new(depth));
}

/// A reduced copy, unless the matrix is reduced as it is.
fn reduced(modulus: Modulus, matrix: MatRef<u64>) -> Option<Matrix<u64>> {
    vectorised!(matrix.fold_entries(false, |any, &x| any | (x >= modulus.get()))).then(|| {
        let one = modulus.multiplier(1);
        Matrix::from_fn(matrix.rows(), matrix.cols(), |i, j| {
            modulus.times(matrix[(i, j)], one)
        })
    })
}

/// A scheme that does not hold for a modulus.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModulusError {
    modulus: u64,
    denominator: Option<u128>,
}

impl fmt::Display for ModulusError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let modulus = self.modulus;
        match self.denominator {
            Some(denominator) => {
                write!(
                    f,
                    "this scheme divides by {denominator}, which has no inverse modulo {modulus}"
                )
            }
            None => write!(
                f,
                "this scheme holds only modulo 2, and not modulo {modulus}"
            ),
        }
    }
}

impl std::error::Error for ModulusError {}
