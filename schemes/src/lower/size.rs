//! The kinds of product that can be cut into blocks of their own kind.

use std::fmt;

use crate::{BilinearMap, Convolution, Shape, Stage};

/// The kind and size of a product. Each of its terms has three coordinates; a convolution's third
/// is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Size {
    /// A matrix product.
    Matrices(Shape),
    /// A polynomial product or a dual of one.
    Convolution(Convolution),
}

impl Size {
    /// The size of a map, if it is of such a kind.
    pub fn of(map: &BilinearMap) -> Option<Self> {
        map.shape()
            .map(Self::Matrices)
            .or_else(|| map.convolution().map(Self::Convolution))
    }

    /// The shape, for a matrix product.
    pub fn shape(self) -> Option<Shape> {
        if let Self::Matrices(shape) = self {
            Some(shape)
        } else {
            None
        }
    }

    /// The range of each coordinate.
    pub fn sides(self) -> Shape {
        match self {
            Self::Matrices(shape) => shape,
            Self::Convolution(Convolution { short: [x, y], .. }) => Shape::new(x, y, 1),
        }
    }

    pub(super) fn with_sides(self, [m, k, n]: [usize; 3]) -> Self {
        match self {
            Self::Matrices(_) => Self::Matrices(Shape::new(m, k, n)),
            Self::Convolution(convolution) => Self::Convolution(Convolution {
                short: [m, k],
                ..convolution
            }),
        }
    }

    /// The entries of an operand or of the result.
    pub fn entries(self, stage: Stage) -> usize {
        match self {
            Self::Matrices(shape) => shape.entries(stage),
            Self::Convolution(convolution) => convolution.length(stage),
        }
    }

    /// The entries of a, b and c in a term.
    pub(super) fn places(self, [i, j, h]: [usize; 3]) -> [usize; 3] {
        match self {
            Self::Matrices(Shape { k, n, .. }) => [i * k + j, j * n + h, i * n + h],
            Self::Convolution(convolution) => convolution.places([i, j]),
        }
    }

    /// The shortest side.
    pub(super) fn shortest(self) -> usize {
        let Shape { m, k, n } = self.sides();
        if self.shape().is_some() {
            m.min(k).min(n)
        } else {
            m.min(k)
        }
    }

    /// The blocks that only just cover this when it is cut as `split` says, unless that would cut a
    /// side of 1 or make no progress.
    pub(super) fn block(self, split: Self) -> Option<Self> {
        let sides = self.sides().sides();
        let parts = split.sides().sides();
        let mut block = [0, 1, 2].map(|side| sides[side].div_ceil(parts[side]));
        if self.shape().is_none() {
            // The blocks of the long vector line up only if those of both short ones have one
            // length.
            block = [block[0].max(block[1]), block[0].max(block[1]), 1];
        }
        let shrinks = if self.shape().is_some() {
            block != sides
        } else {
            block[0] < sides[0].max(sides[1])
        };
        (shrinks && (0..3).all(|side| parts[side] == 1 || sides[side] > 1))
            .then(|| self.with_sides(block))
    }

    /// Where entry `at` of the block numbered `index` stands in the whole, unless it is padding.
    pub(super) fn place(
        self,
        stage: Stage,
        [split, block]: [Self; 2],
        index: usize,
        at: usize,
    ) -> Option<usize> {
        let [Some(whole), Some(split), Some(part)] = [self, split, block].map(Self::shape) else {
            return Some(index * block.sides().m + at).filter(|&place| place < self.entries(stage));
        };
        let [(rows, cols), (_, across), (height, width)] =
            [whole, split, part].map(|shape| shape.matrix(stage));
        let row = index / across * height + at / width;
        let col = index % across * width + at % width;
        (row < rows && col < cols).then_some(row * cols + col)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Matrices(shape) => shape.fmt(f),
            Self::Convolution(Convolution { short: [x, y], .. }) => write!(f, "{x}x{y}"),
        }
    }
}
