//! The moves of the flip graph. Each keeps the sum of the terms.

use fastrand::Rng;

use super::Terms;

/// Two terms that have the same factor on one side.
#[derive(Clone, Copy)]
struct Match {
    side: u8,
    terms: [u16; 2],
}

/// A scheme, with all the flips that it allows.
pub struct Vertex {
    terms: Terms,
    matches: Vec<Match>,
}

impl Vertex {
    pub fn new(terms: Terms) -> Self {
        let mut vertex = Self {
            terms,
            matches: Vec::new(),
        };
        vertex.reduce();
        vertex
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// `a b c + a b' c'` becomes `a (b + b') c + a b' (c + c')`. Returns whether there was a flip
    /// to make. One that adds more than `allowance` coefficients is passed over.
    #[inline]
    pub fn flip(&mut self, random: &mut Rng, allowance: Option<u32>) -> bool {
        let bits = random.u64(..);
        let Some(&Match { side, terms }) = self
            .matches
            .get((((bits >> 32) * self.matches.len() as u64) >> 32) as usize)
        else {
            return false;
        };
        let [i, j] = [terms[(bits & 1) as usize], terms[(!bits & 1) as usize]].map(usize::from);
        let [y, z] = [[1, 2], [2, 1], [2, 0], [0, 2], [0, 1], [1, 0]]
            [usize::from(side) * 2 + (bits >> 1 & 1) as usize];
        let factors = &self.terms.factors;
        let old = [factors[y][i], factors[z][j]];
        let new = [factors[y][i] ^ factors[y][j], factors[z][i] ^ factors[z][j]];
        let weight = |[x, y]: [u64; 2]| x.count_ones() + y.count_ones();
        if allowance.is_none_or(|allowance| weight(new) <= weight(old) + allowance)
            && self.set(y, i, new[0]) | self.set(z, j, new[1])
        {
            self.reduce();
        }
        true
    }

    /// Rewrites two terms as three, which opens new flips. This is the plus transition of Arai,
    /// Ichikawa and Hukushima.
    pub fn plus(&mut self, random: &mut Rng) {
        let [i, j] = [(); 2].map(|()| random.usize(..self.terms.rank()));
        let mut sides = [0, 1, 2];
        random.shuffle(&mut sides);
        let Ok([a, b, c]) = self.terms.factors.get_disjoint_mut(sides) else {
            return;
        };
        if i != j {
            a.push(a[i] ^ a[j]);
            b.push(b[j]);
            c.push(c[j]);
            a[j] = a[i];
            b[i] ^= b[j];
            c[j] ^= c[i];
            self.reduce();
        }
    }

    /// Returns whether the rank can now drop.
    #[inline]
    fn set(&mut self, side: usize, term: usize, factor: u64) -> bool {
        self.matches.retain(|pair| {
            (usize::from(pair.side) != side)
                | (pair.terms[0] != term as u16) & (pair.terms[1] != term as u16)
        });
        let factors = &mut self.terms.factors;
        let mut reducible = factor == 0;
        // Most factors match none, and this test is vectorised.
        if factors[side].iter().fold(false, |any, &other| {
            any | (other as u32 ^ (other >> 32) as u32 == factor as u32 ^ (factor >> 32) as u32)
        }) {
            for other in (0..factors[side].len())
                .filter(|&other| factors[side][other] == factor && other != term)
            {
                self.matches.push(Match {
                    side: side as u8,
                    terms: [term as u16, other as u16],
                });
                reducible |= (1..3)
                    .map(|step| &factors[(side + step) % 3])
                    .any(|next| next[term] == next[other]);
            }
        }
        factors[side][term] = factor;
        reducible
    }

    /// Drops terms that are zero, merges those that share two factors, and lists the matches anew.
    fn reduce(&mut self) {
        let factors = &mut self.terms.factors;
        'again: loop {
            self.matches.clear();
            for i in 0..factors[0].len() {
                if factors.iter().any(|side| side[i] == 0) {
                    factors.iter_mut().for_each(|side| _ = side.swap_remove(i));
                    continue 'again;
                }
                for (j, side) in (0..i).flat_map(|j| [(j, 0), (j, 1), (j, 2)]) {
                    if factors[side][i] != factors[side][j] {
                        continue;
                    }
                    let next = (side + 1) % 3;
                    let last = (side + 2) % 3;
                    if factors[next][i] == factors[next][j] {
                        factors[last][j] ^= std::mem::take(&mut factors[last][i]);
                        continue 'again;
                    }
                    self.matches.push(Match {
                        side: side as u8,
                        terms: [i as u16, j as u16],
                    });
                }
            }
            return;
        }
    }
}
