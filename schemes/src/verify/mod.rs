//! The proof that a scheme computes its map, and the type that stands for that proof.

mod brent;
mod cost;
mod mismatch;
mod residual;
mod sample;

use std::fmt;
use std::ops::Deref;

use crate::algebra::check_one_root;
use crate::{BilinearMap, Coeff, Error, Form, LinearProgram, Scheme, Stage, limits};
use brent::Verdict;
use cost::Cost;

/// The coefficients that a scheme needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// Integers: the scheme holds in every ring.
    Integers,
    /// Fractions: the scheme holds where its denominators are invertible.
    Rationals,
    /// Fractions, and the square root of this number. For -1 that is i.
    Quadratic(i64),
    /// Floats: the scheme holds only within its [residual](Verified::residual).
    Numerical {
        /// Whether they have imaginary parts.
        is_complex: bool,
    },
    /// The scheme holds only where 1 + 1 = 0.
    Modulo2,
    /// Integers, and the result stands among other bits; see [`Verified::in_bit_fields`].
    BitField {
        /// The bits below the result.
        shift: u32,
        /// The bits of the result, with its sign.
        width: u32,
    },
}

impl Domain {
    /// Whether the coefficients are real or complex numbers that only floats can stand for.
    pub fn needs_floats(self) -> bool {
        matches!(self, Self::Quadratic(_) | Self::Numerical { .. })
    }

    /// Whether those floats must be complex.
    pub fn is_complex(self) -> bool {
        matches!(
            self,
            Self::Quadratic(..0) | Self::Numerical { is_complex: true }
        )
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Integers | Self::BitField { .. } => "Z",
            Self::Rationals => "Q",
            Self::Quadratic(-1) => "Q(i)",
            Self::Quadratic(radicand) => return write!(f, "Q(sqrt({radicand}))"),
            Self::Numerical { is_complex: false } => "R",
            Self::Numerical { is_complex: true } => "C",
            Self::Modulo2 => "Z2",
        })
    }
}

/// How a scheme was verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    /// By every Brent equation.
    Exact,
    /// On random operands modulo a random prime, since the equations are too many. A wrong scheme
    /// passes with a probability below 2^-50.
    Randomised,
    /// By every equation in floats, within [`limits::RESIDUAL`].
    Numerical,
}

/// A scheme that satisfies its Brent equations. Only [`Scheme::verify`] makes one, and only one of
/// these can be lowered to code.
#[derive(Clone, Debug)]
pub struct Verified {
    scheme: Scheme,
    /// `None` if they are too dense.
    factors: Option<[Vec<Form>; 3]>,
    /// The lowest and the highest.
    error_powers: [u32; 2],
    proof: Proof,
    residual: Option<f64>,
    bit_field: Option<Domain>,
}

impl Scheme {
    /// Checks every Brent equation in exact arithmetic, or past a limit by a randomised test.
    /// Products that are zero or unused go.
    ///
    /// # Errors
    ///
    /// If an equation fails, with the entry of the result and the term that is off; or if the
    /// check would pass the [`limits`](crate::limits).
    pub fn verify(self) -> Result<Verified, Error> {
        let origin = self.map().origin();
        self.verify_naming_from(origin)
    }

    /// Like [`Scheme::verify`], for a file whose matrix indices start at `origin`.
    pub(crate) fn verify_naming_from(self, origin: usize) -> Result<Verified, Error> {
        let mut scheme = self.without_idle_products()?;
        scheme.check_rank()?;
        let wrong =
            |scheme: &Self, position| Error::wrong(mismatch::describe(scheme, position, origin));
        check_one_root(scheme.coefficients(), scheme.radicand())?;
        if scheme.is_numerical() {
            return scheme.verify_in_floats(origin);
        }
        let cost = Cost::of(&scheme);
        if cost.is_worth_screening
            && let Some(position) = sample::failure(&scheme)
        {
            return Err(wrong(&scheme, position));
        }
        let factors = if cost.is_too_dense {
            None
        } else {
            Some(scheme.expanded()?)
        };
        let verdict = match &factors {
            Some(factors) => brent::check(factors, &scheme.map().tensor(), scheme.is_modulo_2())?,
            None => Verdict::TooLong(usize::MAX),
        };
        let outcome = match verdict {
            Verdict::Holds(error_powers) => Ok((error_powers, Proof::Exact)),
            Verdict::Fails(position) => Err(position),
            Verdict::TooLong(steps) => {
                if scheme.is_symbolic() {
                    limits::check(
                        steps,
                        limits::VERIFICATION_STEPS,
                        "multiplications in the Brent equations",
                    )?;
                }
                sample::failure(&scheme).map_or(Ok(([0; 2], Proof::Randomised)), Err)
            }
        };
        let (error_powers, proof) = outcome.map_err(|position| wrong(&scheme, position))?;
        // Fractions that cancel would bar the scheme from the integers for no reason.
        if let Some([left, right, spread]) = &factors
            && !scheme.coefficients().all(Coeff::is_integral)
            && [left, right, spread]
                .into_iter()
                .flatten()
                .flat_map(Form::terms)
                .all(|(_, x)| x.is_integral())
        {
            let [a, b, c] = Stage::ALL.map(|stage| scheme.map().length(stage));
            let programs = [
                LinearProgram::flat(a, left.clone()),
                LinearProgram::flat(b, right.clone()),
                LinearProgram::flat(spread.len(), Form::transposed(spread, c)),
            ];
            scheme = scheme.derived(scheme.map().clone(), programs)?;
        }
        Ok(Verified {
            scheme,
            factors,
            error_powers,
            proof,
            residual: None,
            bit_field: None,
        })
    }

    fn verify_in_floats(self, origin: usize) -> Result<Verified, Error> {
        if self.is_approximate() || self.is_modulo_2() {
            return Err(Error::unreadable(
                "a scheme that holds only numerically can have no lambda and no modulus",
            ));
        }
        let factors = self.expanded()?;
        let (residual, position) = residual::largest(&factors, &self.map().tensor())?;
        if residual.is_nan() || residual > limits::RESIDUAL {
            return Err(Error::wrong(mismatch::describe(&self, position, origin)));
        }
        Ok(Verified {
            scheme: self,
            factors: Some(factors),
            error_powers: [0; 2],
            proof: Proof::Numerical,
            residual: Some(residual),
            bit_field: None,
        })
    }

    /// For each product, its factors in terms of A and B, and its coefficients in C.
    pub(crate) fn expanded(&self) -> Result<[Vec<Form>; 3], Error> {
        let [left, right, output] = Stage::ALL.map(|stage| self.program(stage).expanded());
        Ok([left?, right?, Form::transposed(&output?, self.rank())])
    }

    /// A few bytes can declare a large map. This refuses most such files before its terms are
    /// written out.
    ///
    /// The entries of each vector of a matrix or polynomial product are independent, so each needs
    /// a product, even in an approximate scheme. For a small map the proof gives a better message:
    /// it names a missing term.
    fn check_rank(&self) -> Result<(), Error> {
        let map = self.map();
        let rank = self.rank();
        let least = Stage::ALL
            .into_iter()
            .map(|stage| map.length(stage))
            .fold(0, usize::max);
        if rank < least
            && map.terms() > limits::SCREENED_TERMS
            && (matches!(map, BilinearMap::Matrices(_)) || map.convolution().is_some())
        {
            return Err(Error::wrong(format!(
                "the {map} needs at least {least} products, and this has {rank}"
            )));
        }
        Ok(())
    }
}

impl Verified {
    /// A scheme that a verified one gives for a large lambda.
    pub(crate) fn shifted(scheme: Scheme, shift: u32, width: u32) -> Result<Self, Error> {
        let scheme = scheme.without_idle_products()?;
        let factors = Some(scheme.expanded()?);
        let bit_field = Some(Domain::BitField { shift, width });
        Ok(Self {
            scheme,
            factors,
            error_powers: [0; 2],
            proof: Proof::Exact,
            residual: None,
            bit_field,
        })
    }

    /// Whether the shared sums were too many to expand, so that there are no
    /// [`factors`](Self::factors).
    pub fn is_dense(&self) -> bool {
        self.factors.is_none()
    }

    /// For each product, with the shared sums expanded: its factor in terms of A or B, or its
    /// coefficients in the entries of C.
    ///
    /// # Panics
    ///
    /// If the scheme [is dense](Self::is_dense).
    pub fn factors(&self, stage: Stage) -> &[Form] {
        &self.factors.as_ref().expect("a scheme that is not dense")[stage as usize]
    }

    /// The coefficients that the scheme needs.
    pub fn domain(&self) -> Domain {
        if let Some(field) = self.bit_field {
            field
        } else if self.is_modulo_2() {
            Domain::Modulo2
        } else if self.is_numerical() {
            let is_complex = self.radicand().is_some_and(i64::is_negative);
            Domain::Numerical { is_complex }
        } else if self.coefficients().all(Coeff::is_integral) {
            Domain::Integers
        } else if let Some(radicand) = self.radicand() {
            Domain::Quadratic(radicand)
        } else {
            Domain::Rationals
        }
    }

    /// The highest power of lambda in the error of the result; 0 for an exact scheme.
    pub fn error_degree(&self) -> u32 {
        self.error_powers[1]
    }

    /// The lowest such power.
    pub(crate) fn error_order(&self) -> u32 {
        self.error_powers[0]
    }

    /// The largest error of a Brent equation, if the scheme holds only numerically.
    pub fn residual(&self) -> Option<f64> {
        self.residual
    }

    /// How it was verified.
    pub fn proof(&self) -> Proof {
        self.proof
    }

    /// Takes another program for a stage, if that expands to the verified factors and needs no
    /// larger ring.
    pub(crate) fn replace_program(&mut self, stage: Stage, program: LinearProgram) {
        let Ok(mut forms) = program.expanded() else {
            return;
        };
        if stage == Stage::Output {
            forms = Form::transposed(&forms, self.rank());
        }
        let is_zero = |coeff: &Coeff| self.is_modulo_2() && coeff.modulo_2() == Some(Coeff::ZERO);
        let same = |(new, old): (&Form, &Form)| {
            let difference: Form = new
                .terms()
                .iter()
                .chain(old.scaled(&Coeff::MINUS_ONE).terms())
                .cloned()
                .collect();
            difference.terms().iter().all(|(_, coeff)| is_zero(coeff))
        };
        let keeps_ring = matches!(self.domain(), Domain::Rationals | Domain::Quadratic(_))
            || program.coefficients().all(Coeff::is_integral);
        let mut programs = Stage::ALL.map(|stage| self.program(stage).clone());
        programs[stage as usize] = program;
        if keeps_ring
            && forms.iter().zip(self.factors(stage)).all(same)
            && let Ok(scheme) = self.derived(self.map().clone(), programs)
        {
            self.scheme = scheme;
        }
    }

    /// Gives up the proof.
    pub fn into_scheme(self) -> Scheme {
        self.scheme
    }
}

impl Deref for Verified {
    type Target = Scheme;

    fn deref(&self) -> &Scheme {
        &self.scheme
    }
}
