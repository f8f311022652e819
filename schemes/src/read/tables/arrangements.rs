//! The ways in which arrays can be the three factors: which axis runs over the products, and where
//! one array is cut into three.

use std::rc::Rc;

use super::containers::data::{Array, saturating_len};
use crate::read::draft::Draft;
use crate::{Error, Form, Shape, Stage, limits};

/// The arrays of one scheme.
pub(in crate::read) enum Tables {
    Apart([Array; 3], Vec<Weights>),
    Stacked(Array),
}

/// A vector that may have a factor for each product.
#[derive(Clone)]
pub(in crate::read) struct Weights {
    pub vector: Rc<Array>,
    /// Whether its name or its place says so.
    pub is_certain: bool,
}

/// How three arrays hold the factors.
#[derive(Clone, Copy)]
struct Arrangement {
    /// For each, whether its first axis runs over the products, and not its last.
    by_rows: [bool; 3],
    rank: usize,
    lengths: [usize; 3],
}

impl Arrangement {
    /// Those that agree on the rank, with a column for each product first.
    fn all(shapes: [&[usize]; 3]) -> Vec<Self> {
        let of = |choice: usize| {
            let by_rows = [0, 1, 2].map(|side| choice >> side & 1 == 1);
            let [u, v, w] = [0, 1, 2].map(|side| {
                let shape = shapes[side];
                let (rank, rest) = match by_rows[side] {
                    true => shape.split_first()?,
                    false => shape.split_last()?,
                };
                Some((*rank, saturating_len(rest)))
            });
            let [u, v, w] = [u?, v?, w?];
            (u.0 == v.0 && u.0 == w.0).then_some(Self {
                by_rows,
                rank: u.0,
                lengths: [u.1, v.1, w.1],
            })
        };
        [0, 7, 3, 4, 1, 2, 5, 6]
            .into_iter()
            .filter_map(of)
            .collect()
    }

    /// Whether a matrix or polynomial product has these sizes, and could have this rank.
    fn is_plausible(&self) -> bool {
        let [a, b, c] = self.lengths;
        let longest = a.max(b).max(c);
        match Shape::with_entries(self.lengths) {
            Some(shape) if shape.sides().contains(&1) => self.rank >= longest,
            Some(_) => self.rank > longest,
            None => a.saturating_add(b) == c.saturating_add(1) && self.rank >= longest,
        }
    }

    fn draft(&self, arrays: &[Array; 3], weights: Option<&Array>) -> Result<Draft, Error> {
        let Self { rank, lengths, .. } = *self;
        limits::check(rank, limits::RANK, "products")?;
        // Each takes memory, even if it is zero.
        let nonzeros: usize = arrays.iter().map(|array| array.entries.len()).sum();
        let what = format!("products for {nonzeros} nonzero coefficients");
        limits::check(rank, nonzeros.max(limits::SIDE_OF_ANY_FILE), &what)?;
        let mut factors = [0, 1, 2].map(|side| {
            let mut products = vec![Vec::new(); rank];
            for (at, value) in &arrays[side].entries {
                let (product, entry) = match self.by_rows[side] {
                    true => (at / lengths[side], at % lengths[side]),
                    false => (at % rank, at / rank),
                };
                products[product].push((entry, value.clone()));
            }
            products
                .into_iter()
                .map(Form::from_iter)
                .collect::<Vec<_>>()
        });
        let scales = weights.and_then(Array::line).unwrap_or_default();
        for (spread, weight) in factors[2].iter_mut().zip(&scales) {
            *spread = spread.scaled(weight);
        }
        Ok(Draft {
            has_decimals: arrays.iter().chain(weights).any(|array| array.has_decimals),
            ..Draft::of_products(lengths, factors)?
        })
    }
}

/// Where one array is cut.
struct Cut {
    axis: usize,
    sides: [usize; 3],
    /// Whether the axis has one place for each table, and so goes.
    is_dropped: bool,
}

impl Cut {
    fn all(array: &Array) -> Vec<Self> {
        let mut cuts = Vec::new();
        for (axis, &side) in array.shape.iter().enumerate() {
            let mut sides = Vec::new();
            if array.shape.len() == 2 {
                // Most of its lines would be empty.
                if side > 2 * array.entries.len() {
                    continue;
                }
                // Either the rank is there three times, or the entries of A, B and C are.
                sides.extend(side.is_multiple_of(3).then_some([side / 3; 3]));
                sides.extend(entries_adding_to(side).filter(|[a, b, c]| a != b || a != c));
            } else if side == 3 {
                sides.push([1; 3]);
            }
            cuts.extend(sides.into_iter().map(|sides| Self {
                axis,
                sides,
                is_dropped: array.shape.len() > 2,
            }));
        }
        cuts.retain(|cut| {
            let shapes = [0, 1, 2].map(|side| cut.shape(array, side));
            are_plausible(shapes.each_ref().map(|shape| &shape[..]))
        });
        cuts
    }

    fn shape(&self, array: &Array, side: usize) -> Vec<usize> {
        let mut shape = array.shape.clone();
        shape[self.axis] = self.sides[side];
        if self.is_dropped {
            shape.remove(self.axis);
        }
        shape
    }

    fn parts(&self, array: &Array) -> [Array; 3] {
        [0, 1, 2].map(|side| Array {
            shape: self.shape(array, side),
            ..array.slice(self.axis, self.sides[..side].iter().sum(), self.sides[side])
        })
    }
}

/// mk, kn and mn, for each shape in which they add up to `total`.
fn entries_adding_to(total: usize) -> impl Iterator<Item = [usize; 3]> {
    let total = if total > 3 * limits::ENTRIES {
        0
    } else {
        total
    };
    let pairs = (1..total).flat_map(move |m| (1..=total / m).map(move |k| (m, k)));
    pairs.filter_map(move |(m, k)| {
        let rest = total - m * k;
        let shape = Shape::new(m, k, rest / (m + k));
        (rest > 0 && rest.is_multiple_of(m + k)).then(|| Stage::ALL.map(|x| shape.entries(x)))
    })
}

pub(super) fn are_plausible(shapes: [&[usize]; 3]) -> bool {
    Arrangement::all(shapes)
        .iter()
        .any(Arrangement::is_plausible)
}

pub(super) fn is_plausible_stack(array: &Array) -> bool {
    !Cut::all(array).is_empty()
}

impl Tables {
    /// Each draft that the arrays could be, the likelier first.
    pub fn drafts(&self) -> Result<Vec<Draft>, Error> {
        match self {
            Self::Apart(arrays, weights) => drafts(arrays, weights),
            Self::Stacked(array) => {
                let cuts = Cut::all(array);
                if cuts.is_empty() {
                    return Err(Error::unreadable(format!(
                        "expected the three tables U, V and W, and found one array of the shape {:?}; put the others \
                         in this file, or beside it in files that are named alike",
                        array.shape
                    )));
                }
                let size = array.entries.len() + array.shape.iter().sum::<usize>();
                let what = "coefficients in the ways to cut this array into three";
                limits::check(cuts.len().saturating_mul(size), limits::VALUES, what)?;
                let each = cuts.iter().map(|cut| drafts(&cut.parts(array), &[]));
                Ok(each
                    .collect::<Result<Vec<_>, _>>()?
                    .into_iter()
                    .flatten()
                    .collect())
            }
        }
    }
}

fn drafts(arrays: &[Array; 3], weights: &[Weights]) -> Result<Vec<Draft>, Error> {
    let shapes @ [u, v, w] = arrays.each_ref().map(|array| &array.shape[..]);
    let mut arrangements = Arrangement::all(shapes);
    if arrangements.iter().any(Arrangement::is_plausible) {
        arrangements.retain(Arrangement::is_plausible);
    } else {
        // A wrong scheme is better described by sizes that some shape has.
        arrangements.sort_by_key(|found| Shape::with_entries(found.lengths).is_none());
        arrangements.truncate(1);
    }
    if arrangements.is_empty() {
        return Err(Error::unreadable(format!(
            "the three factors disagree on the number of products: their shapes are {u:?}, {v:?} and {w:?}"
        )));
    }
    let mut drafts = Vec::new();
    for arrangement in arrangements {
        let fits = |weights: &&Weights| weights.vector.len() == arrangement.rank;
        let mut fitting = weights.iter().filter(fits);
        let certain = fitting.clone().find(|weights| weights.is_certain);
        drafts.push(arrangement.draft(arrays, certain.map(|weights| &*weights.vector))?);
        if let (None, Some(weights)) = (certain, fitting.next()) {
            drafts.push(arrangement.draft(arrays, Some(&weights.vector))?);
        }
    }
    Ok(drafts)
}
