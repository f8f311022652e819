//! Rings that show what a product does with its elements.

use std::cell::Cell;
use std::ops::{Add, Mul, Sub};
use std::sync::atomic::{AtomicIsize, Ordering::SeqCst};

use num_traits::{Inv, One, Zero};

use crate::Sample;

/// Implements the operators and identities of a ring from expressions.
macro_rules! ring {
    ([$($generics:tt)*] $ring:ty, $x:ident, $y:ident, $add:expr, $sub:expr, $mul:expr, $small:expr) => {
        ring!(@operator [$($generics)*] $ring, Add add, $x, $y, $add);
        ring!(@operator [$($generics)*] $ring, Sub sub, $x, $y, $sub);
        ring!(@operator [$($generics)*] $ring, Mul mul, $x, $y, $mul);

        impl<$($generics)*> Sample for $ring {
            fn from_small($x: i8) -> Self {
                $small
            }
        }

        impl<$($generics)*> Zero for $ring {
            fn zero() -> Self {
                Self::from_small(0)
            }

            fn is_zero(&self) -> bool {
                *self == Self::zero()
            }
        }

        impl<$($generics)*> One for $ring {
            fn one() -> Self {
                Self::from_small(1)
            }
        }
    };
    (@operator [$($generics:tt)*] $ring:ty, $trait:ident $method:ident, $x:ident, $y:ident, $body:expr) => {
        #[allow(clippy::suspicious_arithmetic_impl, reason = "these operators reduce and count")]
        impl<$($generics)*> $trait for $ring {
            type Output = Self;

            fn $method(self, $y: Self) -> Self {
                let $x = self;
                $body
            }
        }
    };
}

/// A 2 x 2 integer matrix on the heap. It is not `Copy`, and does not commute.
#[derive(Clone, Debug, PartialEq)]
pub struct Block(Box<[i64; 4]>);

impl Block {
    fn from_fn(entry: impl Fn(usize) -> i64) -> Self {
        Self(Box::new(std::array::from_fn(entry)))
    }
}

ring!([] Block, x, y,
    Self::from_fn(|at| x.0[at] + y.0[at]),
    Self::from_fn(|at| x.0[at] - y.0[at]),
    Self::from_fn(|at| x.0[at & 2] * y.0[at & 1] + x.0[at | 1] * y.0[at | 2]),
    { let x = i64::from(x); Self(Box::new([x, x * x - x, x * x * x - x, x * x])) });

/// Integers modulo a prime.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Residue<const P: i64>(i64);

ring!([const P: i64] Residue<P>, x, y,
    Self((x.0 + y.0) % P), Self((x.0 + P - y.0) % P), Self(x.0 * y.0 % P), Self(i64::from(x).rem_euclid(P)));

impl<const P: i64> Inv for Residue<P> {
    type Output = Self;

    fn inv(self) -> Self {
        Self(
            (1..P)
                .find(|other| other * self.0 % P == 1)
                .expect("a unit"),
        )
    }
}

impl mm_runtime::Characteristic2 for Residue<2> {}

/// No ring at all: its sums saturate, so their order matters, its products do not commute, and it
/// cannot subtract.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clamped(i32);

ring!([] Clamped, x, y,
    Self((x.0 + y.0).clamp(-40, 40)),
    panic!("{x:?} - {y:?} has no value"),
    if x.0 == 1 { y } else { Self((x.0 * y.0.abs()).clamp(-40, 40)) },
    Self(x.into()));

/// An integer that counts the operations of its thread. It owns memory, as costly elements do.
#[derive(Clone, Debug, PartialEq)]
pub struct Counted(Box<i64>);

thread_local!(static COUNTS: Cell<[usize; 2]> = const { Cell::new([0; 2]) });

impl Counted {
    /// The result of `work`, its multiplications, and its additions and subtractions.
    pub fn during<R>(work: impl FnOnce() -> R) -> (R, usize, usize) {
        COUNTS.set([0; 2]);
        let result = work();
        let [products, sums] = COUNTS.get();
        (result, products, sums)
    }

    fn after(operation: usize, value: i64) -> Self {
        let mut counts = COUNTS.get();
        counts[operation] += 1;
        COUNTS.set(counts);
        Self(Box::new(value))
    }
}

ring!([] Counted, x, y,
    Self::after(1, *x.0 + *y.0), Self::after(1, *x.0 - *y.0), Self::after(0, *x.0 * *y.0), Self(Box::new(x.into())));

impl mm_runtime::Commutative for Counted {}

impl mm_runtime::Halving for Counted {
    fn half(self) -> Self {
        assert!(*self.0 % 2 == 0, "only a double is halved");
        Self(Box::new(*self.0 / 2))
    }
}

/// An integer that counts its live values, and panics in a chosen multiplication.
#[derive(Debug, PartialEq)]
pub struct Fragile(i64);

/// The values of [`Fragile`] that have been made and not dropped.
pub static LIVE: AtomicIsize = AtomicIsize::new(0);
/// The multiplications of [`Fragile`] values until one panics.
pub static FUSE: AtomicIsize = AtomicIsize::new(-1);

impl Fragile {
    fn new(value: i64) -> Self {
        LIVE.fetch_add(1, SeqCst);
        Self(value)
    }
}

impl Clone for Fragile {
    fn clone(&self) -> Self {
        Self::new(self.0)
    }
}

impl Drop for Fragile {
    fn drop(&mut self) {
        LIVE.fetch_sub(1, SeqCst);
    }
}

ring!([] Fragile, x, y,
    Self::new(x.0 + y.0),
    Self::new(x.0 - y.0),
    { assert!(FUSE.fetch_sub(1, SeqCst) != 0, "the fuse has blown"); Self::new(x.0 * y.0) },
    Self::new(x.into()));
