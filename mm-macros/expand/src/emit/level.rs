//! One level of a scheme, as an implementation of the runtime's `Scheme` trait.

use mm_schemes::lower::{Pass, Passes};
use mm_schemes::{Form, Stage};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use syn::Result;

use super::constants::Constants;
use super::statements::{Variables, entry_names};
use super::{domain, number};
use crate::check::Checked;

/// Items that implement `Scheme` for the type `name`.
pub(super) fn implementation(name: &Ident, checked: &Checked) -> Result<TokenStream> {
    let Checked { scheme, shape, name: label, .. } = checked;
    let (passes, mut constants) = (Passes::new(scheme), Constants::new(checked.span));

    let (mut stages, mut pass_moves) = (Vec::new(), Vec::new());
    for (stage, method) in Stage::ALL.into_iter().zip([quote!(left), quote!(right), quote!(output)]) {
        let inputs = match stage {
            Stage::Output => (1..=scheme.rank()).map(|product| format_ident!("p{product}")).collect(),
            _ => entry_names(stage.letter(), shape.matrix(stage)).collect(),
        };
        let (statements, moves) = pass(passes.stage(stage), inputs, &mut constants)?;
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

    let slots = passes.stage(Stage::Left).slots.iter().zip(&passes.stage(Stage::Right).slots);
    let slots =
        slots.map(|(&left, &right)| [left, right].map(number)).map(|[left, right]| quote!([#left, #right]));
    let terms =
        Stage::ALL.map(|stage| number(scheme.factors(stage).iter().map(|form| form.terms().len()).sum()));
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

/// The statements of a pass, and how many of them read or write a slot. Writes come last, since a
/// result may take over the slot of an input.
fn pass(
    Pass { program, slots }: &Pass,
    inputs: Vec<Ident>,
    constants: &mut Constants,
) -> Result<(TokenStream, usize)> {
    let mut variables = Variables::new(program, inputs.into_iter());
    let (mut stays, mut stores) = (vec![false; program.inputs], Vec::new());
    for (&output, &slot) in program.outputs.iter().zip(slots) {
        if slot < program.inputs && output == Some(slot) {
            stays[slot] = true;
            variables.skip(slot);
        } else {
            stores.push((output, slot));
        }
    }

    let mut unread = vec![true; program.inputs];
    let mut load = |variables: &Variables, value: usize| {
        std::mem::take(unread.get_mut(value)?).then(|| {
            let (binding, slot) = (variables.binding(value), number(value));
            let method = if stays[value] { quote!(load) } else { quote!(take) };
            variables.define(&binding, &quote!(ring.#method(#slot)))
        })
    };
    let mut statements = variables.declarations(0).unwrap_or_default();
    for step in &program.steps {
        statements.extend(step.op.operands().into_iter().filter_map(|value| load(&variables, value)));
        statements.extend(variables.statement(step, &[], constants)?);
    }
    statements.extend(stores.iter().filter_map(|&(output, _)| load(&variables, output?)));
    for &(output, slot) in &stores {
        let (value, slot) = (variables.output(output), number(slot));
        statements.extend(quote!(ring.store(#slot, #value);));
    }
    Ok((statements, stores.len() + unread.iter().filter(|unread| !**unread).count()))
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
