//! Products of words that stand for residues.

use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;

use super::Residues;
use crate::element::modulus::Modulus;
use crate::execute::Job;
use crate::machine::workspace::SHARED;
use crate::matrix::Shape;
use crate::scheme::Depth;
use crate::scheme::{Modulo2, Scheme, SchemeInfo};
use crate::select::Options;
use crate::{AsMatrix, Destination, MatMut, MatRef};

/// Sets `c` to `a` times `b` modulo `p`. The operands need not be reduced, and the result is.
///
/// ```
/// use mm_runtime::{Matrix, modular};
///
/// let a = Matrix::from_vec(vec![1, 2, 3, 104], 2, 2);
/// let mut c = Matrix::zeros(2, 2);
/// modular::matmul(10, a.view(), a.view(), c.view_mut());
/// assert_eq!(c.as_slice(), [7, 0, 5, 2]);
/// ```
///
/// # Panics
///
/// If `p` is below 2, or the shapes do not agree. `c` is then untouched.
#[track_caller]
pub fn matmul(
    p: u64,
    a: impl AsMatrix<Element = u64>,
    b: impl AsMatrix<Element = u64>,
    mut c: impl Destination<Element = u64>,
) {
    let (a, b) = (a.matrix_view(), b.matrix_view());
    modular_matmul_by(p, None, Options::DEFAULT, a, b, c.matrix_view_mut());
}

/// Like [`matmul`], by a scheme from [`include_scheme!`](crate::include_scheme), applied this many
/// times or else as often as is fastest.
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
    if p != 2 && TypeId::of::<S::Domain>() == TypeId::of::<Modulo2>() {
        let denominator = None;
        return Err(ModulusError { p, denominator });
    }
    check_modulus(p, S::INFO)?;
    let options = Options::DEFAULT.with_depth(levels.map_or(Depth::Fastest, Depth::Levels));
    let job = Job::product(a.matrix_view(), b.matrix_view(), c.matrix_view_mut());
    run(&Residues::new(PhantomData::<S>, modulus), options, job);
    Ok(())
}

/// [`matmul`] with options, and perhaps a scheme that was read at run time and suits the modulus.
#[track_caller]
pub fn modular_matmul_by(
    p: u64,
    scheme: Option<&'static SchemeInfo>,
    options: Options,
    a: MatRef<u64>,
    b: MatRef<u64>,
    c: MatMut<u64>,
) {
    run(
        &Residues::new(scheme, Modulus::new(p)),
        options,
        Job::product(a, b, c),
    );
}

/// Fails if the scheme divides by a number that has no inverse modulo `p`.
#[track_caller]
pub fn check_modulus(p: u64, scheme: &SchemeInfo) -> Result<(), ModulusError> {
    let modulus = Modulus::new(p);
    let mut constants = scheme.constants.iter();
    let unfit = constants.find(|constant| constant.residue(modulus).is_none());
    let denominator = unfit.map(|constant| constant.denominator);
    denominator.map_or(Ok(()), |_| Err(ModulusError { p, denominator }))
}

#[track_caller]
fn run(engine: &Residues, options: Options, job: Job<u64>) {
    Shape::expect(job.a, job.b, job.c.view());
    engine.multiply_any(job, options, &SHARED);
}

/// A scheme that does not hold for a modulus.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModulusError {
    p: u64,
    denominator: Option<u128>,
}

impl fmt::Display for ModulusError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let p = self.p;
        match self.denominator {
            Some(x) => write!(
                f,
                "this scheme divides by {x}, which has no inverse modulo {p}"
            ),
            None => write!(f, "this scheme holds only modulo 2, and not modulo {p}"),
        }
    }
}

impl std::error::Error for ModulusError {}
