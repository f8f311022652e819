//! A product of polynomials as one product of long integers.

use std::ops::RangeInclusive;

use num_bigint::{BigInt, BigUint};

use super::{Error, check_bounds, magnitude};

/// The coefficients of the product of two polynomials, each given from its constant term up.
///
/// # Errors
///
/// If a coefficient is outside its bounds, or the bounds allow a result of 2^94 or more.
pub fn polynomial_product<U: Copy + Into<i64>, V: Copy + Into<i64>>(
    u: &[U],
    u_bounds: RangeInclusive<i64>,
    v: &[V],
    v_bounds: RangeInclusive<i64>,
) -> Result<Vec<i128>, Error> {
    check_bounds(u, &u_bounds)?;
    check_bounds(v, &v_bounds)?;
    if u.is_empty() || v.is_empty() {
        return Ok(Vec::new());
    }
    let largest = (magnitude(&u_bounds).max(1) * magnitude(&v_bounds).max(1))
        .checked_mul(u.len().min(v.len()) as u128);
    // One more bit holds the sign.
    let largest = largest.filter(|largest| largest >> 94 == 0);
    let width = largest.ok_or(Error::TooWide)?.ilog2() + 2;
    let product = pack(u, width) * pack(v, width);

    let negative = product < BigInt::ZERO;
    let mut digits = product.iter_u32_digits();
    let mut held = 0i128;
    let mut count = 0;
    let coefficients = (1..u.len() + v.len()).map(|_| {
        while count < width {
            held += i128::from(digits.next().unwrap_or(0)) << count;
            count += 32;
        }
        // A field in its upper half is negative, and has borrowed from the next.
        let field = held << (128 - width) >> (128 - width);
        held = (held - field) >> width;
        count -= width;
        if negative { -field } else { field }
    });
    Ok(coefficients.collect())
}

/// The polynomial's value at 2^`width`.
fn pack<T: Copy + Into<i64>>(coefficients: &[T], width: u32) -> BigInt {
    let mut digits = Vec::with_capacity(coefficients.len().div_ceil(32) * width as usize + 1);
    let mut held = 0i128;
    let mut count = 0;
    for &coefficient in coefficients {
        held += i128::from(coefficient.into()) << count;
        count += width;
        while count >= 32 {
            digits.push(held as u32);
            held >>= 32;
            count -= 32;
        }
    }
    (BigInt::from(held) << (32 * digits.len())) + BigInt::from(BigUint::new(digits))
}
