//! Which formulas are the result. A text may give it more than once.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::expression::Expression;
use super::program::Program;
use super::tokens::Name;
use crate::{Error, limits};

/// One whole result, by the numbers of its formulas.
pub(super) enum Results {
    Entries(Vec<(Rc<Name>, usize)>),
    /// Trilinear terms, to be added up.
    Terms(Vec<usize>),
}

impl Results {
    pub fn numbers(&self) -> Vec<usize> {
        match self {
            Self::Entries(entries) => entries.iter().map(|(_, number)| *number).collect(),
            Self::Terms(numbers) => numbers.clone(),
        }
    }
}

/// In the order of the text. An error stands for a result whose formulas cannot be read.
pub(super) fn all(program: &Program) -> Result<Vec<Result<Results, Error>>, Error> {
    let definitions = &program.definitions;
    let mut is_used = vec![false; definitions.len()];
    for definition in definitions
        .iter()
        .filter(|x| x.name.is_some() || x.degree == Some(3))
    {
        definition.for_each_leaf(|leaf| {
            if let Expression::Defined(number) = leaf {
                is_used[*number] = true;
            }
        });
    }
    let unused = |degree: usize| {
        let is_wanted = move |number: &usize| definitions[*number].degree == Some(degree);
        (0..definitions.len())
            .filter(is_wanted)
            .filter(|&number| !is_used[number])
    };
    let named = |number: usize| Some((definitions[number].name.clone()?, number));
    let ends: Vec<_> = unused(2).filter_map(named).collect();

    let has_products = definitions.iter().any(|x| x.degree == Some(2));
    let mut all = match family(program, &ends).filter(|_| has_products) {
        Some(family) => rounds(program, family)?,
        None => Vec::new(),
    };
    for rows in &program.matrices {
        let cells = rows.iter().flatten();
        if cells
            .clone()
            .all(|&cell| definitions[cell].degree == Some(2))
        {
            let name = |at: usize| Name {
                indices: [at / rows[0].len(), at % rows[0].len()]
                    .map(|x| (x + 1).to_string())
                    .into(),
                ..Name::default()
            };
            let entries = cells.enumerate().map(|(at, &cell)| (name(at).into(), cell));
            all.push(Ok(Results::Entries(entries.collect())));
        }
    }
    limits::check(all.len(), limits::READINGS, "results in the text")?;
    if all.is_empty() {
        let terms: Vec<_> = unused(3).collect();
        if terms.len() > ends.len() || ends.is_empty() && !terms.is_empty() {
            all.push(Ok(Results::Terms(terms)));
        } else if ends.len() > 1 {
            all.push(Ok(Results::Entries(ends)));
        }
    }
    Ok(all)
}

/// The stem of the entries of C, and whether their indices are in brackets.
type Family<'a> = (&'a str, bool);

fn family<'a>(program: &'a Program, ends: &'a [(Rc<Name>, usize)]) -> Option<Family<'a>> {
    let of = |name: &'a Name| name.is_indexed().then_some((&*name.stem, name.is_element));
    // For each: whether it is called C, how many of its formulas are unused, and how many are sound.
    let mut ranks = BTreeMap::<Family, (bool, usize, usize)>::new();
    for definition in &program.definitions {
        if let Some(family @ ("c", _)) = definition.name.as_deref().and_then(of) {
            let rank = ranks.entry(family).or_insert((true, 0, 0));
            rank.2 += usize::from(definition.degree == Some(2));
        }
    }
    // Other names must look like entries: `u1` and `u5` may be results, beside a `u2` that is none.
    let mut counted = BTreeSet::new();
    for definition in &program.definitions {
        let is_counter = |name: &&Name| matches!(&name.indices[..], [only] if only.len() == 1);
        counted.extend(definition.name.as_deref().filter(is_counter).and_then(of));
    }
    for family in ends.iter().filter_map(|(name, _)| of(name)) {
        if family.0 == "c" || !counted.contains(&family) {
            ranks.entry(family).or_default().1 += 1;
        }
    }
    ranks
        .into_iter()
        .max_by_key(|(_, rank)| *rank)
        .map(|(family, _)| family)
}

/// The entries as they stand at the end, and wherever all are about to be assigned afresh.
fn rounds(program: &Program, family: Family) -> Result<Vec<Result<Results, Error>>, Error> {
    let members = program
        .definitions
        .iter()
        .enumerate()
        .filter_map(|(number, definition)| {
            let name = definition.name.as_ref().filter(|name| name.is_indexed())?;
            ((&*name.stem, name.is_element) == family).then_some((name, number))
        });
    let members: Vec<_> = members.collect();
    let is_sound = |number: usize| program.definitions[number].degree == Some(2);
    let count = BTreeSet::from_iter(members.iter().map(|(name, _)| name)).len();
    let mut rounds = Vec::new();
    let mut current = BTreeMap::new();
    let mut fresh = BTreeSet::new();
    let round = |current: &BTreeMap<&Rc<Name>, usize>| {
        let faults = current.values().filter(|&&number| !is_sound(number));
        match faults.min() {
            Some(&number) => Err(program.fault(number)),
            None => Ok(Results::Entries(
                current.iter().map(|(x, y)| (Rc::clone(x), *y)).collect(),
            )),
        }
    };
    for &(name, number) in &members {
        let mut is_update = false;
        program.definitions[number].for_each_leaf(|leaf| {
            is_update |= matches!(leaf, Expression::Defined(old) if current.get(name) == Some(old));
        });
        if !is_update && fresh.len() == count {
            rounds.push(round(&current));
            limits::check(rounds.len(), limits::READINGS, "results in the text")?;
            fresh.clear();
        }
        fresh.insert(name);
        current.insert(name, number);
    }
    rounds.push(round(&current));
    Ok(rounds)
}
