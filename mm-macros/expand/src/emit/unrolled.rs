//! A fixed-size product, as one straight-line function for each size that the recursion meets.

use mm_schemes::lower::{Depth, Leaf, Routine, Size, Unrolled};
use mm_schemes::{Shape, Stage};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Result;

use super::constants::Constants;
use super::statements::{Variables, entry_names, routine_name};
use super::{at, bounded, domain, magnitude_growth, number};
use crate::check::Checked;
use crate::fit::Fitted;
use crate::parse::{Arguments, Product, RUN_TIME_FORM, Sizes};

/// The optimiser's time and memory grow with the square of a function's length. This many steps
/// take it about half a minute and 2 GB.
const MOST_STEPS: usize = 12_000;

/// A block whose value is the product, by as many levels as the function asks for.
pub(super) fn recursive(
    fitted: &Fitted,
    size: Size,
    operands @ [a, b]: &[Ident; 2],
    arguments: &Arguments,
) -> Result<TokenStream> {
    let leaf = arguments.leaf;
    // A leaf that pairs terms saves the most on blocks of about 8.
    let depth = fitted.depth.unwrap_or(if leaf == Leaf::Classical {
        Depth::Full
    } else {
        Depth::Cutoff(8)
    });
    let checked = &fitted.checked;
    let unroll = || {
        if size.sides().volume() > 0 {
            Unrolled::new(&checked.scheme, size, depth, leaf).routines
        } else {
            Vec::new()
        }
    };
    let code = Code::new(checked, unroll, leaf)?;
    let Some(shape) = size.shape() else {
        return Ok(code.on_vectors(checked, operands));
    };

    // Each level at least halves some side.
    let most = shape
        .sides()
        .iter()
        .map(|side| side.next_power_of_two().ilog2())
        .max()
        .unwrap_or(0);
    let guard = guard(
        fitted,
        arguments,
        if let Depth::Levels(levels) = depth {
            levels.min(most)
        } else {
            most
        },
    );
    let Code {
        items,
        constants,
        closure,
    } = code;
    let domain = domain(checked);
    let leaf = super::leaf(leaf, checked.span);
    let call = quote_spanned! {at(checked.span)=>
        __mm::unrolled::<__mm::#domain, _, _, _, _, _>(&#a, &#b, #constants, #leaf, #guard, #closure)
    };
    Ok(quote!({ #items #call }))
}

/// The same for operands of just the scheme's sizes. Disjoint products make a tuple.
pub(super) fn once(
    fitted: &Fitted,
    product: &Product,
    arguments: &Arguments,
) -> Result<TokenStream> {
    let checked = &fitted.checked;
    let code = Code::new(
        checked,
        || Unrolled::once(&checked.scheme).routines,
        Leaf::Classical,
    )?;
    let Sizes::Matrices(shapes) = &product.sizes else {
        return Ok(code.on_vectors(checked, &product.operands[0]));
    };
    let Code {
        items,
        constants,
        closure,
    } = code;
    let domain = domain(checked);
    let guard = guard(fitted, arguments, 1);
    let pairs = product
        .operands
        .iter()
        .map(|[a, b]| quote!(__mm::Pair::new(&#a, &#b, #guard)));
    let call = quote_spanned! {at(checked.span)=>
        __mm::unrolled_disjoint::<__mm::#domain, _, _, _, _, _>(&[#(#pairs),*], #constants, #closure)
    };
    let names = (0..checked.scheme.map().length(Stage::Output)).map(|at| format_ident!("c{at}"));
    let names: Vec<_> = names.map(|name| quote!(#name)).collect();
    let mut rest = &names[..];
    let results = shapes.iter().map(|&shape| {
        array(
            rest.split_off(..shape.entries(Stage::Output))
                .unwrap_or_default(),
            Some(shape),
            Stage::Output,
        )
        .0
    });
    Ok(quote!({ #items let [#(#names),*] = #call; (#(#results),*) }))
}

fn guard(fitted: &Fitted, arguments: &Arguments, levels: u32) -> TokenStream {
    if levels == 0 {
        quote!(__mm::Guard::Unneeded)
    } else if fitted.depth.is_none() && !arguments.normwise {
        quote!(__mm::Guard::Entrywise)
    } else {
        let growth = bounded(magnitude_growth(&fitted.checked).powi(levels as i32));
        quote!(__mm::Guard::Normwise(#growth))
    }
}

/// The constants and functions of a product, the array of the constants, and a closure that runs
/// it.
struct Code {
    items: TokenStream,
    constants: TokenStream,
    closure: TokenStream,
}

impl Code {
    fn new(checked: &Checked, unroll: impl FnOnce() -> Vec<Routine>, leaf: Leaf) -> Result<Self> {
        let too_large = |steps| {
            let is_vector = matches!(checked.scheme.map(), mm_schemes::BilinearMap::Tensor(_));
            let advice = if is_vector {
                "take shorter vectors, or more levels"
            } else {
                RUN_TIME_FORM
            };
            checked.error(format!(
                "this product is too large to unroll (one level has {steps} operations, and the limit is \
                 {MOST_STEPS}); {advice}"
            ))
        };
        if checked.scheme.is_dense() {
            return Err(too_large(
                checked.scheme.rank() + checked.scheme.additions(),
            ));
        }
        let routines = unroll();
        let mut constants = Constants::default();
        let steps = routines
            .iter()
            .map(|routine| routine.program.steps.len())
            .max()
            .unwrap_or(0);
        if steps > MOST_STEPS {
            return Err(too_large(steps));
        }
        let functions: TokenStream = (0..routines.len())
            .map(|at| function(&routines, at, leaf, &mut constants))
            .collect();
        let whole = routines
            .len()
            .checked_sub(1)
            .map(|last| routine_name(&routines, last));
        let whole = whole.map_or_else(|| quote!(__mm::empty_product), |name| quote!(#name));
        let (definitions, constants) = constants.finish(checked)?;
        Ok(Self {
            items: quote!(#definitions #functions),
            constants,
            closure: quote!(|ring, a, b| #whole(ring, a, b)),
        })
    }

    fn on_vectors(self, checked: &Checked, [a, b]: &[Ident; 2]) -> TokenStream {
        let Self {
            items,
            constants,
            closure,
        } = self;
        let domain = domain(checked);
        let call = quote_spanned! {at(checked.span)=>
            __mm::unrolled_map::<__mm::#domain, _, _, _, _, _>(&#a, &#b, #constants, #closure)
        };
        quote!({ #items #call })
    }
}

/// The last routine of a matrix product takes and returns arrays of rows. The others leave out
/// their padding, and so use flat arrays.
fn function(
    routines: &[Routine],
    index: usize,
    leaf: Leaf,
    constants: &mut Constants,
) -> TokenStream {
    let Routine {
        size,
        program,
        left_inputs,
    } = &routines[index];
    let shape = size.and_then(Size::shape);
    let is_whole = index + 1 == routines.len();
    let inputs = [
        (Stage::Left, *left_inputs),
        (Stage::Right, program.inputs - left_inputs),
    ];
    let names = inputs.into_iter().flat_map(|(stage, count)| -> Vec<_> {
        if let Some(shape) = shape.filter(|shape| count == shape.entries(stage)) {
            entry_names(stage.letter(), shape.matrix(stage)).collect()
        } else {
            (1..=count)
                .map(|index| format_ident!("{}{index}", stage.letter()))
                .collect()
        }
    });
    let mut variables = Variables::new(program, names);
    let bindings: Vec<_> = (0..program.inputs)
        .map(|value| variables.binding(value))
        .collect();
    let body = variables.body(program, routines, constants);
    let outputs: Vec<_> = program
        .outputs
        .iter()
        .map(|&output| variables.output(output))
        .collect();

    let (a, b) = bindings.split_at(*left_inputs);
    let [(a, a_type), (b, b_type), (c, c_type)] = [
        (a, Stage::Left),
        (b, Stage::Right),
        (&outputs[..], Stage::Output),
    ]
    .map(|(entries, stage)| array(entries, shape.filter(|_| is_whole), stage));
    let name = routine_name(routines, index);
    let arithmetic = if leaf == Leaf::Waksman {
        quote!(Halve)
    } else {
        quote!(Arithmetic)
    };
    let inline = if size.is_some_and(|size| size.sides().volume() <= 8) {
        quote!(#[inline(always)])
    } else {
        quote!(#[inline])
    };
    quote! {
        #inline
        fn #name<R: __mm::#arithmetic>(ring: &R, #a: #a_type, #b: #b_type) -> #c_type {
            #body
            #c
        }
    }
}

/// An array of the entries, by rows if it has a shape, and its type.
fn array(
    entries: &[TokenStream],
    shape: Option<Shape>,
    stage: Stage,
) -> (TokenStream, TokenStream) {
    let Some((rows, cols)) = shape.map(|shape| shape.matrix(stage)) else {
        let len = number(entries.len());
        return (quote!([#(#entries),*]), quote!([R::Value; #len]));
    };
    let by_rows = entries.chunks(cols).map(|row| quote!([#(#row),*]));
    let rows = number(rows);
    let cols = number(cols);
    (quote!([#(#by_rows),*]), quote!([[R::Value; #cols]; #rows]))
}
