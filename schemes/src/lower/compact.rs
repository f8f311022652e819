//! A scheme as bytes that the runtime steps through, one product of blocks at a time.
//!
//! A number is written seven bits at a time, lowest first, with the top bit set if more follow. A
//! form is its number of terms, and then two numbers for each: the variable, and twice the
//! constant's number from 1 (or 0 for none) plus 1 if the term is negative.

use std::borrow::Cow;

use super::Constants;
use crate::{Form, LinearProgram, Stage, Verified};

/// The bytes of a scheme. The variables of each of A, B and C are its blocks, and then its shared
/// sums.
#[derive(Clone, Debug)]
pub struct Compact {
    /// How many shared sums A, B and C have.
    pub sums: [usize; 3],
    /// Their forms. Those of C are last first, and each tells where its sum is to be added.
    pub sum_forms: [Vec<u8>; 3],
    /// For each product, its forms in A, B and C.
    pub products: Vec<u8>,
    /// The terms of each of A, B and C.
    pub terms: [usize; 3],
}

impl Compact {
    /// The most additions and slots that are compiled to code. A product has a slot in each of A, B
    /// and C. The optimiser's time grows with the square of this, and is some 10 s here.
    const MOST_COMPILED_STEPS: usize = 750;

    /// Whether a scheme should run in this form.
    pub fn suits(scheme: &Verified) -> bool {
        scheme.is_dense()
            || 3 * scheme.rank() + scheme.additions() > Self::MOST_COMPILED_STEPS
            || scheme.map().shape().is_none()
    }

    /// Lowers a scheme for matrix products.
    pub fn new(scheme: &Verified, constants: &mut Constants) -> Self {
        let programs = programs(scheme);
        let mut write = |bytes: &mut Vec<u8>, form: &Form| {
            number(bytes, form.terms().len());
            for (variable, coeff) in form.terms() {
                let constant = if coeff.is_sign() {
                    0
                } else {
                    constants.index(coeff) + 1
                };
                number(bytes, *variable);
                number(bytes, 2 * constant + usize::from(coeff.is_negative()));
            }
        };
        let (mut sum_forms, mut products): ([Vec<u8>; 3], _) = Default::default();
        for (side, bytes) in sum_forms.iter_mut().enumerate() {
            let sums = programs[side].sums();
            (0..sums.len()).for_each(|at| {
                write(
                    bytes,
                    &sums[if side == 2 { sums.len() - 1 - at } else { at }],
                )
            });
        }
        for product in 0..scheme.rank() {
            programs
                .iter()
                .for_each(|program| write(&mut products, &program.outputs()[product]));
        }
        let [sums, terms] = [|program: &LinearProgram| program.sums().len(), terms]
            .map(|count| programs.each_ref().map(|program| count(program)));
        Self {
            sums,
            sum_forms,
            products,
            terms,
        }
    }
}

fn terms(program: &LinearProgram) -> usize {
    program.forms().map(|form| form.terms().len()).sum()
}

/// Shared sums take memory, and a copy of the operands. They stay where they repay that, and are
/// few.
fn programs(scheme: &Verified) -> [Cow<'_, LinearProgram>; 3] {
    let shared = Stage::ALL.map(|stage| scheme.toward_products(stage));
    if scheme.is_dense() {
        return shared;
    }
    let flat_terms = |stage| {
        scheme
            .factors(stage)
            .iter()
            .map(|form| form.terms().len())
            .sum::<usize>()
    };
    let moves =
        |program: &LinearProgram| terms(program) + 2 * program.inputs() + program.sums().len();
    let are_few = shared
        .iter()
        .all(|program| program.sums().len() <= 2 * program.inputs());
    let repay = shared.iter().map(|program| moves(program)).sum::<usize>()
        < Stage::ALL.map(flat_terms).iter().sum();
    // A short scheme runs as it would compiled.
    if Compact::suits(scheme) && are_few && repay {
        return shared;
    }
    Stage::ALL.map(|stage| {
        Cow::Owned(LinearProgram::flat(
            scheme.map().length(stage),
            scheme.factors(stage).to_vec(),
        ))
    })
}

fn number(bytes: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}
