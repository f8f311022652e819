//! A scheme under construction, as trilinear terms in the entries of A, B and D.

use std::rc::Rc;

use crate::{BilinearMap, Error, Form, LinearProgram, Scheme, Shape, Stage, limits};

/// A matrix of linear forms.
#[derive(Clone)]
pub(super) struct Grid {
    cols: usize,
    entries: Rc<[Form]>,
}

impl Grid {
    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> Form) -> Self {
        Self {
            cols,
            entries: (0..rows * cols)
                .map(|at| entry(at / cols, at % cols))
                .collect(),
        }
    }

    pub fn at(&self, row: usize, col: usize) -> Form {
        self.entries[row * self.cols + col].clone()
    }
}

pub(super) struct Terms {
    shapes: Vec<Shape>,
    /// The shared sums in A, B and D.
    programs: [LinearProgram; 3],
    factors: [Vec<Form>; 3],
}

impl Terms {
    /// No terms yet, for disjoint products of these shapes.
    pub fn new(shapes: &[Shape]) -> Result<Self, Error> {
        shapes
            .iter()
            .try_for_each(|shape| shape.checked().map(drop))?;
        let terms = shapes.iter().map(|shape| shape.volume()).sum();
        limits::check(terms, limits::MAP_TERMS, "terms in the classical product")?;
        let map = BilinearMap::Matrices(shapes.to_vec());
        let programs = Stage::ALL.map(|stage| LinearProgram::new(map.length(stage)));
        Ok(Self {
            shapes: shapes.to_vec(),
            programs,
            factors: Default::default(),
        })
    }

    /// The same for `count` square products, whose side a family needs to be even.
    pub fn even(count: usize, side: usize) -> Result<Self, Error> {
        if side == 0 || side % 2 == 1 {
            return Err(Error::unreadable(format!(
                "this family needs an even n from 2 up, and n is {side}"
            )));
        }
        Self::new(&vec![Shape::new(side, side, side); count])
    }

    /// A, B and D of one of the products. The coefficient of `D[h][i]` is `C[i][h]`.
    pub fn matrices(&self, product: usize) -> [Grid; 3] {
        Stage::ALL.map(|stage| {
            let start: usize = self.shapes[..product]
                .iter()
                .map(|shape| shape.entries(stage))
                .sum();
            let (rows, cols) = self.shapes[product].matrix(stage);
            match stage {
                Stage::Output => {
                    Grid::from_fn(cols, rows, |h, i| Form::variable(start + i * cols + h))
                }
                _ => Grid::from_fn(rows, cols, |i, j| Form::variable(start + i * cols + j)),
            }
        })
    }

    /// Has a form in A (0), B (1) or D (2) computed once, and returns what stands for it.
    pub fn share(&mut self, side: usize, form: Form) -> Form {
        self.programs[side].share(form)
    }

    pub fn push(&mut self, term: [Form; 3]) {
        self.factors
            .iter_mut()
            .zip(term)
            .for_each(|(factors, form)| factors.push(form));
    }

    pub fn finish(self) -> Result<Scheme, Error> {
        let Self {
            shapes,
            programs: [a, b, d],
            factors: [x, y, z],
        } = self;
        limits::check(x.len(), limits::RANK, "products")?;
        Scheme::new(
            BilinearMap::Matrices(shapes),
            [a.finish(x), b.finish(y), d.finish(z).transposed()],
        )
    }
}
