//! One level of a scheme, as an implementation of the runtime's `Scheme` trait.

use mm_schemes::lower::{Action, Compact, Pass, Passes};
use mm_schemes::{BilinearMap, Shape, Stage};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use syn::Result;

use super::constants::Constants;
use super::statements::{Variables, entry_names};
use super::{bounded, domain, magnitude_growth, number, stage_name};
use crate::check::Checked;

/// Items that implement `Scheme` for the type `name`.
pub(super) fn implementation(name: &Ident, checked: &Checked) -> Result<TokenStream> {
    let domain = domain(checked);
    let scheme = &checked.scheme;
    let passes = (!Compact::suits(scheme)).then(|| Passes::sums_first(scheme));
    let mut constants = Constants::default();
    let mut stages = TokenStream::new();
    if let Some(passes) = &passes {
        for stage in Stage::ALL {
            stages.extend(method(stage, passes.stage(stage), checked, &mut constants));
        }
    }
    let (constants, info) = info(checked, passes.as_ref(), constants)?;
    Ok(quote! {
        #constants
        impl __mm::Scheme for #name {
            type Domain = __mm::#domain;
            const INFO: &'static __mm::SchemeInfo = #info;
            #stages
        }
    })
}

fn method(
    stage: Stage,
    of_stage: &Pass,
    checked: &Checked,
    constants: &mut Constants,
) -> TokenStream {
    let name = stage_name(stage);
    let inputs = match stage {
        Stage::Output => (1..=checked.scheme.rank())
            .map(|product| format_ident!("__p{product}"))
            .collect(),
        _ => entry_names(stage.letter(), shapes(checked)[0].matrix(stage)).collect(),
    };
    let statements = pass(of_stage, inputs, constants);
    let ring = if of_stage.moves() == 0 {
        quote!(_)
    } else {
        quote!(__ring)
    };
    quote!(#[inline(always)] fn #name<R: __mm::Slots>(#ring: &mut R) { #statements })
}

/// A reference to the description of a scheme that runs as a compact program.
pub(super) fn compact(checked: &Checked) -> Result<TokenStream> {
    let (constants, info) = info(checked, None, Constants::default())?;
    Ok(if constants.is_empty() {
        info
    } else {
        quote!({ #constants #info })
    })
}

/// The items that define the constants, and a reference to the scheme's description.
fn info(
    checked: &Checked,
    passes: Option<&Passes>,
    mut constants: Constants,
) -> Result<(TokenStream, TokenStream)> {
    let Checked { scheme, name, .. } = checked;
    let compact = Compact::new(scheme, &mut constants.0);
    let splits = shapes(checked).iter().map(|shape| {
        let [m, k, n] = shape.sides().map(number);
        quote!(__mm::Shape { m: #m, k: #k, n: #n })
    });
    let splits: Vec<_> = splits.collect();
    let program = if let Some(passes) = passes {
        let slots = passes.factor_slots().map(|slots| slots.map(number));
        let slots = slots.map(|[left, right]| quote!((#left, #right)));
        let moves = abc(Stage::ALL.map(|stage| number(passes.stage(stage).moves())));
        quote!(Compiled(__mm::Passes { factor_slots: &[#(#slots),*], moves: #moves }))
    } else {
        let sums = abc(compact.sums.map(number));
        let forms = abc(compact.sum_forms.map(|bytes| Literal::byte_string(&bytes)));
        quote!(Compact(__mm::Compact { splits: &[#(#splits),*], sums: #sums, sum_forms: #forms }))
    };
    let split = &splits[0];
    let rank = number(scheme.rank());
    let products = Literal::byte_string(&compact.products);
    let terms = abc(compact.terms.map(number));
    let error_growth = bounded(scheme.error_growth());
    let typical_error_growth = bounded(scheme.typical_error_growth());
    let magnitude_growth = bounded(magnitude_growth(checked));
    let (items, constants) = constants.finish(checked)?;
    let info = quote! {
        &__mm::SchemeInfo {
            name: #name,
            split: #split,
            rank: #rank,
            products: #products,
            terms: #terms,
            program: __mm::Program::#program,
            error_growth: #error_growth,
            typical_error_growth: #typical_error_growth,
            magnitude_growth: #magnitude_growth,
            constants: &#constants,
        }
    };
    Ok((items, info))
}

fn abc([a, b, c]: [Literal; 3]) -> TokenStream {
    quote!(__mm::Abc { a: #a, b: #b, c: #c })
}

fn shapes(checked: &Checked) -> &[Shape] {
    let BilinearMap::Matrices(shapes) = checked.scheme.map() else {
        unreachable!("only matrices have levels")
    };
    shapes
}

/// The statements of a pass.
fn pass(pass: &Pass, inputs: Vec<Ident>, constants: &mut Constants) -> TokenStream {
    let mut variables = Variables::new(&pass.program, inputs.into_iter());
    pass.unmoved().for_each(|input| variables.skip(input));
    let mut statements = variables.declarations(0).unwrap_or_default();
    for action in pass.actions() {
        statements.extend(match action {
            Action::Read { slot, stays } => {
                let binding = variables.binding(slot);
                let slot = number(slot);
                let method = if stays { quote!(load) } else { quote!(take) };
                variables.define(&binding, &quote!(__ring.#method(#slot)))
            }
            Action::Compute(step) => variables.statement(step, &[], constants),
            Action::Write { slot, value } => {
                let value = variables.output(value);
                let slot = number(slot);
                quote!(__ring.store(#slot, #value);)
            }
        });
    }
    statements
}
