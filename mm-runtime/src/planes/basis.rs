//! The moduli of the planes.

use std::iter::once;
use std::ops::RangeInclusive;

use super::Span;
use crate::element::modulus::{Modulus, gcd};
use crate::narrow::{self, Short};
use crate::tuning::narrow::LARGEST_FOR_PAIRS;

/// The most odd moduli in a basis.
pub(super) const MAX_MODULI: usize = 42;

/// Odd numbers with no common factor, from `largest` down.
const fn coprime(largest: u32) -> [u32; MAX_MODULI] {
    let mut found = [0; MAX_MODULI];
    let mut count = 0;
    let mut candidate = (largest - 1) | 1;
    while count < MAX_MODULI {
        let mut index = 0;
        while index < count && gcd(candidate as u128, found[index] as u128) == 1 {
            index += 1;
        }
        if index == count {
            found[count] = candidate;
            count += 1;
        }
        candidate -= 2;
    }
    found
}

/// For an instruction that multiplies bytes, and for one that multiplies pairs.
static FAMILIES: [[u32; MAX_MODULI]; 2] = [coprime(256), coprime(LARGEST_FOR_PAIRS)];

/// The product of the moduli is this many times a bound on the result. Twice would do, but for the
/// rounding in [`join`](super::join).
const MARGIN: f64 = 2.1;

pub(super) struct Basis {
    /// Those of the planes of 16 bits.
    pub moduli: Vec<Short>,
    /// If there is also a plane modulo 2^32, the levels for which its entries have room.
    pub long_levels: Option<u32>,
    /// The entries of A and of B, if that plane multiplies them as bytes.
    pub byte_ranges: Option<[RangeInclusive<i32>; 2]>,
    /// Whether the one plane is the result as it stands. If not, the planes stand for the integer
    /// nearest to zero.
    pub is_own: bool,
}

impl Basis {
    pub fn own(modulus: Short) -> Self {
        Self {
            moduli: vec![modulus],
            long_levels: None,
            byte_ranges: None,
            is_own: true,
        }
    }

    /// For sums of `terms` products, of which only the low `bits` may be wanted. A plane of 32 bits
    /// needs the freedom to choose its own scheme and depth.
    pub fn new(terms: usize, [a, b]: [Span; 2], bits: u32, is_free: bool) -> Option<Self> {
        let mut needed = MARGIN * terms as f64 * a.magnitude() as f64 * b.magnitude() as f64;
        let fits = |span: Span| span.least >= i16::MIN.into() && span.most() <= i16::MAX.into();
        let mut basis = Self {
            is_own: false,
            ..Self::own(Short::new(Short::LARGEST))
        };
        needed /= f64::from(Short::LARGEST);
        let are_bytes = a.width.max(b.width) < 256 && narrow::has_quads();
        if (needed > 1.0 || are_bytes) && is_free && fits(a) && fits(b) {
            let headroom = i16::MAX as u128 / a.magnitude().max(b.magnitude()).max(1);
            // A scheme's sums would not be bytes.
            basis.long_levels = Some(if are_bytes {
                0
            } else {
                headroom.max(1).ilog2()
            });
            basis.byte_ranges = are_bytes.then(|| [a, b].map(|x| x.least as i32..=x.most() as i32));
            basis.moduli.clear();
            needed = if bits <= 32 { 0.0 } else { needed / 65536.0 };
        }
        if needed <= 1.0 {
            return Some(basis);
        }
        // Where bytes are as quick as an instruction can be, they give the most bits for their time.
        let [for_bytes, for_pairs] = FAMILIES.each_ref().map(|x| narrow::speed(Short::new(x[0])));
        let is_enough =
            |family: &[u32]| family.iter().map(|&x| f64::from(x)).product::<f64>() >= needed;
        let takes_bytes = for_bytes > for_pairs && is_enough(&FAMILIES[0]);
        for &modulus in &FAMILIES[usize::from(!takes_bytes)] {
            basis.moduli.push(Short::new(modulus));
            needed /= f64::from(modulus);
            if needed <= 1.0 {
                return Some(basis);
            }
        }
        None
    }

    pub fn count(&self) -> usize {
        self.moduli.len() + usize::from(self.long_levels.is_some())
    }

    /// Every modulus, with that of the long plane first.
    pub fn all(&self) -> impl Iterator<Item = u64> + Clone {
        let shorts = self.moduli.iter().map(|modulus| modulus.get().into());
        self.long_levels.map(|_| 1 << 32).into_iter().chain(shorts)
    }

    /// The inverse, modulo one of them, of the product of the others.
    pub fn inverse_cofactor(&self, own: u64) -> u64 {
        let modulus = Modulus::new(own);
        let others = self.all().filter(|&other| other != own);
        let cofactor = others.fold(1, |product, other| modulus.mul(product, other % own));
        modulus.inverse(cofactor).expect("coprime moduli")
    }

    /// Cycles for one multiply-add in every plane.
    pub fn product_cycles(&self) -> f64 {
        let like_long = if self.byte_ranges.is_some() {
            256
        } else {
            Short::LARGEST
        };
        let long = self.long_levels.map(|_| Short::new(like_long));
        let (&first, rest) = match (&long, &self.moduli[..]) {
            (Some(long), rest) | (None, [long, rest @ ..]) => (long, rest),
            (None, []) => unreachable!("a basis has a plane"),
        };
        // The rest are all of one family.
        let groups = once((first, 1)).chain(rest.first().map(|&next| (next, rest.len())));
        let cycles = |(modulus, count)| count as f64 / narrow::speed(modulus);
        groups.map(cycles).sum()
    }
}
