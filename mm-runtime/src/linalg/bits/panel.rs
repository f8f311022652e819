//! Elimination within one strip.
//!
//! A few rows nearly always have all the pivots. What those do to any other row is a linear map of
//! its word, which tables apply in one go.

use std::array;

use super::strips::WIDTH;
use crate::machine::isa::vectorised;
use crate::tuning::linalg::PIVOT_SEARCH_ROWS;

/// Eliminates in the first `cols` bits, below the rows of the earlier pivots. Returns the bits that
/// have a pivot, and adds to `swaps` the row that each came from.
pub(super) fn eliminate(strip: &mut [u64], cols: usize, swaps: &mut Vec<usize>) -> u64 {
    // The rows before this are kept up to date, and so is the image of each bit.
    let mut end = strip.len().min(swaps.len() + PIVOT_SEARCH_ROWS);
    let mut images: [u64; WIDTH] = array::from_fn(|bit| 1 << bit);
    let mut found = 0;
    for bit in 0..cols {
        let top = swaps.len();
        let search = |rows: &[u64]| rows.iter().position(|word| word >> bit & 1 == 1);
        let below = search(&strip[top..end]).or_else(|| {
            map(&images, &mut strip[end..]);
            end = strip.len();
            search(&strip[top..])
        });
        let Some(below) = below else { continue };
        strip.swap(top, top + below);
        swaps.push(top + below);
        found |= 1 << bit;
        // The bit itself stays, as an entry of L.
        let right = strip[top] & u64::MAX << bit << 1;
        vectorised!(for words in [&mut strip[top + 1..end], &mut images] {
            for word in words {
                *word ^= (*word >> bit & 1).wrapping_neg() & right;
            }
        });
    }
    map(&images, &mut strip[end..]);
    found
}

/// Replaces each word by the sum of the images of its bits.
fn map(images: &[u64; WIDTH], words: &mut [u64]) {
    if words.is_empty() {
        return;
    }
    let mut tables = [[0; 256]; 8];
    for (table, images) in tables.iter_mut().zip(images.chunks_exact(8)) {
        for (bit, image) in images.iter().enumerate() {
            let (without, with) = table.split_at_mut(1 << bit);
            with.iter_mut()
                .zip(without)
                .for_each(|(sum, old)| *sum = *old ^ image);
        }
    }
    for word in words {
        let entries = tables.iter().zip(word.to_le_bytes());
        *word = entries.fold(0, |sum, (table, byte)| sum ^ table[usize::from(byte)]);
    }
}
