//! One row of the table: a product, the two loops, and any peers.

use std::array::from_fn;
use std::hint::black_box;
use std::time::Duration;

use mm_timing::{race_in_turns, random};

use crate::elements::Element;

/// A name, and a way to form the product this many times.
pub type Rival<'a> = (&'static str, Box<dyn FnMut(usize) + 'a>);

const ROUNDS: usize = 15;
const TURN: Duration = Duration::from_millis(1);

#[inline(never)]
fn ijk<T: Element, const M: usize, const K: usize, const N: usize>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
) -> [[T; N]; M] {
    let mut c = T::zeros();
    for (sums, row) in c.iter_mut().zip(a) {
        for (j, entry) in sums.iter_mut().enumerate() {
            let mut sum = T::zero();
            for p in 0..K {
                sum.add_product(&row[p], &b[p][j]);
            }
            *entry = sum;
        }
    }
    c
}

#[inline(never)]
fn ikj<T: Element, const M: usize, const K: usize, const N: usize>(
    a: &[[T; K]; M],
    b: &[[T; N]; K],
) -> [[T; N]; M] {
    let mut c = T::zeros();
    for (sums, factors) in c.iter_mut().zip(a) {
        for (factor, row) in factors.iter().zip(b) {
            for j in 0..N {
                sums[j].add_product(factor, &row[j]);
            }
        }
    }
    c
}

/// Each gets a loop of its own, since an indirect call would cost as much as the smallest products.
pub fn rival<'a, A, B, C: 'a>(
    name: &'static str,
    product: impl Fn(&A, &B) -> C + 'a,
    a: &'a A,
    b: &'a B,
) -> Rival<'a> {
    let run = move |calls| {
        for _ in 0..calls {
            black_box(&product(black_box(a), black_box(b)));
        }
    };
    (name, Box::new(run))
}

pub struct Contest {
    filters: Vec<String>,
}

impl Contest {
    pub fn from_arguments() -> Self {
        println!("Time for one call, and speed over each rival: the median of {ROUNDS} rounds.");
        let arguments = std::env::args().skip(1);
        let filters = arguments.filter(|word| !word.starts_with("--")).collect();
        Self { filters }
    }

    pub fn row<T: Element, const M: usize, const K: usize, const N: usize>(
        &self,
        options: &'static str,
        product: impl Fn(&[[T; K]; M], &[[T; N]; K]) -> [[T; N]; M],
        peers: impl for<'a> Fn(&'a [[T; K]; M], &'a [[T; N]; K]) -> Vec<Rival<'a>>,
    ) {
        let name = format!("{} {M}x{K}x{N} {options}", T::name());
        if !self.filters.iter().all(|filter| name.contains(filter)) {
            return;
        }
        let a = &*operand(1);
        let b = &*operand(2);
        let found = product(a, b);
        let expected = ijk(a, b);
        let mut pairs = found.as_flattened().iter().zip(expected.as_flattened());
        assert!(
            pairs.all(|(x, y)| x.is_near(y)),
            "{name} disagrees with the loop"
        );

        let mut rivals = vec![
            rival(options, product, a, b),
            rival("ijk", ijk, a, b),
            rival("ikj", ikj, a, b),
        ];
        rivals.extend(peers(a, b));
        report(&name, rivals, T::BATCH.div_ceil(M * K * N));
    }
}

fn operand<T: Element, const ROWS: usize, const COLS: usize>(seed: u64) -> Box<[[T; COLS]; ROWS]> {
    let entries = random(ROWS, COLS, seed, T::new);
    Box::new(from_fn(|i| from_fn(|j| entries[(i, j)].clone())))
}

/// The first rival is ours, and the next two are the loops.
fn report(name: &str, mut rivals: Vec<Rival>, calls: usize) {
    let times = race_in_turns(TURN, rivals.len(), ROUNDS, Duration::ZERO, |at| {
        rivals[at].1(calls)
    });
    let speed = |at: usize| times[0].speed_over(&times[at])[1];
    let nanoseconds = times[0].typical() * 1e9 / calls as f64;
    let faster = if speed(1) < speed(2) { 1 } else { 2 };
    print!("{name:44}{nanoseconds:11.1} ns");
    for at in std::iter::once(faster).chain(3..rivals.len()) {
        print!("{:7.2}x {}", speed(at), rivals[at].0);
    }
    println!();
}
