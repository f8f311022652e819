//! A scheme before its element type is known. One type may be multiplied as another.

use std::marker::PhantomData;

use crate::element::ring::Ring;
use crate::kernel::{Level, Pass};
use crate::scheme::{Constant, Facts, Scheme};

pub(crate) trait Recipe: Copy {
    /// Its level for `T`, with sums by `P`. `None` leaves the scheme to the kernel.
    fn level<T: Ring, P: Pass<T>>(self, constant: impl Fn(Constant) -> T) -> Option<Level<T>>;
}

#[derive(Clone, Copy)]
pub(crate) struct Automatic;

impl Recipe for Automatic {
    #[inline]
    fn level<T: Ring, P: Pass<T>>(self, _: impl Fn(Constant) -> T) -> Option<Level<T>> {
        None
    }
}

pub(crate) struct Named<S>(PhantomData<S>);

impl<S> Named<S> {
    pub const NEW: Self = Self(PhantomData);
}

impl<S> Copy for Named<S> {}

impl<S> Clone for Named<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: Scheme> Recipe for Named<S> {
    #[inline]
    fn level<T: Ring, P: Pass<T>>(self, constant: impl Fn(Constant) -> T) -> Option<Level<T>> {
        if const { S::FACTS.compact().is_some() } {
            Some(Level::compact(S::FACTS, constant))
        } else {
            Some(Level::compiled::<S, P>(constant))
        }
    }
}

/// Of a compact program.
impl Recipe for &'static Facts {
    fn level<T: Ring, P: Pass<T>>(self, constant: impl Fn(Constant) -> T) -> Option<Level<T>> {
        Some(Level::compact(self, constant))
    }
}
