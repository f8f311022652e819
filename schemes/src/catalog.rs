//! The built-in schemes that have names.

use crate::families::{aggregation, approximate, disjoint, padded};
use crate::{Error, Scheme, Shape, Verified, best, read};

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

/// A file of the catalog from which `best` builds.
#[derive(Debug)]
pub struct Entry {
    /// In ascending order.
    pub sides: [usize; 3],
    /// Known without reading the file.
    pub rank: usize,
    /// Whether it holds only modulo 2, and not over the integers.
    pub modulo_2: bool,
    text: &'static str,
}

macro_rules! text {
    ($($part:literal)*) => {
        include_str!(concat!("../catalog/", $($part,)* ".scheme"))
    };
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

macro_rules! entry {
    ($m:literal x $k:literal x $n:literal: $rank:literal) => {
        Entry { sides: [$m, $k, $n], rank: $rank, modulo_2: false, text: text!($m "x" $k "x" $n) }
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
        best::best(Shape::new(m, k, n), false)),
    family!("best_mod2"(m, k, n) "the same, with schemes that hold only modulo 2",
        best::best(Shape::new(m, k, n), true)),
    family!("pan1972"(n) "aggregates of two terms, for even n", aggregation::pan1972(n)),
    family!("pan1978"(n) "aggregates of three terms, for even n", aggregation::pan1978(n)),
    family!("pan1980"(n) "the same with fewer corrections", aggregation::pan1980(n)),
    family!("drevet_islam_schost"(n) "the same on padded blocks, over Q", padded::drevet_islam_schost(n)),
    family!("pan1982"(n) "the same with corrections by Strassen's scheme, over Q", padded::pan1982(n)),
    family!("schwartz_zwecher"(n) "the same with n/2 + 1 fewer, for n other than 16", padded::schwartz_zwecher(n)),
    family!("disjoint2"(m, k, n) "an m x k x n product and a k x n x m one", disjoint::two(Shape::new(m, k, n))),
    family!("disjoint3"(n) "three n x n products, for even n", disjoint::three(n)),
    family!("disjoint2_apa"(m, k, n) "the two products, approximately", approximate::two(Shape::new(m, k, n))),
    family!("schonhage"(m, n) "an outer product and an inner one, approximately", approximate::schonhage(m, n)),
];

/// The stored schemes.
pub const CATALOG: &[Entry] = &[
    Entry {
        sides: [2; 3],
        rank: 7,
        modulo_2: false,
        text: text!("winograd"),
    },
    entry!(2 x 2 x 3: 11),
    entry!(2 x 2 x 4: 14),
    entry!(2 x 2 x 5: 18),
    entry!(2 x 3 x 3: 15),
    entry!(2 x 3 x 4: 20),
    entry!(2 x 3 x 5: 25),
    entry!(2 x 4 x 4: 26),
    entry!(3 x 3 x 3: 23),
    entry!(3 x 3 x 4: 29),
    entry!(3 x 3 x 5: 36),
    entry!(3 x 4 x 4: 38),
    entry!(3 x 4 x 5: 48),
    Entry {
        sides: [4; 3],
        rank: 47,
        modulo_2: true,
        text: text!("4x4x4-mod2"),
    },
];

fn scheme(text: &str) -> Result<Scheme, Error> {
    Ok(read::from_text(text)?.into_scheme())
}

pub(crate) fn strassen() -> Result<Verified, Error> {
    read::from_text(text!("strassen"))
}

impl Entry {
    /// The scheme expression that names it.
    pub fn name(&self) -> String {
        let [m, k, n] = self.sides;
        format!(
            "best{}({m},{k},{n})",
            if self.modulo_2 { "_mod2" } else { "" }
        )
    }

    pub(crate) fn scheme(&self) -> Result<Scheme, Error> {
        scheme(self.text)
    }
}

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
