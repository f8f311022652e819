//! A fixed-size product, as one straight-line function for each size that the recursion meets.

use mm_schemes::lower::{Depth, Leaf, Routine, Unrolled};
use mm_schemes::{Shape, Stage};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{Error, Result};

use super::constants::Constants;
use super::statements::{Variables, entry_names, routine_name};
use super::{at, domain, number};
use crate::check::Checked;
use crate::parse::{FixedProduct, RUN_TIME_FORM};

/// The optimiser's time and memory grow with the square of a function's length. This many steps
/// take it about half a minute and 2 GB.
const MOST_STEPS: usize = 12_000;

/// A block whose value is the product.
pub(crate) fn unrolled(checked: &Checked, product: &FixedProduct) -> Result<TokenStream> {
    let FixedProduct { operands: [a, b], size, depth, leaf } = product;
    let mut constants = Constants::new(checked.span);
    let (mut functions, mut whole) = (Vec::new(), quote!(__mm::empty_product));
    if size.volume() > 0 {
        let routines = Unrolled::new(&checked.scheme, *size, *depth, *leaf).routines;
        let steps = routines.iter().map(|routine| routine.program.steps.len()).max().unwrap_or(0);
        if steps > MOST_STEPS {
            let message = format!(
                "this product is too large to unroll (one level has {steps} operations, and the limit is \
                 {MOST_STEPS}); {RUN_TIME_FORM}"
            );
            return Err(Error::new(checked.span, message));
        }
        for number in 0..routines.len() {
            functions.push(function(&routines, number, *leaf, &mut constants)?);
        }
        let name = routine_name(&routines, routines.len() - 1);
        whole = quote!(#name);
    }

    // Each level at least halves some side.
    let levels = size.sides().iter().map(|side| side.next_power_of_two().ilog2()).max().unwrap_or(0);
    let growth = if *depth == Depth::Levels(0) {
        quote!(::core::option::Option::None)
    } else {
        let growth =
            Literal::f64_unsuffixed(checked.scheme.magnitude_growth().powi(levels as i32).min(f64::MAX));
        quote!(::core::option::Option::Some(#growth))
    };
    let ((constants, all_constants), domain) = (constants.finish(), domain(checked));
    let leaf = super::leaf(*leaf, checked.span);
    let call = quote_spanned! {at(checked.span)=>
        __mm::unrolled::<__mm::#domain, _, _, _, _, _>(&#a, &#b, #all_constants, #leaf, #growth, |ring, a, b| #whole(ring, a, b))
    };
    Ok(quote!({ #constants #(#functions)* #call }))
}

/// The last routine takes and returns arrays of rows. The others leave out their padding, and so
/// use flat arrays.
fn function(
    routines: &[Routine],
    index: usize,
    leaf: Leaf,
    constants: &mut Constants,
) -> Result<TokenStream> {
    let Routine { shape, program, left_inputs } = &routines[index];
    let is_whole = index + 1 == routines.len();
    let inputs = [(Stage::Left, *left_inputs), (Stage::Right, program.inputs - left_inputs)];
    let names = inputs.into_iter().flat_map(|(stage, count)| -> Vec<_> {
        if count == shape.entries(stage) {
            entry_names(stage.letter(), shape.matrix(stage)).collect()
        } else {
            (1..=count).map(|index| format_ident!("{}{index}", stage.letter())).collect()
        }
    });
    let mut variables = Variables::new(program, names);
    let bindings: Vec<_> = (0..program.inputs).map(|value| variables.binding(value)).collect();
    let body = variables.body(program, routines, constants)?;
    let outputs: Vec<_> = program.outputs.iter().map(|&output| variables.output(output)).collect();

    let (a, b) = bindings.split_at(*left_inputs);
    let [(a, a_type), (b, b_type), (c, c_type)] =
        [(a, Stage::Left), (b, Stage::Right), (&outputs[..], Stage::Output)]
            .map(|(entries, stage)| array(entries, is_whole.then_some(*shape), stage));
    let name = routine_name(routines, index);
    let arithmetic = if leaf == Leaf::Waksman { quote!(Halve) } else { quote!(Arithmetic) };
    let inline = if shape.volume() <= 8 { quote!(#[inline(always)]) } else { quote!(#[inline]) };
    Ok(quote! {
        #inline
        fn #name<R: __mm::#arithmetic>(ring: &R, #a: #a_type, #b: #b_type) -> #c_type {
            #body
            #c
        }
    })
}

/// An array of the entries, by rows if it has a shape, and its type.
fn array(entries: &[TokenStream], shape: Option<Shape>, stage: Stage) -> (TokenStream, TokenStream) {
    let Some((rows, cols)) = shape.map(|shape| shape.matrix(stage)) else {
        let len = number(entries.len());
        return (quote!([#(#entries),*]), quote!([R::Value; #len]));
    };
    let by_rows = entries.chunks(cols).map(|row| quote!([#(#row),*]));
    let (rows, cols) = (number(rows), number(cols));
    (quote!([#(#by_rows),*]), quote!([[R::Value; #cols]; #rows]))
}
