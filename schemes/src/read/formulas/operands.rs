//! From a result to a draft: which names are the entries of A and of B, and in what order.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::expression::Expression;
use super::program::{Program, degree};
use super::results::Results;
use super::tokens::Name;
use crate::read::draft::{Draft, Third};
use crate::read::shared::{Algebra, Formulas, Space, Value, ambiguous};
use crate::{Error, Form, Position, limits};

/// A, B, and the third factor of a trilinear form.
const SPACES: [Space; 3] = [Space::A, Space::B, Space::D];

/// What a result is made from.
pub(super) struct Uses {
    /// For each formula.
    pub is_needed: Vec<bool>,
    /// The factor that each entry is in.
    sides: BTreeMap<Rc<Name>, usize>,
}

impl Uses {
    pub fn of(program: &Program, results: &Results) -> Self {
        let count = program.definitions.len();
        let mut walk = Walk {
            program,
            pending: vec![None; count],
            sides: BTreeMap::new(),
        };
        results
            .numbers()
            .into_iter()
            .for_each(|number| walk.pending[number] = Some(0));
        for &number in program.order.iter().rev() {
            if let (Some(side), Ok(value)) =
                (walk.pending[number], &program.definitions[number].value)
            {
                walk.visit(value, side);
            }
        }
        let mut sides = walk.sides;
        // Numbers commute, so a factor from B may come first.
        let by_stem = |name: &Name| {
            "abcd"
                .find(&name.stem)
                .filter(|_| name.is_indexed() && name.stem.len() == 1)
        };
        if sides.keys().all(|name| by_stem(name).is_some()) {
            sides
                .iter_mut()
                .for_each(|(name, side)| *side = by_stem(name).unwrap_or(0).min(2));
        }
        Self {
            is_needed: walk.pending.iter().map(Option::is_some).collect(),
            sides,
        }
    }

    fn names(&self, side: usize) -> Vec<&Name> {
        let of_side = self.sides.iter().filter(|(_, own)| **own == side);
        of_side.map(|(name, _)| &**name).collect()
    }

    /// Says how the names were taken, unless their stems do.
    pub fn note(&self) -> Option<String> {
        let [a, b] = [0, 1].map(|side| {
            let names = self.names(side);
            let shown: Vec<_> = names.iter().take(9).map(|name| name.to_string()).collect();
            shown.join(", ")
                + if names.len() > shown.len() {
                    ", ..."
                } else {
                    ""
                }
        });
        let has_letters = self.sides.keys().any(|name| !name.is_indexed());
        has_letters.then(|| format!("the entries of A are {a}, and those of B are {b}"))
    }
}

/// Hands each product's sides down to the entries.
struct Walk<'a> {
    program: &'a Program,
    /// The side of each formula that is needed.
    pending: Vec<Option<usize>>,
    sides: BTreeMap<Rc<Name>, usize>,
}

impl Walk<'_> {
    fn visit(&mut self, expression: &Expression, side: usize) {
        match expression {
            Expression::Constant(_) => {}
            Expression::Free(name) => _ = self.sides.entry(Rc::clone(name)).or_insert(side),
            Expression::Defined(number) => _ = self.pending[*number].get_or_insert(side),
            Expression::Sum(terms) => terms.iter().for_each(|term| self.visit(term, side)),
            Expression::Product(_, factors) => {
                let mut side = side;
                for factor in factors {
                    self.visit(factor, side.min(2));
                    side += degree(factor, &self.program.definitions).unwrap_or(0);
                }
            }
        }
    }
}

/// The places of one matrix's entries.
struct Numbering {
    places: Vec<usize>,
    len: usize,
    /// The number of the first row and column, if the names have both.
    origin: Option<usize>,
}

impl Numbering {
    /// Names with no row and column go in the order of their numbers, or else as they come.
    fn new(names: &[&Name]) -> Result<Self, Error> {
        let pair = |name: &&Name| match &name.indices[..] {
            [row, col] => row.parse::<u16>().ok().zip(col.parse::<u16>().ok()),
            [both] if both.len() == 2 && !name.is_element => {
                both[..1].parse().ok().zip(both[1..].parse().ok())
            }
            _ => None,
        };
        let pairs = names
            .iter()
            .map(|name| pair(name).map(|(row, col)| [row, col].map(usize::from)));
        let stems = BTreeSet::from_iter(names.iter().map(|name| &name.stem));
        if let Some(pairs) = pairs
            .collect::<Option<Vec<_>>>()
            .filter(|_| stems.len() == 1)
        {
            let origin = usize::from(pairs.iter().flatten().all(|&index| index > 0));
            let [rows, cols] =
                [0, 1].map(|axis| pairs.iter().fold(0, |most, x| most.max(x[axis])) + 1 - origin);
            limits::check(rows * cols, limits::ENTRIES, "entries in a matrix")?;
            return Ok(Self {
                places: pairs
                    .iter()
                    .map(|[row, col]| (row - origin) * cols + col - origin)
                    .collect(),
                len: rows * cols,
                origin: Some(origin),
            });
        }
        let digits = |name: &Name| name.indices.first().map_or(0, String::len);
        let is_long =
            |name: &&&Name| digits(name) > 2 && name.indices.len() == 1 && !name.is_element;
        if let Some(name) = names
            .iter()
            .find(is_long)
            .filter(|_| names.iter().all(|x| digits(x) > 1))
        {
            return Err(ambiguous(&name.to_string()));
        }
        let mut order: Vec<_> = (0..names.len()).collect();
        if stems.len() == 1 {
            order.sort_by_key(|&at| (digits(names[at]), &names[at].indices));
        }
        let mut places = vec![0; names.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(place, &at)| places[at] = place);
        Ok(Self {
            len: places.len(),
            places,
            origin: None,
        })
    }
}

pub(super) fn draft(program: &Program, results: &Results, uses: &Uses) -> Result<Draft, Error> {
    let mut names = [0, 1, 2].map(|side| uses.names(side));
    if let Results::Entries(entries) = results {
        if let Some(name) = names[2].first() {
            return Err(Error::unreadable(format!("`{name}` is not defined")));
        }
        names[2] = entries.iter().map(|(name, _)| &**name).collect();
    }
    let [a, b, c] = names.each_ref().map(|names| Numbering::new(names));
    let numberings = [a?, b?, c?];
    let mut entries = HashMap::new();
    for side in 0..if matches!(results, Results::Terms(_)) {
        3
    } else {
        2
    } {
        let places = names[side].iter().zip(&numberings[side].places);
        entries.extend(places.map(|(name, place)| (*name, (SPACES[side], *place))));
    }

    let mut evaluation = Evaluation {
        formulas: Formulas::new(&|_| Ok(None)),
        entries,
        values: vec![None; program.definitions.len()],
    };
    for &number in program
        .order
        .iter()
        .filter(|&&number| uses.is_needed[number])
    {
        let definition = &program.definitions[number];
        let position = definition.position();
        let value = definition.value.as_ref().map_err(Error::clone)?;
        let value = evaluation
            .value(value, position)
            .map_err(|error| error.at(position))?;
        evaluation.values[number] = Some(evaluation.formulas.share(value));
    }
    let lengths = numberings.each_ref().map(|numbering| numbering.len);
    let mut outputs = vec![Form::default(); lengths[2]];
    let mut terms = (Vec::new(), Vec::new());
    for (at, number) in results.numbers().into_iter().enumerate() {
        match evaluation.values[number].clone() {
            Some(Value::Trilinear(pairs)) => terms.extend(pairs),
            Some(Value::Linear(_, form)) => outputs[numberings[2].places[at]] = form,
            _ => {}
        }
    }
    let has_indices = numberings
        .iter()
        .all(|numbering| numbering.origin.is_some());
    let third = match results {
        Results::Terms(_) => Third::Columns,
        Results::Entries(_) if has_indices => Third::Named,
        Results::Entries(_) => Third::Rows,
    };
    let programs = evaluation
        .formulas
        .programs(lengths, &|_, (place, _)| place, &outputs, &terms);
    Ok(Draft {
        third,
        has_indices,
        origin: numberings[0].origin.unwrap_or(1),
        ..Draft::new(programs)
    })
}

struct Evaluation<'a> {
    formulas: Formulas<'a>,
    entries: HashMap<&'a Name, (Space, usize)>,
    values: Vec<Option<Value>>,
}

impl Evaluation<'_> {
    fn value(&mut self, expression: &Expression, position: Position) -> Result<Value, Error> {
        match expression {
            Expression::Constant(constant) => Ok(Value::Constant(constant.clone())),
            Expression::Free(name) => {
                let (space, place) = self.entries[&**name];
                Ok(self.formulas.input(space, (place, 0), position))
            }
            Expression::Defined(number) => match &mut self.values[*number] {
                // A copy at each use could double the terms at each line.
                value @ Some(Value::Trilinear(_)) => Ok(value.take().expect("it is there")),
                Some(value) => Ok(value.clone()),
                None => Err(Error::unreadable("a trilinear term is used twice")),
            },
            Expression::Sum(terms) => {
                let terms = terms
                    .iter()
                    .map(|term| Ok((self.value(term, position)?, position)));
                let terms = terms.collect::<Result<_, Error>>()?;
                self.formulas.sum(terms)
            }
            Expression::Product(scale, factors) => {
                let factors = factors.iter().map(|factor| self.value(factor, position));
                let mut factors = factors.collect::<Result<Vec<_>, _>>()?;
                factors.sort_by_key(|factor| !matches!(factor, Value::Linear(Space::A, _)));
                self.formulas.product(scale.clone(), factors)
            }
        }
    }
}
