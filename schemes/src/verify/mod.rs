//! The proof that a scheme computes its map, and the type that stands for that proof.

mod brent;
mod sample;

use std::fmt;
use std::ops::Deref;

use crate::{Coeff, Error, Form, LinearProgram, Scheme, Stage, limits};
use brent::{Mismatch, Verdict};

/// The coefficients that a scheme needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// Integers: the scheme holds in every ring.
    Integers,
    /// Fractions: the scheme holds where its denominators are invertible.
    Rationals,
    /// The scheme holds only where 1 + 1 = 0.
    Modulo2,
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Integers => "Z",
            Self::Rationals => "Q",
            Self::Modulo2 => "Z2",
        })
    }
}

/// How a scheme was verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proof {
    /// By every Brent equation.
    Exact,
    /// On random operands modulo a random prime, since the equations are too many. A wrong scheme passes
    /// with a probability below 2^-50.
    Randomised,
}

/// A scheme that satisfies its Brent equations. Only [`Scheme::verify`] makes one, and only one of
/// these can be lowered to code.
#[derive(Clone, Debug)]
pub struct Verified {
    scheme: Scheme,
    factors: [Vec<Form>; 3],
    error_degree: u32,
    proof: Proof,
}

impl Scheme {
    /// Checks every Brent equation in exact arithmetic, or past a limit by a randomised test. Products
    /// that are zero or unused go.
    ///
    /// # Errors
    ///
    /// If an equation fails, with the entry of the result and the term that is off; or if the
    /// check would pass the [`limits`](crate::limits).
    pub fn verify(self) -> Result<Verified, Error> {
        self.verify_naming_from(1)
    }

    /// Like [`Scheme::verify`], for a file whose matrix indices start at `origin`.
    pub(crate) fn verify_naming_from(self, origin: usize) -> Result<Verified, Error> {
        let mut scheme = self.without_idle_products()?;
        let [left, right, output] = Stage::ALL.map(|stage| scheme.program(stage).expanded());
        let (left, right, output) = (left?, right?, output?);
        let factors = [left, right, Form::transposed(&output, scheme.rank())];
        let (target, modulo_2) = (scheme.map().tensor(), scheme.is_modulo_2());
        let outcome = match brent::check(&factors, &target, modulo_2)? {
            Verdict::Holds { error_degree } => Ok((error_degree, Proof::Exact)),
            Verdict::Fails(position) => Err(position),
            Verdict::TooLong(steps) => {
                if scheme.is_approximate() {
                    limits::check(
                        steps,
                        limits::VERIFICATION_STEPS,
                        "multiplications in the Brent equations",
                    )?;
                }
                sample::failure(&scheme).map_or(Ok((0, Proof::Randomised)), Err)
            }
        };
        let (error_degree, proof) = outcome.map_err(|position| {
            Error::wrong(describe(&scheme, &Mismatch::at(position, &factors, &target, modulo_2), origin))
        })?;
        // Fractions that cancel would bar the scheme from the integers for no reason.
        let integral = factors.iter().flatten().flat_map(Form::terms).all(|(_, coeff)| coeff.is_integral());
        if integral && !scheme.coefficients().all(Coeff::is_integral) {
            let flat = |stage: Stage, forms: &[Form]| {
                LinearProgram::flat(scheme.program(stage).inputs(), forms.to_vec())
            };
            let programs = [
                flat(Stage::Left, &factors[0]),
                flat(Stage::Right, &factors[1]),
                flat(Stage::Output, &output),
            ];
            scheme = scheme.derived(scheme.map().clone(), programs)?;
        }
        Ok(Verified { scheme, factors, error_degree, proof })
    }
}

fn describe(scheme: &Scheme, mismatch: &Mismatch, origin: usize) -> String {
    let map = scheme.map();
    let [a, b, c] = Stage::ALL.map(|stage| map.entry_name(stage, mismatch.position[stage as usize], origin));
    let Mismatch { found, expected, .. } = mismatch;
    let modulo = if scheme.is_modulo_2() { " modulo 2" } else { "" };
    format!(
        "this does not compute the {map}{modulo}: in {c}, the term {a}*{b} has coefficient {found}, \
         but should have {expected}"
    )
}

impl Verified {
    /// For each product, with the shared sums expanded: its factor in terms of A or B, or its
    /// coefficients in the entries of C.
    pub fn factors(&self, stage: Stage) -> &[Form] {
        &self.factors[stage as usize]
    }

    /// The coefficients that the scheme needs.
    pub fn domain(&self) -> Domain {
        if self.is_modulo_2() {
            Domain::Modulo2
        } else if self.coefficients().all(Coeff::is_integral) {
            Domain::Integers
        } else {
            Domain::Rationals
        }
    }

    /// The highest power of lambda in the error of the result; 0 for an exact scheme.
    pub fn error_degree(&self) -> u32 {
        self.error_degree
    }

    /// How it was verified.
    pub fn proof(&self) -> Proof {
        self.proof
    }

    /// Takes another program for a stage, if that expands to the verified factors and needs no larger ring.
    pub(crate) fn replace_program(&mut self, stage: Stage, program: LinearProgram) {
        let Ok(mut forms) = program.expanded() else { return };
        if stage == Stage::Output {
            forms = Form::transposed(&forms, self.rank());
        }
        let is_zero = |coeff: &Coeff| self.is_modulo_2() && coeff.modulo_2() == Some(Coeff::ZERO);
        let same = |(new, old): (&Form, &Form)| {
            let difference: Form =
                new.terms().iter().chain(old.scaled(&Coeff::MINUS_ONE).terms()).cloned().collect();
            difference.terms().iter().all(|(_, coeff)| is_zero(coeff))
        };
        let keeps_ring = self.domain() == Domain::Rationals || program.coefficients().all(Coeff::is_integral);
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
