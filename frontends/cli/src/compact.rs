//! A scheme as data for the runtime, so that it can be timed without a compiler.

use anyhow::{Context, Result};
use mm_runtime::__private::{self as runtime, Constant, Facts, Program};
use mm_schemes::lower::{Compact, Constants};
use mm_schemes::{Coeff, Shape, Verified};

pub fn facts(scheme: &Verified, shape: Shape) -> Result<&'static Facts> {
    let mut constants = Constants::default();
    let Compact {
        sums,
        sum_forms,
        products,
        terms,
    } = Compact::new(scheme, &mut constants);
    let constant = |(index, coeff): (usize, &Coeff)| {
        let too_long = || format!("the coefficient {coeff} does not fit in 128 bits");
        let (numerator, denominator) = coeff.to_fraction().with_context(too_long)?;
        Ok(Constant::new(index, numerator, denominator))
    };
    Ok(Box::leak(Box::new(Facts {
        name: "the scheme",
        shape: shape.sides(),
        rank: scheme.rank(),
        program: Program::Compact(runtime::Compact {
            shapes: vec![shape.sides()].leak(),
            sums,
            sum_forms: sum_forms.map(|bytes| &*bytes.leak()),
            products: products.leak(),
        }),
        terms,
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
