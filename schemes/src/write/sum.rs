//! Linear forms as formulas.

use crate::{Coeff, Form};

/// Such as `a12 - 2*a11`, given the name of each variable.
pub(super) fn sum(form: &Form, name: impl Fn(usize) -> String) -> String {
    spelt(form, name, Coeff::to_string)
}

/// The same, with another way to print a coefficient.
pub(super) fn spelt(
    form: &Form,
    name: impl Fn(usize) -> String,
    number: fn(&Coeff) -> String,
) -> String {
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
            text += &format!("{}*", number(&coeff.abs()));
        }
        text += &name(*variable);
    }
    if text.is_empty() {
        "0".to_owned()
    } else {
        text
    }
}
