//! What a scheme computes.

use std::fmt;

use crate::{Coeff, Error, Stage, limits};

/// The sides of a matrix product: A is `m` x `k`, B is `k` x `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shape {
    /// Rows of A and C.
    pub m: usize,
    /// Columns of A and rows of B.
    pub k: usize,
    /// Columns of B and C.
    pub n: usize,
}

impl Shape {
    /// The shape with these sides.
    pub const fn new(m: usize, k: usize, n: usize) -> Self {
        Self { m, k, n }
    }

    /// The shape whose A, B and C have these numbers of entries.
    pub(crate) fn with_entries(lengths @ [a, b, c]: [usize; 3]) -> Option<Self> {
        let m = a.checked_mul(c)?.checked_div(b)?.isqrt();
        let shape = Self::new(m, a.checked_div(m)?, c / m);
        (Stage::ALL.map(|stage| shape.entries(stage)) == lengths).then_some(shape)
    }

    /// `[m, k, n]`.
    pub const fn sides(self) -> [usize; 3] {
        [self.m, self.k, self.n]
    }

    /// Products in the classical algorithm.
    pub const fn volume(self) -> usize {
        self.m * self.k * self.n
    }

    /// Rows and columns of A, B or C.
    pub const fn matrix(self, stage: Stage) -> (usize, usize) {
        match stage {
            Stage::Left => (self.m, self.k),
            Stage::Right => (self.k, self.n),
            Stage::Output => (self.m, self.n),
        }
    }

    /// Entries of A, B or C.
    pub const fn entries(self, stage: Stage) -> usize {
        let (rows, cols) = self.matrix(stage);
        rows.saturating_mul(cols)
    }

    /// Every (i, j, h) with i < m, j < k and h < n.
    pub fn triples(self) -> impl Iterator<Item = [usize; 3]> + Clone {
        let Self { k, n, .. } = self;
        (0..self.volume()).map(move |t| [t / (k * n), t / n % k, t % n])
    }

    /// Refuses an empty shape, or one past the [`limits`].
    pub(crate) fn checked(self) -> Result<Self, Error> {
        if self.sides().contains(&0) {
            return Err(Error::unreadable(format!(
                "the shape {self} has a side of 0"
            )));
        }
        for stage in Stage::ALL {
            limits::check(self.entries(stage), limits::ENTRIES, "entries in a matrix")?;
        }
        Ok(self)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}x{}", self.m, self.k, self.n)
    }
}

/// Any bilinear map, by its coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tensor {
    /// The lengths of the vectors a, b and c.
    pub lengths: [usize; 3],
    /// `([i, j, h], x)` says that `c[h]` has the term `x * a[i] * b[j]`. No position repeats.
    pub entries: Vec<([usize; 3], Coeff)>,
}

/// The product of two polynomials, or one of its duals: every term joins entry i of one short
/// vector and entry j of the other to entry i + j of the long one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Convolution {
    /// The long vector. If it is an operand, the map is a middle product, which is what a filter
    /// computes.
    pub long: Stage,
    /// The lengths of the other two, in order.
    pub short: [usize; 2],
}

impl Convolution {
    /// The one of this kind with vectors of these lengths, if they fit each other.
    pub fn with_lengths(long: Stage, lengths: [usize; 3]) -> Option<Self> {
        let short = [
            usize::from(long == Stage::Left),
            2 - usize::from(long == Stage::Output),
        ];
        let short @ [x, y] = short.map(|side| lengths[side]);
        (x.min(y) > 0 && x + y - 1 == lengths[long as usize]).then_some(Self { long, short })
    }

    /// The entries of a, b and c in the term for i and j.
    pub fn places(self, [i, j]: [usize; 2]) -> [usize; 3] {
        [[i + j, i, j], [i, i + j, j], [i, j, i + j]][self.long as usize]
    }

    /// The length of a, b or c.
    pub fn length(self, stage: Stage) -> usize {
        self.places(self.short.map(|len| len - 1))[stage as usize] + 1
    }
}

impl From<Convolution> for BilinearMap {
    fn from(convolution: Convolution) -> Self {
        let [x, y] = convolution.short;
        let entries = (0..x * y)
            .map(|at| (convolution.places([at / y, at % y]), Coeff::ONE))
            .collect();
        Self::Tensor(Tensor {
            lengths: Stage::ALL.map(|stage| convolution.length(stage)),
            entries,
        })
    }
}

/// A bilinear map from two vectors to a third.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BilinearMap {
    /// One matrix product, or several disjoint ones. Each vector lists its matrices in turn, row
    /// by row.
    Matrices(Vec<Shape>),
    /// Anything else, such as a polynomial or complex product.
    Tensor(Tensor),
}

impl From<Shape> for BilinearMap {
    fn from(shape: Shape) -> Self {
        Self::Matrices(vec![shape])
    }
}

impl BilinearMap {
    /// The product of polynomials with `a` and `b` coefficients.
    pub fn polynomials(a: usize, b: usize) -> Self {
        Convolution {
            long: Stage::Output,
            short: [a, b],
        }
        .into()
    }

    /// The convolution that this is, if any.
    pub fn convolution(&self) -> Option<Convolution> {
        let Self::Tensor(Tensor { lengths, entries }) = self else {
            return None;
        };
        let candidates = Stage::ALL
            .into_iter()
            .rev()
            .filter_map(|long| Convolution::with_lengths(long, *lengths));
        { candidates }.find(
            |Convolution {
                 long,
                 short: [x, y],
             }| {
                let belongs = |at: &[usize; 3]| 2 * at[*long as usize] == at.iter().sum::<usize>();
                entries.len() == x * y
                    && entries
                        .iter()
                        .all(|(at, coeff)| belongs(at) && *coeff == Coeff::ONE)
            },
        )
    }

    /// The shape, if this is a single matrix product.
    pub fn shape(&self) -> Option<Shape> {
        match self {
            Self::Matrices(shapes) if shapes.len() == 1 => Some(shapes[0]),
            _ => None,
        }
    }

    /// The length of the vector a, b or c.
    pub fn length(&self, stage: Stage) -> usize {
        match self {
            Self::Matrices(shapes) => shapes.iter().map(|shape| shape.entries(stage)).sum(),
            Self::Tensor(tensor) => tensor.lengths[stage as usize],
        }
    }

    /// The number of its terms.
    pub(crate) fn terms(&self) -> usize {
        match self {
            Self::Matrices(shapes) => shapes
                .iter()
                .map(|shape| shape.volume())
                .fold(0, usize::saturating_add),
            Self::Tensor(tensor) => tensor.entries.len(),
        }
    }

    /// The coefficients of the map.
    pub fn tensor(&self) -> Tensor {
        let shapes = match self {
            Self::Matrices(shapes) => shapes,
            Self::Tensor(tensor) => return tensor.clone(),
        };
        let mut lengths = [0; 3];
        let mut entries = Vec::new();
        for &shape in shapes {
            let [a, b, c] = lengths;
            let Shape { k, n, .. } = shape;
            let position = |[i, j, h]: [usize; 3]| [a + i * k + j, b + j * n + h, c + i * n + h];
            entries.extend(shape.triples().map(|triple| (position(triple), Coeff::ONE)));
            lengths = Stage::ALL.map(|stage| lengths[stage as usize] + shape.entries(stage));
        }
        Tensor { lengths, entries }
    }

    /// The first index in what we write: 1 in a matrix, and 0 in a vector.
    pub fn origin(&self) -> usize {
        self.shape().is_some().into()
    }

    /// How a `.scheme` file spells an entry. Indices start at `origin`.
    pub(crate) fn entry_name(&self, stage: Stage, index: usize, origin: usize) -> String {
        let letter = stage.letter();
        let Some(shape) = self.shape() else {
            return format!("{letter}{}", index + origin);
        };
        let cols = shape.matrix(stage).1;
        let row = index / cols + origin;
        let col = index % cols + origin;
        if shape.sides().iter().all(|side| side + origin <= 10) {
            format!("{letter}{row}{col}")
        } else {
            format!("{letter}[{row},{col}]")
        }
    }
}

impl fmt::Display for BilinearMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Matrices(shapes) if shapes.len() == 1 => {
                write!(f, "{} matrix product", shapes[0])
            }
            Self::Matrices(shapes) => {
                let shapes: Vec<_> = shapes.iter().map(Shape::to_string).collect();
                write!(f, "disjoint matrix products {}", shapes.join(" and "))
            }
            Self::Tensor(Tensor {
                lengths: [a, b, c], ..
            }) => match self.convolution() {
                Some(Convolution {
                    long: Stage::Output,
                    ..
                }) => {
                    write!(f, "polynomial product of {a} by {b} coefficients")
                }
                Some(_) => write!(f, "middle product of {a} by {b} coefficients"),
                None => write!(f, "bilinear map from {a} and {b} entries to {c}"),
            },
        }
    }
}
