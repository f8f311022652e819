//! The order in which the macro-kernel takes a product whose B is packed, and what it prefetches.
//!
//! Where L3 keeps up with the multipliers, each band of rows meets all of B. Where it does not, one
//! block of B stays in L2 while all the bands pass, and they prefetch the next block between them.

use std::ops::Range;

use crate::MatRef;
use crate::kernel::{Packing, Prefetch};
use crate::matrix::cuts;
use crate::tuning::{Tuning, slow_l3};

/// One call of the macro-kernel.
pub(super) struct Band {
    pub rows: Range<usize>,
    /// Whole panels of B.
    pub cols: Range<usize>,
    /// The rows of A that come next.
    pub next_a: Prefetch,
    /// Its share of what is needed after those.
    pub later: [Prefetch; 2],
}

impl Band {
    /// The entries of C that come next.
    pub fn next_of<T>(&self, c: MatRef<T>) -> Prefetch {
        let rows = self.rows.end..self.rows.end + self.rows.len();
        Prefetch::of(c.clipped(rows, self.cols.clone()))
    }
}

/// `after` has the factors of the product that follows.
pub(super) fn of<'a, T>(
    a: MatRef<'a, T>,
    (b, packing): (&'a [T], Packing),
    after: [Prefetch; 2],
    tuning: &'a Tuning,
) -> impl Iterator<Item = Band> + 'a {
    let (height, width) = if tuning.has_slow_l3 {
        let most = (tuning.b_block as f64 * slow_l3::BLOCK_SHARE) as usize;
        let blocks = packing.len().div_ceil(most);
        let width = packing.cols.div_ceil(blocks).next_multiple_of(tuning.nr);
        (slow_l3::BAND_PANELS * tuning.mr, width)
    } else if packing.len() > tuning.b_block {
        // The macro-kernel takes B in several blocks, and only MC rows of A can wait for them all.
        (tuning.mc, packing.cols)
    } else {
        (a.rows(), packing.cols)
    };
    let count = a.rows().div_ceil(height);
    cuts(packing.cols, width).flat_map(move |cols| {
        let rest = &b[cols.end * packing.rows..packing.len()];
        let later = match rest.len().min(width * packing.rows) {
            _ if !tuning.has_slow_l3 => after,
            // L2 could not hold more of the next product.
            0 => [
                after[1].part(0, packing.cols.div_ceil(width)),
                after[0].part(0, count),
            ],
            len => [Prefetch::of_slice(&rest[..len]), Prefetch::default()],
        };
        let bands = cuts(a.rows(), height).enumerate();
        bands.map(move |(index, rows)| Band {
            next_a: Prefetch::of(a.band(rows.end..rows.end + height)),
            later: later.map(|whole| whole.part(index, count)),
            cols: cols.clone(),
            rows,
        })
    })
}
