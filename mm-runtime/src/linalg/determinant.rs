//! The determinant of a float matrix, however its rows and columns are scaled.

use super::scaling::Scaling;
use super::singular::terms_of_pivot;
use super::wide::{Product, from_float, smallest_normal};
use super::{Error, Field, Lu};
use crate::MatRef;

/// A ratio of sizes that costs ten bits. Anything less is put down to chance.
const MARKED: f64 = 1024.0;

/// The determinant, or `None` for a singular matrix.
///
/// Bad scaling misleads partial pivoting, and makes multipliers underflow. Both leave small pivots,
/// and only then is the matrix scaled and factored again.
pub(super) fn of_floats<T: Field>(a: MatRef<T>) -> Result<Option<Product>, Error> {
    let is_finite = || a.each_entry().all(|x| from_float(x).is_finite());
    // Pivoting could only spoil this.
    if is_triangular(a) && is_finite() {
        let mut diagonal = (0..a.rows()).map(|k| &a[(k, k)]);
        let times = |product: Product, x: &T| (!x.is_zero()).then(|| product.times(from_float(x)));
        return Ok(diagonal.try_fold(Product::power_of_two(0), times));
    }
    let plain = match Lu::new(a) {
        Ok(lu) if has_sound_pivots(&lu) => return Ok(Some(lu.product_of_pivots(0))),
        Ok(lu) => Ok(Attempt::of(&lu, 0)),
        Err(Error::Singular) => Err(Error::Singular),
        Err(Error::NotFinite) if is_finite() => Err(Error::NotFinite),
        Err(error) => return Err(error),
    };
    let Some(scaling) = Scaling::of(a) else {
        return Ok(None);
    };
    let scaled = (!scaling.is_slight())
        .then(|| Lu::new(scaling.apply(a)).map(|lu| Attempt::of(&lu, scaling.total())));
    let best = match (plain, scaled) {
        (plain, None) => plain,
        (Ok(plain), Some(Ok(scaled))) if plain.is_better_than(&scaled) => Ok(plain),
        (Ok(plain), Some(Err(_))) if !plain.may_underflow => Ok(plain),
        (_, Some(scaled)) => scaled,
    };
    match best {
        Err(Error::Singular) => Ok(None),
        best => Ok(Some(best?.determinant)),
    }
}

fn is_triangular<T: Field>(a: MatRef<T>) -> bool {
    let is_lower =
        |a: MatRef<T>| (0..a.rows()).all(|i| (i + 1..a.cols()).all(|j| a[(i, j)].is_zero()));
    a.rows() == a.cols() && (is_lower(a) || is_lower(a.t()))
}

fn smallest_pivot<T: Field>(lu: &Lu<T>) -> f64 {
    lu.pivots().map(T::pivot_size).fold(f64::INFINITY, f64::min)
}

/// Whether an error the size of the smallest float, in an entry or a multiplier, could show in a
/// pivot.
fn may_underflow<T: Field>(lu: &Lu<T>) -> bool {
    smallest_pivot(lu) < smallest_normal::<T>() / T::EPSILON * lu.factors().norm.max(1.0)
}

fn has_sound_pivots<T: Field>(lu: &Lu<T>) -> bool {
    let mean_of_largest_row = lu.factors().norm / lu.pivots().len().max(1) as f64;
    smallest_pivot(lu) >= mean_of_largest_row / MARKED && !may_underflow(lu)
}

/// A determinant, and the signs of how far it can be trusted.
struct Attempt {
    determinant: Product,
    /// The largest ratio of a pivot's terms to the pivot.
    cancellation: f64,
    may_underflow: bool,
}

impl Attempt {
    /// From the factors of a matrix whose determinant was divided by 2 to the `power`.
    fn of<T: Field>(lu: &Lu<T>, power: i64) -> Self {
        let table = lu.factors().table.view();
        let pivots = lu.pivots().enumerate();
        let ratios = pivots.map(|(k, pivot)| terms_of_pivot(table, k) / pivot.pivot_size());
        Self {
            determinant: lu.product_of_pivots(power),
            cancellation: ratios.fold(0.0, f64::max),
            may_underflow: may_underflow(lu),
        }
    }

    /// Scaling changes the order of the pivots, which can do harm to a matrix that is nearly
    /// triangular.
    fn is_better_than(&self, scaled: &Self) -> bool {
        !self.may_underflow && self.cancellation * MARKED < scaled.cancellation
    }
}
