//! Sparse matrices that are stored as several vectors, under SciPy's names.

use std::collections::HashMap;

use super::data::{Array, Data};
use crate::{Coeff, Error, limits};

fn unsound(cause: &str) -> Error {
    Error::unreadable(format!("in a sparse matrix, {cause}"))
}

/// From CSR. CSC gives the transpose, which will do as well. `shape` may be empty.
pub(super) fn by_lines(
    starts: &Array,
    indices: &Array,
    values: &Array,
    shape: &[usize],
) -> Result<Array, Error> {
    let starts = sizes(starts)?;
    let indices = sizes(indices)?;
    let is_sorted = starts.is_sorted() && starts.first() == Some(&0);
    if !is_sorted || starts.last() > Some(&indices.len()) {
        return Err(unsound(
            "the rows' starts do not rise from 0 to the count of indices",
        ));
    }
    let lines = starts.windows(2).enumerate();
    let rows: Vec<_> = lines
        .flat_map(|(row, ends)| (ends[0]..ends[1]).map(move |_| row))
        .collect();
    let count = starts.len() - 1;
    let width = match *shape {
        [x, y] if x == count => Some(y),
        [x, _] => Some(x),
        _ => None,
    };
    by_places(&rows, &indices[..rows.len()], values, [Some(count), width])
}

/// A side that is not given is as short as the indices allow.
fn by_places(
    rows: &[usize],
    cols: &[usize],
    values: &Array,
    sides: [Option<usize>; 2],
) -> Result<Array, Error> {
    let mut shape = Vec::new();
    for (indices, side) in [rows, cols].into_iter().zip(sides) {
        let least = indices
            .iter()
            .max()
            .map_or(0, |last| last.saturating_add(1));
        let side = side.unwrap_or(least);
        limits::check(side, limits::RANK, "rows or columns")?;
        if side < least {
            return Err(unsound("an index is outside its shape"));
        }
        shape.push(side);
    }
    if rows.len() != cols.len() || values.len() < rows.len() {
        return Err(unsound("the counts of indices and of values differ"));
    }
    let used = values.entries.iter().filter(|(at, _)| *at < rows.len());
    let entries = used.map(|(at, value)| (rows[*at] * shape[1] + cols[*at], value.clone()));
    Ok(Array {
        entries: entries.collect(),
        shape,
        has_decimals: values.has_decimals,
    })
}

fn sizes(vector: &Array) -> Result<Vec<usize>, Error> {
    let sizes = vector.sizes();
    sizes.ok_or_else(|| unsound("the indices are no vector of whole numbers"))
}

/// Puts a matrix in the place of each set of vectors such as `u_indptr`, `u_indices` and `u_data`.
pub(in crate::read) fn merge(members: &mut [(String, Data)]) -> Result<(), Error> {
    let places: HashMap<_, _> = (members.iter().enumerate())
        .map(|(place, (name, _))| (name.to_lowercase(), place))
        .collect();
    for place in 0..members.len() {
        let name = members[place].0.to_lowercase();
        let mut keys = ["indptr", "row", "rows"].into_iter();
        let Some((key, (before, after))) = keys.find_map(|key| {
            let parts = name
                .rsplit_once(key)
                .filter(|(_, after)| !after.starts_with('s'));
            Some((key, parts?))
        }) else {
            continue;
        };
        let find = |words: &[&str]| {
            let mut names = words.iter().map(|word| [before, word, after].concat());
            names.find_map(|name| places.get(&name).copied())
        };
        let found = [
            find(&["indices", "col", "cols"]),
            find(&["data", "values", "vals", "numerators"]),
            find(&["denominators"]),
            find(&["shape", "_shape"]),
        ];
        let [others, values, below, shape] = found.map(|place| members[place?].1.array());
        let (Some(own), Some(others), Some(values)) = (members[place].1.array(), others, values)
        else {
            continue;
        };
        let values = &divided(values, below)?;
        let shape = shape.and_then(Array::sizes).unwrap_or_default();
        let matrix = if key == "indptr" {
            by_lines(own, others, values, &shape)?
        } else {
            let sides = [0, 1].map(|axis| shape.get(axis).copied());
            by_places(&sizes(own)?, &sizes(others)?, values, sides)?
        };
        for part in found.into_iter().flatten() {
            members[part].1 = Data::Other;
        }
        let name = [before, after]
            .concat()
            .trim_matches(['_', '.', '/'])
            .to_owned();
        members[place] = (name, Data::Array(matrix));
    }
    Ok(())
}

fn divided(values: &Array, denominators: Option<&Array>) -> Result<Array, Error> {
    let mut values = values.clone();
    if let Some(denominators) = denominators {
        let denominators = denominators.line().unwrap_or_default();
        for (at, value) in &mut values.entries {
            let reciprocal = denominators.get(*at).and_then(Coeff::recip);
            let reciprocal = reciprocal.ok_or_else(|| unsound("a denominator is 0 or missing"))?;
            *value = (&*value * &reciprocal).within_limits()?;
        }
    }
    Ok(values)
}
