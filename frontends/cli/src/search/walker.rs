//! One random walk, and when it grows, jumps or starts again.

use fastrand::Rng;
use mm_schemes::Shape;

use super::Terms;
use super::graph::Vertex;

/// Flips between plus transitions.
const PLUS_INTERVAL: u64 = 20_000;
/// How far above its lowest rank a walk may climb.
const HEADROOM: usize = 2;

pub trait Walk: Send {
    /// `best` is the best scheme of any walk.
    fn walk(&mut self, flips: u64, best: &Terms);

    /// A sparse form of this walk's best scheme, if it is new, of the whole shape, and of at most
    /// this rank.
    fn take_find(&mut self, rank: usize) -> Option<Terms>;
}

/// A walk grows a small scheme one side at a time, since a good small scheme leads to a good large
/// one.
pub struct Walker {
    goal: Shape,
    start: Option<Terms>,
    random: Rng,
    vertex: Vertex,
    /// The latest scheme of the lowest rank at this shape.
    lowest: Terms,
    /// Flips since that rank was reached.
    idle: u64,
    /// Idle flips after which a scheme of 64 classical products is given up. It grows with each
    /// start.
    patience: u64,
    /// Whether `lowest` has not been offered yet.
    is_news: bool,
}

impl Walker {
    pub fn new(goal: Shape, start: Option<Terms>, random: Rng) -> Self {
        let lowest = start.clone().unwrap_or_else(Terms::unit);
        let vertex = Vertex::new(lowest.clone());
        Self {
            goal,
            start,
            random,
            vertex,
            lowest,
            idle: 0,
            patience: 1 << 23,
            is_news: true,
        }
    }

    fn jump(&mut self, can_flip: bool, best: &Terms) {
        let rank = self.vertex.terms().rank();
        let shape = self.lowest.shape;
        if rank == self.lowest.rank() {
            self.lowest.clone_from(self.vertex.terms());
        }
        if self.idle > (self.patience * (shape.volume() as u64).pow(2)) >> 12 {
            self.move_on(best);
        } else if rank < self.lowest.rank() + HEADROOM {
            self.vertex.plus(&mut self.random);
        } else if !can_flip || self.random.u8(..64) == 0 {
            self.vertex = Vertex::new(self.lowest.clone());
        }
    }

    fn move_on(&mut self, best: &Terms) {
        let mut sides = self.lowest.shape.sides();
        let goal = self.goal.sides();
        let short: Vec<usize> = (0..3).filter(|&side| sides[side] < goal[side]).collect();
        self.lowest = if let Some(side) = self.random.choice(short) {
            sides[side] += 1;
            self.lowest
                .clone()
                .grown(Shape::new(sides[0], sides[1], sides[2]))
        } else {
            self.patience += self.patience / 16;
            match (self.random.u8(..4), &self.start) {
                (0, _) => best.clone(),
                (_, Some(start)) => start.clone(),
                (1, None) => Terms::unit().grown(self.goal),
                (_, None) => Terms::unit(),
            }
        };
        self.vertex = Vertex::new(self.lowest.clone());
        self.idle = 0;
        self.is_news = true;
    }
}

impl Walk for Walker {
    fn walk(&mut self, flips: u64, best: &Terms) {
        for _ in 0..flips {
            let moved = self.vertex.flip(&mut self.random, None);
            self.idle += if moved { 1 } else { 100 };
            let rank = self.vertex.terms().rank();
            if rank < self.lowest.rank() {
                self.lowest = self.vertex.terms().clone();
                self.idle = 0;
                self.is_news = true;
            } else if !moved || self.idle.is_multiple_of(PLUS_INTERVAL) {
                self.jump(moved, best);
            }
        }
    }

    fn take_find(&mut self, rank: usize) -> Option<Terms> {
        let is_good = self.lowest.shape == self.goal && self.lowest.rank() <= rank;
        let is_find = is_good && std::mem::take(&mut self.is_news);
        is_find.then(|| sparsest(self.lowest.clone(), &mut self.random))
    }
}

/// An equivalent scheme with few coefficients.
pub fn sparsest(mut sparsest: Terms, random: &mut Rng) -> Terms {
    for _ in 0..16 {
        let mut vertex = Vertex::new(sparsest.clone());
        for allowance in (0..2000).map(|step| u32::from(step < 1000 && step % 4 == 0) * 3) {
            vertex.flip(random, Some(allowance));
        }
        let mut terms = vertex.terms().clone();
        terms.thin(200, random);
        if terms.size() <= sparsest.size() {
            sparsest = terms;
        }
    }
    sparsest
}
