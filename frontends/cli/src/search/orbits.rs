//! A walk among square schemes that have a symmetry, after Moosbauer and Poole (2025).
//!
//! It flips one term of each orbit, and the others follow. So the graph is far smaller. A few terms
//! that the symmetry fixes are set at the start, and never move.

use fastrand::Rng;
use mm_schemes::Shape;

use super::Terms;
use super::terms::LONGEST_SIDE;
use super::walker::Walk;

/// Flips between plus transitions.
const PLUS_INTERVAL: u64 = 50_000;
/// Flips with no gain, after which a walk starts again.
const PATIENCE: u64 = 30_000_000;
/// Orbits by which a walk may climb above its fewest.
const HEADROOM: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Symmetry {
    /// The three factors may be cycled.
    Cyclic,
    /// They may, and the order of all rows and columns may be reversed. It needs an even side.
    Mirrored,
}

/// A symmetry of the product of this side.
#[derive(Clone, Copy)]
struct Group {
    symmetry: Symmetry,
    side: usize,
}

impl Group {
    fn mirror(self, factor: u64) -> u64 {
        match self.symmetry {
            Symmetry::Cyclic => factor,
            Symmetry::Mirrored => {
                factor.reverse_bits() >> ((LONGEST_SIDE + 1) * (LONGEST_SIDE - self.side))
            }
        }
    }

    /// The same for a factor and its mirror image.
    fn key(self, factor: u64) -> u64 {
        factor.min(self.mirror(factor))
    }

    fn orbit(self, [a, b, c]: [u64; 3]) -> Vec<[u64; 3]> {
        let mut terms = vec![[a, b, c], [b, c, a], [c, a, b]];
        if self.symmetry == Symmetry::Mirrored {
            terms.extend(
                terms
                    .clone()
                    .into_iter()
                    .map(|term| term.map(|x| self.mirror(x))),
            );
        }
        terms
    }

    /// The diagonal, cut into pairs. Each gives a fixed term, whose three factors are its sum.
    fn parts(self) -> Vec<Vec<usize>> {
        let part = |index: usize| match self.symmetry {
            Symmetry::Cyclic if 2 * index + 1 == self.side => vec![index],
            Symmetry::Cyclic => vec![index, self.side - 1 - index],
            Symmetry::Mirrored => vec![2 * index, 2 * index + 1],
        };
        (0..self.side.div_ceil(2)).map(part).collect()
    }

    /// One term of each orbit: those of the classical product, and those that cancel what the fixed
    /// terms add to it.
    fn start(self) -> Vec<u64> {
        let parts = self.parts();
        let mut terms = Vec::new();
        for [i, j, h] in self.shape().triples().filter(|[i, j, h]| i != j || j != h) {
            terms.push([entry(i, j), entry(j, h), entry(h, i)]);
            if parts
                .iter()
                .any(|part| [i, j, h].iter().all(|x| part.contains(x)))
            {
                terms.push([i, j, h].map(|x| entry(x, x)));
            }
        }
        terms.retain(|term| self.orbit(*term).iter().min() == Some(term));
        terms.concat()
    }

    fn shape(self) -> Shape {
        Shape::new(self.side, self.side, self.side)
    }

    fn terms(self, factors: &[u64]) -> Terms {
        let fixed = self.parts().into_iter();
        let fixed = fixed.map(|part| [part.iter().map(|&x| entry(x, x)).sum(); 3]);
        let orbits = factors
            .as_chunks()
            .0
            .iter()
            .flat_map(|&term| self.orbit(term));
        let terms: Vec<[u64; 3]> = fixed.chain(orbits).collect();
        Terms {
            shape: self.shape(),
            factors: [0, 1, 2].map(|side| terms.iter().map(|term| term[side]).collect()),
        }
    }
}

fn entry(row: usize, col: usize) -> u64 {
    1 << (row * LONGEST_SIDE + col)
}

/// The place of the factor that comes this many steps after another, round their term.
fn turned(place: usize, steps: usize) -> usize {
    place - place % 3 + (place + steps) % 3
}

pub struct OrbitWalker {
    group: Group,
    random: Rng,
    /// Three for each orbit.
    factors: Vec<u64>,
    /// A hash of each one's key, since 32 bits are compared in vectors.
    hashes: Vec<u32>,
    /// Places in different orbits whose factors have one key.
    matches: Vec<[u16; 2]>,
    /// The latest scheme of the fewest orbits since the start.
    lowest: Vec<u64>,
    /// Flips since that number was reached.
    idle: u64,
    /// Whether `lowest` has not been offered yet.
    is_news: bool,
}

impl OrbitWalker {
    pub fn new(side: usize, symmetry: Symmetry, random: Rng) -> Self {
        let group = Group { symmetry, side };
        let mut walker = Self {
            group,
            random,
            factors: group.start(),
            hashes: Vec::new(),
            matches: Vec::new(),
            lowest: group.start(),
            idle: 0,
            is_news: true,
        };
        walker.list_matches();
        walker
    }

    /// Drops the orbits that are zero too.
    fn list_matches(&mut self) {
        let terms = self.factors.as_chunks::<3>().0.iter();
        let factors: Vec<u64> = terms
            .filter(|term| !term.contains(&0))
            .flatten()
            .copied()
            .collect();
        self.factors.clear();
        self.hashes.clear();
        self.matches.clear();
        for (place, factor) in factors.into_iter().enumerate() {
            self.factors.push(0);
            self.hashes.push(0);
            self.set(place, factor);
        }
    }

    #[inline]
    fn set(&mut self, place: usize, factor: u64) {
        self.matches
            .retain(|pair| (pair[0] != place as u16) & (pair[1] != place as u16));
        let key = self.group.key(factor);
        let hash = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
        if self
            .hashes
            .iter()
            .fold(false, |any, &other| any | (other == hash))
        {
            for (other, _) in self.hashes.iter().enumerate().filter(|(_, x)| **x == hash) {
                if other / 3 != place / 3 && self.group.key(self.factors[other]) == key {
                    self.matches.push([place as u16, other as u16]);
                }
            }
        }
        self.factors[place] = factor;
        self.hashes[place] = hash;
    }

    /// As for one term of each orbit, once they are turned to share their first factor. Returns
    /// whether there was a flip to make.
    #[inline]
    fn flip(&mut self) -> bool {
        let bits = self.random.u64(..);
        let Some(pair) = self
            .matches
            .get((((bits >> 32) * self.matches.len() as u64) >> 32) as usize)
        else {
            return false;
        };
        let [i, j] = [bits & 1, !bits & 1].map(|which| usize::from(pair[which as usize]));
        // A factor that is its own mirror image matches either way.
        let is_own_image = self.factors[i] == self.group.mirror(self.factors[i]);
        if self.factors[i] != self.factors[j] || is_own_image && bits & 4 > 0 {
            for place in [0, 1, 2].map(|steps| turned(j, steps)) {
                self.factors[place] = self.group.mirror(self.factors[place]);
            }
        }
        let [y, z] = if bits & 2 == 0 { [1, 2] } else { [2, 1] };
        let new =
            [y, z].map(|steps| self.factors[turned(i, steps)] ^ self.factors[turned(j, steps)]);
        self.set(turned(i, y), new[0]);
        self.set(turned(j, z), new[1]);
        if new.contains(&0) || self.merge([turned(i, y), turned(j, z)]) {
            self.list_matches();
        }
        true
    }

    /// Makes one orbit of two that share two factors, one of them at these places. Returns whether
    /// there were such.
    #[inline]
    fn merge(&mut self, changed: [usize; 2]) -> bool {
        // The newest matches are last.
        let pairs = self.matches.iter().rev().map(|pair| pair.map(usize::from));
        for [i, j] in pairs.take_while(|[place, _]| changed.contains(place)) {
            for [shared, other] in [[1, 2], [2, 1]] {
                if self.hashes[turned(i, shared)] != self.hashes[turned(j, shared)] {
                    continue;
                }
                let term = [0, shared, other].map(|steps| self.factors[turned(j, steps)]);
                let own = [0, shared].map(|steps| self.factors[turned(i, steps)]);
                let images = [term, term.map(|factor| self.group.mirror(factor))];
                if let Some([.., rest]) = images.into_iter().find(|image| image[..2] == own) {
                    self.factors[turned(i, other)] ^= rest;
                    self.factors[j] = 0;
                    return true;
                }
            }
        }
        false
    }

    /// Rewrites two orbits as three, as [`Vertex::plus`](super::graph::Vertex::plus) does terms.
    fn plus(&mut self) {
        if self.factors.is_empty() {
            return;
        }
        let [i, j] = [(); 2].map(|()| self.random.usize(..self.factors.len()));
        if i / 3 != j / 3 {
            let [first, second] =
                [i, j].map(|place| [0, 1, 2].map(|steps| self.factors[turned(place, steps)]));
            self.factors
                .extend([first[0] ^ second[0], second[1], second[2]]);
            self.factors[j] = first[0];
            self.factors[turned(i, 1)] ^= second[1];
            self.factors[turned(j, 2)] ^= first[2];
            self.list_matches();
        }
    }

    fn jump(&mut self, can_flip: bool) {
        if self.factors.len() == self.lowest.len() {
            self.lowest.clone_from(&self.factors);
        }
        if self.idle > PATIENCE {
            *self = Self::new(self.group.side, self.group.symmetry, self.random.fork());
        } else if self.factors.len() < self.lowest.len() + 3 * HEADROOM {
            self.plus();
        } else if !can_flip || self.random.u8(..64) == 0 {
            self.factors.clone_from(&self.lowest);
            self.list_matches();
        }
    }
}

impl Walk for OrbitWalker {
    fn walk(&mut self, flips: u64, _: &Terms) {
        for _ in 0..flips {
            let moved = self.flip();
            self.idle += if moved { 1 } else { 100 };
            if self.factors.len() < self.lowest.len() {
                self.lowest.clone_from(&self.factors);
                self.idle = 0;
                self.is_news = true;
            } else if !moved || self.idle.is_multiple_of(PLUS_INTERVAL) {
                self.jump(moved);
            }
        }
    }

    fn take_find(&mut self, rank: usize) -> Option<Terms> {
        let terms = self.group.terms(&self.lowest);
        let is_find = terms.rank() <= rank && std::mem::take(&mut self.is_news);
        is_find.then(|| super::walker::sparsest(terms, &mut self.random))
    }
}
