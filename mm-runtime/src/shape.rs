//! The sides of a product, and the error when they do not agree.

use std::fmt;

use crate::MatRef;

/// A is `m` x `k`, and B is `k` x `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub m: usize,
    pub k: usize,
    pub n: usize,
}

impl Shape {
    pub const UNIT: Self = Self { m: 1, k: 1, n: 1 };

    /// The shape of `a` times `b`, into `c` if there is one yet.
    #[inline]
    pub fn of<T>(a: MatRef<T>, b: MatRef<T>, c: Option<MatRef<T>>) -> Result<Self, ShapeError> {
        let size = |view: MatRef<T>| (view.rows(), view.cols());
        let (m, k, n) = (a.rows(), a.cols(), b.cols());
        if b.rows() == k && c.is_none_or(|c| size(c) == (m, n)) {
            return Ok(Self { m, k, n });
        }
        Err(ShapeError { a: size(a), b: size(b), c: c.map(size) })
    }

    /// The shape of `a` times `b` into `c`, or a panic at the caller's line.
    #[inline]
    #[track_caller]
    pub fn expect<T>(a: MatRef<T>, b: MatRef<T>, c: MatRef<T>) -> Self {
        ShapeError::or_panic(Self::of(a, b, Some(c)))
    }

    pub fn from_sides([m, k, n]: [usize; 3]) -> Self {
        Self { m, k, n }
    }

    pub fn sides(self) -> [usize; 3] {
        [self.m, self.k, self.n]
    }

    /// Combines two shapes side by side.
    pub fn zip(self, other: Self, combine: impl Fn(usize, usize) -> usize) -> Self {
        Self { m: combine(self.m, other.m), k: combine(self.k, other.k), n: combine(self.n, other.n) }
    }

    pub fn pow(self, exponent: u32) -> Self {
        Self::from_sides(self.sides().map(|side| side.saturating_pow(exponent)))
    }

    /// Rows and columns of A, B and C.
    pub fn matrices(self) -> [(usize, usize); 3] {
        [(self.m, self.k), (self.k, self.n), (self.m, self.n)]
    }

    /// Entries of A, B and C.
    pub fn entries(self) -> [usize; 3] {
        self.matrices().map(|(rows, cols)| rows.saturating_mul(cols))
    }

    /// Products in the classical algorithm.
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
        let Self { a: (m, k), b: (rows, n), c } = *self;
        write!(f, "cannot multiply a {m}x{k} matrix by a {rows}x{n} matrix")?;
        match c {
            Some((height, width)) if k == rows => {
                write!(f, " into a {height}x{width} matrix: the product is {m}x{n}")
            }
            _ => write!(f, ": the inner sizes {k} and {rows} differ"),
        }
    }
}

impl std::error::Error for ShapeError {}
