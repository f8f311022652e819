//! The sides of a product, and the error when they do not agree.

use core::fmt;
use core::ops::{Index, Range};

use super::MatRef;

/// Rows and columns.
pub(crate) type Size = (usize, usize);

/// One value for each matrix of C = A B.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are the matrices")]
pub struct Abc<T> {
    pub a: T,
    pub b: T,
    pub c: T,
}

/// One of those matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Which {
    A,
    B,
    C,
}

impl<T> Index<Which> for Abc<T> {
    type Output = T;

    #[inline]
    fn index(&self, which: Which) -> &T {
        match which {
            Which::A => &self.a,
            Which::B => &self.b,
            Which::C => &self.c,
        }
    }
}

impl<T> Abc<T> {
    #[inline]
    pub(crate) fn map<U>(self, mut each: impl FnMut(T) -> U) -> Abc<U> {
        Abc {
            a: each(self.a),
            b: each(self.b),
            c: each(self.c),
        }
    }

    #[inline]
    pub(crate) fn zip<U, V>(self, other: Abc<U>, mut each: impl FnMut(T, U) -> V) -> Abc<V> {
        Abc {
            a: each(self.a, other.a),
            b: each(self.b, other.b),
            c: each(self.c, other.c),
        }
    }
}

impl Abc<usize> {
    /// The sum, which saturates.
    pub(crate) const fn total(self) -> usize {
        self.a.saturating_add(self.b).saturating_add(self.c)
    }

    /// Removes buffers of these lengths from the front of a workspace.
    #[inline(always)]
    pub(crate) fn cut<'a, T>(self, workspace: &mut &'a mut [T]) -> Abc<&'a mut [T]> {
        self.map(|len| workspace.split_off_mut(..len).expect("enough workspace"))
    }
}

impl<T> Abc<&mut [T]> {
    pub(crate) fn reborrow(&mut self) -> Abc<&mut [T]> {
        let Self { a, b, c } = self;
        Abc { a, b, c }
    }
}

impl Abc<f64> {
    pub(crate) fn sum(self) -> f64 {
        self.a + self.b + self.c
    }
}

/// Half of a square matrix, with its diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names tell all")]
pub enum Triangle {
    Lower,
    Upper,
}

impl Triangle {
    /// The same entries in the transpose.
    pub fn t(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }

    /// Which it has in a row, of the `count` columns from `first` on.
    #[inline]
    pub fn columns(self, row: usize, first: usize, count: usize) -> Range<usize> {
        match self {
            Self::Lower => 0..(row + 1).saturating_sub(first).min(count),
            Self::Upper => row.saturating_sub(first).min(count)..count,
        }
    }
}

/// A is `m` x `k`, and B is `k` x `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are the sides")]
pub struct Shape {
    pub m: usize,
    pub k: usize,
    pub n: usize,
}

/// A shape that is known at compile time.
pub(crate) trait Sides {
    const SHAPE: Shape;
}

/// That of two arrays.
pub(crate) struct Fixed<const M: usize, const K: usize, const N: usize>;

impl<const M: usize, const K: usize, const N: usize> Sides for Fixed<M, K, N> {
    const SHAPE: Shape = Shape::new(M, K, N);
}

impl Shape {
    pub(crate) const ZERO: Self = Self { m: 0, k: 0, n: 0 };
    pub(crate) const UNIT: Self = Self { m: 1, k: 1, n: 1 };

    /// The shape of a product of matrices of these sizes, into `c` if there is one yet.
    #[inline]
    pub(crate) fn of_sizes(a: Size, b: Size, c: Option<Size>) -> Result<Self, ShapeError> {
        let (m, k) = a;
        let (rows, n) = b;
        if rows == k && c.is_none_or(|c| c == (m, n)) {
            Ok(Self { m, k, n })
        } else {
            Err(ShapeError { a, b, c })
        }
    }

    /// The shape of `a` times `b` into `c`, or a panic at the caller's line.
    #[inline]
    #[track_caller]
    pub(crate) fn expect<T>(a: MatRef<T>, b: MatRef<T>, c: MatRef<T>) -> Self {
        ShapeError::or_panic(Self::of_sizes(a.size(), b.size(), Some(c.size())))
    }

    #[inline]
    pub(crate) const fn new(m: usize, k: usize, n: usize) -> Self {
        Self { m, k, n }
    }

    #[inline]
    pub(crate) fn from_sides([m, k, n]: [usize; 3]) -> Self {
        Self { m, k, n }
    }

    #[inline]
    pub(crate) fn sides(self) -> [usize; 3] {
        [self.m, self.k, self.n]
    }

    /// That of the transposed product.
    #[inline]
    pub(crate) fn t(self) -> Self {
        Self::new(self.n, self.k, self.m)
    }

    /// Combines two shapes side by side.
    #[inline]
    pub(crate) fn zip(self, other: Self, combine: impl Fn(usize, usize) -> usize) -> Self {
        Self {
            m: combine(self.m, other.m),
            k: combine(self.k, other.k),
            n: combine(self.n, other.n),
        }
    }

    pub(crate) fn pow(self, exponent: u32) -> Self {
        Self::from_sides(self.sides().map(|side| side.saturating_pow(exponent)))
    }

    /// The parts that this many equal cuts of each side make, rounded up.
    pub(crate) fn over(self, parts: Self) -> Self {
        self.zip(parts, usize::div_ceil)
    }

    /// The same, rounded down.
    pub(crate) const fn peeled_block(self, parts: Self) -> Self {
        Self::new(self.m / parts.m, self.k / parts.k, self.n / parts.n)
    }

    pub(crate) const fn is_multiple_of(self, parts: Self) -> bool {
        self.m.is_multiple_of(parts.m)
            && self.k.is_multiple_of(parts.k)
            && self.n.is_multiple_of(parts.n)
    }

    #[inline]
    pub(crate) const fn least_side(self) -> usize {
        let of_c = if self.m < self.n { self.m } else { self.n };
        if self.k < of_c { self.k } else { of_c }
    }

    #[inline]
    pub(crate) const fn is_empty(self) -> bool {
        self.m == 0 || self.k == 0 || self.n == 0
    }

    #[inline]
    pub(crate) fn sizes(self) -> Abc<Size> {
        let Self { m, k, n } = self;
        Abc {
            a: (m, k),
            b: (k, n),
            c: (m, n),
        }
    }

    #[inline]
    pub(crate) fn entries(self) -> Abc<usize> {
        self.sizes().map(|(rows, cols)| rows.saturating_mul(cols))
    }

    /// Those of all three matrices, which saturates.
    #[inline]
    pub(crate) fn footprint(self) -> usize {
        self.entries().total()
    }

    /// The entries, for estimates.
    #[inline]
    pub(crate) fn areas(self) -> Abc<f64> {
        self.sizes().map(|(rows, cols)| rows as f64 * cols as f64)
    }

    /// Products in the classical algorithm for each entry of A and B, which says how much a reading
    /// of those matters.
    pub(crate) fn work_per_operand_entry(self) -> f64 {
        self.m as f64 * self.n as f64 / (self.m as f64 + self.n as f64)
    }

    /// The shape with its longest side halved, unless that is 1.
    pub(crate) fn halved(self) -> Option<Self> {
        let mut sides = self.sides();
        let longest = sides.iter_mut().max().filter(|side| **side > 1)?;
        *longest = longest.div_ceil(2);
        Some(Self::from_sides(sides))
    }

    /// The first that `fits`, of this shape and its halves in turn.
    pub(crate) fn largest_piece(self, fits: impl Fn(Self) -> bool) -> Option<Self> {
        core::iter::successors(Some(self), |piece| piece.halved()).find(|&piece| fits(piece))
    }

    /// Products in the classical algorithm.
    #[inline]
    pub(crate) fn volume(self) -> f64 {
        self.m as f64 * self.k as f64 * self.n as f64
    }
}

/// Cuts `0..len` into ranges of `step`, of which the last may be shorter.
#[inline]
pub(crate) fn cuts(len: usize, step: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    (0..len)
        .step_by(step)
        .map(move |start| start..len.min(start + step))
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
        let (m, k) = self.a;
        let (rows, n) = self.b;
        write!(f, "cannot multiply a {m}x{k} matrix by a {rows}x{n} matrix")?;
        match self.c {
            Some((height, width)) if k == rows => {
                write!(f, " into a {height}x{width} matrix: the product is {m}x{n}")
            }
            _ => write!(f, ": the inner sizes {k} and {rows} differ"),
        }
    }
}

impl core::error::Error for ShapeError {}
