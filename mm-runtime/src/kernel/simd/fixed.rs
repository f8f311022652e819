//! The macro-kernel and micro-kernel for sizes that are constants. Every matrix is stored by rows,
//! with no gaps, and is read where it lies.
//!
//! The micro-tiles are as even as can be, so that none is too small to hide the latency of its
//! sums. The last vector of a row overlaps the one before, and so needs no mask.
//!
//! All of this is compiled in the user's crate. So functions are chosen within constants: behind an
//! `if`, the compiler would still work through every alternative.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use super::vector::Leading;
use super::{Lane, Vector};
use crate::element::known;
use crate::machine::isa::{Instructions, Isa};
use crate::matrix::{Fixed, Same, Shape, Sides};
use crate::tuning::arrays as tuning;

/// Takes A, B and C, which must have its shape and its lanes. All of C must be writable, and apart
/// from the others.
type Erased = unsafe fn(*const u8, *const u8, *mut u8);

/// The kernel for elements of type `T` and the shape of `Z`.
pub(crate) struct Kernel<T, Z>(Erased, PhantomData<fn(T, Z)>);

impl<T: 'static, Z: Sides> Kernel<T, Z> {
    /// `None` if no vector holds `T`, or if a loop in line would be faster than a call.
    #[inline(always)]
    pub fn find() -> Option<Self> {
        let code = if Same::<T, f32>::identity().is_some() || Same::<T, f64>::identity().is_some() {
            const { Self::of_floats() }
        } else if known::is_machine_integer::<T>() {
            const { Self::of_integers() }
        } else {
            None
        };
        code.map(|code| Self(code, PhantomData))
    }

    const WORK: usize = Z::SHAPE
        .m
        .saturating_mul(Z::SHAPE.k)
        .saturating_mul(Z::SHAPE.n);

    const fn of_floats() -> Option<Erased> {
        if Self::WORK.saturating_mul(size_of::<T>()) < tuning::FLOAT_MIN_BYTES {
            None
        } else if known::has_layout_of::<T, f32>() {
            Some(dispatch::<f32, Z>)
        } else if known::has_layout_of::<T, f64>() {
            Some(dispatch::<f64, Z>)
        } else {
            None
        }
    }

    const fn of_integers() -> Option<Erased> {
        let n = Z::SHAPE.n;
        let short_pays = Self::WORK >= tuning::SHORT_MIN_WORK;
        let word_pays = Self::WORK >= tuning::WORD_MIN_WORK;
        // Only x86 multiplies vectors of 64-bit words.
        let long_pays = cfg!(target_arch = "x86_64") && word_pays && n >= tuning::LONG_MIN_COLUMNS;
        if known::has_layout_of::<T, u8>() && short_pays && n >= tuning::BYTE_MIN_COLUMNS {
            Some(dispatch::<u8, Z>)
        } else if known::has_layout_of::<T, u16>() && short_pays && n >= tuning::SHORT_MIN_COLUMNS {
            Some(dispatch::<u16, Z>)
        } else if known::has_layout_of::<T, u32>() && word_pays {
            Some(dispatch::<u32, Z>)
        } else if known::has_layout_of::<T, u64>() && long_pays {
            Some(dispatch::<u64, Z>)
        } else {
            None
        }
    }

    /// Overwrites `c` with the product. It panics if a slice is too short.
    #[inline(always)]
    pub fn multiply(self, a: &[T], b: &[T], c: &mut [T]) {
        let len = Z::SHAPE.entries();
        assert!(a.len() >= len.a && b.len() >= len.b && c.len() >= len.c);
        // SAFETY: they are long enough, and `find` chose lanes that are laid out as `T` is.
        unsafe { self.0(a.as_ptr().cast(), b.as_ptr().cast(), c.as_mut_ptr().cast()) }
    }
}

impl<T, const M: usize, const K: usize, const N: usize> Kernel<T, Fixed<M, K, N>> {
    /// The product, as a new array.
    #[inline]
    pub fn product(self, a: &[[T; K]; M], b: &[[T; N]; K]) -> [[T; N]; M] {
        let mut c = MaybeUninit::<[[T; N]; M]>::uninit();
        // SAFETY: as in `multiply`, and the kernel writes every entry of C.
        unsafe {
            self.0(a.as_ptr().cast(), b.as_ptr().cast(), c.as_mut_ptr().cast());
            c.assume_init_read()
        }
    }
}

/// This stays one call, so that the compiler can have it write a result in its final place.
///
/// # Safety
///
/// See [`Erased`].
#[inline(never)]
unsafe fn dispatch<T: Lane, Z: Sides>(a: *const u8, b: *const u8, c: *mut u8) {
    // SAFETY: the caller's promise.
    unsafe {
        match Isa::current() {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(simd) if const { Z::SHAPE.n * size_of::<T>() > 32 } => {
                macro_kernel::<T, _, Z>(simd, a, b, c)
            }
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(simd) => macro_kernel::<T, _, Z>(*simd, a, b, c),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(simd) => macro_kernel::<T, _, Z>(simd, a, b, c),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(simd) => macro_kernel::<T, _, Z>(simd, a, b, c),
            Isa::Portable(simd) => macro_kernel::<T, _, Z>(simd, a, b, c),
        }
    }
}

/// A length, cut into parts that differ by at most 1.
#[derive(Clone, Copy)]
struct Cut {
    len: usize,
    parts: usize,
}

/// The parts of a [`Cut`] that have one length.
#[derive(Clone, Copy)]
struct Run {
    start: usize,
    step: usize,
    count: usize,
}

impl Cut {
    /// The long parts, which come first, or the short ones.
    const fn run(self, is_long: bool) -> Run {
        let short = self.len / self.parts;
        let long_parts = self.len % self.parts;
        if is_long {
            Run {
                start: 0,
                step: short + 1,
                count: long_parts,
            }
        } else {
            Run {
                start: long_parts * (short + 1),
                step: short,
                count: self.parts - long_parts,
            }
        }
    }
}

/// The micro-tiles of one size.
struct Tiles<T, S> {
    /// In vectors.
    columns: Run,
    rows: Run,
    micro_kernel: MicroKernel<T, S>,
}

type MicroKernel<T, S> = unsafe fn(S, *const T, *const T, *mut T, usize);

impl<T: Lane, S: Instructions> Tiles<T, S> {
    /// For a product that is not empty.
    const fn new<Z: Sides>(are_wide: bool, are_tall: bool) -> Self {
        let len = Z::SHAPE.n.div_ceil(Vector::<T, S>::LANES);
        // With few registers an odd vector joins a pair, since alone it would take a load for each
        // multiply-add.
        let parts = if S::REGISTER_COUNT >= 32 || len == 1 {
            len.div_ceil(4)
        } else {
            len / 2
        };
        let columns = Cut { len, parts }.run(are_wide);

        // Beside the sums and a row of B, the compiler holds two entries of A. A product of
        // integers takes further registers, before it is added.
        let spare = match size_of::<T>() {
            _ if T::IS_FLOAT => 2,
            1 => 8,
            _ => 6,
        };
        let most_rows = match (S::REGISTER_COUNT - spare - columns.step) / columns.step {
            // With more, it spills entries of A.
            10.. => 10,
            rows => rows,
        };
        let len = Z::SHAPE.m;
        let rows = Cut {
            len,
            parts: len.div_ceil(most_rows),
        }
        .run(are_tall);

        macro_rules! by_size {
            ($($rows:literal)*) => {
                match (rows.step, columns.step) {
                    _ if rows.count == 0 || columns.count == 0 => |_, _, _, _, _| (),
                    $(
                        ($rows, 1) => micro_kernel::<T, S, Z, $rows, 1>,
                        ($rows, 2) => micro_kernel::<T, S, Z, $rows, 2>,
                        ($rows, 3) => micro_kernel::<T, S, Z, $rows, 3>,
                        ($rows, 4) => micro_kernel::<T, S, Z, $rows, 4>,
                    )*
                    _ => unreachable!(),
                }
            };
        }
        Self {
            columns,
            rows,
            micro_kernel: by_size!(1 2 3 4 5 6 7 8 9 10),
        }
    }
}

/// # Safety
///
/// See [`Erased`].
#[inline(always)]
unsafe fn macro_kernel<T: Lane, S: Instructions, Z: Sides>(
    simd: S,
    a: *const u8,
    b: *const u8,
    c: *mut u8,
) {
    simd.enabled(a.cast::<T>(), b.cast::<T>(), c.cast::<T>(), #[inline(always)] move |a, b, c| {
        macro_rules! panels {
            ($are_wide:literal) => {
                let columns = const { Tiles::<T, S>::new::<Z>($are_wide, false).columns };
                for panel in 0..columns.count {
                    let first = columns.start + panel * columns.step;
                    panels!($are_wide, true, first);
                    panels!($are_wide, false, first);
                }
            };
            ($are_wide:literal, $are_tall:literal, $first:ident) => {
                let rows = const { Tiles::<T, S>::new::<Z>($are_wide, $are_tall).rows };
                let micro_kernel = const { Tiles::<T, S>::new::<Z>($are_wide, $are_tall).micro_kernel };
                for tile in 0..rows.count {
                    let row = rows.start + tile * rows.step;
                    // SAFETY: the caller's promise, and the runs lie within the rows and vectors.
                    unsafe { micro_kernel(simd, a.add(row * Z::SHAPE.k), b, c.add(row * Z::SHAPE.n), $first) };
                }
            };
        }
        panels!(true);
        panels!(false);
    });
}

/// The most sums that an entry may have.
const MAX_WAYS: usize = 4;

/// How many sums each entry of a micro-tile has, which take the terms in turn. A small tile of
/// floats would otherwise wait on its own additions.
const fn ways(sums: usize, terms: usize) -> usize {
    let mut ways = 1;
    while ways < MAX_WAYS
        && 2 * ways * sums <= tuning::MIN_SUMS
        && 2 * ways * tuning::MIN_TERMS_PER_SUM <= terms
    {
        ways *= 2;
    }
    ways
}

/// # Safety
///
/// `ROWS` rows of A and C must start at `a` and `c`, and a row of C must reach into `VECTORS`
/// vectors from number `first` on.
#[inline(always)]
#[allow(
    clippy::needless_range_loop,
    reason = "constant indices keep the arrays in registers"
)]
unsafe fn micro_kernel<
    T: Lane,
    S: Instructions,
    Z: Sides,
    const ROWS: usize,
    const VECTORS: usize,
>(
    simd: S,
    a: *const T,
    b: *const T,
    c: *mut T,
    first: usize,
) {
    let Shape { k, n, .. } = Z::SHAPE;
    let lanes = Vector::<T, S>::LANES;
    let mut columns = [0; VECTORS];
    for j in 0..VECTORS {
        columns[j] = (first + j) * lanes;
    }
    columns[VECTORS - 1] = columns[VECTORS - 1].min(n.saturating_sub(lanes));
    let leading = Leading::<T, S>::new(simd, n.min(lanes));
    let zero = Vector::<T, S>::zero(simd);
    let mut sums = [[[zero; VECTORS]; ROWS]; MAX_WAYS];

    macro_rules! add_term {
        ($p:expr, $sums:expr, $is_masked:expr) => {{
            let mut row = [zero; VECTORS];
            for j in 0..VECTORS {
                // SAFETY: a vector ends within its row, or is masked, or stays within B.
                row[j] = unsafe {
                    if const { $is_masked && Z::SHAPE.n < Vector::<T, S>::LANES } {
                        leading.read(b.add($p * n))
                    } else {
                        Vector::read(simd, b.add($p * n + columns[j]), None)
                    }
                };
            }
            for i in 0..ROWS {
                // SAFETY: the caller's promise.
                let factor = Vector::splat(simd, unsafe { a.add(i * k + $p).read() });
                for j in 0..VECTORS {
                    $sums[i][j] = factor.mul_add(row[j], $sums[i][j]);
                }
            }
        }};
    }
    // Integers need no mask while a vector stays within B. Floats from the next row could raise a
    // flag.
    let (ways, terms) = const {
        let Shape { k, n, .. } = Z::SHAPE;
        if T::IS_FLOAT {
            let ways = ways(ROWS * VECTORS, k);
            (ways, k - k % ways)
        } else {
            (1, (k + 1).saturating_sub(Vector::<T, S>::LANES.div_ceil(n)))
        }
    };
    for round in 0..terms / ways {
        for way in 0..ways {
            add_term!(round * ways + way, sums[way], T::IS_FLOAT);
        }
    }
    for p in terms..k {
        add_term!(p, sums[0], true);
    }

    for i in 0..ROWS {
        for j in 0..VECTORS {
            let mut sum = sums[0][i][j];
            for way in 1..ways {
                sum = sum + sums[way][i][j];
            }
            // SAFETY: a vector ends within its row, or only as many lanes are written.
            unsafe {
                if const { Z::SHAPE.n < Vector::<T, S>::LANES } {
                    sum.write_first(c.add(i * n), n, leading.mask);
                } else {
                    sum.write(c.add(i * n + columns[j]));
                }
            }
        }
    }
}
