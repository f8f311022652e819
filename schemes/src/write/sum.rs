//! Linear forms as formulas.

use crate::{Coeff, Form};

/// Such as `a12 - 2*a11`, given the name of each variable.
pub(super) fn sum(form: &Form, name: impl Fn(usize) -> String) -> String {
    // A positive term goes first, to spare a leading sign.
    let mut terms: Vec<_> = form.terms().iter().collect();
    if let Some(positive) = terms.iter().position(|(_, coeff)| !coeff.is_negative()) {
        terms[..=positive].rotate_right(1);
    }
    let mut text = String::new();
    for (variable, coeff) in terms {
        text += match (text.is_empty(), coeff.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if !coeff.is_sign() {
            text += &format!("{}*", coeff.abs());
        }
        text += &name(*variable);
    }
    if text.is_empty() {
        "0".to_owned()
    } else {
        text
    }
}

/// The same, in brackets unless it is one variable.
pub(super) fn factor(form: &Form, name: impl Fn(usize) -> String) -> String {
    match form.terms() {
        [(variable, coeff)] if *coeff == Coeff::ONE => name(*variable),
        _ => format!("({})", sum(form, name)),
    }
}
