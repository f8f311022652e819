//! The built-in schemes that have names.

use crate::{BilinearMap, Error, Form, Scheme, Shape, Tensor, best, read};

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
        Builtin { name: $name, parameters: &[], summary: $summary, build: |_| scheme(text!($name)) }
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
    Builtin { name: "complex", parameters: &[], summary: "the complex product", build: |_| complex() },
    Builtin {
        name: "classical",
        parameters: &["m", "k", "n"],
        summary: "the schoolbook product",
        build: |sizes| Scheme::classical(Shape::new(sizes[0], sizes[1], sizes[2])),
    },
    Builtin {
        name: "best",
        parameters: &["m", "k", "n"],
        summary: "the lowest rank over the integers that the catalog reaches",
        build: |sizes| best::best(Shape::new(sizes[0], sizes[1], sizes[2]), false),
    },
    Builtin {
        name: "best_mod2",
        parameters: &["m", "k", "n"],
        summary: "the same, with schemes that hold only modulo 2",
        build: |sizes| best::best(Shape::new(sizes[0], sizes[1], sizes[2]), true),
    },
];

/// The stored schemes.
pub const CATALOG: &[Entry] = &[
    Entry { sides: [2; 3], rank: 7, modulo_2: false, text: text!("winograd") },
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
    Entry { sides: [4; 3], rank: 47, modulo_2: true, text: text!("4x4x4-mod2") },
];

fn scheme(text: &str) -> Result<Scheme, Error> {
    Ok(read::from_text(text)?.into_scheme())
}

/// `(a0 + a1 i)(b0 + b1 i)` from `a0 b0`, `a1 b1` and `(a0 + a1)(b0 + b1)`.
fn complex() -> Result<Scheme, Error> {
    let entries =
        [([0, 0, 0], 1), ([1, 1, 0], -1), ([0, 1, 1], 1), ([1, 0, 1], 1)].map(|(at, sign)| (at, sign.into()));
    let form =
        |coefficients: [i64; 2]| coefficients.map(Into::into).into_iter().enumerate().collect::<Form>();
    let terms =
        [([1, 0], [1, -1]), ([0, 1], [-1, -1]), ([1, 1], [0, 1])].map(|(x, c)| [form(x), form(x), form(c)]);
    Scheme::from_terms(BilinearMap::Tensor(Tensor { lengths: [2; 3], entries: entries.into() }), terms)
}

impl Entry {
    /// The scheme expression that names it.
    pub fn name(&self) -> String {
        let [m, k, n] = self.sides;
        format!("best{}({m},{k},{n})", if self.modulo_2 { "_mod2" } else { "" })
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
