//! Products of arrays of numbers.

use mm_runtime::__private::{Complexes, Depth, Domain, Integers, Options, Rationals, SchemeInfo};
use mm_runtime::__private::{contiguous_row, matmul_by, modular_matmul_by};
use mm_runtime::bits::BitMatrix;
use mm_runtime::{MatMut, MatRef};
use num_complex::Complex;
use numpy::PyUntypedArrayMethods;
use pyo3::prelude::*;

use crate::bits::{self, Bit};
use crate::memory::check_room;
use crate::scheme::{Elements, Scheme};
use crate::stack::{Array, Number, Output, Stack, kind};
use crate::threads::{run_in_pool, run_products};

/// How the caller wants a product done.
#[derive(Clone, Copy)]
pub struct Method<'a> {
    pub scheme: Option<&'a Scheme>,
    pub levels: Option<u32>,
}

impl Method<'_> {
    pub fn info(self, elements: Elements) -> PyResult<Option<&'static SchemeInfo>> {
        self.scheme
            .map(|scheme| scheme.info_for(elements))
            .transpose()
    }

    pub fn options(self, threads: usize) -> Options {
        Options {
            depth: self.levels.map_or(Depth::Fastest, Depth::Levels),
            threads,
            ..Options::DEFAULT
        }
    }
}

/// Sets `c` to `a` times `b`. Returns false, with nothing done, unless all three have one dtype and
/// agreeing shapes, and can be used where they lie.
#[pyfunction]
#[pyo3(signature = (a, b, c, modulus, scheme, levels, /))]
pub fn multiply(
    a: &Array,
    b: &Array,
    c: &Array,
    modulus: Option<u64>,
    scheme: Option<&Scheme>,
    levels: Option<u32>,
) -> PyResult<bool> {
    let arrays = [a, b, c];
    let method = Method { scheme, levels };
    let is_plain = scheme.is_none() && levels.is_none();
    let Some(common) = kind(a).filter(|&own| [kind(b), kind(c)] == [Some(own); 2]) else {
        return Ok(false);
    };
    match (common, modulus) {
        ((b'b', _), None) if is_plain && a.len().max(b.len()) > FEW_BOOLEANS => {
            of_bits(arrays, Bit::Nonzero, mm_runtime::bits::boolean_matmul)
        }
        ((b'i' | b'u', 1), Some(2)) if is_plain => {
            of_bits(arrays, Bit::Odd, mm_runtime::bits::matmul)
        }
        (_, Some(2)) if is_plain => Ok(false),
        ((b'u', 8), Some(p @ 2..)) => of_residues(arrays, p, false, method),
        ((b'i', 8), Some(p @ 2..=SIGN)) => of_residues(arrays, p, true, method),
        // Integers wrap, so their signs make no difference.
        ((b'i' | b'u', 1), None) => of_ring::<u8, Integers>(arrays, Elements::Integers, method),
        ((b'i' | b'u', 2), None) => of_ring::<u16, Integers>(arrays, Elements::Integers, method),
        ((b'i' | b'u', 4), None) => of_ring::<u32, Integers>(arrays, Elements::Integers, method),
        ((b'i' | b'u', 8), None) => of_ring::<u64, Integers>(arrays, Elements::Integers, method),
        ((b'f', 4), None) => of_ring::<f32, Rationals<1>>(arrays, Elements::Reals, method),
        ((b'f', 8), None) => of_ring::<f64, Rationals<1>>(arrays, Elements::Reals, method),
        ((b'c', 8), None) => of_complex::<f32>(arrays, method),
        ((b'c', 16), None) => of_complex::<f64>(arrays, method),
        _ => Ok(false),
    }
}

/// Entries of each operand up to which packing them takes longer than NumPy's own product.
const FEW_BOOLEANS: usize = 16;
/// The bit of a negative `int64`.
const SIGN: u64 = 1 << 63;

/// Stacks whose shapes agree.
struct Products<'a, T> {
    a: Stack<'a, T>,
    b: Stack<'a, T>,
    c: Output<'a, T>,
    sides: [usize; 3],
    /// It is 0 if their results are empty.
    count: usize,
}

impl<'a, T: Number> Products<'a, T> {
    fn new([a, b, c]: [&'a Array; 3]) -> Option<Self> {
        let (a, b) = (Stack::new(a)?, Stack::new(b)?);
        let c = Output::new(c, [&a, &b])?;
        let ((m, k), (_, n)) = (a.size(), b.size());
        let agree = [b.size(), c.stack().size()] == [(k, n), (m, n)];
        (agree && a.has_batch_of(&b) && a.has_batch_of(c.stack())).then(|| Self {
            count: if m == 0 || n == 0 { 0 } else { a.count() },
            sides: [m, k, n],
            a,
            b,
            c,
        })
    }

    fn for_each(&mut self, mut multiply: impl FnMut(MatRef<T>, MatRef<T>, MatMut<T>)) {
        for index in 0..self.count {
            multiply(
                self.a.matrix(index),
                self.b.matrix(index),
                self.c.matrix(index),
            );
        }
    }
}

fn of_ring<T: Number, D: Domain<T>>(
    arrays: [&Array; 3],
    elements: Elements,
    method: Method,
) -> PyResult<bool> {
    let Some(mut products) = Products::<T>::new(arrays) else {
        return Ok(false);
    };
    let info = method.info(elements)?;
    run_products(arrays[0].py(), products.count, products.sides, |threads| {
        products.for_each(|a, b, c| matmul_by::<T, D>(info, method.options(threads), a, b, c));
        true
    })
}

fn of_complex<F>(arrays: [&Array; 3], method: Method) -> PyResult<bool>
where
    Complex<F>: Number,
    Complexes: Domain<Complex<F>>,
    Rationals<1>: Domain<Complex<F>>,
{
    if method.scheme.is_some_and(Scheme::is_complex) {
        of_ring::<Complex<F>, Complexes>(arrays, Elements::Complexes, method)
    } else {
        of_ring::<Complex<F>, Rationals<1>>(arrays, Elements::Complexes, method)
    }
}

/// Words need not be reduced, but must not be negative.
fn of_residues(arrays: [&Array; 3], p: u64, is_signed: bool, method: Method) -> PyResult<bool> {
    let Some(mut products) = Products::<u64>::new(arrays) else {
        return Ok(false);
    };
    let info = method.info(Elements::Residues(p))?;
    run_products(arrays[0].py(), products.count, products.sides, |threads| {
        let bits = |index| all_bits(products.a.matrix(index)) | all_bits(products.b.matrix(index));
        if is_signed && (0..products.count).any(|index| bits(index) & SIGN != 0) {
            return false;
        }
        products.for_each(|a, b, c| modular_matmul_by(p, info, method.options(threads), a, b, c));
        true
    })
}

fn all_bits(matrix: MatRef<u64>) -> u64 {
    let is_by_rows = matrix.cols() > 1 && contiguous_row(matrix, 0).is_some();
    let lines = if is_by_rows { matrix } else { matrix.t() };
    let of_line = |i| match contiguous_row(lines, i) {
        Some(line) => line.iter().fold(0, |all, entry| all | entry),
        None => (0..lines.cols()).fold(0, |all, j| all | lines[(i, j)]),
    };
    (0..lines.rows())
        .map(of_line)
        .fold(0, |all, line| all | line)
}

fn of_bits(
    arrays: [&Array; 3],
    bit: Bit,
    multiply: fn(&BitMatrix, &BitMatrix) -> BitMatrix,
) -> PyResult<bool> {
    /// The sides up to which a product of bits asks for no thread.
    const SMALL_SIDE: usize = 256;

    let Some(mut products) = Products::<u8>::new(arrays) else {
        return Ok(false);
    };
    let Products { count, sides, .. } = products;
    let mut work = || {
        products.for_each(|a, b, c| {
            bits::unpack(&multiply(&bits::pack(a, bit), &bits::pack(b, bit)), c)
        });
        true
    };
    if sides.iter().all(|&side| side <= SMALL_SIDE) {
        run_products(arrays[0].py(), count, sides, |_| work())
    } else {
        let [m, k, n] = sides;
        // Each entry of the operands becomes a bit.
        check_room(m.max(n), k.div_ceil(8), 2)?;
        run_in_pool(arrays[0].py(), work)
    }
}
