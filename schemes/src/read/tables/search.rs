//! Which of a file's arrays belong together as schemes.

use std::collections::HashMap;

use super::arrangements::{Tables, Weights, are_plausible, is_plausible_stack};
use super::containers::data::{Array, Data};
use super::containers::sparse;
use crate::read::names;
use crate::{Error, limits};

/// How the names of vectors of weights start.
const WEIGHTS: [&str; 5] = ["weight", "lambda", "lmbda", "coef", "scal"];

/// Schemes, each with its name.
#[derive(Default)]
pub(super) struct Found {
    /// Their sizes suit a matrix or polynomial product.
    pub plausible: Vec<(String, Tables)>,
    /// Three tables whose sizes do not.
    pub doubtful: Vec<(String, Tables)>,
    /// Arrays that belong to no others.
    pub lone: Vec<(String, Array)>,
}

impl Found {
    pub fn search(&mut self, path: &str, data: Data) -> Result<(), Error> {
        match data {
            Data::Array(array) => self.add_lone(path.to_owned(), array),
            Data::Record(mut members) => {
                sparse::merge(&mut members)?;
                self.search_members(path, members)?;
            }
            Data::List(items) if are_triads(&items) => {
                let mut sides = <[Vec<Array>; 3]>::default();
                for (index, array) in items.into_iter().flat_map(triad).enumerate() {
                    sides[index % 3].push(array);
                }
                self.add(path.to_owned(), sides.map(Array::stack), Vec::new());
            }
            Data::List(items) => {
                let members = items.into_iter().map(|item| (String::new(), item));
                self.search_members(path, members.collect())?;
            }
            Data::Other => {}
        }
        let count = self.plausible.len() + self.doubtful.len() + self.lone.len();
        limits::check(
            count,
            limits::ARCHIVE_ENTRIES,
            "tables and schemes in the file",
        )
    }

    fn add(&mut self, name: String, arrays: [Array; 3], weights: Vec<Weights>) {
        let list = match are_plausible(shapes(arrays.each_ref())) {
            true => &mut self.plausible,
            false => &mut self.doubtful,
        };
        list.push((name, Tables::Apart(arrays, weights)));
    }

    fn add_lone(&mut self, name: String, array: Array) {
        if array.shape.len() > 2 && is_plausible_stack(&array) {
            self.plausible.push((name, Tables::Stacked(array)));
        } else if array.shape.len() > 1 {
            self.lone.push((name, array));
        }
    }

    fn search_members(&mut self, path: &str, members: Vec<(String, Data)>) -> Result<(), Error> {
        let first = self.plausible.len();
        let mut arrays = Vec::new();
        for (name, member) in members {
            let lone = self.lone.len();
            match member {
                Data::Array(array) if array.shape.is_empty() => {}
                Data::Array(array) => arrays.push((name, array)),
                member => self.search(&joined(path, &name), member)?,
            }
            // Such as a sparse matrix, which is a record of its own.
            if let [(inner, _)] = &self.lone[lone..] {
                let name = inner[path.len()..].trim_start_matches('.').to_owned();
                arrays.extend(self.lone.pop().map(|(_, array)| (name, array)));
            }
        }
        limits::check(
            arrays.len(),
            limits::ARCHIVE_ENTRIES,
            "tables and schemes in the file",
        )?;
        let is_line = |array: &Array| array.shape.len() == 2 && array.shape.contains(&1);
        let (lines, tables): (Vec<_>, Vec<_>) =
            arrays.into_iter().partition(|(_, x)| x.shape.len() == 1);
        // MATLAB has no vectors, but a table of a very small scheme can also be one row.
        let has_three = tables.iter().filter(|(_, array)| !is_line(array)).count() >= 3;
        let has_scheme =
            self.plausible.len() > first || tables.iter().any(|(_, array)| array.shape.len() > 2);
        let (rows, tables): (Vec<_>, Vec<_>) = (tables.into_iter())
            .partition(|(_, array)| is_line(array) && (has_three || has_scheme));
        let weights: Vec<_> = (lines.into_iter().chain(rows))
            .map(|(name, vector)| Weights {
                is_certain: WEIGHTS
                    .iter()
                    .any(|word| name.to_lowercase().starts_with(word)),
                vector: vector.into(),
            })
            .collect();
        self.group(path, tables, &weights);

        // As in `(weights, [u, v, w])`.
        if let [(_, tables)] = &mut self.plausible[first..] {
            match tables {
                Tables::Apart(_, own) if own.is_empty() => *own = weights,
                Tables::Stacked(array) if array.shape[0] == 3 && !weights.is_empty() => {
                    let part = |side| Array {
                        shape: array.shape[1..].to_vec(),
                        ..array.slice(0, side, 1)
                    };
                    let parts = [0, 1, 2].map(part);
                    if are_plausible(shapes(parts.each_ref())) {
                        *tables = Tables::Apart(parts, weights);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Three go together by their names, or else by following one another.
    fn group(&mut self, path: &str, tables: Vec<(String, Array)>, weights: &[Weights]) {
        let (names, arrays): (Vec<_>, Vec<_>) = tables.into_iter().unzip();
        let mut arrays: Vec<_> = arrays.into_iter().map(Some).collect();
        // A name that comes again belongs with the second of each of the others.
        let mut places: HashMap<&str, Vec<usize>> = HashMap::new();
        for (place, name) in names.iter().enumerate().rev() {
            places.entry(name).or_default().push(place);
        }
        let mut groups = Vec::new();
        for name in &names {
            for (common, siblings) in names::siblings(name) {
                let next = siblings
                    .each_ref()
                    .map(|x| places.get(&**x)?.last().copied());
                if let [Some(u), Some(v), Some(w)] = next {
                    siblings
                        .iter()
                        .for_each(|x| _ = places.get_mut(&**x).and_then(Vec::pop));
                    groups.push((common, [u, v, w]));
                }
            }
        }
        let named = groups.len();
        groups.extend((2..names.len()).map(|last| (String::new(), [last - 2, last - 1, last])));

        for (index, (common, group)) in groups.into_iter().enumerate() {
            let [Some(u), Some(v), Some(w)] = group.map(|place| arrays[place].as_ref()) else {
                continue;
            };
            let are_matrices = [u, v, w].iter().all(|array| array.shape.len() == 2);
            let is_meant = are_matrices && (index < named || names.len() == 3);
            if is_meant || are_plausible(shapes([u, v, w])) {
                let taken = group.map(|place| arrays[place].take().expect("seen just now"));
                let own = weights
                    .iter()
                    .filter(|x| taken[0].shape.contains(&x.vector.len()));
                let own = own.take(limits::READINGS).cloned().collect();
                self.add(joined(path, &common), taken, own);
            }
        }
        for (name, array) in names.iter().zip(arrays) {
            array
                .into_iter()
                .for_each(|array| self.add_lone(joined(path, name), array));
        }
    }
}

fn shapes(arrays: [&Array; 3]) -> [&[usize]; 3] {
    arrays.map(|array| &array.shape[..])
}

fn joined(path: &str, name: &str) -> String {
    let dot = if path.is_empty() || name.is_empty() {
        ""
    } else {
        "."
    };
    [path, dot, name].concat()
}

/// Whether each item is one product, with its three factors.
fn are_triads(items: &[Data]) -> bool {
    fn shapes(item: &Data) -> Option<Vec<&[usize]>> {
        let factors: Vec<_> = match item {
            Data::List(factors) => factors.iter().collect(),
            Data::Record(factors) => factors.iter().map(|(_, factor)| factor).collect(),
            _ => return None,
        };
        let shapes = factors.into_iter().map(|x| Some(&x.array()?.shape[..]));
        shapes.collect::<Option<Vec<_>>>().filter(|x| x.len() == 3)
    }
    // A list of whole schemes looks much the same.
    let is_product = |first: &Vec<&[usize]>| {
        let is_small = |shape: &&[usize]| shape.iter().all(|&side| side <= limits::ENTRIES);
        let are_small = first
            .iter()
            .all(|shape| shape.len() <= 2 && is_small(shape));
        let entries = first.iter().map(|shape| shape.iter().product::<usize>());
        are_small && Some(items.len()) >= entries.max()
    };
    let first = items.first().and_then(shapes).filter(is_product);
    first.is_some() && items.iter().all(|item| shapes(item) == first)
}

fn triad(item: Data) -> Vec<Array> {
    let factors = match item {
        Data::List(factors) => factors,
        Data::Record(factors) => factors.into_iter().map(|(_, factor)| factor).collect(),
        _ => Vec::new(),
    };
    factors.into_iter().filter_map(Data::into_array).collect()
}
