//! Between a byte for each entry and packed bits, eight at a time.

use mm_runtime::__private::{contiguous_row, contiguous_row_mut};
use mm_runtime::bits::BitMatrix;
use mm_runtime::{MatMut, MatRef};

/// Which bytes stand for 1.
#[derive(Clone, Copy)]
pub enum Bit {
    Nonzero,
    Odd,
}

/// A 1 in each byte.
const ONES: u64 = u64::MAX / 255;

/// A 1 in each byte that is not 0.
fn nonzero(bytes: u64) -> u64 {
    let low = 0x7f * ONES;
    (((bytes & low) + low) | bytes) >> 7 & ONES
}

pub fn pack(bytes: MatRef<u8>, bit: Bit) -> BitMatrix {
    let eight = |bytes: u64| {
        let ones = match bit {
            Bit::Nonzero => nonzero(bytes),
            Bit::Odd => bytes & ONES,
        };
        // The product gathers them in its top byte.
        (ones.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
    };
    BitMatrix::from_words(bytes.rows(), bytes.cols(), |i, word| {
        let cols = 64 * word..bytes.cols().min(64 * word + 64);
        let mut entries = [0; 64];
        match contiguous_row(bytes, i) {
            Some(row) => entries[..cols.len()].copy_from_slice(&row[cols]),
            None => cols.for_each(|j| entries[j % 64] = bytes[(i, j)]),
        }
        let groups = entries.as_chunks().0;
        u64::from_le_bytes(std::array::from_fn(|group| {
            eight(u64::from_le_bytes(groups[group]))
        }))
    })
}

pub fn unpack(bits: &BitMatrix, mut bytes: MatMut<u8>) {
    // Each byte of the product keeps a different bit.
    let spread =
        |eight: u8| nonzero((u64::from(eight) * ONES) & 0x8040_2010_0804_0201).to_le_bytes();
    for i in 0..bits.rows() {
        for word in 0..bits.cols().div_ceil(64) {
            let cols = 64 * word..bits.cols().min(64 * word + 64);
            let groups = bits.word(i, word).to_le_bytes().map(spread);
            let entries = &groups.as_flattened()[..cols.len()];
            match contiguous_row_mut(&mut bytes, i) {
                Some(row) => row[cols].copy_from_slice(entries),
                None => cols.for_each(|j| bytes[(i, j)] = entries[j % 64]),
            }
        }
    }
}
