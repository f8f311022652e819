//! The classical product, in register tiles of up to six rows by one panel.
//!
//! A is read where it lies, an element at a time, so only B is ever packed. A strip of A stays in
//! the first-level cache while the panels of B stream past it from the second.

#![allow(unsafe_code)]

use pulp::Simd;

use super::Lane;
use super::algebra::Scalars;
use super::panel_vectors;
use super::vector::Vector;
use crate::kernel::{Panels, Upcoming};
use crate::machine::memory::{CACHE_LINE, prefetch};
use crate::{MatMut, MatRef};

/// Rows in a full register tile.
pub(super) const STRIP: usize = 6;

/// Consecutive register tiles in one strip of rows. Pointers are to the first tile.
#[derive(Clone, Copy)]
struct Tiles<T> {
    a: *const T,
    a_strides: (isize, isize),
    b: *const T,
    b_row_stride: isize,
    /// From one panel of B to the next.
    b_step: usize,
    c: *mut T,
    c_row_stride: isize,
    rows: usize,
    depth: usize,
    /// Columns in each tile.
    cols: usize,
    count: usize,
    update: Scalars<T>,
    /// Where to prefetch, and how many bytes to move on at each step. By default, the next strip of A.
    ahead: Option<(usize, usize)>,
}

/// Updates `c` with `a` times `b`, going through `cached` elements of `b` at a time.
///
/// # Panics
///
/// Unless the shapes agree, and `b` and `c` have contiguous rows.
pub(super) fn multiply<T: Lane, S: Simd>(
    simd: S,
    a: MatRef<T>,
    b: Panels<T>,
    mut c: MatMut<T>,
    update: Scalars<T>,
    cached: usize,
    upcoming: Option<Upcoming>,
) {
    let (rows, depth, cols) = (c.rows(), a.cols(), c.cols());
    let panel = panel_vectors::<S>() * Vector::<T, S>::LANES;
    let (whole, rest) = (cols / panel, cols % panel);
    assert!(a.rows() == rows && c.view().has_contiguous_rows());
    let (b, b_row_stride, b_step, last_row_stride) = match b {
        Panels::InPlace(b) => {
            assert!(b.rows() == depth && b.cols() >= cols && b.has_contiguous_rows());
            (b.raw().0, b.raw().1, panel, b.raw().1)
        }
        Panels::Packed(b, packing) => {
            assert!(
                packing.rows == depth
                    && packing.cols >= cols
                    && packing.panel == panel
                    && b.len() >= packing.len()
            );
            (b.as_ptr(), panel as isize, panel * depth, panel.min(packing.cols - whole * panel) as isize)
        }
    };
    let ((a, a_row_stride, a_col_stride), (c, c_row_stride)) = (a.raw(), c.raw_mut());

    let panels = whole + usize::from(rest > 0);
    let group =
        if depth * cols <= cached { panels } else { panels.div_ceil((depth * cols).div_ceil(cached)) };
    let steps = rows.div_ceil(STRIP) * panels * depth;
    let mut ahead =
        upcoming.map(|upcoming| (upcoming.address, upcoming.bytes.div_ceil(steps.max(1)).min(CACHE_LINE)));
    let mut first = 0;
    while first < panels {
        let end = panels.min(first + group);
        let mut row = 0;
        while row < rows {
            // Two strips of four run nearer to the peak than one of six and one of two.
            let height = if matches!(rows - row, 7 | 8) { 4 } else { STRIP.min(rows - row) };
            let tiles = |first: usize, count, cols, b_row_stride| Tiles {
                a: a.wrapping_offset(row as isize * a_row_stride),
                a_strides: (a_row_stride, a_col_stride),
                b: b.wrapping_add(first * b_step),
                b_row_stride,
                b_step,
                c: c.wrapping_offset(row as isize * c_row_stride).wrapping_add(first * panel),
                c_row_stride,
                rows: height,
                depth,
                cols,
                count,
                update,
                ahead,
            };
            // SAFETY: the tiles lie within the three operands, whose shapes were checked above.
            unsafe {
                if first < whole {
                    dispatch(simd, &tiles(first, end.min(whole) - first, panel, b_row_stride));
                }
                if end > whole {
                    dispatch(simd, &tiles(whole, 1, rest, last_row_stride));
                }
            }
            row += height;
            ahead = ahead.map(|(address, pace)| (address + pace * depth * (end - first), pace));
        }
        first = end;
    }
}

/// Picks the smallest register tile that covers the rows and columns.
///
/// # Safety
///
/// `tiles` must describe entries of A and B that are readable and entries of C that are writable,
/// with 1 to [`STRIP`] rows, and from one column to a panel of them.
#[inline(always)]
unsafe fn dispatch<T: Lane, S: Simd>(simd: S, tiles: &Tiles<T>) {
    macro_rules! by_rows {
        ($vectors:literal) => {
            match (tiles.rows, tiles.cols % Vector::<T, S>::LANES != 0) {
                (5.., false) => run::<T, S, 6, $vectors, false>,
                (5.., true) => run::<T, S, 6, $vectors, true>,
                (3.., false) => run::<T, S, 4, $vectors, false>,
                (3.., true) => run::<T, S, 4, $vectors, true>,
                (_, false) => run::<T, S, 2, $vectors, false>,
                (_, true) => run::<T, S, 2, $vectors, true>,
            }
        };
    }
    let vectors = tiles.cols.div_ceil(Vector::<T, S>::LANES);
    let run: unsafe fn(S, &Tiles<T>) = if const { panel_vectors::<S>() > 2 } && vectors > 2 {
        if vectors == 4 { by_rows!(4) } else { by_rows!(3) }
    } else if vectors == 2 {
        by_rows!(2)
    } else {
        by_rows!(1)
    };
    // SAFETY: the caller's promise, and the tile's constants were chosen to match.
    unsafe { run(simd, tiles) }
}

/// # Safety
///
/// As for [`dispatch`]. There must be `ROWS` rows or one fewer; the columns must need `VECTORS`
/// vectors, and fill the last one unless `RAGGED`.
#[inline(never)]
unsafe fn run<T: Lane, S: Simd, const ROWS: usize, const VECTORS: usize, const RAGGED: bool>(
    simd: S,
    tiles: &Tiles<T>,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let lanes = Vector::<T, S>::LANES;
            let mut masks = [None; VECTORS];
            if RAGGED {
                masks[VECTORS - 1] = Some(T::mask(simd, tiles.cols % lanes));
            }
            for index in 0..tiles.count {
                let (b, c) = (
                    tiles.b.wrapping_add(index * tiles.b_step),
                    tiles.c.wrapping_add(index * VECTORS * lanes),
                );
                let (row_stride, col_stride) = tiles.a_strides;
                let ahead = match tiles.ahead {
                    Some((address, pace)) => {
                        (std::ptr::without_provenance(address + index * tiles.depth * pace), pace as isize)
                    }
                    None => {
                        let row = tiles
                            .a
                            .wrapping_offset(((ROWS + index % ROWS) as isize).wrapping_mul(row_stride));
                        (row, col_stride.wrapping_mul(size_of::<T>() as isize))
                    }
                };
                // SAFETY: the caller's promise.
                unsafe { tile::<T, S, ROWS, VECTORS>(simd, tiles, b, c, ahead, masks) };
            }
        },
    );
}

/// # Safety
///
/// As for [`run`], with `b` and `c` pointing at one of the tiles, and `masks` covering its columns.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "constant indices keep the arrays in registers")]
unsafe fn tile<T: Lane, S: Simd, const ROWS: usize, const VECTORS: usize>(
    simd: S,
    tiles: &Tiles<T>,
    mut b: *const T,
    c: *mut T,
    (mut ahead, pace): (*const T, isize),
    masks: [Option<T::Mask<S>>; VECTORS],
) {
    let Tiles { a, a_strides, b_row_stride, c_row_stride, rows, depth, update, .. } = *tiles;
    let lanes = Vector::<T, S>::LANES;
    // A missing last row repeats the one before it, and is not stored.
    let mut a_rows = [a; ROWS];
    for i in 0..ROWS {
        a_rows[i] = a.wrapping_offset(i.min(rows - 1) as isize * a_strides.0);
        for byte in (0..VECTORS * lanes * size_of::<T>()).step_by(CACHE_LINE) {
            prefetch(c.wrapping_offset(i as isize * c_row_stride).wrapping_byte_add(byte));
        }
    }

    let mut sums = [[Vector::<T, S>::zero(simd); VECTORS]; ROWS];
    let mut along = 0;
    // Unrolling this makes the compiler hoist loads, and spill.
    for _ in 0..depth {
        let mut row_of_b = [Vector::zero(simd); VECTORS];
        for j in 0..VECTORS {
            // SAFETY: this is one of `depth` rows of B, and the mask keeps to its columns.
            row_of_b[j] = unsafe { Vector::read(simd, b.add(j * lanes), masks[j]) };
        }
        for i in 0..ROWS {
            // SAFETY: this is one of `depth` entries in a row of A.
            let entry = Vector::splat(simd, unsafe { *a_rows[i].offset(along) });
            entry.mul_add_row(row_of_b, &mut sums[i]);
        }
        prefetch(ahead);
        ahead = ahead.wrapping_byte_offset(pace);
        b = b.wrapping_offset(b_row_stride);
        along = along.wrapping_add(a_strides.1);
    }

    let (alpha, scaled) = (Vector::splat(simd, update.alpha), update.alpha != T::one());
    for i in 0..ROWS {
        if i + 1 == ROWS && i >= rows {
            break;
        }
        let row = c.wrapping_offset(i as isize * c_row_stride);
        if let Some(beta) = update.beta {
            for j in 0..VECTORS {
                // SAFETY: this is a row of C, and the mask keeps to its columns.
                let old = unsafe { Vector::read(simd, row.add(j * lanes), masks[j]) };
                sums[i][j] = sums[i][j].mul_add(alpha, Vector::splat(simd, beta) * old);
            }
        } else if scaled {
            for j in 0..VECTORS {
                sums[i][j] = sums[i][j] * alpha;
            }
        }
        for j in 0..VECTORS {
            // SAFETY: as above.
            unsafe { sums[i][j].write(row.add(j * lanes), masks[j]) };
        }
    }
}
