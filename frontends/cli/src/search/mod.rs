//! The search for schemes of low rank, on the flip graph of Kauers and Moosbauer.
//!
//! Several [`Walker`]s each wander among schemes modulo 2. After every round the best that they
//! have met are thinned, lifted to the integers or the rationals, and verified. A round is a fixed
//! number of steps for each walker, so threads change nothing but the time.

mod graph;
mod lift;
mod orbits;
mod terms;
mod walker;

use anyhow::Result;
use fastrand::Rng;
use mm_schemes::{Domain, Effort, Scheme, Shape, Verified};
use rayon::prelude::*;

pub use lift::LARGEST_LIFTED_VOLUME;
use orbits::OrbitWalker;
pub use orbits::Symmetry;
pub use terms::{LONGEST_SIDE, Terms};
use walker::{Walk, Walker};

const FLIPS_IN_A_ROUND: u64 = 1 << 19;

pub struct Search {
    walkers: Vec<Box<dyn Walk>>,
    modulo_2: bool,
    /// The best scheme modulo 2.
    lowest: Terms,
    /// The best that has been verified in the ring that was asked for.
    best: Verified,
    rounds: u64,
}

impl Search {
    pub fn new(
        shape: Shape,
        start: Option<Terms>,
        symmetry: Option<Symmetry>,
        walks: usize,
        seed: u64,
        modulo_2: bool,
    ) -> Result<Self> {
        let mut random = Rng::with_seed(seed);
        let lowest = start.clone().unwrap_or_else(Terms::unit).grown(shape);
        let best = if modulo_2 {
            lowest.scheme()?
        } else {
            Scheme::classical(shape)?.verify()?
        };
        let walker = |_| -> Box<dyn Walk> {
            match symmetry {
                Some(symmetry) => Box::new(OrbitWalker::new(shape.m, symmetry, random.fork())),
                None => Box::new(Walker::new(shape, start.clone(), random.fork())),
            }
        };
        let walkers = (0..walks).map(walker).collect();
        Ok(Self {
            walkers,
            modulo_2,
            lowest,
            best,
            rounds: 0,
        })
    }

    pub fn best(&self) -> &Verified {
        &self.best
    }

    pub fn lowest(&self) -> &Terms {
        &self.lowest
    }

    pub fn flips(&self) -> u64 {
        self.rounds * self.walkers.len() as u64 * FLIPS_IN_A_ROUND
    }

    /// Returns whether the best scheme improved.
    pub fn round(&mut self) -> Result<bool> {
        self.rounds += 1;
        let lowest = &self.lowest;
        self.walkers
            .par_iter_mut()
            .for_each(|walker| walker.walk(FLIPS_IN_A_ROUND, lowest));

        // Only the two most promising are worth the cost of lifting.
        let mut found: Vec<_> = self
            .walkers
            .iter_mut()
            .filter_map(|walker| walker.take_find(self.best.rank()))
            .collect();
        found.sort_by_key(Terms::size);
        found.truncate(2);
        if let Some(first) = found
            .first()
            .filter(|first| first.size() < self.lowest.size())
        {
            self.lowest = first.clone();
        }
        let verified = |terms: &Terms| -> Result<_> {
            let scheme = if self.modulo_2 {
                Some(terms.scheme()?)
            } else {
                lift::lift(terms)?
            };
            Ok(scheme.map(|scheme| scheme.optimised(Effort::QUICK)))
        };
        let schemes: Vec<_> = found.par_iter().map(verified).collect::<Result<_>>()?;
        let better = schemes
            .into_iter()
            .flatten()
            .min_by_key(merit)
            .filter(|scheme| merit(scheme) < merit(&self.best));
        Ok(better.map(|scheme| self.best = scheme).is_some())
    }
}

/// Less is better. Coefficients of 1 and -1 cost no multiplication.
fn merit(scheme: &Verified) -> (usize, bool, bool, usize) {
    let scales = scheme.coefficients().any(|coeff| !coeff.is_sign());
    (
        scheme.rank(),
        scheme.domain() == Domain::Rationals,
        scales,
        scheme.additions(),
    )
}
