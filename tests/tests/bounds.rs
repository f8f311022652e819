//! Products of matrices that fill their allocations exactly, so that AddressSanitizer sees any
//! access past an edge. The other tests put guard values there, which show a stray write but hide a
//! stray read.
//!
//! The sizes are small, since `.ci/sanitize` runs these unoptimised.

use mm_runtime::bits::{self, BitMatrix};
use mm_runtime::modular::Zp;
use mm_runtime::{MatMut, MatRef, Matrix, Plan, mm_scheme};
use mm_tests::{Sample, naive, random, sample, with_threads};
use num_complex::Complex;
use rand::RngExt;

#[derive(Clone, Copy, Debug)]
enum Layout {
    RowMajor,
    ColumnMajor,
    Reversed,
}

use Layout::{ColumnMajor, Reversed, RowMajor};

/// The layouts of A, B and C.
const LAYOUTS: [[Layout; 3]; 5] = [
    [RowMajor, RowMajor, RowMajor],
    [ColumnMajor, RowMajor, RowMajor],
    [RowMajor, ColumnMajor, RowMajor],
    [ColumnMajor, ColumnMajor, ColumnMajor],
    [Reversed, Reversed, Reversed],
];

/// A matrix with no spare element before or after it.
struct Tight<T> {
    elements: Box<[T]>,
    rows: usize,
    cols: usize,
    strides: (isize, isize),
}

impl<T: Sample> Tight<T> {
    fn new(rows: usize, cols: usize, layout: Layout, seed: u64) -> Self {
        Self {
            elements: sample(rows, cols, seed).into_vec().into_boxed_slice(),
            rows,
            cols,
            strides: match layout {
                RowMajor => (cols as isize, 1),
                ColumnMajor => (1, rows as isize),
                Reversed => (-(cols as isize), -1),
            },
        }
    }

    fn view(&self) -> MatRef<'_, T> {
        let (down, across) = self.strides;
        MatRef::from_strides(&self.elements, self.rows, self.cols, down, across).unwrap()
    }

    fn view_mut(&mut self) -> MatMut<'_, T> {
        let (down, across) = self.strides;
        MatMut::from_strides(&mut self.elements, self.rows, self.cols, down, across).unwrap()
    }
}

/// Checks `C = AB + 2C`, which reads C as well as writing it.
fn check<T: Sample>([m, k, n]: [usize; 3], layouts: [Layout; 3], levels: u32) {
    let a = Tight::<T>::new(m, k, layouts[0], 1);
    let b = Tight::new(k, n, layouts[1], 2);
    let old = Tight::<T>::new(m, n, layouts[2], 3);
    let mut c = Tight::new(m, n, layouts[2], 3);
    let beta = T::from_small(2);
    let mut plan = Plan::new(m, k, n).levels(levels);
    plan.gemm(T::one(), a.view(), b.view(), beta.clone(), c.view_mut());

    let product = naive(a.view(), b.view());
    for (i, j) in (0..m).flat_map(|i| (0..n).map(move |j| (i, j))) {
        let expected = product[(i, j)].clone() + beta.clone() * old.view()[(i, j)].clone();
        assert!(
            c.view()[(i, j)] == expected,
            "entry ({i}, {j}) of {m}x{k}x{n}, {layouts:?}, {levels} levels"
        );
    }
}

/// Each height of a tile, with widths on both sides of each number of vectors.
fn ragged_tiles<T: Sample>() {
    for m in 1..=9 {
        for n in [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 25, 32, 33, 49, 64, 65] {
            check::<T>([m, 9, n], LAYOUTS[0], 0);
            // These are transposed as they are stored.
            check::<T>([m + 6, 9, n], [RowMajor, RowMajor, ColumnMajor], 0);
            check::<T>([n, 35, m + 6], [ColumnMajor, ColumnMajor, RowMajor], 0);
        }
    }
}

fn skinny_products<T: Sample>() {
    for k in 1..=8 {
        for [m, n] in [
            [1, 2],
            [37, 3],
            [4, 7],
            [5, 8],
            [3, 13],
            [3, 16],
            [2, 19],
            [8, 47],
        ] {
            for layouts in LAYOUTS {
                check::<T>([m, k, n], layouts, 0);
            }
        }
    }
    for [few, k, many] in [
        [1, 33, 131],
        [1, 530, 1],
        [2, 141, 37],
        [3, 1, 67],
        [2, 1, 279],
    ] {
        for layouts in LAYOUTS {
            check::<T>([few, k, many], layouts, 0);
            check::<T>([many, k, few], layouts, 0);
        }
    }
}

/// No side is a multiple of a block's, so packing pads and unpacking clips. Two levels make passes
/// over blocks.
fn schemes<T: Sample>() {
    for layouts in LAYOUTS {
        for levels in 0..=2 {
            check::<T>([27, 35, 41], layouts, levels);
        }
    }
}

macro_rules! for_each_type {
    ($($name:ident: $element:ty,)*) => {$(
        mod $name {
            #[test]
            fn ragged_tiles() {
                super::ragged_tiles::<$element>();
            }

            #[test]
            fn skinny_products() {
                super::skinny_products::<$element>();
            }

            #[test]
            fn schemes() {
                super::schemes::<$element>();
            }
        }
    )*};
}

for_each_type! {
    single: f32,
    double: f64,
    complex: super::Complex<f32>,
    words_of_32_bits: i32,
    words_of_64_bits: i64,
    residues: super::Zp<998_244_353>,
}

/// Their own micro-kernels are safe code, but packing, unpacking and the outer product are not.
#[test]
fn bytes() {
    type Byte = std::num::Wrapping<i8>;
    schemes::<Byte>();
    // The longer rows have their stores aligned.
    for n in [279, 1051] {
        check::<Byte>([3, 1, n], LAYOUTS[0], 0);
    }
}

/// A is read across its columns, in several blocks, by a loop of its own that prefetches.
#[test]
fn a_long_sum_with_a_transposed() {
    check::<f64>([23, 1100, 26], LAYOUTS[1], 0);
}

/// Lines of very different sizes are scaled as they are packed and unpacked. Powers of two keep
/// that exact.
#[test]
fn scaled_floats() {
    let scale = |line: usize| 2f64.powi(40 * (line % 3) as i32);
    for layouts in LAYOUTS {
        let mut a = Tight::<f64>::new(27, 35, layouts[0], 1);
        let mut b = Tight::<f64>::new(35, 27, layouts[1], 2);
        let mut c = Tight::new(27, 27, layouts[2], 3);
        for (line, p) in (0..27).flat_map(|line| (0..35).map(move |p| (line, p))) {
            a.view_mut()[(line, p)] *= scale(line);
            b.view_mut()[(p, line)] *= scale(line);
        }
        let mut plan = Plan::new(27, 35, 27).levels(2);
        plan.matmul(a.view(), b.view(), c.view_mut());
        assert_eq!(plan.last_call().unwrap().levels(), 2);
        let expected = naive(a.view(), b.view());
        let found = Matrix::from_fn(27, 27, |i, j| c.view()[(i, j)]);
        assert_eq!(found, expected, "{layouts:?}");
    }
}

#[test]
fn each_encoding_of_residues() {
    fn check_modulus<const P: u64>() {
        check::<Zp<P>>([7, 259, 35], LAYOUTS[0], 0);
        check::<Zp<P>>([15, 21, 67], LAYOUTS[1], 1);
    }
    check_modulus::<3>();
    check_modulus::<65_521>();
    check_modulus::<{ (1 << 25) + 1 }>();
    check_modulus::<{ (1 << 49) + 1 }>();
    check_modulus::<{ (1 << 61) - 1 }>();
}

/// At a size where planes pay, with each form of their terms.
#[test]
fn narrow_planes() {
    const SHAPE: [usize; 3] = [61, 67, 131];
    check::<Zp<13>>(SHAPE, LAYOUTS[0], 0);
    check::<Zp<251>>(SHAPE, LAYOUTS[1], 1);
    check::<Zp<65_521>>(SHAPE, LAYOUTS[4], 2);
}

#[test]
fn bits() {
    #[mm_scheme("winograd", levels = 1)]
    fn by_scheme(a: &BitMatrix, b: &BitMatrix) -> BitMatrix;

    let mut random = random(1);
    for (m, k, n) in [(1, 1, 1), (65, 63, 130), (131, 200, 577)] {
        let a = BitMatrix::from_words(m, k, |_, _| random.random());
        let b = BitMatrix::from_words(k, n, |_, _| random.random());
        let by_definition = |add: fn(u64, u64) -> u64| {
            BitMatrix::from_words(m, n, |i, word| {
                let selected = (0..k).filter(|&p| a.get(i, p));
                selected.map(|p| b.word(p, word)).fold(0, add)
            })
        };
        let expected = by_definition(|x, y| x ^ y);
        assert!(bits::matmul(&a, &b) == expected);
        assert!(by_scheme(&a, &b) == expected);
        assert!(bits::boolean_matmul(&a, &b) == by_definition(|x, y| x | y));
    }
}

/// The size is one at which B is packed and the work is shared.
#[test]
fn threads() {
    let a = Tight::<f64>::new(211, 203, RowMajor, 1);
    let b = Tight::new(203, 197, RowMajor, 2);
    let expected = naive(a.view(), b.view());
    for levels in 0..=2 {
        let mut c = Tight::new(211, 197, RowMajor, 3);
        let description = with_threads(3, || {
            let mut plan = Plan::new(211, 203, 197).levels(levels);
            plan.matmul(a.view(), b.view(), c.view_mut());
            plan.to_string()
        });
        assert!(*c.elements == *expected.as_slice(), "{description}");
        assert!(description.contains(" threads"), "{description}");
    }
}

/// `.ci/run` learns from this which instruction set a process uses.
#[test]
fn the_plan_names_its_kernel() {
    let plan = Plan::<f64>::new(9, 9, 9).to_string();
    println!("{plan}");
    assert!(plan.contains(" kernel"));
}
