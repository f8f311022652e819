//! Whether a scheme suits a function's signature and options, and the code that it then takes.

use mm_schemes::lower::{Depth, Leaf};
use mm_schemes::{BilinearMap, Convolution, Effort, Rational, Shape, Stage};
use syn::{Error, Result};

use crate::check::Checked;
use crate::parse::{Arguments, Lambda, Product, Sizes};

/// The most products that a function may return.
const MOST_PRODUCTS: usize = 9;

pub(crate) struct Fitted {
    pub checked: Checked,
    pub form: Form,
    /// `None` leaves it to the form.
    pub depth: Option<Depth>,
}

pub(crate) enum Form {
    /// Matrices of any size, which the runtime cuts into blocks.
    Matrices,
    /// Vectors, which are cut here.
    Convolution(Convolution),
    /// Arrays of just the scheme's sizes.
    Once,
}

pub(crate) fn fit(
    mut checked: Checked,
    product: &Product,
    arguments: &Arguments,
) -> Result<Fitted> {
    let form = form(&checked, product)?;
    let mut depth = arguments.depth;
    let is_matrix = checked.scheme.map().shape().is_some();
    if !is_matrix && !matches!(form, Form::Convolution(_)) {
        let may_skip = matches!(form, Form::Matrices) && depth == Some(Depth::Levels(0));
        if !may_skip && depth.is_some_and(|depth| depth != Depth::Levels(1)) {
            return Err(checked.error(
                "this scheme is applied once; to go deeper, nest it in the expression, as in `x * y`",
            ));
        }
    }
    if !is_matrix && arguments.leaf != Leaf::Classical && !matches!(form, Form::Matrices) {
        return Err(checked.error("`leaf` is for blocks of matrices, and this function has none"));
    }
    if let Some(residual) = checked.scheme.residual() {
        if !matches!(arguments.lambda, Some((Lambda::Small(None), _))) {
            return Err(checked.error(format!(
                "this scheme holds only numerically, with a residual of {residual:.1e}; add `approximate`, with no \
                 `lambda`, to accept that on floats"
            )));
        }
        // The cost model knows nothing of that error, so it does not choose the depth.
        return Ok(Fitted {
            checked,
            form,
            depth: depth.or(Some(Depth::Levels(1))),
        });
    }
    let (lambda, span) = match (arguments.lambda, checked.scheme.is_approximate()) {
        (None, false) => {
            return Ok(Fitted {
                checked,
                form,
                depth,
            });
        }
        (Some(choice), true) => choice,
        (Some((_, span)), false) => {
            return Err(Error::new(span, "this scheme is exact, and has no lambda"));
        }
        (None, true) => {
            return Err(checked.error(
                "this scheme is approximate; add `approximate` to accept that on floats, give `lambda = 2^s` for \
                 exact results on bounded integers, or make it exact with `exact(...)`",
            ));
        }
    };
    let Depth::Levels(levels) = *depth.get_or_insert(Depth::Levels(1)) else {
        return Err(Error::new(
            span,
            "lambda depends on the depth, so give `levels` and not `cutoff`",
        ));
    };
    if checked.scheme.is_modulo_2() {
        return Err(checked.error("this scheme holds only modulo 2, where lambda has no size"));
    }
    match lambda {
        Lambda::Small(given) => {
            let of_blocks = matches!(form, Form::Matrices);
            let best =
                |bits| 0.5f64.powi(checked.scheme.best_lambda(bits, levels, of_blocks) as i32);
            let value = |bits| {
                Rational::from_float(given.unwrap_or_else(|| best(bits))).expect("a finite number")
            };
            checked.lambda = Some([f32::MANTISSA_DIGITS, f64::MANTISSA_DIGITS].map(value));
        }
        Lambda::Large(width) => {
            let is_cut = match checked.scheme.map() {
                BilinearMap::Matrices(shapes) => shapes[..] != [Shape::new(1, 1, 1)],
                BilinearMap::Tensor(_) => false,
            };
            if !is_cut || levels == 0 {
                return Err(Error::new(
                    span,
                    "a lambda above 1 needs at least one level of a scheme for matrices",
                ));
            }
            // All the levels share one lambda, and the results are extracted once.
            let one = &checked.scheme;
            let mut nested = 1..levels;
            let scheme = nested.try_fold(one.clone().into_scheme(), |outer, _| outer.nested(one));
            let scheme = scheme.and_then(|scheme| scheme.verify()?.in_bit_fields(width));
            checked.scheme = scheme
                .map_err(|error| Error::new(span, error))?
                .optimised(Effort::QUICK);
            depth = Some(Depth::Levels(1));
        }
    }
    Ok(Fitted {
        checked,
        form,
        depth,
    })
}

fn form(checked: &Checked, product: &Product) -> Result<Form> {
    let map = checked.scheme.map();
    let count = product.operands.len();
    let lengths @ [a, b, c] = Stage::ALL.map(|stage| map.length(stage));
    let refuse =
        |advice: String| Err(checked.error(format!("this scheme is for the {map}; {advice}")));
    let vectors = || format!("write `(a: &[T; {a}], b: &[T; {b}]) -> [T; {c}]`");
    match (map, &product.sizes) {
        (BilinearMap::Tensor(_), Sizes::Vectors { lengths: given, .. }) => {
            let given = given.clone()?;
            match map.convolution() {
                Some(Convolution { long, .. }) => match Convolution::with_lengths(long, given) {
                    Some(convolution) => Ok(Form::Convolution(convolution)),
                    None => refuse(format!(
                        "the length of {} must be 1 less than the other two together",
                        ["the first operand", "the second operand", "the result"][long as usize]
                    )),
                },
                None if given == lengths => Ok(Form::Once),
                None => refuse(vectors()),
            }
        }
        (BilinearMap::Tensor(_), _) => refuse(vectors()),
        (
            _,
            Sizes::Vectors {
                may_be_rows: false, ..
            },
        ) => refuse("a fixed-size matrix is an array of rows, such as `[[T; 4]; 4]`".into()),
        (BilinearMap::Matrices(shapes), _) if shapes.len() > MOST_PRODUCTS => {
            refuse(format!("a function can return at most {MOST_PRODUCTS}"))
        }
        (BilinearMap::Matrices(shapes), _) if shapes.len() != count => refuse(match shapes.len() {
            1 => "write `(a, b)` or `(a, b, c)`".into(),
            count => {
                format!("take {count} pairs of operands, and return a tuple of {count} products")
            }
        }),
        (BilinearMap::Matrices(shapes), Sizes::Disjoint(sizes)) if shapes == sizes => {
            Ok(Form::Once)
        }
        (_, Sizes::Disjoint(_)) => {
            refuse("arrays must have just those sizes, while `&Matrix<T>` may have any".into())
        }
        _ => Ok(Form::Matrices),
    }
}
