//! One level of a scheme, as an implementation of the runtime's `Scheme` trait.

use mm_schemes::lower::{Action, Compact, Pass, Passes};
use mm_schemes::{BilinearMap, Form, Shape, Stage};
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
    if Compact::suits(&checked.scheme) {
        let facts = compact(checked)?;
        return Ok(quote! {
            impl __mm::Scheme for #name {
                type Domain = __mm::#domain;
                const FACTS: &'static __mm::Facts = #facts;
            }
        });
    }
    let (scheme, shape) = (&checked.scheme, shapes(checked)[0]);
    let (passes, mut constants) = (Passes::new(scheme), Constants::default());

    let (mut stages, mut pass_moves) = (Vec::new(), Vec::new());
    for stage in Stage::ALL {
        let method = stage_name(stage);
        let inputs = match stage {
            Stage::Output => (1..=scheme.rank())
                .map(|product| format_ident!("p{product}"))
                .collect(),
            _ => entry_names(stage.letter(), shape.matrix(stage)).collect(),
        };
        let (statements, moves) = (
            pass(passes.stage(stage), inputs, &mut constants),
            passes.stage(stage).moves(),
        );
        let ring = if moves == 0 { quote!(_) } else { quote!(ring) };
        stages.push(
            quote!(#[inline(always)] fn #method<R: __mm::Slots>(#ring: &mut R) { #statements }),
        );
        pass_moves.push(number(moves));
    }

    let mut products = Vec::new();
    for product in 0..scheme.rank() {
        let [a, b, c] =
            Stage::ALL.map(|stage| summands(&scheme.factors(stage)[product], &mut constants));
        let product = number(product);
        products.push(quote!(#product => { a #a; b #b; c #c; }));
    }

    let slots = passes
        .factor_slots()
        .map(|slots| slots.map(number))
        .map(|[left, right]| quote!([#left, #right]));
    let terms = Stage::ALL.map(|stage| {
        scheme
            .factors(stage)
            .iter()
            .map(|form| form.terms().len())
            .sum()
    });
    let program = quote!(Compiled { factor_slots: &[#(#slots),*], pass_moves: [#(#pass_moves),*] });
    let (constants, facts) = facts(checked, &program, terms, constants)?;
    Ok(quote! {
        #constants
        impl __mm::Scheme for #name {
            type Domain = __mm::#domain;
            const FACTS: &'static __mm::Facts = #facts;
            #(#stages)*
            fn product<S: __mm::Terms>(number: usize, a: &mut S, b: &mut S, c: &mut S) {
                match number {
                    #(#products)*
                    _ => {}
                }
            }
        }
    })
}

/// A reference to the facts of a scheme that runs as a compact program.
pub(super) fn compact(checked: &Checked) -> Result<TokenStream> {
    let mut constants = Constants::default();
    let Compact {
        sums,
        sum_forms,
        products,
        terms,
    } = Compact::new(&checked.scheme, &mut constants.0);
    let shapes = shapes(checked)
        .iter()
        .map(|shape| shape.sides().map(number))
        .map(|sides| quote!([#(#sides),*]));
    let (sums, sum_forms) = (
        sums.map(number),
        sum_forms.map(|bytes| Literal::byte_string(&bytes)),
    );
    let products = Literal::byte_string(&products);
    let program = quote! {
        Compact(__mm::Compact {
            shapes: &[#(#shapes),*],
            sums: [#(#sums),*],
            sum_forms: [#(#sum_forms),*],
            products: #products,
        })
    };
    let (constants, facts) = facts(checked, &program, terms, constants)?;
    Ok(if constants.is_empty() {
        facts
    } else {
        quote!({ #constants #facts })
    })
}

/// The items that define the constants, and a reference to the facts.
fn facts(
    checked: &Checked,
    program: &TokenStream,
    terms: [usize; 3],
    constants: Constants,
) -> Result<(TokenStream, TokenStream)> {
    let Checked { scheme, name, .. } = checked;
    let [error_growth, typical_error_growth, magnitude_growth] = [
        scheme.error_growth(),
        scheme.typical_error_growth(),
        magnitude_growth(checked),
    ]
    .map(bounded);
    let (sides, rank, terms) = (
        shapes(checked)[0].sides().map(number),
        number(scheme.rank()),
        terms.map(number),
    );
    let (items, constants) = constants.finish(checked)?;
    let facts = quote! {
        &__mm::Facts {
            name: #name,
            shape: [#(#sides),*],
            rank: #rank,
            program: __mm::Program::#program,
            terms: [#(#terms),*],
            error_growth: #error_growth,
            typical_error_growth: #typical_error_growth,
            magnitude_growth: #magnitude_growth,
            constants: &#constants,
        }
    };
    Ok((items, facts))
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
                let (binding, slot) = (variables.binding(slot), number(slot));
                let method = if stays { quote!(load) } else { quote!(take) };
                variables.define(&binding, &quote!(ring.#method(#slot)))
            }
            Action::Compute(step) => variables.statement(step, &[], constants),
            Action::Write { slot, value } => {
                let (value, slot) = (variables.output(value), number(slot));
                quote!(ring.store(#slot, #value);)
            }
        });
    }
    statements
}

/// The calls that name the blocks of a form.
fn summands(form: &Form, constants: &mut Constants) -> TokenStream {
    let mut calls = TokenStream::new();
    for (block, coeff) in form.terms() {
        let block = number(*block);
        calls.extend(if coeff.is_negative() {
            quote!(.minus(#block))
        } else {
            quote!(.plus(#block))
        });
        if !coeff.is_sign() {
            let constant = constants.name(coeff);
            calls.extend(quote!(.times(#constant)));
        }
    }
    calls
}
