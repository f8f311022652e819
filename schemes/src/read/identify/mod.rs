//! What a draft computes, and over which ring, found by verifying it.

mod layouts;
mod modulus;
mod rounding;

use super::draft::{Claim, Draft, Third};
use crate::{BilinearMap, Coeff, Error, ErrorKind, Scheme, Shape, Verified, limits};
use layouts::Layout;
pub(super) use modulus::Labels;
use rounding::{Rounding, TOLERANCES};

/// Readings that are verified, if no quick test tells them apart.
const MOST_READINGS: usize = 16;

/// A verified scheme, and notes on what was inferred.
pub(super) type Identified = (Verified, Vec<String>);

/// One thing that a draft may compute.
struct Reading<'a> {
    draft: &'a Draft,
    scheme: Scheme,
    note: Option<String>,
}

/// The first reading of these drafts that holds. They are of the same numbers, and there is one at
/// least.
pub(super) fn identify(drafts: &[Draft], labels: Labels) -> Result<Identified, Error> {
    let readings = readings(drafts)?;
    let Some(first) = readings.first() else {
        let read = drafts[0].sizes();
        return Err(Error::wrong(format!(
            "{read}; this is no matrix product, since no shape has those sizes"
        )));
    };
    let is_inexact = |coeff: &Coeff| !coeff.is_integral();
    let has_floats = first.draft.has_decimals && first.scheme.coefficients().any(is_inexact);
    let outcome = match exactly(&readings, labels) {
        Err(error) if has_floats => from_floats(&readings, error),
        outcome => outcome,
    };
    outcome.map_err(|error| first.explain(error))
}

impl Draft {
    fn sizes(&self) -> String {
        let [left, right, output] = &self.programs;
        let rank = output.inputs();
        let [a, b, c] = [left.inputs(), right.inputs(), output.outputs().len()];
        format!("read {rank} products, from {a} and {b} entries to {c}")
    }
}

/// The likelier first.
fn readings(drafts: &[Draft]) -> Result<Vec<Reading<'_>>, Error> {
    let mut matrices = Vec::new();
    let mut others = Vec::new();
    for draft in drafts {
        let lengths @ [a, b, c] = Scheme::check_sizes(&draft.programs)?;
        if draft.programs[2].inputs() == 0 || lengths.contains(&0) {
            return Err(Error::unreadable("there is no product here"));
        }
        if let Some(target) = &draft.target {
            others.push((draft, target.clone()));
            continue;
        }
        if let Some(shape) = Shape::with_entries(lengths) {
            let layouts = Layout::all(draft);
            let has_lambda =
                || (draft.programs.iter()).any(|x| x.coefficients().any(Coeff::has_lambda));
            let scores = match draft.has_indices || has_lambda() {
                true => vec![0; layouts.len()],
                false => layouts::scores(draft, shape, &layouts),
            };
            let scored = scores.into_iter().zip(layouts);
            matrices.extend(scored.map(|(score, layout)| (score, draft, shape, layout)));
        }
        if a + b == c + 1 && others.len() < MOST_READINGS {
            limits::check(a * b, limits::MAP_TERMS, "terms in a polynomial product")?;
            others.push((draft, BilinearMap::polynomials(a, b)));
        }
    }
    let best = matrices.iter().map(|(score, ..)| *score).max();
    matrices.retain(|(score, ..)| Some(*score) == best);
    let matrices = matrices.into_iter().take(MOST_READINGS);
    let matrices = matrices
        .map(|(_, draft, shape, layout)| (draft, layout.scheme(draft, shape), layout.note(draft)));
    let others = others.into_iter();
    let others = others.map(|(draft, map)| (draft, Scheme::new(map, draft.programs.clone()), None));
    let reading = |(draft, scheme, note): (_, Result<Scheme, Error>, _)| {
        let draft: &Draft = draft;
        let scheme = if draft.is_numerical {
            scheme?.numerically()
        } else {
            scheme?
        };
        Ok(Reading {
            draft,
            scheme,
            note,
        })
    };
    matrices.chain(others).map(reading).collect()
}

impl Reading<'_> {
    /// Verifies its scheme, or one made from it.
    fn verify(&self, scheme: Scheme, note: Option<String>) -> Result<Identified, Error> {
        // A polynomial's coefficients are numbered by their powers, unless the file numbers them.
        let is_numbered = self.draft.target.is_some() || scheme.map().shape().is_some();
        let verified =
            scheme.verify_naming_from(if is_numbered { self.draft.origin } else { 0 })?;
        Ok((verified, self.note.iter().cloned().chain(note).collect()))
    }

    /// Adds the sizes that were read, unless the file names them.
    fn explain(&self, error: Error) -> Error {
        let Draft { claim, third, .. } = *self.draft;
        if error.kind() != ErrorKind::Wrong || claim != Claim::Nothing || third == Third::Named {
            return error;
        }
        let read = self.draft.sizes();
        Error::wrong(match self.scheme.map().shape() {
            Some(_) => format!("{read}; {error}"),
            None => format!("{read}, which is no matrix product; {error}"),
        })
    }
}

/// With the coefficients as they are written, over their own ring or else modulo 2.
fn exactly(readings: &[Reading], labels: Labels) -> Result<Identified, Error> {
    let Reading { draft, scheme, .. } = &readings[0];
    let mut failures = Vec::new();
    for reading in readings.iter().filter(|_| draft.claim != Claim::Modulo2) {
        match reading.verify(reading.scheme.clone(), None) {
            Err(error) if error.kind() == ErrorKind::Wrong => failures.push(error),
            outcome => return outcome,
        }
    }
    let is_strict = draft.claim == Claim::Signed && scheme.coefficients().any(|x| *x != Coeff::ONE);
    if is_strict || draft.is_numerical && !failures.is_empty() {
        return Err(failures.swap_remove(0));
    }
    let has_signs = scheme.coefficients().any(Coeff::is_negative);
    for (index, reading) in readings.iter().enumerate() {
        let reduced = reading.scheme.reduced_modulo_2();
        let (scheme, mut notes) = match reduced.and_then(|scheme| reading.verify(scheme, None)) {
            Err(error) if error.kind() == ErrorKind::Wrong => {
                failures.push(error);
                continue;
            }
            outcome => outcome?,
        };
        if has_signs && draft.claim != Claim::Modulo2 {
            let failure = failures.swap_remove(index);
            if !labels.mention_modulo_2() {
                return Err(failure.with_advice(
                    "it holds modulo 2, so a sign is probably wrong; if modulo 2 is meant, write each -1 as 1, or \
                     put `mod2` in the file's name or in a comment",
                ));
            }
            notes.push(format!("it has signs, but holds only modulo 2: {failure}"));
        }
        return Ok((scheme, notes));
    }
    Err(failures.swap_remove(0))
}

/// With the floats rounded ever more coarsely until the scheme verifies, or else as they are.
/// `failure` is why they do not hold exactly.
fn from_floats(readings: &[Reading], failure: Error) -> Result<Identified, Error> {
    for tolerance in TOLERANCES {
        for is_scaled in [false, true] {
            for reading in readings {
                let rounding = Rounding::new(tolerance);
                let scheme = if is_scaled {
                    rounding.rescaled(&reading.scheme)
                } else {
                    rounding.rounded(&reading.scheme)
                };
                let found = scheme.map(|scheme| reading.verify(scheme, rounding.note(is_scaled)));
                if let Some(Ok(found)) = found {
                    return Ok(found);
                }
            }
        }
    }
    // It names the term that is furthest off, where the proof names the first.
    let mut furthest = None;
    for reading in readings.iter().filter(|x| !x.scheme.is_approximate()) {
        let decimal = |coeff: &Coeff| Coeff::complex_decimal(coeff.to_complex()).ok();
        let scheme = reading.scheme.with_coefficients(decimal);
        match scheme.map(|scheme| reading.verify(scheme.numerically(), None)) {
            Some(Ok(found)) => return Ok(found),
            Some(Err(error)) if error.kind() == ErrorKind::Wrong => {
                _ = furthest.get_or_insert(error)
            }
            _ => {}
        }
    }
    Err(furthest.unwrap_or(failure))
}
