//! Vectors in words, for inner products and sums.

use std::iter::zip;
use std::ops::RangeInclusive;

use super::{Error, check_bounds, magnitude};
use crate::machine::isa::vectorised;

/// A vector, packed once for any number of inner products.
///
/// Each value, less its lower bound, fills a field of a word. If one word is reversed, the top
/// field of the wrapping product of two is the inner product of their fields. A vector that is too
/// long for one word is split over as many as it needs.
#[derive(Clone, Debug)]
pub struct Packed {
    forward: Vec<u64>,
    reversed: Vec<u64>,
    len: usize,
    bounds: RangeInclusive<i64>,
    partner: RangeInclusive<i64>,
    fields: usize,
    /// Bits in a field.
    width: usize,
    /// The sum of the fields.
    total: u128,
}

impl Packed {
    /// Packs values within `bounds`, to meet vectors whose values are within `partner`.
    ///
    /// # Errors
    ///
    /// If a value is outside its bounds, the spans of the two bounds multiply to 2^64 or more, or a
    /// result could reach 2^125.
    pub fn new<T: Copy + Into<i64>>(
        values: &[T],
        bounds: RangeInclusive<i64>,
        partner: RangeInclusive<i64>,
    ) -> Result<Self, Error> {
        check_bounds(values, &bounds)?;
        let span = |bounds: &RangeInclusive<i64>| bounds.end().abs_diff(*bounds.start()).max(1);
        let largest = span(&bounds).checked_mul(span(&partner));
        let largest = largest.ok_or(Error::TooWide)?;
        let result = (magnitude(&bounds) * magnitude(&partner)).checked_mul(values.len() as u128);
        if result.is_none_or(|result| result >> 124 != 0) {
            return Err(Error::TooWide);
        }

        // A field must hold as many of the largest products as a word has fields.
        let width_for = |fields: usize| (u128::from(largest) * fields as u128).ilog2() as usize + 1;
        let fitting = (2..=16).take_while(|&fields| fields * width_for(fields) <= 64);
        let fields = fitting.last().unwrap_or(1);
        let width = width_for(fields);
        let count = values.len().div_ceil(fields);
        let mut forward = vec![0u64; count];
        let mut reversed = vec![0u64; count];
        // A word's values lie far apart in the vector, so that this loop is vectorised.
        for (field, values) in values.chunks(count.max(1)).enumerate() {
            let words = zip(&mut forward, &mut reversed);
            vectorised!(for ((forward, reversed), &value) in words.zip(values) {
                let value = value.into().wrapping_sub(*bounds.start()) as u64;
                *forward |= value << (field * width);
                *reversed |= value << ((fields - 1 - field) * width);
            });
        }
        let mut packed = Self {
            forward,
            reversed,
            len: values.len(),
            bounds,
            partner,
            fields,
            width,
            total: 0,
        };
        let ones = (0..fields).fold(0, |ones, field| ones | 1 << (field * width));
        packed.total =
            packed.top_fields(|_, words| words.iter().map(move |word| word.wrapping_mul(ones)));
        Ok(packed)
    }

    /// The sum of its values.
    pub fn sum(&self) -> i128 {
        self.total as i128 + self.len as i128 * i128::from(*self.bounds.start())
    }

    /// The sum of the products of its values and those of `other`.
    ///
    /// # Errors
    ///
    /// If the lengths differ, or the two were not packed for each other's bounds.
    pub fn inner_product(&self, other: &Self) -> Result<i128, Error> {
        if self.len != other.len {
            return Err(Error::Lengths(self.len, other.len));
        }
        if self.partner != other.bounds || other.partner != self.bounds {
            return Err(Error::Mismatch);
        }
        let shifted = self.top_fields(|start, words| {
            zip(words, &other.reversed[start..]).map(|(x, y)| x.wrapping_mul(*y))
        });
        let [q, r] = [self, other].map(|packed| i128::from(*packed.bounds.start()));
        Ok(shifted as i128 + r * self.total as i128 + q * other.sum())
    }

    /// The sum of the top fields of some products, given each run of words and where it starts.
    #[inline(always)]
    fn top_fields<'a, Products: Iterator<Item = u64>>(
        &'a self,
        products: impl Fn(usize, &'a [u64]) -> Products,
    ) -> u128 {
        let shift = (self.fields - 1) * self.width;
        let mask = u64::MAX >> (64 - self.width);
        // This many fields add up within a word.
        let run = 1 << (64 - self.width).min(20);
        let runs = (0..).step_by(run).zip(self.forward.chunks(run));
        vectorised!(runs.fold(0, |total, (start, words)| {
            let fields = products(start, words).map(|product| product >> shift & mask);
            total + u128::from(fields.fold(0, u64::wrapping_add))
        }))
    }
}
