//! Tall products of integers of 8 and 16 bits, whose rows of A and C are so short that several
//! share a vector.
//!
//! Each [unit](UNIT_BYTES) of a vector holds a few whole rows of C. For each term, a shuffle moves
//! the entries of A to the lanes that they are summed in, where they meet a row of B.

use std::array::from_fn;
use std::marker::PhantomData;

use bytemuck::{cast, cast_slice, cast_slice_mut};
use pulp::Simd;

use super::{MOST_LANES, Shorts, splat, widened};
use crate::MatRef;
use crate::kernel::simd::algebra::Factors;
use crate::kernel::simd::shuffles::UNIT_BYTES;
use crate::kernel::simd::{Lane, unrolled};
use crate::machine::isa::vectorised;
use crate::tuning::SHUFFLED_SIDE as LANES;

type Unit = [u16; LANES];

/// In the widest vectors.
const MOST_BYTES: usize = 2 * MOST_LANES;

/// A and C are given row by row.
///
/// # Panics
///
/// If B is empty, or a side of it is longer than a unit has lanes.
#[inline(never)]
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: &[T],
    b: MatRef<T>,
    c: &mut [T],
    factors: Factors<T>,
) {
    let [a_row, c_row] = [b.rows(), b.cols()].map(|len| len * size_of::<T>());
    let (a, c): (&[u8], &mut [u8]) = (cast_slice(a), cast_slice_mut(c));
    let rows = c.len() / c_row;
    vectorised!(simd => {
        let tables = Tables::<T, S>::new(simd, b, factors);
        let done = tables.update(a, c, rows);
        // A or C has less than a vector left, and the other at most eight times as much.
        let (a, c) = (&a[done * a_row..], &mut c[done * c_row..]);
        let [mut padded_a, mut padded_c] = [[0; (LANES + 1) * MOST_BYTES]; 2];
        padded_a[..a.len()].copy_from_slice(a);
        padded_c[..c.len()].copy_from_slice(c);
        tables.update(&padded_a, &mut padded_c, rows - done);
        c.copy_from_slice(&padded_c[..c.len()]);
    });
}

struct Tables<T, S: Simd> {
    /// That of B.
    size: (usize, usize),
    /// Rows in a unit.
    height: usize,
    /// For each term, the places of A's entries, and alpha times the row of B.
    terms: [[Shorts<S>; 2]; LANES],
    /// Lanes that no row fills lie over later rows, and have a beta of 1.
    betas: Option<Shorts<S>>,
    element: PhantomData<T>,
}

impl<T: Lane, S: Simd> Tables<T, S> {
    #[inline(always)]
    fn new(simd: S, b: MatRef<T>, Factors { alpha, beta }: Factors<T>) -> Self {
        let (k, n) = b.size();
        let height = LANES / k.max(n);
        let [mut firsts, mut cols] = [Unit::default(); 2];
        let mut betas = [1; LANES];
        for (i, j) in (0..height).flat_map(|i| (0..n).map(move |j| (i, j))) {
            firsts[i * n + j] = Self::place(i * k);
            cols[i * n + j] = j as u16;
            betas[i * n + j] = widened(beta.unwrap_or(T::zero()));
        }
        let is_filled = from_fn(|lane| u16::from(lane < height * n));
        let alphas = repeated(simd, is_filled) * splat(simd, alpha);
        let step = Shorts::splat(simd, Self::place(1) - Self::place(0));
        let mut places = repeated(simd, firsts);
        let mut terms = [[places; 2]; LANES];
        for p in 0..k {
            let row = from_fn(|lane| widened(b[(p, cols[lane].into())]));
            terms[p] = [places, repeated(simd, row) * alphas];
            places = places + step;
        }
        let betas = repeated(simd, betas);
        Self {
            size: (k, n),
            height,
            terms,
            betas: beta.map(|_| betas),
            element: PhantomData,
        }
    }

    /// The bytes that make up an entry. One that is a byte fills both halves of its lane.
    #[inline(always)]
    fn place(entry: usize) -> u16 {
        let first = entry * size_of::<T>();
        u16::from_ne_bytes([first as u8, (first + size_of::<T>() - 1) as u8])
    }

    /// Updates up to so many rows, while A and C have a vector left. Returns how many. With no beta,
    /// it may spoil later rows.
    #[inline(always)]
    fn update(&self, mut a: &[u8], mut c: &mut [u8], rows: usize) -> usize {
        let (simd, (k, n)) = (self.terms[0][0].simd(), self.size);
        let (size, units) = (size_of::<T>(), Shorts::<S>::LANES / LANES);
        let entries = repeated(simd, from_fn(Self::place));
        let low_bytes = from_fn::<u8, UNIT_BYTES, _>(|at| (2 * at % UNIT_BYTES) as u8);
        let low_bytes = repeated(simd, cast(low_bytes));
        let [a_step, c_step] = [k, n].map(|len| self.height * len * size);
        // This spares the loop its checks.
        assert!(a_step <= UNIT_BYTES && c_step <= UNIT_BYTES);
        let mut done = 0;
        while done < rows && a.len().min(c.len()) >= units * UNIT_BYTES {
            let of_a = Shorts::load_units(simd, a, a_step);
            let mut sums = Shorts::zero(simd);
            if let Some(betas) = self.betas {
                sums = Shorts::load_units(simd, c, c_step).shuffle_units(entries) * betas;
            }
            unrolled!(p < LANES => if p < k {
                let [places, weights] = self.terms[p];
                sums = of_a.shuffle_units(places).mul_add(weights, sums);
            }; 0 1 2 3 4 5 6 7);
            if size == 1 {
                sums = sums.shuffle_units(low_bytes);
            }
            // In order, so that each unit overwrites the spare lanes of the one before.
            let bytes: &[u8] = cast_slice(sums.lanes());
            for unit in 0..units {
                let len = LANES * size;
                c[unit * c_step..][..len].copy_from_slice(&bytes[unit * UNIT_BYTES..][..len]);
            }
            a = &a[units * a_step..];
            c = &mut c[units * c_step..];
            done += units * self.height;
        }
        done
    }
}

#[inline(always)]
fn repeated<S: Simd>(simd: S, unit: Unit) -> Shorts<S> {
    Shorts::load_units(simd, cast_slice(&unit), 0)
}
