//! The lowest rank that the catalog reaches, by duality, nesting and splitting.

use super::stored::{CATALOG, Entry};
use crate::{Error, Scheme, Shape};

/// Past this, a small scheme with more levels serves better.
const LONGEST_SIDE: usize = 32;

/// Sides are in ascending order, since all six orders have the same rank.
type Sides = [usize; 3];

#[derive(Clone, Copy)]
enum Recipe {
    Classical,
    Stored(&'static Entry),
    /// The sides of the outer scheme.
    Nested(Sides),
    /// Which side is cut, and where.
    Split(usize, usize),
}

pub(super) fn best(shape: Shape, modulo_2: bool) -> Result<Scheme, Error> {
    if shape
        .checked()?
        .sides()
        .iter()
        .any(|&side| side > LONGEST_SIDE)
    {
        return Err(Error::unreadable(format!(
            "`best` takes sides up to {LONGEST_SIDE}, and {shape} has a longer one"
        )));
    }
    Recipes {
        known: vec![None; LONGEST_SIDE.pow(3)],
        modulo_2,
    }
    .build(shape.sides())
}

struct Recipes {
    known: Vec<Option<(usize, Recipe)>>,
    /// Whether schemes that hold only modulo 2 may be used.
    modulo_2: bool,
}

impl Recipes {
    fn find(&mut self, [x, y, z]: Sides) -> (usize, Recipe) {
        let m = x.min(y).min(z);
        let n = x.max(y).max(z);
        let sides @ [_, k, _] = [m, x + y + z - m - n, n];
        let place = ((m - 1) * LONGEST_SIDE + k - 1) * LONGEST_SIDE + n - 1;
        if let Some(known) = self.known[place] {
            return known;
        }
        let mut best = (m * k * n, Recipe::Classical);
        let mut consider = |rank, recipe| best = if rank < best.0 { (rank, recipe) } else { best };
        for entry in CATALOG
            .iter()
            .filter(|entry| entry.sides == sides && (self.modulo_2 || !entry.modulo_2))
        {
            consider(entry.rank, Recipe::Stored(entry));
        }
        // With a side of 1, the classical rank is the least.
        if m > 1 {
            let divisors = |side: usize| (1..=side).filter(move |part| side.is_multiple_of(*part));
            for outer in divisors(m)
                .flat_map(|x| divisors(k).flat_map(move |y| divisors(n).map(move |z| [x, y, z])))
            {
                if outer != [1; 3] && outer != sides && !outer.contains(&1) {
                    consider(
                        self.find(outer).0 * self.find(quotient(sides, outer)).0,
                        Recipe::Nested(outer),
                    );
                }
            }
            for (side, cut) in
                (0..3).flat_map(|side| (1..=sides[side] / 2).map(move |cut| (side, cut)))
            {
                let [first, second] = parts(sides, side, cut);
                consider(
                    self.find(first).0 + self.find(second).0,
                    Recipe::Split(side, cut),
                );
            }
        }
        *self.known[place].insert(best)
    }

    fn build(&mut self, wanted: Sides) -> Result<Scheme, Error> {
        let mut sides = wanted;
        sides.sort_unstable();
        let scheme = match self.find(sides).1 {
            Recipe::Classical => Scheme::classical(Shape::new(wanted[0], wanted[1], wanted[2]))?,
            Recipe::Stored(entry) => entry.scheme()?,
            Recipe::Nested(outer) => self
                .build(outer)?
                .nested(&self.build(quotient(sides, outer))?)?,
            Recipe::Split(side, cut) => {
                let [first, second] = parts(sides, side, cut);
                self.build(first)?.stacked(&self.build(second)?)?
            }
        };
        Ok(scheme
            .dual(Shape::new(wanted[0], wanted[1], wanted[2]))
            .expect("the same sides"))
    }
}

fn quotient(sides: Sides, outer: Sides) -> Sides {
    [0, 1, 2].map(|side| sides[side] / outer[side])
}

/// The two parts, each with the side that was cut first.
fn parts(sides: Sides, side: usize, cut: usize) -> [Sides; 2] {
    [cut, sides[side] - cut].map(|part| [part, sides[(side + 1) % 3], sides[(side + 2) % 3]])
}
