//! A bilinear algorithm that has not been checked yet.

use std::borrow::Cow;

use crate::{BilinearMap, Coeff, Error, Form, LinearProgram, Shape, Stage, limits};

/// Three linear programs around `rank` products, which claim to compute a bilinear map.
///
/// Product r is output r of the left program times output r of the right one, in that order, so
/// entries may be blocks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    map: BilinearMap,
    programs: [LinearProgram; 3],
    modulo_2: bool,
    numerical: bool,
}

impl Scheme {
    /// A scheme with the given left, right and output programs.
    ///
    /// # Errors
    ///
    /// If the programs' sizes disagree with each other or with the map, or pass the [`limits`].
    pub fn new(map: BilinearMap, programs: [LinearProgram; 3]) -> Result<Self, Error> {
        let lengths = Self::check_sizes(&programs)?;
        if lengths != Stage::ALL.map(|stage| map.length(stage)) {
            let [a, b, c] = lengths;
            return Err(Error::unreadable(format!(
                "{a}, {b} and {c} entries do not fit the {map}"
            )));
        }
        if let BilinearMap::Matrices(_) = &map {
            limits::check(
                map.terms(),
                limits::MAP_TERMS,
                "terms in the classical product",
            )?;
        }
        Ok(Self {
            map,
            programs,
            modulo_2: false,
            numerical: false,
        })
    }

    /// The lengths of A, B and C, if the programs agree on the rank and keep to the limits.
    pub(crate) fn check_sizes(
        [left, right, output]: &[LinearProgram; 3],
    ) -> Result<[usize; 3], Error> {
        let ranks @ [u, v, w] = [left.outputs().len(), right.outputs().len(), output.inputs()];
        if ranks != [u; 3] {
            return Err(Error::unreadable(format!(
                "the three factors disagree on the number of products: {u}, {v} and {w}"
            )));
        }
        limits::check(u, limits::RANK, "products")?;
        let lengths = [left.inputs(), right.inputs(), output.outputs().len()];
        lengths.iter().try_for_each(|&length| {
            limits::check(length, limits::ENTRIES, "entries in an operand")
        })?;
        Ok(lengths)
    }

    /// A scheme from each product's left factor, right factor and coefficients in the result.
    ///
    /// # Errors
    ///
    /// As for [`Scheme::new`].
    pub fn from_terms(
        map: BilinearMap,
        terms: impl IntoIterator<Item = [Form; 3]>,
    ) -> Result<Self, Error> {
        let mut left = Vec::new();
        let mut right = Vec::new();
        let mut spread = Vec::new();
        for [x, y, z] in terms {
            limits::check(left.len() + 1, limits::RANK, "products")?;
            left.push(x);
            right.push(y);
            spread.push(z);
        }
        let [a, b, c] = Stage::ALL.map(|stage| map.length(stage));
        let output = LinearProgram::flat(spread.len(), Form::transposed(&spread, c));
        Self::new(
            map,
            [
                LinearProgram::flat(a, left),
                LinearProgram::flat(b, right),
                output,
            ],
        )
    }

    /// The schoolbook algorithm, with one product for each term of the result.
    ///
    /// # Errors
    ///
    /// If the shape is empty or passes the [`limits`].
    pub fn classical(shape: Shape) -> Result<Self, Error> {
        limits::check(shape.checked()?.volume(), limits::RANK, "products")?;
        let map = BilinearMap::from(shape);
        let terms = map
            .tensor()
            .entries
            .into_iter()
            .map(|(position, _)| position.map(Form::variable));
        Self::from_terms(map, terms)
    }

    /// The same scheme, claimed to hold only modulo 2, with its coefficients reduced.
    ///
    /// # Errors
    ///
    /// If a denominator is even.
    pub fn reduced_modulo_2(&self) -> Result<Self, Error> {
        let reduced = self.with_coefficients(Coeff::modulo_2).ok_or_else(|| {
            Error::wrong(
                "a scheme that divides by 2, or has a square root, has no meaning modulo 2",
            )
        })?;
        Ok(Self {
            modulo_2: true,
            ..reduced
        })
    }

    /// The same sums with each coefficient replaced, or `None` if one has no replacement.
    pub(crate) fn with_coefficients(
        &self,
        replace: impl Fn(&Coeff) -> Option<Coeff>,
    ) -> Option<Self> {
        let [left, right, output] = &self.programs;
        let programs = [
            left.map_coefficients(&replace)?,
            right.map_coefficients(&replace)?,
            output.map_coefficients(&replace)?,
        ];
        self.derived(self.map.clone(), programs).ok()
    }

    /// The same scheme, claimed to hold only within [`limits::RESIDUAL`].
    #[must_use]
    pub fn numerically(self) -> Self {
        Self {
            numerical: true,
            ..self
        }
    }

    /// Other programs for another map, claimed over the same ring as this scheme.
    pub(crate) fn derived(
        &self,
        map: BilinearMap,
        programs: [LinearProgram; 3],
    ) -> Result<Self, Error> {
        Ok(Self {
            modulo_2: self.modulo_2,
            numerical: self.numerical,
            ..Self::new(map, programs)?
        })
    }

    /// What the scheme claims to compute.
    pub fn map(&self) -> &BilinearMap {
        &self.map
    }

    /// One of the three programs.
    pub fn program(&self, stage: Stage) -> &LinearProgram {
        &self.programs[stage as usize]
    }

    /// The program from a stage's entries to one form for each product. For C that is the
    /// transpose.
    pub(crate) fn toward_products(&self, stage: Stage) -> Cow<'_, LinearProgram> {
        let program = self.program(stage);
        if stage == Stage::Output {
            Cow::Owned(program.transposed())
        } else {
            Cow::Borrowed(program)
        }
    }

    /// Every coefficient, as written.
    pub fn coefficients(&self) -> impl Iterator<Item = &Coeff> {
        self.programs.iter().flat_map(LinearProgram::coefficients)
    }

    /// Whether the claim is only modulo 2.
    pub fn is_modulo_2(&self) -> bool {
        self.modulo_2
    }

    /// Whether the claim is only that its equations nearly hold.
    pub fn is_numerical(&self) -> bool {
        self.numerical
    }

    /// The number whose square root the coefficients have, if any.
    pub fn radicand(&self) -> Option<i64> {
        self.coefficients().find_map(Coeff::radicand)
    }

    /// Whether some coefficient has no residue modulo a prime, since it has lambda or a root.
    pub(crate) fn is_symbolic(&self) -> bool {
        let is_symbolic = |coeff: &Coeff| coeff.has_lambda() || coeff.radicand().is_some();
        self.coefficients().any(is_symbolic)
    }

    /// Whether lambda occurs, so that the result is right only as lambda goes to 0.
    pub fn is_approximate(&self) -> bool {
        self.coefficients().any(Coeff::has_lambda)
    }

    /// The number of products.
    pub fn rank(&self) -> usize {
        self.program(Stage::Output).inputs()
    }

    /// Additions and subtractions in the three programs.
    pub fn additions(&self) -> usize {
        self.programs.iter().map(LinearProgram::additions).sum()
    }

    /// The same scheme without the products that are zero or unused.
    pub(crate) fn without_idle_products(self) -> Result<Self, Error> {
        let [left, right, output] = &self.programs;
        let mut needed = vec![false; self.rank()];
        for (variable, _) in output.forms().flat_map(Form::terms) {
            if *variable < needed.len() {
                needed[*variable] = true;
            }
        }
        let busy =
            |&r: &usize| needed[r] && !left.outputs()[r].is_zero() && !right.outputs()[r].is_zero();
        let kept: Vec<usize> = (0..self.rank()).filter(busy).collect();
        if kept.len() == self.rank() {
            return Ok(self);
        }
        let products = (0..self.rank()).map(|r| {
            kept.binary_search(&r)
                .map(Form::variable)
                .unwrap_or_default()
        });
        let output = output.with_arguments(kept.len(), products);
        let [left, right] = [left, right].map(|program| program.with_outputs(kept.iter().copied()));
        self.derived(self.map.clone(), [left, right, output])
    }
}
