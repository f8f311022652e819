//! A scheme as data for the runtime, so that it can run without a compiler.
//!
//! This crate serves the command line and the Python package, which pin its exact version.

use anyhow::{Context, Result};
use mm_runtime::__private::{self as runtime, Abc, Constant, Program, SchemeInfo};
use mm_schemes::lower::{Compact, Constants};
use mm_schemes::{Coeff, Shape, Verified};

/// For a scheme with no lambda, whose map is a matrix product of this shape. The result is never freed.
///
/// # Errors
///
/// If a coefficient is too long.
pub fn info(scheme: &Verified, shape: Shape) -> Result<&'static SchemeInfo> {
    let mut constants = Constants::default();
    let Compact {
        sums,
        sum_forms,
        products,
        terms,
    } = Compact::new(scheme, &mut constants);
    let needs_floats = scheme.domain().needs_floats();
    let constant = |(index, coeff): (usize, &Coeff)| {
        if needs_floats && coeff.to_i64().is_none() {
            let value = coeff.to_complex();
            return Ok(Constant::complex(index, value.re, value.im));
        }
        let too_long = || format!("the coefficient {coeff} does not fit in 128 bits");
        let (numerator, denominator) = coeff.to_fraction().with_context(too_long)?;
        Ok(Constant::new(index, numerator, denominator))
    };
    let [m, k, n] = shape.sides();
    let split = runtime::Shape { m, k, n };
    Ok(Box::leak(Box::new(SchemeInfo {
        name: "the scheme",
        split,
        rank: scheme.rank(),
        products: products.leak(),
        terms: abc(terms),
        program: Program::Compact(runtime::Compact {
            splits: vec![split].leak(),
            sums: abc(sums),
            sum_forms: abc(sum_forms.map(|bytes| &*bytes.leak())),
        }),
        error_growth: scheme.error_growth(),
        typical_error_growth: scheme.typical_error_growth(),
        magnitude_growth: scheme.magnitude_growth(),
        constants: constants
            .iter()
            .enumerate()
            .map(constant)
            .collect::<Result<Vec<_>>>()?
            .leak(),
    })))
}

fn abc<T>([a, b, c]: [T; 3]) -> Abc<T> {
    Abc { a, b, c }
}
