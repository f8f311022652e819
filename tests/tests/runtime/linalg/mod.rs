//! LU and what follows from it, against the definitions.

mod conditioning;
mod echelon;
mod range;

use mm_runtime::linalg::{self, Error, Field, Lu};
use mm_runtime::modular::Zp;
use mm_runtime::{Matrix, Plan, Ring};
use mm_tests::{Sample, naive, random, sample, with_threads};
use num_complex::{Complex, ComplexFloat};
use num_rational::BigRational;
use num_traits::{One, Zero};
use rand::RngExt;

const P: u64 = 998_244_353;

/// The four float types, which the tests build and read by way of `Complex<f64>`.
trait Float: Field + Sample + ComplexFloat {
    /// The powers of two of the smallest subnormal number and of the largest finite one.
    const POWERS: [i32; 2];
    /// A real type takes the real part.
    fn narrow(x: Complex<f64>) -> Self;
    fn wide(self) -> Complex<f64>;
}

macro_rules! floats {
    ($($real:ty)*) => {$(
        impl Float for $real {
            const POWERS: [i32; 2] = [<$real>::MIN_EXP - <$real>::MANTISSA_DIGITS as i32, <$real>::MAX_EXP - 1];
            fn narrow(x: Complex<f64>) -> Self {
                x.re as $real
            }
            fn wide(self) -> Complex<f64> {
                f64::from(self).into()
            }
        }

        impl Float for Complex<$real> {
            const POWERS: [i32; 2] = <$real>::POWERS;
            fn narrow(x: Complex<f64>) -> Self {
                Self::new(x.re as $real, x.im as $real)
            }
            fn wide(self) -> Complex<f64> {
                Complex::new(self.re.into(), self.im.into())
            }
        }
    )*};
}

floats!(f32 f64);

macro_rules! for_each_float {
    ($check:ident) => {
        $check::<f32>();
        $check::<f64>();
        $check::<num_complex::Complex<f32>>();
        $check::<num_complex::Complex<f64>>();
    };
}

use for_each_float;

/// `x` times 2 to the `power`, in two steps since the power alone may be out of range.
fn shifted<T: Float>(x: T, power: i32) -> T {
    T::narrow(x.wide() * 2f64.powi(power / 2) * 2f64.powi(power - power / 2))
}

/// The determinant of a small matrix of Gaussian integers, by Bareiss's exact elimination.
fn exact_determinant<T: Float>(a: &Matrix<T>) -> Complex<f64> {
    let mut x = map(a, |x| {
        Complex::new(x.wide().re as i128, x.wide().im as i128)
    });
    let n = a.rows();
    let mut last = Complex::one();
    let mut sign = 1.0;
    for k in 0..n {
        let Some(row) = (k..n).find(|&i| !x[(i, k)].is_zero()) else {
            return Complex::zero();
        };
        if row != k {
            (0..n).for_each(|j| x.as_mut_slice().swap(row * n + j, k * n + j));
            sign = -sign;
        }
        for (i, j) in (k + 1..n).flat_map(|i| (k + 1..n).map(move |j| (i, j))) {
            x[(i, j)] = (x[(i, j)] * x[(k, k)] - x[(i, k)] * x[(k, j)]) / last;
        }
        last = x[(k, k)];
    }
    Complex::new(last.re as f64, last.im as f64) * sign
}

fn map<T: Clone, U>(x: &Matrix<T>, convert: impl Fn(T) -> U) -> Matrix<U> {
    Matrix::from_fn(x.rows(), x.cols(), |i, j| convert(x[(i, j)].clone()))
}

fn identity<T: Ring>(n: usize) -> Matrix<T> {
    Matrix::from_fn(n, n, |i, j| if i == j { T::one() } else { T::zero() })
}

fn reordered<T: Clone>(x: &Matrix<T>, rows: &[usize]) -> Matrix<T> {
    Matrix::from_fn(x.rows(), x.cols(), |i, j| x[(rows[i], j)].clone())
}

/// Its leading half is zero, so that it cannot be factored without pivoting.
fn awkward<T: Sample>(n: usize, seed: u64) -> Matrix<T> {
    let x = sample::<T>(n, n, seed);
    Matrix::from_fn(n, n, |i, j| {
        if i.max(j) < n / 2 {
            T::zero()
        } else {
            x[(i, j)].clone()
        }
    })
}

/// LAPACK's testers accept each of these ratios below 30.
fn residuals<T: Field + Sample>(n: usize) {
    let norm = |x: &Matrix<T>| {
        (0..x.cols())
            .map(|j| (0..x.rows()).map(|i| x[(i, j)].pivot_size()).sum())
            .fold(0.0, f64::max)
    };
    let distance = |a: &Matrix<T>, b: &Matrix<T>, c: &Matrix<T>| {
        let mut rest = c.clone();
        Plan::new(n, n, c.cols()).classical().gemm(
            T::one(),
            a,
            b,
            T::from_small(0) - T::one(),
            &mut rest,
        );
        norm(&rest) / (T::EPSILON / 2.0)
    };
    let a = awkward::<T>(n, 4);
    let b = sample::<T>(n, 3, 2);
    let lu = Lu::new(&a).unwrap();
    let x = lu.solve(&b).unwrap();
    let inverse = lu.inverse().unwrap();
    let ratios = [
        distance(&lu.lower(), &lu.upper(), &reordered(&a, &lu.permutation()))
            / (n as f64 * norm(&a)),
        distance(&a, &x, &b) / (norm(&a) * norm(&x)),
        distance(&a, &inverse, &identity(n)) / (n as f64 * norm(&a) * norm(&inverse)),
    ];
    assert!(ratios.iter().all(|&ratio| ratio < 30.0), "{n}: {ratios:?}");
}

#[test]
fn float_residuals_pass_the_scaled_tests() {
    for n in [1, 2, 9, 33, 150] {
        residuals::<f32>(n);
        residuals::<Complex<f64>>(n);
    }
    residuals::<f64>(530);
}

#[test]
fn threads_change_no_bit() {
    let a = sample::<f64>(400, 400, 1);
    assert!(
        with_threads(1, || linalg::inverse(&a).unwrap())
            == with_threads(3, || linalg::inverse(&a).unwrap())
    );
}

#[test]
fn residues_are_exact() {
    for n in [0, 1, 2, 7, 70] {
        let a = awkward::<Zp<P>>(n, 1);
        let b = sample::<Zp<P>>(n, 2, 2);
        let lu = Lu::new(identity(n.max(2))).unwrap().refactor(&a).unwrap();
        assert_eq!(
            naive(lu.lower().view(), lu.upper().view()),
            reordered(&a, &lu.permutation())
        );
        assert_eq!(naive(a.view(), lu.inverse().unwrap().view()), identity(n));
        let mut x = b.clone();
        lu.solve_into(&mut x).unwrap();
        assert_eq!(naive(a.view(), x.view()), b);

        let unreduced = |x: &Matrix<Zp<P>>| map(x, |x| x.value() + 5 * P);
        let words = Lu::modulo(P, unreduced(&a)).unwrap();
        assert_eq!(words.solve(unreduced(&b)).unwrap(), map(&x, Zp::value));
        assert_eq!(words.determinant(), lu.determinant().value());
    }
}

#[test]
fn determinants_match_their_formulas() {
    // Vandermonde's, whose first row here starts with the only 1.
    let node = |i: usize| Zp::<P>::new((i * i * i) as u64);
    let a = Matrix::from_fn(50, 50, |i, j| {
        (0..49 - j).fold(Zp::one(), |power, _| power * node(i))
    });
    let differences = (0..50).flat_map(|j| (0..j).map(move |i| node(i) - node(j)));
    assert_eq!(
        linalg::determinant(&a),
        Ok(differences.fold(Zp::one(), |x, y| x * y))
    );

    let hilbert = Matrix::from_fn(4, 4, |i, j| BigRational::new(1.into(), (i + j + 1).into()));
    assert_eq!(
        linalg::determinant(&hilbert),
        Ok(BigRational::new(1.into(), 6_048_000.into()))
    );
    assert_eq!(linalg::determinant([[0.0, 2.0], [4.0, 1.0]]), Ok(-8.0));
    assert_eq!(linalg::determinant([[1.0, 2.0], [2.0, 4.0]]), Ok(0.0));
}

/// One row operation at a time.
fn plain_rank<const Q: u64>(a: &Matrix<Zp<Q>>) -> usize {
    let mut rows: Vec<_> = a.as_slice().chunks(a.cols()).map(<[_]>::to_vec).collect();
    for col in 0..a.cols() {
        if let Some(found) = rows.iter().position(|row| !row[col].is_zero()) {
            let pivot = rows.swap_remove(found);
            for row in &mut rows {
                let factor = row[col];
                row.iter_mut()
                    .zip(&pivot)
                    .for_each(|(x, &y)| *x = *x * pivot[col] - y * factor);
            }
        }
    }
    a.rows() - rows.len()
}

#[test]
fn ranks_of_any_shape() {
    let mut random = random(1);
    for seed in 0..40 {
        let [m, k, n] = [(); 3].map(|()| random.random_range(1..80));
        let sparse = Matrix::from_fn(k, n, |_, j| {
            Zp::<3>::new(u64::from(j % 5 != 1 && random.random_bool(0.06)))
        });
        let a = naive(sample(m, k, seed).view(), sparse.view());
        assert_eq!(linalg::rank(&a), Ok(plain_rank(&a)), "{m}x{k}x{n}");
        assert_eq!(
            linalg::rank_modulo(3, map(&a, Zp::value).view().t()),
            Ok(plain_rank(&a))
        );
    }
}

#[test]
fn errors_name_their_cause() {
    let error = |a: &Matrix<f64>| Lu::new(a).unwrap_err();
    assert_eq!(
        error(&Matrix::zeros(2, 3)).to_string(),
        "a 2x3 matrix is not square"
    );
    assert_eq!(error(&Matrix::zeros(40, 40)), Error::Singular);
    assert_eq!(
        error(&Matrix::from_fn(3, 3, |i, j| (3 * i + j + 1) as f64 / 10.0)),
        Error::Singular
    );
    assert_eq!(
        error(&naive(sample(60, 58, 1).view(), sample(58, 60, 2).view())),
        Error::Singular
    );
    for bad in [f64::NAN, f64::INFINITY] {
        let mut a = sample(50, 50, 1);
        a[(3, 41)] = bad;
        assert_eq!(error(&a), Error::NotFinite);
    }
    assert_eq!(
        Lu::modulo(7, [[1, 2], [4, 1]]).unwrap_err(),
        Error::Singular
    );
    assert_eq!(
        Lu::modulo(6, [[2, 1], [4, 1]]).unwrap_err(),
        Error::ZeroDivisor
    );

    // A scale is no singularity.
    let lu = Lu::new([[1e-200, 2e-200], [3.0, 4.0]]).unwrap();
    assert_eq!(lu.solve([[1.0]]), Err(Error::RowsDiffer(2, 1)));
    let mut b = [[1e200], [1.0]];
    assert_eq!(
        (lu.solve_into(&mut b), b),
        (Err(Error::NotFinite), [[1e200], [1.0]])
    );
}
