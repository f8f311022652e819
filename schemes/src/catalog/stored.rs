//! The schemes that are stored as files, in the `catalog` folder beside `src`.

use crate::{Error, Scheme, Verified, read};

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
        include_str!(concat!("../../catalog/", $($part,)* ".scheme"))
    };
}

pub(super) use text;

macro_rules! entry {
    ($m:literal x $k:literal x $n:literal: $rank:literal) => {
        Entry { sides: [$m, $k, $n], rank: $rank, modulo_2: false, text: text!($m "x" $k "x" $n) }
    };
}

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
    entry!(2 x 4 x 5: 33),
    entry!(2 x 4 x 6: 39),
    entry!(2 x 5 x 5: 40),
    entry!(2 x 5 x 6: 49),
    entry!(3 x 3 x 3: 23),
    entry!(3 x 3 x 4: 29),
    entry!(3 x 3 x 5: 36),
    entry!(3 x 3 x 6: 43),
    entry!(3 x 4 x 4: 38),
    entry!(3 x 4 x 5: 48),
    entry!(3 x 4 x 6: 57),
    entry!(3 x 5 x 5: 60),
    entry!(4 x 4 x 5: 63),
    entry!(5 x 5 x 5: 99),
    Entry {
        sides: [4; 3],
        rank: 47,
        modulo_2: true,
        text: text!("4x4x4-mod2"),
    },
];

pub(super) fn scheme(text: &str) -> Result<Scheme, Error> {
    Ok(read::from_text(text)?.into_scheme())
}

pub(super) fn strassen() -> Result<Verified, Error> {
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

    pub(super) fn scheme(&self) -> Result<Scheme, Error> {
        scheme(self.text)
    }
}
