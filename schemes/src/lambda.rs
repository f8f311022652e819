//! Three ways to use an approximate scheme: interpolate it, or give lambda a small value or a large
//! one.

use num_bigint::BigInt;
use num_traits::One;

use crate::{Coeff, Domain, Error, Form, LinearProgram, Rational, Scheme, Stage, Verified, limits};

impl Verified {
    /// An exact scheme, with one more copy of this one than its error degree.
    ///
    /// The result is a polynomial in lambda of that degree, so its values at 1, -1, 2, -2 and so on
    /// determine its value at 0.
    ///
    /// # Errors
    ///
    /// If the result passes the [`limits`], or the scheme holds only modulo 2.
    pub fn interpolated(&self) -> Result<Scheme, Error> {
        if !self.is_approximate() {
            return Ok(Scheme::clone(self));
        }
        if self.is_modulo_2() {
            return Err(Error::unreadable(
                "modulo 2 there are too few values of lambda to interpolate",
            ));
        }
        let point =
            |index: i64| Rational::from_integer(((index / 2 + 1) * (1 - index % 2 * 2)).into());
        let points: Vec<_> = (0..=self.error_degree().into()).map(point).collect();
        let rank = self.rank() * points.len();
        limits::check(rank, limits::RANK, "products")?;
        let copies = |stage| {
            let copy = |point| {
                self.program(stage)
                    .map_coefficients(|coeff| Some(coeff.at(point)))
            };
            points.iter().filter_map(copy).collect::<Vec<_>>()
        };
        let [left, right] = [Stage::Left, Stage::Right].map(|stage| {
            let mut program = LinearProgram::new(self.map().length(stage));
            let inputs = (0..program.inputs()).map(Form::variable);
            let factors = copies(stage)
                .iter()
                .flat_map(|copy| program.call(copy, inputs.clone()))
                .collect();
            program.finish(factors)
        });
        let mut output = LinearProgram::new(rank);
        let mut results = vec![Form::default(); self.map().length(Stage::Output)];
        for (index, (copy, point)) in copies(Stage::Output).iter().zip(&points).enumerate() {
            let others = points.iter().filter(|other| *other != point);
            let weight = Coeff::from(
                others
                    .map(|other| other / (other - point))
                    .product::<Rational>(),
            );
            let values = output.call(
                copy,
                (index * self.rank()..)
                    .take(self.rank())
                    .map(Form::variable),
            );
            for (result, value) in results.iter_mut().zip(values) {
                *result = std::mem::take(result) + output.share(value) * weight.clone();
            }
        }
        self.derived(self.map().clone(), [left, right, output.finish(results)])
    }

    /// The most that a product is divided by on its way to the result, as a power of lambda.
    /// Rounding errors grow by that much.
    pub fn pole_order(&self) -> u32 {
        if !self.is_approximate() {
            return 0;
        }
        let order = |product| {
            -Stage::ALL
                .iter()
                .map(|&stage| lowest(&self.factors(stage)[product]))
                .sum::<i32>()
        };
        (0..self.rank()).map(order).fold(0, i32::max).unsigned_abs()
    }

    /// The j for which lambda = 2^-j balances the scheme's own error against rounding, for floats
    /// with this many bits of significand and this many levels.
    ///
    /// Products `of_blocks` are long sums, and come with about three bits more of rounding than
    /// those of single entries. Each level adds one.
    pub fn best_lambda(&self, bits: u32, levels: u32, of_blocks: bool) -> u32 {
        let order = self
            .pole_order()
            .saturating_mul(levels)
            .saturating_add(self.error_order().max(1));
        let lost = if of_blocks {
            levels.saturating_add(3)
        } else {
            levels.saturating_add(1)
        };
        (bits.saturating_sub(lost).saturating_add(order / 2) / order).max(1)
    }

    /// The scheme for integers with lambda = 2^`width`, and its denominators cleared.
    ///
    /// Each entry of its result is a row of bit fields, one for each power of lambda. The one at
    /// the [`pole_order`](Self::pole_order) holds the entry of the product, if that fits; those
    /// below are zero.
    ///
    /// # Errors
    ///
    /// If the scheme has fractions or holds only modulo 2, or the fields pass 128 bits.
    pub fn in_bit_fields(&self, width: u32) -> Result<Self, Error> {
        if self.domain() != Domain::Integers {
            return Err(Error::unreadable(
                "a large lambda needs a scheme with integer coefficients",
            ));
        }
        let pole = self.pole_order();
        let bits = (pole as usize + 1).saturating_mul(width as usize);
        if bits > 128 {
            return Err(Error::unreadable(format!(
                "this scheme needs {} fields of {width} bits, and no integer is that wide; the largest lambda is 2^{}",
                pole + 1,
                128 / (pole + 1)
            )));
        }
        let lambda = Rational::from_integer(BigInt::one() << width);
        // Higher powers reach only the fields above.
        let value = |form: &Form, shift: i32| -> Form {
            let kept = |coeff: &Coeff| {
                let terms = coeff
                    .terms()
                    .into_iter()
                    .map(|(power, value)| (power + shift, value));
                Coeff::from_terms(terms.filter(|(power, _)| *power <= pole as i32)).at(&lambda)
            };
            form.terms()
                .iter()
                .map(|(entry, coeff)| (*entry, kept(coeff)))
                .collect()
        };
        let terms = (0..self.rank()).map(|product| {
            let [x, y, z] = Stage::ALL.map(|stage| &self.factors(stage)[product]);
            [
                value(x, -lowest(x)),
                value(y, -lowest(y)),
                value(z, lowest(x) + lowest(y) + pole as i32),
            ]
        });
        Self::shifted(
            Scheme::from_terms(self.map().clone(), terms)?,
            pole * width,
            width,
        )
    }
}

fn lowest(form: &Form) -> i32 {
    form.terms()
        .iter()
        .filter_map(|(_, coeff)| Some(coeff.terms().first()?.0))
        .min()
        .unwrap_or(0)
}
