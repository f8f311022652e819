//! Formulas in any notation: LaTeX, Markdown, text from a PDF, or a program.
//!
//! The [`markup`] goes, and the [`tokens`] are cut into [`statements`]. Each that reads as an
//! [`expression`] joins the [`program`]. Its [`results`] show which statements matter, and which
//! names are the [`operands`]. All else is skipped, which is safe since what is left must verify.

mod expression;
mod markup;
mod operands;
mod program;
mod results;
mod statements;
mod tokens;

use std::collections::BTreeSet;

use super::draft::Draft;
use super::entries::{self, Contents};
use super::identify::{Identified, Labels, identify};
use super::shared::{Decimals, without_comments};
use crate::{Error, Stage, Verified, limits};
use operands::Uses;
use program::{Builder, Program, Vocabulary};
use results::Results;

/// Ranges of lines that a note lists.
const MOST_RANGES: usize = 12;

/// `None` if no formulas in the text make a result.
pub(super) fn read(
    text: &str,
    entry: Option<&str>,
    labels: Labels,
) -> Option<Result<Contents<Identified>, Error>> {
    // A large table has no formulas, and too many tokens to find that out.
    if !text.contains(['=', '*', '\\', '←', '≔', '<']) && !text.contains(")(") {
        return None;
    }
    find(text, entry, labels).transpose()
}

fn find(
    text: &str,
    entry: Option<&str>,
    labels: Labels,
) -> Result<Option<Contents<Identified>>, Error> {
    let plain = markup::plain(&without_comments(text))?;
    let mut tokens = tokens::tokens(&plain)?;
    statements::drop_types(&mut tokens);
    let vocabulary = &Vocabulary::new(&tokens);
    let statements = statements::statements(&tokens, |name| vocabulary.is_prose(name));
    let decimals = &Decimals::of_floats();
    let mut builder = Builder::new(vocabulary, decimals);
    statements
        .iter()
        .for_each(|statement| builder.add(statement));
    let program = &builder.finish();
    let written: BTreeSet<_> = statements.into_iter().flat_map(|x| x.lines).collect();

    let all = results::all(program)?;
    let what = "words and symbols, counted once for each result";
    limits::check(all.len() * tokens.len(), limits::FORMULA_TOKENS, what)?;
    let verify = |results: Results| {
        let uses = Uses::of(program, &results);
        let draft = Draft {
            has_decimals: decimals.were_met(),
            ..operands::draft(program, &results, &uses)?
        };
        let (scheme, mut notes) = identify(&[draft], labels)?;
        notes.extend(uses.note());
        notes.extend(skipped(&written, program, &uses));
        Ok((scheme, notes))
    };
    let outcomes = all.into_iter().map(|results| results.and_then(verify));
    choose(outcomes.collect(), entry)
}

pub(super) fn is_classical(scheme: &Verified) -> bool {
    let shape = scheme.map().shape();
    shape.is_some_and(|shape| scheme.rank() == shape.volume())
}

/// The classical product counts only alone, and a step on the way to the last result not at all.
fn choose(
    mut outcomes: Vec<Result<Identified, Error>>,
    entry: Option<&str>,
) -> Result<Option<Contents<Identified>>, Error> {
    let is_definition =
        |outcome: &Result<Identified, Error>| outcome.as_ref().is_ok_and(|(x, _)| is_classical(x));
    if !outcomes.iter().all(is_definition) {
        outcomes.retain(|outcome| !is_definition(outcome));
    }
    let Some(last) = outcomes.pop() else {
        return Ok(None);
    };
    let mut schemes: Vec<(String, Identified)> = Vec::new();
    for found in outcomes.into_iter().flatten().chain([last?]) {
        let is_same = |(_, (known, _)): &(String, Identified)| {
            let is_flat = !known.is_dense() && !found.0.is_dense();
            is_flat
                && Stage::ALL
                    .iter()
                    .all(|&stage| known.factors(stage) == found.0.factors(stage))
        };
        schemes.retain(|known| !is_same(known));
        schemes.push((String::new(), found));
    }
    entries::pick(schemes, entry).map(Some)
}

fn skipped(written: &BTreeSet<usize>, program: &Program, uses: &Uses) -> Option<String> {
    let needed = program
        .definitions
        .iter()
        .zip(&uses.is_needed)
        .filter(|(_, is_needed)| **is_needed);
    let mut ranges: Vec<_> = needed
        .map(|(definition, _)| definition.lines.clone())
        .collect();
    ranges.extend(program.lines_of_constants.iter().cloned());
    // All the names and cells of one statement have its lines.
    ranges.dedup();
    let used: BTreeSet<_> = ranges.into_iter().flatten().collect();
    let lines: Vec<_> = written.difference(&used).collect();
    let range = |run: &[&usize]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    };
    let runs: Vec<_> = lines.chunk_by(|x, y| **x + 1 == **y).map(range).collect();
    let more = if runs.len() > MOST_RANGES {
        " and more"
    } else {
        ""
    };
    let shown = runs[..runs.len().min(MOST_RANGES)].join(", ");
    let noun = if lines.len() == 1 { "line" } else { "lines" };
    (!lines.is_empty()).then(|| format!("skipped {noun} {shown}{more}, as no part of the scheme"))
}
