//! A scheme in three files, each with one of its linear stages.

use std::path::PathBuf;

use num_integer::Integer;
use num_traits::Zero;

use crate::read::draft::Draft;
use crate::read::shared::Text;
use crate::{Coeff, Error, LinearProgram};

/// Reads one of the files, as a program with at least this many inputs.
pub(in crate::read) type StageReader = fn(Text, usize) -> Result<LinearProgram, Error>;

/// `like` says how to take the decimals.
pub(in crate::read) fn read(
    paths: &[PathBuf; 3],
    texts: &[String; 3],
    reader: StageReader,
    like: Text,
) -> Result<Draft, Error> {
    let stand_in = texts.iter().find_map(|text| StandIn::declared(text));
    let stage = |index: usize, inputs| {
        let text = &texts[index];
        let program = match &stand_in {
            None => reader(Text { text, ..like }, inputs),
            Some(stand_in) => {
                let text = &stand_in.in_text(text);
                reader(Text { text, ..like }, inputs).map(|program| stand_in.in_program(program))
            }
        };
        program.map_err(|error| error.in_file(&paths[index]))
    };
    let left = stage(0, 0)?;
    let right = stage(1, 0)?;
    let output = stage(2, left.outputs().len())?;
    Ok(Draft::new([left, right, output]))
}

/// A letter or a number that a comment says to mean a square root.
struct StandIn {
    word: String,
    root: Coeff,
}

impl StandIn {
    /// As in `# 1013 is a placeholder for sqrt(3)` or `# X = sqrt(3)`.
    fn declared(text: &str) -> Option<Self> {
        let mut comments = text.lines().filter_map(|line| line.split_once('#'));
        comments.find_map(|(_, comment)| {
            let (before, after) = comment.split_once("sqrt(")?;
            let mut words = before.split(|c: char| !c.is_alphanumeric());
            let word = words.find(|word| !word.is_empty())?;
            let verbs = ["placeholder", "stands", "represents", "denotes", "="];
            let is_said = verbs.iter().any(|verb| before.contains(verb));
            let is_symbol = word.parse::<u32>().map_or(word.len() == 1, |x| x > 1);
            let radicand: i64 = after.split_once(')')?.0.trim().parse().ok()?;
            let root = Coeff::from(radicand).sqrt().ok()?;
            let word = word.to_owned();
            (is_said && is_symbol && radicand != 0).then_some(Self { word, root })
        })
    }

    /// Replaces a letter.
    fn in_text(&self, text: &str) -> String {
        let root = format!("({})", self.root);
        let mut plain = String::new();
        let mut rest = text;
        while let Some(start) = rest.find(char::is_alphabetic) {
            let after = rest[start..].trim_start_matches(char::is_alphanumeric);
            let word = &rest[start..rest.len() - after.len()];
            plain += &rest[..start];
            plain += if word == self.word { &root } else { word };
            rest = after;
        }
        plain + rest
    }

    /// Replaces a number, where it is a factor of a numerator or a denominator.
    fn in_program(&self, program: LinearProgram) -> LinearProgram {
        let Ok(number) = self.word.parse::<i64>() else {
            return program;
        };
        let ratio = &self.root * &Coeff::fraction(1, number);
        let replaced = program.map_coefficients(|coeff| {
            let value = coeff.to_rational().filter(|value| !value.is_zero());
            Some(match value {
                Some(value) if value.numer().is_multiple_of(&number.into()) => coeff * &ratio,
                Some(value) if value.denom().is_multiple_of(&number.into()) => {
                    coeff * &ratio.recip()?
                }
                _ => coeff.clone(),
            })
        });
        replaced.unwrap_or(program)
    }
}
