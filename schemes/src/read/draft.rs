//! What a file's three programs compute, found by verifying them.

use crate::{
    BilinearMap, Coeff, Error, ErrorKind, Form, LinearProgram, Scheme, Shape, Stage, Verified,
    limits,
};

/// How the third factor lists the entries of C.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Third {
    /// Row by row, as the file itself says.
    Named,
    /// Row by row is the format's custom.
    Rows,
    /// Column by column is the format's custom.
    Columns,
}

/// What a file says of its ring.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    Nothing,
    /// It is written for the integers, so a slip of a sign is an error and not a scheme modulo 2.
    Signed,
    Modulo2,
}

/// A verified scheme, and notes on what was inferred.
type Identified = (Verified, Vec<String>);

/// A scheme as it was read.
pub(super) struct Draft {
    pub programs: [LinearProgram; 3],
    pub third: Third,
    pub claim: Claim,
    /// The number of the first row and column, for messages.
    pub origin: usize,
    /// What the file says that it computes.
    pub target: Option<BilinearMap>,
}

impl Draft {
    pub fn new(programs: [LinearProgram; 3]) -> Self {
        Self {
            programs,
            third: Third::Rows,
            claim: Claim::Nothing,
            origin: 1,
            target: None,
        }
    }

    /// From one form for each product, in each of A, B and the transpose of C.
    pub fn of_products(
        lengths: [usize; 3],
        [left, right, spread]: [Vec<Form>; 3],
    ) -> Result<Self, Error> {
        lengths.iter().try_for_each(|&length| {
            limits::check(length, limits::ENTRIES, "entries in an operand")
        })?;
        let output = LinearProgram::flat(spread.len(), Form::transposed(&spread, lengths[2]));
        let programs = [
            LinearProgram::flat(lengths[0], left),
            LinearProgram::flat(lengths[1], right),
            output,
        ];
        Ok(Self {
            third: Third::Columns,
            ..Self::new(programs)
        })
    }

    pub fn identify(self) -> Result<Identified, Error> {
        let lengths @ [a, b, c] = Scheme::check_sizes(&self.programs)?;
        let rank = self.programs[2].inputs();
        if rank == 0 || lengths.contains(&0) {
            return Err(Error::unreadable("there is no product here"));
        }
        if let Some(target) = &self.target {
            let outcome =
                self.first_that_holds(&[Scheme::new(target.clone(), self.programs.clone())?])?;
            return outcome.map_err(|failure| failure.expect("a reading that failed"));
        }
        let read = format!("read {rank} products, from {a} and {b} entries to {c}");
        let mut readings = Vec::new();
        if let Some(shape) = Shape::with_entries(lengths) {
            readings = self.matrix_products(shape)?;
        }
        let is_matrix = !readings.is_empty();
        if a + b == c + 1 {
            limits::check(
                a.saturating_mul(b),
                limits::MAP_TERMS,
                "terms in a polynomial product",
            )?;
            readings.push(Scheme::new(
                BilinearMap::polynomials(a, b),
                self.programs.clone(),
            )?);
        }
        match self.first_that_holds(&readings)? {
            Ok(found) => Ok(found),
            Err(Some(failure)) if self.claim == Claim::Signed || self.third == Third::Named => {
                Err(failure)
            }
            Err(Some(failure)) if is_matrix => Err(Error::wrong(format!("{read}; {failure}"))),
            Err(Some(failure)) => Err(Error::wrong(format!(
                "{read}, which is no matrix product; {failure}"
            ))),
            Err(None) => Err(Error::wrong(format!(
                "{read}; this is no matrix product, since no shape has those sizes"
            ))),
        }
    }

    /// The ways to read the third factor, the likelier first.
    fn matrix_products(&self, shape: Shape) -> Result<Vec<Scheme>, Error> {
        let Shape { m, n, .. } = shape;
        let [left, right, output] = &self.programs;
        let by_rows = || Scheme::new(shape.into(), self.programs.clone());
        let by_columns = || {
            let output = output.with_outputs((0..m * n).map(|at| at % n * m + at / n));
            Scheme::new(shape.into(), [left.clone(), right.clone(), output])
        };
        Ok(match self.third {
            Third::Named => vec![by_rows()?],
            Third::Rows => vec![by_rows()?, by_columns()?],
            Third::Columns => vec![by_columns()?, by_rows()?],
        })
    }

    /// The inner error is why the first reading fails.
    fn first_that_holds(
        &self,
        readings: &[Scheme],
    ) -> Result<Result<Identified, Option<Error>>, Error> {
        let unsigned = readings
            .iter()
            .flat_map(Scheme::coefficients)
            .all(|coeff| *coeff == Coeff::ONE);
        let rings: &[bool] = match self.claim {
            Claim::Modulo2 => &[true],
            Claim::Signed if !unsigned => &[false],
            _ => &[false, true],
        };
        let mut failure: Option<Error> = None;
        for &modulo_2 in rings {
            for (index, scheme) in readings.iter().enumerate() {
                let scheme = if modulo_2 {
                    scheme.reduced_modulo_2()
                } else {
                    Ok(scheme.clone())
                };
                // A polynomial's coefficients are numbered by their powers, unless the file numbers
                // them.
                let is_numbered = self.target.is_some() || readings[index].map().shape().is_some();
                let origin = if is_numbered { self.origin } else { 0 };
                match scheme.and_then(|scheme| scheme.verify_naming_from(origin)) {
                    Ok(scheme) => {
                        let turned = index > 0 && scheme.map().shape().is_some();
                        let turned = turned
                            .then(|| "the third factor is transposed, for this format".to_owned());
                        let signs = failure.filter(|_| modulo_2 && !unsigned);
                        let signs = signs.map(|failure| {
                            format!("it has signs, but holds only modulo 2: {failure}")
                        });
                        return Ok(Ok((scheme, turned.into_iter().chain(signs).collect())));
                    }
                    Err(error) if error.kind() == ErrorKind::Wrong => {
                        _ = failure.get_or_insert(error)
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(Err(failure))
    }
}

/// Refuses sizes that a file declares if its factors have other lengths.
pub(super) fn check_lengths(shape: Shape, lengths: [usize; 3]) -> Result<(), Error> {
    let expected @ [a, b, c] = Stage::ALL.map(|stage| shape.entries(stage));
    let [u, v, w] = lengths;
    if expected == lengths {
        return Ok(());
    }
    Err(Error::unreadable(format!(
        "the factors of a {shape} scheme have {a}, {b} and {c} entries, and these have {u}, {v} and {w}"
    )))
}
