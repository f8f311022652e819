//! The built-in schemes that have names.

use crate::{Error, Scheme, Shape, read};

/// A name that scheme expressions know, with or without sizes after it.
pub(crate) struct Builtin {
    pub name: &'static str,
    /// The names of the sizes, such as `["m", "k", "n"]`.
    pub parameters: &'static [&'static str],
    /// Takes one size for each parameter.
    pub build: fn(&[usize]) -> Result<Scheme, Error>,
}

macro_rules! from_file {
    ($name:literal) => {
        Builtin {
            name: $name,
            parameters: &[],
            build: |_| {
                Ok(read::from_text(include_str!(concat!("../catalog/", $name, ".scheme")))?.into_scheme())
            },
        }
    };
}

pub(crate) const BUILTINS: &[Builtin] = &[
    from_file!("strassen"),
    from_file!("winograd"),
    from_file!("laderman"),
    Builtin {
        name: "classical",
        parameters: &["m", "k", "n"],
        build: |sizes| Scheme::classical(Shape::new(sizes[0], sizes[1], sizes[2])),
    },
];

impl Builtin {
    /// How to write it: `strassen`, `classical(m, k, n)`.
    pub fn usage(&self) -> String {
        match self.parameters {
            [] => self.name.to_owned(),
            parameters => format!("{}({})", self.name, parameters.join(", ")),
        }
    }
}
