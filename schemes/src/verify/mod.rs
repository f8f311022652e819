//! The proof that a scheme computes its map, and the type that stands for that proof.

mod brent;

use std::fmt;
use std::ops::Deref;

use crate::{Coeff, Error, Form, LinearProgram, Scheme, Stage};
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

/// A scheme that satisfies its Brent equations. Only [`Scheme::verify`] makes one, and only one of
/// these can be lowered to code.
#[derive(Clone, Debug)]
pub struct Verified {
    scheme: Scheme,
    factors: [Vec<Form>; 3],
    error_degree: u32,
}

impl Scheme {
    /// Checks every Brent equation in exact arithmetic. Products that are zero or unused go.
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
        let error_degree = match brent::check(&factors, &scheme.map().tensor(), scheme.is_modulo_2())? {
            Verdict::Holds { error_degree } => error_degree,
            Verdict::Fails(mismatch) => return Err(Error::wrong(describe(&scheme, &mismatch, origin))),
        };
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
        Ok(Verified { scheme, factors, error_degree })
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
