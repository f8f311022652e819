//! Operands of a literal size, as one straight-line function for each size that the recursion
//! meets. This serves vectors and disjoint products, which have no blocks for the runtime to cut.

use mm_schemes::lower::{Depth, Routine, Unrolled};
use mm_schemes::{Convolution, Shape, Stage};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Result;

use super::constants::Constants;
use super::statements::{Variables, routine_name};
use super::{at, bounded, domain, magnitude_growth, number};
use crate::check::Checked;
use crate::fit::Fitted;
use crate::parse::{Arguments, Product, Sizes};

/// The optimiser's time and memory grow with the square of a function's length. This many steps
/// take it about half a minute and 2 GB.
const MOST_STEPS: usize = 12_000;

/// A block whose value is the product, by as many levels as the function asks for.
pub(super) fn convolution(
    fitted: &Fitted,
    size: Convolution,
    operands: &[Ident; 2],
) -> Result<TokenStream> {
    let Fitted { checked, depth, .. } = fitted;
    let unroll = || Unrolled::new(&checked.scheme, size, depth.unwrap_or(Depth::Full));
    Ok(Code::new(checked, unroll)?.on_vectors(checked, operands))
}

/// The same for operands of just the scheme's sizes. Disjoint products make a tuple.
pub(super) fn once(
    fitted: &Fitted,
    product: &Product,
    arguments: &Arguments,
) -> Result<TokenStream> {
    let checked = &fitted.checked;
    let code = Code::new(checked, || Unrolled::once(&checked.scheme))?;
    let Sizes::Disjoint(shapes) = &product.sizes else {
        return Ok(code.on_vectors(checked, &product.operands[0]));
    };
    let Code {
        items,
        constants,
        closure,
    } = code;
    let domain = domain(checked);
    let guard = if fitted.depth.is_none() && !arguments.normwise {
        quote!(__mm::Guard::Entrywise)
    } else {
        let growth = bounded(magnitude_growth(checked));
        quote!(__mm::Guard::Normwise(#growth))
    };
    let pairs = product
        .operands
        .iter()
        .map(|[a, b]| quote!(__mm::Pair::new(&#a, &#b, #guard)));
    let call = quote_spanned! {at(checked.span)=>
        __mm::unrolled_disjoint::<__mm::#domain, _, _, _, _, _>(&[#(#pairs),*], #constants, #closure)
    };
    let entries = 0..checked.scheme.map().length(Stage::Output);
    let names: Vec<_> = entries.map(|at| format_ident!("__c{at}")).collect();
    let mut rest = &names[..];
    let results = shapes.iter().map(|&Shape { m, n, .. }| {
        let rows = rest.split_off(..m * n).unwrap_or_default().chunks(n);
        let rows = rows.map(|row| quote!([#(#row),*]));
        quote!([#(#rows),*])
    });
    Ok(quote!({ #items let [#(#names),*] = #call; (#(#results),*) }))
}

/// The constants and functions of a product, the array of the constants, and a closure that runs
/// it.
struct Code {
    items: TokenStream,
    constants: TokenStream,
    closure: TokenStream,
}

impl Code {
    fn new(checked: &Checked, unroll: impl FnOnce() -> Unrolled) -> Result<Self> {
        let too_large = |steps| {
            let is_vector = matches!(checked.scheme.map(), mm_schemes::BilinearMap::Tensor(_));
            let advice = if is_vector {
                "take shorter vectors, or more levels"
            } else {
                "take `&Matrix<T>` or `MatRef<T>`, whose size is known at run time"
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
        let Unrolled { routines } = unroll();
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
            .map(|at| function(&routines, at, &mut constants))
            .collect();
        let whole = routine_name(&routines, routines.len() - 1);
        let (definitions, constants) = constants.finish(checked)?;
        Ok(Self {
            items: quote!(#definitions #functions),
            constants,
            closure: quote!(|__ring, __a, __b| #whole(__ring, __a, __b)),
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

/// A routine, on arrays that leave out their padding.
fn function(routines: &[Routine], index: usize, constants: &mut Constants) -> TokenStream {
    let Routine {
        size,
        program,
        left_inputs,
    } = &routines[index];
    let left = (1..=*left_inputs).map(|index| format_ident!("__a{index}"));
    let right = (1..=program.inputs - left_inputs).map(|index| format_ident!("__b{index}"));
    let mut variables = Variables::new(program, left.chain(right));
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
    let [a_len, b_len, c_len] = [a.len(), b.len(), outputs.len()].map(number);
    let name = routine_name(routines, index);
    let inline = if size.is_some_and(|Convolution { short: [x, y], .. }| x * y <= 8) {
        quote!(#[inline(always)])
    } else {
        quote!(#[inline])
    };
    quote! {
        #inline
        fn #name<R: __mm::Arithmetic>(
            __ring: &R,
            [#(#a),*]: [R::Value; #a_len],
            [#(#b),*]: [R::Value; #b_len],
        ) -> [R::Value; #c_len] {
            #body
            [#(#outputs),*]
        }
    }
}
