//! Pivots modulo a composite number, where an entry may be neither zero nor invertible.

use crate::element::modulus::{Modulus, gcd};

/// A way to make an invertible pivot from a column.
pub(super) struct Unit<T> {
    /// The row that is to have it. If there are mixes, this is the first.
    pub row: usize,
    /// Lower rows that are to be subtracted from it, each times a factor.
    pub mixes: Vec<(usize, T)>,
    pub value: T,
}

/// `None` if a prime factor of the modulus divides the whole column.
///
/// Let c be the largest divisor of the modulus that is coprime to x. Then a prime factor of the
/// modulus divides x - c y only if it divides both x and y.
pub(super) fn find(modulus: Modulus, column: &[u64]) -> Option<Unit<u64>> {
    let p = modulus.get();
    let unit = |row| Unit {
        row,
        mixes: Vec::new(),
        value: column[row],
    };
    if let Some(row) = column.iter().position(|&x| gcd(p.into(), x.into()) == 1) {
        return Some(unit(row));
    }
    let mut unit = unit(0);
    let mut factor = coprime_part(p, unit.value);
    for (row, &y) in column.iter().enumerate().skip(1) {
        let value = modulus.sub(unit.value, modulus.mul(factor, y));
        let next = coprime_part(p, value);
        if next > factor {
            unit.mixes.push((row, factor));
            unit.value = value;
            factor = next;
        }
        if factor == p {
            return Some(unit);
        }
    }
    None
}

/// The largest divisor of `whole` that is coprime to `x`.
fn coprime_part(whole: u64, x: u64) -> u64 {
    match gcd(whole.into(), x.into()) as u64 {
        1 => whole,
        common => coprime_part(whole / common, common),
    }
}
