//! The linear stages of a scheme for any bilinear map, as functions on arrays.

use mm_schemes::Stage;
use mm_schemes::lower::Passes;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Result;

use super::constants::Constants;
use super::statements::Variables;
use super::{number, stage_name};
use crate::check::Checked;
use crate::parse::Inclusion;

pub(crate) fn stages(
    Inclusion { name, runtime, .. }: &Inclusion,
    checked: &Checked,
) -> Result<TokenStream> {
    let passes = Passes::new(&checked.scheme);
    let mut constants = Constants::default();
    let mut functions = Vec::new();
    for stage in Stage::ALL {
        let program = &passes.stage(stage).program;
        let mut variables = Variables::new(
            program,
            (0..program.inputs).map(|input| format_ident!("x{input}")),
        );
        let inputs: Vec<_> = (0..program.inputs)
            .map(|input| variables.binding(input))
            .collect();
        let body = variables.body(program, &[], &mut constants);
        let outputs: Vec<_> = program
            .outputs
            .iter()
            .map(|&output| variables.output(output))
            .collect();
        let name = stage_name(stage);
        let takes = number(inputs.len());
        let gives = number(outputs.len());
        functions.push(quote! {
            #[inline(always)]
            pub fn #name<R: __mm::Arithmetic>(__ring: &R, [#(#inputs),*]: [R::Value; #takes]) -> [R::Value; #gives] {
                #body
                [#(#outputs),*]
            }
        });
    }
    let (constants, _) = constants.finish(checked)?;
    Ok(quote!(mod #name { use #runtime::__private as __mm; #constants #(#functions)* }))
}
