//! Echelon forms of any shape and rank, against elimination by one row operation at a time.

use mm_runtime::Matrix;
use mm_runtime::bits::BitMatrix;
use mm_runtime::linalg::{self, Echelon, Error, Lu};
use mm_runtime::modular::Zp;
use mm_tests::{naive, random, with_threads};
use num_rational::BigRational;
use rand::RngExt;

use super::{identity, map};

/// The reduced form, and the columns of its pivots.
fn gauss_jordan<const P: u64>(a: &Matrix<Zp<P>>) -> (Matrix<Zp<P>>, Vec<usize>) {
    let mut rows: Vec<Vec<_>> = (0..a.rows())
        .map(|i| (0..a.cols()).map(|j| a[(i, j)]).collect())
        .collect();
    let mut pivots = Vec::new();
    for col in 0..a.cols() {
        let top = pivots.len();
        let Some(found) = (top..a.rows()).find(|&i| rows[i][col].value() != 0) else {
            continue;
        };
        rows.swap(top, found);
        let reciprocal = rows[top][col].inverse().unwrap();
        let pivot: Vec<_> = rows[top].iter().map(|&x| x * reciprocal).collect();
        for row in rows.iter_mut().filter(|row| row[col].value() != 0) {
            let factor = row[col];
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(x, &y)| *x -= factor * y);
        }
        rows[top] = pivot;
        pivots.push(col);
    }
    (Matrix::from_vec(rows.concat(), a.rows(), a.cols()), pivots)
}

/// Dense, sparse, with columns that depend on earlier ones, or with its first rows nearly empty.
fn of_any_rank<const P: u64>(seed: u64, longest: usize) -> Matrix<Zp<P>> {
    let mut random = random(seed);
    let [m, mut n] = [(); 2].map(|()| match random.random_range(0..8) {
        0 => random.random_range(0..4),
        1 => 64 * random.random_range(1..=longest / 64),
        _ => random.random_range(1..=longest),
    });
    if seed.is_multiple_of(3) {
        n = m;
    }
    let density = [1.0, 1.0, 0.03][random.random_range(0..3)];
    let empty_rows = [0, 0, m * 3 / 4][random.random_range(0..3)];
    let mut a = Matrix::from_fn(m, n, |i, j| {
        let is_set = random.random_bool(density) && (i >= empty_rows || j % 50 == 49);
        Zp::new(if is_set { random.random() } else { 0 })
    });
    let share = [0.0, 0.0, 0.02, 0.5][random.random_range(0..4)];
    let gap = random.random_range(0..=n / 2);
    for j in 1..n {
        if random.random_bool(share) || share > 0.0 && (gap..2 * gap).contains(&j) {
            let [x, y] = [(); 2].map(|()| random.random_range(0..j));
            (0..m).for_each(|i| a[(i, j)] = a[(i, x)] + a[(i, y)]);
        }
    }
    a
}

/// What an `Echelon` of either kind gives for A, and for two right-hand sides.
#[derive(PartialEq)]
struct Results<const P: u64> {
    pivots: Vec<usize>,
    rref: Matrix<Zp<P>>,
    nullspace: Matrix<Zp<P>>,
    inverse: Result<Matrix<Zp<P>>, Error>,
    solutions: [Result<Matrix<Zp<P>>, Error>; 2],
}

macro_rules! results {
    ($echelon:expr, $sides:expr, $export:expr, $import:expr) => {{
        let echelon = $echelon;
        assert_eq!(echelon.rank(), echelon.pivot_columns().len());
        Results {
            pivots: echelon.pivot_columns().into(),
            rref: $import(echelon.rref()),
            nullspace: $import(echelon.nullspace()),
            inverse: echelon.inverse().map($import),
            solutions: $sides
                .each_ref()
                .map(|b| echelon.solve(&$export(b)).map($import)),
        }
    }};
}

/// One that has a solution, and one that may not.
fn sides<const P: u64>(a: &Matrix<Zp<P>>, seed: u64) -> [Matrix<Zp<P>>; 2] {
    let mut random = random(seed);
    let mut matrix = |rows, cols| Matrix::from_fn(rows, cols, |_, _| Zp::new(random.random()));
    let cols = [0, 1, 3, 70][seed as usize % 4];
    [
        naive(a.view(), matrix(a.cols(), cols).view()),
        matrix(a.rows(), 2),
    ]
}

fn verify<const P: u64>(a: &Matrix<Zp<P>>, sides: &[Matrix<Zp<P>>; 2], found: &Results<P>) {
    let (m, n) = (a.rows(), a.cols());
    let case = format!("{m}x{n} modulo {P}");
    let (rref, pivots) = gauss_jordan(a);
    assert!(found.pivots == pivots && found.rref == rref, "{case}");

    let free: Vec<_> = (0..n).filter(|j| !pivots.contains(j)).collect();
    let free_rows =
        |x: &Matrix<Zp<P>>| Matrix::from_fn(free.len(), x.cols(), |i, j| x[(free[i], j)]);
    let image = naive(a.view(), found.nullspace.view());
    assert!(image == Matrix::zeros(m, free.len()), "{case}");
    assert!(
        free_rows(&found.nullspace) == identity(free.len()),
        "{case}"
    );

    match &found.inverse {
        Ok(inverse) => assert!(naive(a.view(), inverse.view()) == identity(n), "{case}"),
        Err(Error::Singular) => assert!(m == n && pivots.len() < n, "{case}"),
        Err(error) => assert!(m != n && *error == Error::NotSquare(m, n), "{case}"),
    }
    for (b, solution) in sides.iter().zip(&found.solutions) {
        match solution {
            Ok(x) => {
                assert!(naive(a.view(), x.view()) == *b, "{case}");
                assert!(
                    free_rows(x) == Matrix::zeros(free.len(), b.cols()),
                    "{case}"
                );
            }
            Err(error) => {
                let entry = |i, j| if j < n { a[(i, j)] } else { b[(i, j - n)] };
                let (_, more) = gauss_jordan(&Matrix::from_fn(m, n + b.cols(), entry));
                assert!(
                    *error == Error::Inconsistent && more.len() > pivots.len(),
                    "{case}"
                );
            }
        }
    }
}

fn residues<const P: u64>() {
    for seed in 0..20 {
        let a = of_any_rank::<P>(seed, 90);
        let sides = sides(&a, seed);
        let typed = results!(Echelon::new(&a).unwrap(), sides, Matrix::clone, |x| x);
        verify(&a, &sides, &typed);
        let unreduced =
            |x: &Matrix<Zp<P>>| map(x, |x| x.value().checked_add(P).unwrap_or(x.value()));
        let echelon = with_threads(2, || Echelon::modulo(P, unreduced(&a)).unwrap());
        assert!(typed == results!(echelon, sides, unreduced, |x| map(&x, Zp::new)));
    }
}

#[test]
fn residues_of_any_shape_and_rank() {
    residues::<3>();
    residues::<65521>();
    residues::<{ u64::MAX - (1 << 32) + 2 }>();
}

#[test]
fn bits_of_any_shape_and_rank() {
    let export =
        |x: &Matrix<Zp<2>>| BitMatrix::from_fn(x.rows(), x.cols(), |i, j| x[(i, j)].value() == 1);
    let import = |x: BitMatrix| {
        let entries = Matrix::from_fn(x.rows(), x.cols(), |i, j| Zp::<2>::new(x.get(i, j).into()));
        assert!(export(&entries) == x, "a bit is set outside the matrix");
        entries
    };
    // Two triangles with ones on their diagonals make an invertible matrix.
    let mut random = random(1);
    let [lower, upper] = [(); 2].map(|()| {
        Matrix::from_fn(150, 150, |i, j| {
            Zp::new((i == j || i > j && random.random()).into())
        })
    });
    let invertible = naive(upper.view().t(), lower.view());
    let others = (0..40).map(|seed| of_any_rank::<2>(seed, if seed < 8 { 300 } else { 140 }));
    for (seed, a) in (0..).zip(others.chain([invertible])) {
        let sides = sides(&a, seed);
        let found = results!(Echelon::of_bits(&export(&a)), sides, export, import);
        verify(&a, &sides, &found);
    }
}

#[test]
fn rationals_and_mismatched_sides() {
    let rational =
        |rows: [[i32; 3]; 2]| map(&Matrix::from(rows), |x| BigRational::from_integer(x.into()));
    let echelon = Echelon::new(rational([[2, 4, 6], [1, 3, 2]])).unwrap();
    assert_eq!(echelon.rref(), rational([[1, 0, 5], [0, 1, -1]]));
    assert_eq!(
        echelon.solve(Matrix::zeros(3, 1)),
        Err(Error::RowsDiffer(2, 3))
    );
    let bits = Echelon::of_bits(&BitMatrix::zeros(2, 2));
    assert_eq!(
        bits.solve(&BitMatrix::zeros(1, 1)),
        Err(Error::RowsDiffer(2, 1))
    );
    let error = bits.solve(&BitMatrix::from_fn(2, 1, |_, _| true));
    assert_eq!(error.unwrap_err().to_string(), "the system has no solution");
}

#[test]
fn every_small_matrix_modulo_6_is_inverted_if_it_can_be() {
    for code in 0..6u64.pow(4) {
        let [w, x, y, z] = [1, 6, 36, 216].map(|unit| code / unit % 6);
        let determinant = (w * z + 30 - x * y) % 6;
        let a = map(&Matrix::from([[w, x], [y, z]]), Zp::<6>::new);
        match Lu::modulo(6, [[w, x], [y, z]]) {
            Ok(lu) => {
                let inverse = map(&lu.inverse().unwrap(), Zp::new);
                assert_eq!(naive(a.view(), inverse.view()), identity(2));
                assert_eq!(
                    (lu.determinant(), linalg::inverse(&a)),
                    (determinant, Ok(inverse))
                );
            }
            Err(_) => assert!(![1, 5].contains(&determinant), "{a:?}"),
        }
    }
    let inverse = Lu::modulo(26, [[2, 1], [1, 1]]).and_then(|lu| lu.inverse());
    assert_eq!(inverse.unwrap().as_slice(), [1, 25, 25, 2]);
}

#[test]
fn a_matrix_with_no_invertible_entry_is_inverted() {
    const N: usize = 75;
    // Each multiple is 1 modulo one of 4, 3 and 5, and 0 modulo the others. So modulo each the
    // matrix is a triangle with its rows turned round, by a different number.
    let mut random = random(3);
    let mut a = Matrix::<Zp<60>>::zeros(N, N);
    for (turn, multiple) in [(0, 45), (20, 40), (41, 36)] {
        for (i, j) in (0..N).flat_map(|i| (i..N).map(move |j| (i, j))) {
            let entry = if i == j {
                1
            } else {
                30 * random.random_range(0..2)
            };
            a[((i + turn) % N, j)] += Zp::new(entry * multiple);
        }
    }
    assert!(a.as_slice().iter().all(|x| x.inverse().is_none()));
    let inverse = linalg::inverse(&a).unwrap();
    assert_eq!(naive(a.view(), inverse.view()), identity(N));
    let words = Echelon::modulo(60, map(&a, Zp::value)).unwrap();
    assert_eq!(words.inverse(), Ok(map(&inverse, Zp::value)));
}

#[test]
#[should_panic(expected = "the rows had to be added")]
fn there_is_no_permutation_where_rows_were_added() {
    Lu::modulo(6, [[2, 3], [3, 2]]).unwrap().permutation();
}
