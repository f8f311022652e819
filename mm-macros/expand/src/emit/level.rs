//! One level of a scheme, as an implementation of the runtime's `Scheme` trait.

use mm_schemes::lower::{Action, Pass, Passes};
use mm_schemes::{Form, Stage};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use syn::Result;

use super::constants::Constants;
use super::statements::{Variables, entry_names};
use super::{domain, number, stage_name};
use crate::check::Checked;

/// Items that implement `Scheme` for the type `name`.
pub(super) fn implementation(name: &Ident, checked: &Checked) -> Result<TokenStream> {
    let Checked { scheme, shape, name: label, .. } = checked;
    let (passes, mut constants) = (Passes::new(scheme), Constants::new(checked.span));

    let (mut stages, mut pass_moves) = (Vec::new(), Vec::new());
    for stage in Stage::ALL {
        let method = stage_name(stage);
        let inputs = match stage {
            Stage::Output => (1..=scheme.rank()).map(|product| format_ident!("p{product}")).collect(),
            _ => entry_names(stage.letter(), shape.matrix(stage)).collect(),
        };
        let (statements, moves) =
            (pass(passes.stage(stage), inputs, &mut constants)?, passes.stage(stage).moves());
        let ring = if moves == 0 { quote!(_) } else { quote!(ring) };
        stages.push(quote!(#[inline(always)] fn #method<R: __mm::Slots>(#ring: &mut R) { #statements }));
        pass_moves.push(number(moves));
    }

    let mut products = Vec::new();
    for product in 0..scheme.rank() {
        let [a, b, c] = Stage::ALL.map(|stage| summands(&scheme.factors(stage)[product], &mut constants));
        let (product, a, b, c) = (number(product), a?, b?, c?);
        products.push(quote!(#product => { a #a; b #b; c #c; }));
    }

    let slots =
        passes.factor_slots().map(|slots| slots.map(number)).map(|[left, right]| quote!([#left, #right]));
    let terms = Stage::ALL.map(|stage| number(scheme.terms(stage)));
    let [error_growth, magnitude_growth] = [scheme.error_growth(), scheme.magnitude_growth()]
        .map(|growth| Literal::f64_unsuffixed(growth.min(f64::MAX)));
    let (sides, rank, domain) = (shape.sides().map(number), number(scheme.rank()), domain(checked));
    let (constants, all_constants) = constants.finish();
    Ok(quote! {
        #constants
        impl __mm::Scheme for #name {
            type Domain = __mm::#domain;
            const FACTS: &'static __mm::Facts = &__mm::Facts {
                name: #label,
                shape: [#(#sides),*],
                rank: #rank,
                factor_slots: &[#(#slots),*],
                pass_moves: [#(#pass_moves),*],
                terms: [#(#terms),*],
                error_growth: #error_growth,
                magnitude_growth: #magnitude_growth,
                constants: &#all_constants,
            };
            #(#stages)*
            fn product(number: usize, a: &mut __mm::Sum, b: &mut __mm::Sum, c: &mut __mm::Sum) {
                match number {
                    #(#products)*
                    _ => {}
                }
            }
        }
    })
}

/// The statements of a pass.
fn pass(pass: &Pass, inputs: Vec<Ident>, constants: &mut Constants) -> Result<TokenStream> {
    let mut variables = Variables::new(&pass.program, inputs.into_iter());
    pass.unmoved().for_each(|input| variables.skip(input));
    let mut statements = variables.declarations(0).unwrap_or_default();
    for action in pass.actions() {
        statements.extend(match action {
            Action::Read { slot, stays } => {
                let (binding, slot) = (variables.binding(slot), number(slot));
                let method = if stays { quote!(load) } else { quote!(take) };
                variables.define(&binding, &quote!(ring.#method(#slot)))
            }
            Action::Compute(step) => variables.statement(step, &[], constants)?,
            Action::Write { slot, value } => {
                let (value, slot) = (variables.output(value), number(slot));
                quote!(ring.store(#slot, #value);)
            }
        });
    }
    Ok(statements)
}

/// The calls that name the blocks of a form.
fn summands(form: &Form, constants: &mut Constants) -> Result<TokenStream> {
    let mut calls = TokenStream::new();
    for (block, coeff) in form.terms() {
        let block = number(*block);
        calls.extend(if coeff.is_negative() { quote!(.minus(#block)) } else { quote!(.plus(#block)) });
        if !coeff.is_sign() {
            let constant = constants.name(coeff)?;
            calls.extend(quote!(.times(#constant)));
        }
    }
    Ok(calls)
}
