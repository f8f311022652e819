//! Greedy elimination of common subexpressions: compute the commonest pair of terms once, and
//! repeat.

use std::collections::BinaryHeap;

use fastrand::Rng;
use indexmap::IndexSet;
use num_integer::Integer;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Coeff, Form, LinearProgram, Rational};

/// A coefficient, by its number in [`Coefficients`].
type Code = usize;

/// Two variables, and the number of the ratio of their coefficients.
type Pair = (usize, usize, usize);

/// A program for these rows, each a form in the `inputs`. Ties are broken at random.
pub(super) fn share(inputs: usize, rows: &[Form], random: &mut Rng) -> LinearProgram {
    let mut table = Table {
        rows_with: vec![Vec::new(); inputs],
        ..Table::default()
    };
    table.rows.resize(rows.len(), Vec::new());
    for (row, form) in rows.iter().enumerate() {
        for (variable, coeff) in form.terms() {
            let code = table.coefficients.code(coeff);
            table.append(row, (*variable, code));
        }
    }
    let mut sums = Vec::new();
    let mut queue = BinaryHeap::new();
    loop {
        queue.extend(
            table
                .repeated
                .drain(..)
                .map(|pair| (table.counts[&pair], random.u32(..), pair)),
        );
        let Some((count, tie, pair)) = queue.pop() else {
            break;
        };
        match table.counts[&pair] {
            0 | 1 => {}
            now if now < count => queue.push((now, tie, pair)),
            _ => sums.push(table.replace(pair)),
        }
    }
    let form = |row: &Vec<(usize, Code)>| {
        row.iter()
            .map(|&(at, code)| (at, table.coefficients.values[code].clone()))
            .collect()
    };
    LinearProgram::with_sums(inputs, sums, table.rows.iter().map(form).collect())
}

#[derive(Default)]
struct Table {
    /// Terms by ascending variable.
    rows: Vec<Vec<(usize, Code)>>,
    /// For each variable, the rows that have or once had it.
    rows_with: Vec<Vec<usize>>,
    counts: FxHashMap<Pair, usize>,
    /// Pairs that have just been seen for the second time.
    repeated: Vec<Pair>,
    coefficients: Coefficients,
}

impl Table {
    fn append(&mut self, row: usize, term: (usize, Code)) {
        for &earlier in &self.rows[row] {
            let pair = self.coefficients.pair(earlier, term).0;
            let count = self.counts.entry(pair).or_default();
            *count += 1;
            if *count == 2 {
                self.repeated.push(pair);
            }
        }
        self.rows[row].push(term);
        self.rows_with[term.0].push(row);
    }

    fn remove(&mut self, row: usize, place: usize) {
        let term = self.rows[row].remove(place);
        for &other in &self.rows[row] {
            let pair = self.coefficients.pair(other.min(term), other.max(term)).0;
            self.counts.entry(pair).and_modify(|count| *count -= 1);
        }
    }

    /// Puts a new variable wherever the pair occurs, and returns its definition.
    fn replace(&mut self, pair @ (first, second, ratio): Pair) -> Form {
        let variable = self.rows_with.len();
        self.rows_with.push(Vec::new());
        for row in self.rows_with[second].clone() {
            let place = |wanted| {
                self.rows[row]
                    .binary_search_by_key(&wanted, |term| term.0)
                    .ok()
            };
            let Some((x, y)) = place(first).zip(place(second)) else {
                continue;
            };
            let (found, multiplier) = self.coefficients.pair(self.rows[row][x], self.rows[row][y]);
            if found == pair {
                self.remove(row, y);
                self.remove(row, x);
                self.append(row, (variable, multiplier));
            }
        }
        [first, second]
            .into_iter()
            .zip(self.coefficients.ratios[ratio].clone())
            .collect()
    }
}

/// Numbers for the few coefficients of a scheme, so that the inner loops do no exact arithmetic.
#[derive(Default)]
struct Coefficients {
    values: Numbered<Coeff>,
    ratios: Numbered<[Coeff; 2]>,
    /// For two codes: the number of their ratio, and the code of their common factor.
    splits: Vec<Vec<Option<(usize, Code)>>>,
}

type Numbered<T> = IndexSet<T, FxBuildHasher>;

impl Coefficients {
    fn code(&mut self, coeff: &Coeff) -> Code {
        let code = self.values.insert_full(coeff.clone()).0;
        self.splits.resize(self.values.len(), Vec::new());
        code
    }

    /// The pair that two terms are a multiple of, and the multiplier.
    fn pair(&mut self, (first, x): (usize, Code), (second, y): (usize, Code)) -> (Pair, Code) {
        if self.splits[x].len() <= y {
            self.splits[x].resize(y + 1, None);
        }
        let (ratio, multiplier) = self.splits[x][y].unwrap_or_else(|| {
            let (common, ratio) = split(&self.values[x], &self.values[y]);
            let found = (self.ratios.insert_full(ratio).0, self.code(&common));
            *self.splits[x][y].insert(found)
        });
        ((first, second, ratio), multiplier)
    }
}

/// A common factor, and what is left of each: coprime integers where possible, so that a scheme
/// over the integers gains no fraction.
fn split(x: &Coeff, y: &Coeff) -> (Coeff, [Coeff; 2]) {
    let sign = if x.is_negative() {
        Coeff::MINUS_ONE
    } else {
        Coeff::ONE
    };
    match x.to_rational().zip(y.to_rational()) {
        Some((p, q)) => {
            let size = Rational::new(p.numer().gcd(q.numer()), p.denom().lcm(q.denom()));
            (
                &sign * &size.clone().into(),
                [p, q].map(|value| &sign * &(value / &size).into()),
            )
        }
        None if x == y => (x.clone(), [Coeff::ONE, Coeff::ONE]),
        None if *x == -y => (x.clone(), [Coeff::ONE, Coeff::MINUS_ONE]),
        None => (sign.clone(), [&sign * x, &sign * y]),
    }
}
