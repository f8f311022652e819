//! The sides of a product, and the error when they do not agree.

use core::fmt;

use crate::MatRef;

/// Rows and columns.
type Size = (usize, usize);

/// A is `m` x `k`, and B is `k` x `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub m: usize,
    pub k: usize,
    pub n: usize,
}

impl Shape {
    pub const UNIT: Self = Self { m: 1, k: 1, n: 1 };

    /// The shape of a product of matrices of these sizes, into `c` if there is one yet.
    #[inline]
    pub fn of_sizes(a: Size, b: Size, c: Option<Size>) -> Result<Self, ShapeError> {
        let ((m, k), (rows, n)) = (a, b);
        if rows == k && c.is_none_or(|c| c == (m, n)) {
            Ok(Self { m, k, n })
        } else {
            Err(ShapeError { a, b, c })
        }
    }

    /// The shape of `a` times `b` into `c`, or a panic at the caller's line.
    #[inline]
    #[track_caller]
    pub fn expect<T>(a: MatRef<T>, b: MatRef<T>, c: MatRef<T>) -> Self {
        let [a, b, c] = [a, b, c].map(|view| (view.rows(), view.cols()));
        ShapeError::or_panic(Self::of_sizes(a, b, Some(c)))
    }

    #[inline]
    pub fn from_sides([m, k, n]: [usize; 3]) -> Self {
        Self { m, k, n }
    }

    #[inline]
    pub fn sides(self) -> [usize; 3] {
        [self.m, self.k, self.n]
    }

    /// Combines two shapes side by side.
    #[inline]
    pub fn zip(self, other: Self, combine: impl Fn(usize, usize) -> usize) -> Self {
        Self {
            m: combine(self.m, other.m),
            k: combine(self.k, other.k),
            n: combine(self.n, other.n),
        }
    }

    pub fn pow(self, exponent: u32) -> Self {
        Self::from_sides(self.sides().map(|side| side.saturating_pow(exponent)))
    }

    /// Rows and columns of A, B and C.
    #[inline]
    pub fn matrices(self) -> [(usize, usize); 3] {
        [(self.m, self.k), (self.k, self.n), (self.m, self.n)]
    }

    /// Entries of A, B and C.
    pub fn entries(self) -> [usize; 3] {
        self.matrices()
            .map(|(rows, cols)| rows.saturating_mul(cols))
    }

    /// Entries of all three.
    pub fn total_entries(self) -> f64 {
        self.matrices()
            .iter()
            .map(|&(rows, cols)| rows as f64 * cols as f64)
            .sum()
    }

    /// Products in the classical algorithm for each entry of A and B, which says how much a reading of those matters.
    pub fn work_per_operand_entry(self) -> f64 {
        self.m as f64 * self.n as f64 / (self.m as f64 + self.n as f64)
    }

    /// The shape with its longest side halved, unless that is 1.
    pub fn halved(self) -> Option<Self> {
        let mut sides = self.sides();
        let longest = sides.iter_mut().max().filter(|side| **side > 1)?;
        *longest = longest.div_ceil(2);
        Some(Self::from_sides(sides))
    }

    /// Products in the classical algorithm.
    #[inline]
    pub fn volume(self) -> f64 {
        self.m as f64 * self.k as f64 * self.n as f64
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}x{}", self.m, self.k, self.n)
    }
}

/// Matrices whose shapes do not make a product. The output has not been touched.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShapeError {
    a: (usize, usize),
    b: (usize, usize),
    c: Option<(usize, usize)>,
}

impl ShapeError {
    #[inline]
    #[track_caller]
    pub(crate) fn or_panic<Value>(result: Result<Value, Self>) -> Value {
        match result {
            Ok(value) => value,
            Err(error) => panic!("{error}"),
        }
    }
}

impl fmt::Display for ShapeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            a: (m, k),
            b: (rows, n),
            c,
        } = *self;
        write!(f, "cannot multiply a {m}x{k} matrix by a {rows}x{n} matrix")?;
        match c {
            Some((height, width)) if k == rows => {
                write!(f, " into a {height}x{width} matrix: the product is {m}x{n}")
            }
            _ => write!(f, ": the inner sizes {k} and {rows} differ"),
        }
    }
}

impl core::error::Error for ShapeError {}
