//! The operations of the two commutative schemes, counted while they run.

use std::cell::Cell;
use std::ops::{Add, Mul, Sub};
use std::thread::LocalKey;

use mm_runtime::{Commutative, Halving, mm_scheme};
use num_traits::{One, Zero};
use serde_json::{Value, json};

/// An element that has no value, and only counts.
#[derive(Clone, Copy)]
struct Tally;

thread_local! {
    static PRODUCTS: Cell<usize> = const { Cell::new(0) };
    static ADDITIONS: Cell<usize> = const { Cell::new(0) };
}

fn count(counter: &'static LocalKey<Cell<usize>>) {
    counter.set(counter.get() + 1);
}

macro_rules! counted {
    ($($trait:ident $method:ident $counter:ident),*) => {$(
        impl $trait for Tally {
            type Output = Self;

            fn $method(self, _: Self) -> Self {
                count(&$counter);
                self
            }
        }
    )*};
}

counted!(Add add ADDITIONS, Sub sub ADDITIONS, Mul mul PRODUCTS);

impl Zero for Tally {
    fn zero() -> Self {
        Self
    }

    fn is_zero(&self) -> bool {
        false
    }
}

impl One for Tally {
    fn one() -> Self {
        Self
    }
}

impl Commutative for Tally {}

impl Halving for Tally {
    fn half(self) -> Self {
        self
    }
}

type Square = [[Tally; 8]; 8];

#[mm_scheme("winograd1968")]
fn winograd1968(a: &Square, b: &Square) -> Square;

#[mm_scheme("waksman")]
fn waksman(a: &Square, b: &Square) -> Square;

/// A row for each, at n = 8.
pub fn rows() -> Vec<Value> {
    let row = |name: &str, multiply: fn(&Square, &Square) -> Square| {
        multiply(&[[Tally; _]; _], &[[Tally; _]; _]);
        json!({ "name": name, "rank": PRODUCTS.take(), "additions": ADDITIONS.take() })
    };
    vec![row("winograd1968", winograd1968), row("waksman", waksman)]
}
