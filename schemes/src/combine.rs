//! New schemes from old: duality, nesting and stacking.

use crate::{
    BilinearMap, Convolution, Error, Form, LinearProgram, Scheme, Shape, Stage, Tensor, limits,
};

impl Scheme {
    /// The scheme for k x n x m from one for m x k x n, by cycling the three factors.
    ///
    /// For any other map, b becomes the left operand, c the right one and a the result.
    pub fn rotated(&self) -> Self {
        let map = match self.map() {
            BilinearMap::Matrices(shapes) => {
                BilinearMap::Matrices(shapes.iter().map(|s| Shape::new(s.k, s.n, s.m)).collect())
            }
            BilinearMap::Tensor(tensor) => permuted(tensor, [1, 2, 0]),
        };
        let left = self.program(Stage::Right).clone();
        let right = self.on_transposed(Stage::Output, &self.toward_products(Stage::Output));
        let output = self
            .on_transposed(Stage::Left, self.program(Stage::Left))
            .transposed();
        self.derived(map, [left, right, output])
            .expect("a dual has the same sizes")
    }

    /// The scheme for n x k x m from one for m x k x n, since (AB)^T = B^T A^T.
    ///
    /// For any other map, the operands change places.
    pub fn transposed(&self) -> Self {
        let map = match self.map() {
            BilinearMap::Matrices(shapes) => {
                BilinearMap::Matrices(shapes.iter().map(|s| Shape::new(s.n, s.k, s.m)).collect())
            }
            BilinearMap::Tensor(tensor) => permuted(tensor, [1, 0, 2]),
        };
        let [left, right] =
            [Stage::Right, Stage::Left].map(|stage| self.on_transposed(stage, self.program(stage)));
        let output = self
            .on_transposed(Stage::Output, &self.toward_products(Stage::Output))
            .transposed();
        self.derived(map, [left, right, output])
            .expect("a dual has the same sizes")
    }

    /// The six duals, one for each order of the sides. The first is this scheme.
    pub fn duals(&self) -> [Self; 6] {
        let once = self.rotated();
        let flipped = self.transposed();
        let twice = once.rotated();
        let flipped_once = flipped.rotated();
        let flipped_twice = flipped_once.rotated();
        [
            self.clone(),
            once,
            twice,
            flipped,
            flipped_once,
            flipped_twice,
        ]
    }

    /// The dual of this shape, if the scheme is for a matrix product with these sides in some
    /// order.
    pub fn dual(&self, wanted: Shape) -> Option<Self> {
        let Shape { m, k, n } = self.map().shape()?;
        let turns = |[x, y, z]: [usize; 3]| {
            [[x, y, z], [y, z, x], [z, x, y]]
                .iter()
                .position(|&sides| sides == wanted.sides())
        };
        let (start, turns) = match turns([m, k, n]) {
            Some(turns) => (self.clone(), turns),
            None => (self.transposed(), turns([n, k, m])?),
        };
        Some((0..turns).fold(start, |scheme, _| scheme.rotated()))
    }

    /// This scheme for the upper rows of A and C, and `lower` for the rest. Both are exact matrix
    /// products with the same k and n.
    pub(crate) fn stacked(&self, lower: &Self) -> Result<Self, Error> {
        let [Some(top), Some(bottom)] = [self, lower].map(|scheme| scheme.map().shape()) else {
            return Err(Error::unreadable("only matrix products can be stacked"));
        };
        let programs = Stage::ALL.map(|stage| {
            let [first, second] = [self, lower].map(|scheme| scheme.program(stage));
            let offset = if stage == Stage::Right {
                0
            } else {
                first.inputs()
            };
            let mut program = LinearProgram::new(offset + second.inputs());
            let mut outputs = program.call(first, (0..first.inputs()).map(Form::variable));
            outputs.extend(program.call(
                second,
                (offset..offset + second.inputs()).map(Form::variable),
            ));
            program.finish(outputs)
        });
        let scheme = Self::new(
            Shape {
                m: top.m + bottom.m,
                ..top
            }
            .into(),
            programs,
        )?;
        if self.is_modulo_2() || lower.is_modulo_2() {
            scheme.reduced_modulo_2()
        } else {
            Ok(scheme)
        }
    }

    /// `program`, which reads the vector of `stage`, changed to read its matrices transposed.
    fn on_transposed(&self, stage: Stage, program: &LinearProgram) -> LinearProgram {
        let BilinearMap::Matrices(shapes) = self.map() else {
            return program.clone();
        };
        let mut arguments = Vec::new();
        for shape in shapes {
            let start = arguments.len();
            let (rows, cols) = shape.matrix(stage);
            arguments.extend(
                (0..rows * cols).map(|at| Form::variable(start + at % cols * rows + at / cols)),
            );
        }
        program.with_arguments(program.inputs(), arguments)
    }

    /// This scheme on blocks, with `inner` multiplying the blocks. Shapes and ranks multiply, and
    /// both schemes keep their shared sums. Two polynomial products, or two of the same dual, give
    /// a longer one if the inner has short vectors of one length.
    ///
    /// # Errors
    ///
    /// If the result passes the [`limits`], or one scheme holds only modulo 2 and the other halves.
    pub fn nested(&self, inner: &Self) -> Result<Self, Error> {
        match (self.is_modulo_2(), inner.is_modulo_2()) {
            (true, false) => return self.nested(&inner.reduced_modulo_2()?),
            (false, true) => return self.reduced_modulo_2()?.nested(inner),
            _ => {}
        }
        if inner.is_numerical() && !self.is_numerical() {
            return self.clone().numerically().nested(inner);
        }
        limits::check(
            self.rank().saturating_mul(inner.rank()),
            limits::RANK,
            "products",
        )?;
        for stage in Stage::ALL {
            let length = self
                .map()
                .length(stage)
                .saturating_mul(inner.map().length(stage));
            limits::check(length, limits::ENTRIES, "entries in an operand")?;
        }
        let (map, places) = match nested_convolution(self.map(), inner.map())? {
            Some(nested) => nested,
            None => (
                nested_map(self.map(), inner.map())?,
                Stage::ALL.map(|stage| nested_places(self.map(), inner.map(), stage)),
            ),
        };
        let programs = Stage::ALL.map(|stage| {
            let [outer, inner] = [self, inner].map(|scheme| scheme.toward_products(stage));
            let program =
                nested_program(&outer, &inner, map.length(stage), &places[stage as usize]);
            if stage == Stage::Output {
                program.transposed()
            } else {
                program
            }
        });
        self.derived(map, programs)
    }
}

/// `places[block][entry]` is where that entry of that block stands in the nested map's vector.
type Places = Vec<Vec<usize>>;

/// The blocks of the long vector overlap.
fn nested_convolution(
    outer: &BilinearMap,
    inner: &BilinearMap,
) -> Result<Option<(BilinearMap, [Places; 3])>, Error> {
    let (Some(outer), Some(inner)) = (outer.convolution(), inner.convolution()) else {
        return Ok(None);
    };
    let [step, other] = inner.short;
    if outer.long != inner.long || step != other {
        return Ok(None);
    }
    let short = outer.short.map(|len| len * step);
    limits::check(
        short[0] * short[1],
        limits::MAP_TERMS,
        "terms in a polynomial product",
    )?;
    let places = Stage::ALL.map(|stage| {
        (0..outer.length(stage))
            .map(|block| (block * step..).take(inner.length(stage)).collect())
            .collect()
    });
    Ok(Some((Convolution { short, ..outer }.into(), places)))
}

fn permuted(tensor: &Tensor, order: [usize; 3]) -> BilinearMap {
    BilinearMap::Tensor(Tensor {
        lengths: order.map(|side| tensor.lengths[side]),
        entries: tensor
            .entries
            .iter()
            .map(|(at, value)| (order.map(|side| at[side]), value.clone()))
            .collect(),
    })
}

fn nested_map(outer: &BilinearMap, inner: &BilinearMap) -> Result<BilinearMap, Error> {
    if let (BilinearMap::Matrices(outer), BilinearMap::Matrices(inner)) = (outer, inner) {
        let pairs = outer.iter().flat_map(|x| inner.iter().map(move |y| (x, y)));
        return Ok(BilinearMap::Matrices(
            pairs
                .map(|(x, y)| Shape::new(x.m * y.m, x.k * y.k, x.n * y.n))
                .collect(),
        ));
    }
    let outer = outer.tensor();
    let inner = inner.tensor();
    limits::check(
        outer.entries.len() * inner.entries.len(),
        limits::MAP_TERMS,
        "terms in the map",
    )?;
    let mut entries = Vec::new();
    for (block, x) in &outer.entries {
        for (within, y) in &inner.entries {
            entries.push((
                [0, 1, 2].map(|side| block[side] * inner.lengths[side] + within[side]),
                x * y,
            ));
        }
    }
    let lengths = [0, 1, 2].map(|side| outer.lengths[side] * inner.lengths[side]);
    Ok(BilinearMap::Tensor(Tensor { lengths, entries }))
}

fn nested_places(outer: &BilinearMap, inner: &BilinearMap, stage: Stage) -> Places {
    let blocks = outer.length(stage);
    let entries = inner.length(stage);
    let (BilinearMap::Matrices(outer), BilinearMap::Matrices(inner)) = (outer, inner) else {
        return (0..blocks)
            .map(|block| (block * entries..(block + 1) * entries).collect())
            .collect();
    };
    let mut places = vec![Vec::new(); blocks];
    let mut first_block = 0;
    let mut start = 0;
    for (grid_rows, grid_cols) in outer.iter().map(|shape| shape.matrix(stage)) {
        for (rows, cols) in inner.iter().map(|shape| shape.matrix(stage)) {
            for block in 0..grid_rows * grid_cols {
                let top = block / grid_cols * rows;
                let left = block % grid_cols * cols;
                let place =
                    |at: usize| start + (top + at / cols) * grid_cols * cols + left + at % cols;
                places[first_block + block].extend((0..rows * cols).map(place));
            }
            start += grid_rows * grid_cols * rows * cols;
        }
        first_block += grid_rows * grid_cols;
    }
    places
}

/// Runs `outer` on each entry of the blocks, then `inner` on each block that results.
fn nested_program(
    outer: &LinearProgram,
    inner: &LinearProgram,
    inputs: usize,
    places: &Places,
) -> LinearProgram {
    let mut program = LinearProgram::new(inputs);
    let by_entry: Vec<Vec<Form>> = (0..inner.inputs())
        .map(|entry| {
            program.call(
                outer,
                places.iter().map(|block| Form::variable(block[entry])),
            )
        })
        .collect();
    let outputs = (0..outer.outputs().len())
        .flat_map(|product| {
            program.call(
                inner,
                by_entry.iter().map(|factors| factors[product].clone()),
            )
        })
        .collect();
    program.finish(outputs)
}
