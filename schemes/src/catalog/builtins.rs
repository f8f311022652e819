//! The names that scheme expressions know.

use super::best::best;
use super::stored::{scheme, strassen, text};
use crate::families::{aggregation, approximate, disjoint, padded};
use crate::{Error, Scheme, Shape};

/// A name that scheme expressions know, with or without sizes after it.
#[derive(Debug)]
pub struct Builtin {
    pub(crate) name: &'static str,
    /// The names of the sizes, such as `["m", "k", "n"]`.
    pub(crate) parameters: &'static [&'static str],
    /// What it is, in a few words.
    pub summary: &'static str,
    /// Takes one size for each parameter.
    pub(crate) build: fn(&[usize]) -> Result<Scheme, Error>,
}

macro_rules! named {
    ($name:literal, $summary:literal) => {
        Builtin {
            name: $name,
            parameters: &[],
            summary: $summary,
            build: |_| scheme(text!($name)),
        }
    };
}

macro_rules! family {
    ($name:literal ($($size:ident),*) $summary:literal, $build:expr) => {
        Builtin {
            name: $name,
            parameters: &[$(stringify!($size)),*],
            summary: $summary,
            build: |sizes| {
                let &[$($size),*] = sizes else { unreachable!("one size for each parameter") };
                $build
            },
        }
    };
}

/// Every name.
pub const BUILTINS: &[Builtin] = &[
    named!("strassen", "Strassen's scheme"),
    named!("winograd", "Winograd's variant of it"),
    named!("laderman", "Laderman's scheme"),
    named!(
        "bini",
        "the approximate scheme of Bini, Capovani, Lotti and Romani"
    ),
    named!("complex", "the complex product"),
    named!("karatsuba", "Karatsuba's polynomial product"),
    named!("toom3", "Toom's polynomial product"),
    family!("classical"(m, k, n) "the schoolbook product", Scheme::classical(Shape::new(m, k, n))),
    family!("best"(m, k, n) "the lowest rank over the integers that the catalog reaches",
        best(Shape::new(m, k, n), false)),
    family!("best_mod2"(m, k, n) "the same, with schemes that hold only modulo 2",
        best(Shape::new(m, k, n), true)),
    family!("pan1972"(n) "aggregates of two terms, for even n", aggregation::pan1972(n)),
    family!("pan1978"(n) "aggregates of three terms, for even n", aggregation::pan1978(n)),
    family!("pan1980"(n) "the same with fewer corrections", aggregation::pan1980(n)),
    family!("drevet_islam_schost"(n) "the same on padded blocks, over Q", padded::drevet_islam_schost(n)),
    family!("pan1982"(n) "the same with corrections by Strassen's scheme, over Q",
        padded::pan1982(n, &strassen()?)),
    family!("schwartz_zwecher"(n) "the same with n/2 + 1 fewer, for n other than 16",
        padded::schwartz_zwecher(n, &strassen()?)),
    family!("disjoint2"(m, k, n) "an m x k x n product and a k x n x m one", disjoint::two(Shape::new(m, k, n))),
    family!("disjoint3"(n) "three n x n products, for even n", disjoint::three(n)),
    family!("disjoint2_apa"(m, k, n) "the two products, approximately", approximate::two(Shape::new(m, k, n))),
    family!("schonhage"(m, n) "an outer product and an inner one, approximately", approximate::schonhage(m, n)),
];

impl Builtin {
    /// How to write it: `strassen`, `classical(m, k, n)`.
    pub fn usage(&self) -> String {
        match self.parameters {
            [] => self.name.to_owned(),
            parameters => format!("{}({})", self.name, parameters.join(", ")),
        }
    }

    /// Whether it takes sizes.
    pub fn is_family(&self) -> bool {
        !self.parameters.is_empty()
    }
}
