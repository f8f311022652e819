//! The error of a float product, against sums in twice the precision of `f64`.

use mm_runtime::Matrix;

use crate::inputs::Float;

/// Rows of C that are compared. They are spread so as to meet blocks of every kind.
const ROWS: usize = 128;

/// Some rows of a product.
pub struct Reference(Vec<(usize, Vec<(f64, f64)>)>);

impl Reference {
    /// Of `a` times `b`.
    pub fn new<T: Float + Into<f64>>(a: &Matrix<T>, b: &Matrix<T>) -> Self {
        Self(
            (0..a.rows())
                .step_by(a.rows().div_ceil(ROWS))
                .map(|i| (i, exact_row(a, b, i)))
                .collect(),
        )
    }

    /// The largest error in those rows, over the root mean square of their entries.
    pub fn error<T: Float + Into<f64>>(&self, c: &Matrix<T>) -> f64 {
        let mut worst = 0.0f64;
        let mut squares = 0.0;
        for (i, row) in &self.0 {
            for (j, (high, low)) in row.iter().enumerate() {
                worst = worst.max((c[(*i, j)].into() - high - low).abs());
                squares += high * high;
            }
        }
        worst / (squares / (self.0.len() * c.cols()) as f64).sqrt()
    }
}

/// A row of the product, each entry as the sum of two numbers. This is the compensated inner
/// product of Ogita, Rump and Oishi.
fn exact_row<T: Float + Into<f64>>(a: &Matrix<T>, b: &Matrix<T>, i: usize) -> Vec<(f64, f64)> {
    let mut sums = vec![(0.0, 0.0); b.cols()];
    for (p, row) in b.as_slice().chunks(b.cols()).enumerate() {
        let x: f64 = a[(i, p)].into();
        for ((high, low), &y) in sums.iter_mut().zip(row) {
            let product = x * y.into();
            let sum = *high + product;
            let added = sum - *high;
            *low += (*high - (sum - added)) + (product - added) + x.mul_add(y.into(), -product);
            *high = sum;
        }
    }
    sums
}
