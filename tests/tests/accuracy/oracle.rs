//! Seeded noise, and the error of a product beside each entry's own terms.

use std::sync::LazyLock;

use mm_runtime::{Matrix, Plan, Report, Ring};
use mm_tests::random;
use num_traits::{AsPrimitive, Float};
use rand::RngExt;

pub trait Real: Ring + Float + Into<f64> + std::fmt::Debug {
    const TOLERANCE: f64;
    const DIGITS: i32;
    const OF: fn(f64) -> Self;
}

impl Real for f32 {
    const TOLERANCE: f64 = 1e-3;
    const DIGITS: i32 = 24;
    const OF: fn(f64) -> Self = f64::as_;
}

impl Real for f64 {
    const TOLERANCE: f64 = 1e-10;
    const DIGITS: i32 = 53;
    const OF: fn(f64) -> Self = f64::as_;
}

/// The levels that the cost model picks for a square product.
pub fn planned_levels<T: Real>(side: usize) -> u32 {
    Plan::<T>::new(side, side, side)
        .to_string()
        .split(' ')
        .nth(1)
        .unwrap()
        .parse()
        .unwrap_or(0)
}

/// A size at which this processor takes several levels, as it does at the odd one after it.
pub fn side<T: Real>() -> usize {
    let given = std::env::var("MM_SIDE")
        .ok()
        .map(|side| side.parse().unwrap());
    given
        .or((3..).map(|quarters| 256 * quarters).find(|&side| {
            [side, side + 1]
                .map(planned_levels::<T>)
                .iter()
                .all(|&levels| levels >= 2)
        }))
        .unwrap()
}

/// Where an entry lies, with random numbers of its own.
#[derive(Clone, Copy)]
pub struct Entry {
    pub is_of_a: bool,
    /// Its row of A, or its column of B.
    pub line: usize,
    /// Its place along the inner dimension.
    pub inner: usize,
    pub side: usize,
    /// Uniform from 0 to 1.
    pub unit: f64,
    /// Normal, and independent of that.
    pub normal: f64,
}

/// A and B, for a product of these sizes.
pub fn operands<T: Real>(
    [m, k, n]: [usize; 3],
    seed: usize,
    entry: impl Fn(Entry) -> f64,
) -> [Matrix<T>; 2] {
    // Drawing each entry anew would take most of the time of an unoptimised test.
    const PRIME: usize = 262_147;
    static NOISE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
        let mut random = random(1);
        let mut unit = || random.random::<f64>();
        let mut pair = |_| {
            (
                unit(),
                (-2.0 * (1.0 - unit()).ln()).sqrt() * (std::f64::consts::TAU * unit()).cos(),
            )
        };
        (0..PRIME).map(&mut pair).collect()
    });
    let noise = &NOISE[..];
    let at = |is_of_a: bool, line: usize, inner: usize| {
        let step = 1 + 2 * line + is_of_a as usize;
        let (unit, normal) = noise[(seed * 7919 + step * (inner + 104_729)) % PRIME];
        T::OF(entry(Entry {
            is_of_a,
            line,
            inner,
            side: k,
            unit,
            normal,
        }))
    };
    [
        Matrix::from_fn(m, k, |i, p| at(true, i, p)),
        Matrix::from_fn(k, n, |p, j| at(false, j, p)),
    ]
}

pub fn by_plan<T: Ring>(mut plan: Plan<T>, a: &Matrix<T>, b: &Matrix<T>) -> (Matrix<T>, Report) {
    let mut c = Matrix::zeros(a.rows(), b.cols());
    plan.matmul(a, b, &mut c);
    (c, plan.last_call().unwrap())
}

pub fn plan<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Plan<T> {
    Plan::new(a.rows(), a.cols(), b.cols())
}

/// How far `found` is from a sum of products, over the sum of their magnitudes. The sum is taken in
/// twice the precision of `f64`, as by Ogita, Rump and Oishi.
pub fn error_of_sum(found: f64, factors: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut high = 0.0;
    let mut low = 0.0;
    let mut size = 0.0;
    for (x, y) in factors {
        let product = x * y;
        let sum = high + product;
        let added = sum - high;
        low += (high - (sum - added)) + (product - added) + x.mul_add(y, -product);
        (high, size) = (sum, size + product.abs());
    }
    let error = (found - high - low).abs();
    assert!(!error.is_nan());
    if error == 0.0 { 0.0 } else { error / size }
}

/// The corners, where the tests put what is unusual, and seeded entries from all over.
pub fn places(rows: usize, cols: usize, count: usize) -> impl Iterator<Item = (usize, usize)> {
    let mut random = random(2);
    let others =
        (0..count).map(move |_| (random.random_range(0..rows), random.random_range(0..cols)));
    [(0, 0), (0, cols - 1), (rows - 1, 0), (rows - 1, cols - 1)]
        .into_iter()
        .chain(others)
}

/// The largest error of an entry, over that entry of |A||B|.
///
/// The classical product in `f64` points to the worst of all the entries. That one and some others
/// are then summed in higher precision.
pub fn worst_error<T: Real>(a: &Matrix<T>, b: &Matrix<T>, c: &Matrix<T>) -> f64 {
    let classical = |map: fn(f64) -> f64| {
        let [a, b] = [a, b].map(|x| {
            Matrix::from_vec(
                x.as_slice().iter().map(|&x| map(x.into())).collect(),
                x.rows(),
                x.cols(),
            )
        });
        by_plan(plan(&a, &b).classical(), &a, &b).0.into_vec()
    };
    let values = classical(|x| x);
    let sizes = classical(f64::abs);
    let found = c.as_slice();
    let mut worst = 0.0;
    let mut place = 0;
    for at in 0..found.len() {
        let error = (found[at].into() - values[at]).abs();
        if error > worst * sizes[at] || error.is_nan() {
            (worst, place) = (error / sizes[at], at);
        }
    }
    let error = |(i, j)| {
        error_of_sum(
            c[(i, j)].into(),
            (0..a.cols()).map(|p| (a[(i, p)].into(), b[(p, j)].into())),
        )
    };
    places(c.rows(), c.cols(), 40)
        .chain([(place / c.cols(), place % c.cols())])
        .map(error)
        .fold(0.0, f64::max)
}

/// Checks the default product, and returns its path.
pub fn assert_accurate<T: Real>(name: &str, [a, b]: &[Matrix<T>; 2]) -> Report {
    let (c, report) = by_plan(plan(a, b), a, b);
    let error = worst_error(a, b, &c);
    let precision = std::any::type_name::<T>();
    println!("{precision}, {name}: error {error:.1e}; {report}");
    assert!(
        error <= T::TOLERANCE,
        "{name} is off by {error:e}; {report}"
    );
    // The report must be true.
    assert_eq!(
        c == by_plan(plan(a, b).classical(), a, b).0,
        report.levels() == 0,
        "{name}: {report}"
    );
    report
}
