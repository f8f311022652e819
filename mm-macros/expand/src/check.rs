//! From the tokens that name a scheme to a verified one that can be compiled.

use std::path::{Path, PathBuf};

use mm_schemes::{Effort, Shape, Verified, read};
use proc_macro2::Span;
use syn::{Error, LitStr, Result};

use crate::parse::Source;

/// An exact scheme for one matrix product.
pub(crate) struct Checked {
    pub scheme: Verified,
    pub shape: Shape,
    pub name: String,
    /// The tokens that named it.
    pub span: Span,
    /// The files whose changes must rebuild the crate.
    pub files: Vec<PathBuf>,
}

impl Checked {
    pub fn load(source: &Source) -> Result<Self> {
        let checked = match source {
            Source::Expression(text) => {
                Self::new(mm_schemes::evaluate(&text.value()), text.value(), text.span())?
            }
            Source::File { path, entry } => {
                let base = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default();
                let (name, entry) = (path.value(), entry.as_ref().map(LitStr::value));
                let loaded = read::from_file(&base, Path::new(&name), entry.as_deref());
                let files =
                    loaded.iter().flat_map(|loaded| &loaded.files).flat_map(std::path::absolute).collect();
                Self { files, ..Self::new(loaded.map(|loaded| loaded.scheme), name, path.span())? }
            }
        };
        Ok(Self { scheme: checked.scheme.optimised(Effort::QUICK), ..checked })
    }

    /// A scheme that was loaded before, and written out.
    pub fn from_text(text: &LitStr, span: Span) -> Result<Self> {
        Self::new(read::from_text(&text.value()), String::new(), span)
    }

    /// Takes the place of a scheme that was refused, so that its uses raise no further errors.
    pub fn stand_in() -> Self {
        let name = "classical(1, 1, 1)";
        Self::new(mm_schemes::evaluate(name), name.into(), Span::call_site()).expect("a built-in scheme")
    }

    fn new(
        scheme: std::result::Result<Verified, mm_schemes::Error>,
        name: String,
        span: Span,
    ) -> Result<Self> {
        let scheme = scheme.map_err(|error| Error::new(span, error))?;
        let Some(shape) = scheme.map().shape() else {
            return Err(Error::new(
                span,
                "this scheme is correct, but it is not for a single matrix product",
            ));
        };
        if scheme.is_approximate() {
            return Err(Error::new(
                span,
                "this scheme is approximate (it uses lambda), and only exact ones can run",
            ));
        }
        Ok(Self { scheme, shape, name, span, files: Vec::new() })
    }
}
