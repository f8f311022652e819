//! A straight-line program from the inputs `i0, i1, ...` to the outputs `o0, o1, ...`.

use std::collections::BTreeMap;

use super::{check_side, content};
use crate::read::shared::{Formulas, Parser, Space, Text, Token, Value};
use crate::{Error, Form, LinearProgram};

/// The first statement can only be in terms of the inputs.
pub(super) fn matches(text: &str) -> bool {
    let first = content(text)
        .next()
        .and_then(|line| line.split(';').next()?.split_once('='));
    first.is_some_and(|(_, value)| {
        value
            .split(|c: char| !c.is_alphanumeric())
            .any(|name| numbered('i', name).is_some())
    })
}

fn numbered(letter: char, name: &str) -> Option<usize> {
    name.strip_prefix(letter)?
        .parse::<u32>()
        .ok()
        .map(|number| number as usize)
}

pub(super) fn read(text: Text, least_inputs: usize) -> Result<LinearProgram, Error> {
    let mut formulas =
        Formulas::new(&|name| Ok(numbered('i', name).map(|input| (Space::A, (input, 0)))));
    let mut outputs = BTreeMap::new();
    Parser::by_lines(text)?.statements(|parser| {
        let name = parser.name("an assignment such as `o0:=i0+i1;`")?;
        parser.expect(&Token::Symbol('='), "`:=`")?;
        let value = parser.expression(&mut formulas)?;
        let value = formulas.redefine(name.clone(), value)?;
        if let Some(output) = numbered('o', &name) {
            let form = match value {
                Value::Linear(_, form) => form,
                Value::Constant(constant) if constant.is_zero() => Form::default(),
                _ => {
                    return Err(Error::unreadable(format!(
                        "`{name}` must be a sum of the inputs"
                    )));
                }
            };
            outputs.insert(output, form);
        }
        Ok(())
    })?;
    if let Some(missing) = (0..outputs.len().max(1)).find(|output| !outputs.contains_key(output)) {
        return Err(Error::unreadable(format!("`o{missing}` is never assigned")));
    }
    let variables = formulas.space(Space::A);
    let named = variables
        .inputs
        .keys()
        .map(|(input, _)| input + 1)
        .fold(0, usize::max);
    check_side(named, text, "inputs")?;
    let inputs = named.max(least_inputs);
    Ok(variables.program(
        inputs,
        |(input, _)| input,
        &outputs.into_values().collect::<Vec<_>>(),
    ))
}
