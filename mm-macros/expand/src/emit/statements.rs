//! A straight-line program as `let` statements on a variable `__ring` that does the arithmetic.

use mm_schemes::Convolution;
use mm_schemes::lower::{Op, Routine, Step, StraightLine, Value};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::constants::Constants;

/// Each `let` opens a scope in the debug information, and a few thousand nested scopes overflow the
/// compiler's stack. So a longer program declares its variables together, and then assigns them.
const MOST_LETS: usize = 200;

/// The variables of one program. A value is cloned at each use but its last, which moves it.
pub(super) struct Variables {
    names: Vec<Ident>,
    uses_left: Vec<usize>,
    declared_together: bool,
}

impl Variables {
    pub fn new(program: &StraightLine, inputs: impl Iterator<Item = Ident>) -> Self {
        let uses_left = program.uses();
        let results =
            (1..=uses_left.len() - program.inputs).map(|index| format_ident!("__v{index}"));
        Self {
            names: inputs.chain(results).collect(),
            uses_left,
            declared_together: program.steps.len() > MOST_LETS,
        }
    }

    /// What must come before the statements that define the values from `first` on.
    pub fn declarations(&self, first: Value) -> Option<TokenStream> {
        let names = (first..self.names.len())
            .filter(|&value| self.is_needed(value))
            .map(|value| &self.names[value]);
        self.declared_together
            .then(|| quote!(let [#(#names),*]: [R::Value; _];))
    }

    pub fn define(&self, pattern: &TokenStream, value: &TokenStream) -> TokenStream {
        if self.declared_together {
            quote!(#pattern = #value;)
        } else {
            quote!(let #pattern = #value;)
        }
    }

    pub fn is_needed(&self, value: Value) -> bool {
        self.uses_left[value] > 0
    }

    /// Counts one use as done.
    pub fn skip(&mut self, value: Value) {
        self.uses_left[value] -= 1;
    }

    /// The pattern that binds a value.
    pub fn binding(&self, value: Value) -> TokenStream {
        let name = &self.names[value];
        if self.is_needed(value) {
            quote!(#name)
        } else {
            quote!(_)
        }
    }

    pub fn read(&mut self, value: Value) -> TokenStream {
        self.skip(value);
        let name = &self.names[value];
        if self.is_needed(value) {
            quote!(__ring.copy(&#name))
        } else {
            quote!(#name)
        }
    }

    pub fn output(&mut self, value: Option<Value>) -> TokenStream {
        value.map_or_else(|| quote!(__ring.zero()), |value| self.read(value))
    }

    /// Every step of a program whose inputs are bound.
    pub fn body(
        &mut self,
        program: &StraightLine,
        routines: &[Routine],
        constants: &mut Constants,
    ) -> TokenStream {
        let declarations = self.declarations(program.inputs);
        declarations
            .into_iter()
            .chain(
                program
                    .steps
                    .iter()
                    .map(|step| self.statement(step, routines, constants)),
            )
            .collect()
    }

    pub fn statement(
        &mut self,
        step: &Step,
        routines: &[Routine],
        constants: &mut Constants,
    ) -> TokenStream {
        let operands: Vec<_> = step
            .op
            .operands()
            .into_iter()
            .map(|value| self.read(value))
            .collect();
        let results = step.results.clone().map(|value| self.binding(value));
        let expression = match &step.op {
            Op::Add(..) => quote!(__ring.add(#(#operands),*)),
            Op::Sub(..) => quote!(__ring.sub(#(#operands),*)),
            Op::Mul(..) => quote!(__ring.mul(#(#operands),*)),
            Op::Neg(_) => quote!(__ring.neg(#(#operands),*)),
            Op::Scale(_, coeff) => {
                let constant = constants.name(coeff);
                quote!(__ring.scale(#(#operands),*, #constant))
            }
            Op::Call(number, _) => {
                let name = routine_name(routines, *number);
                let (a, b) = operands.split_at(routines[*number].left_inputs);
                return self.define(
                    &quote!([#(#results),*]),
                    &quote!(#name(__ring, [#(#a),*], [#(#b),*])),
                );
            }
        };
        self.define(&results.collect(), &expression)
    }
}

/// Routines of one size differ in their padding.
pub(super) fn routine_name(routines: &[Routine], number: usize) -> Ident {
    let size = routines[number].size;
    let Some(Convolution { short: [x, y], .. }) = size else {
        return format_ident!("__product");
    };
    let alike = routines[..number].iter().filter(|other| other.size == size);
    match alike.count() {
        0 => format_ident!("__product_{x}x{y}"),
        earlier => format_ident!("__product_{x}x{y}_{}", earlier + 1),
    }
}

/// `__a11`, `__a12` and so on, row by row.
pub(super) fn entry_names(
    letter: char,
    (rows, cols): (usize, usize),
) -> impl Iterator<Item = Ident> {
    let between = if rows.max(cols) > 9 { "_" } else { "" };
    (0..rows * cols)
        .map(move |at| format_ident!("__{letter}{}{between}{}", at / cols + 1, at % cols + 1))
}
