//! From the tokens that name a scheme to a verified one.

use std::path::{Path, PathBuf};

use mm_schemes::{Effort, Evaluated, Rational, Verified, read};
use proc_macro2::Span;
use syn::{Error, LitStr, Result};

use crate::parse::{Inclusion, Source};

pub(crate) struct Checked {
    pub scheme: Verified,
    pub name: String,
    /// The tokens that named it.
    pub span: Span,
    /// The files whose changes must rebuild the crate.
    pub files: Vec<PathBuf>,
    /// For f32 and for f64, once a function has accepted an approximate result.
    pub lambda: Option<[Rational; 2]>,
}

fn manifest_folder() -> PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR")
        .map(PathBuf::from)
        .unwrap_or_default()
}

/// What the text in `include_scheme!` names: a file if there is one or it looks like a path, and
/// otherwise a scheme expression.
pub(crate) fn included(Inclusion { text, entry, .. }: &Inclusion) -> Source {
    let value = text.value();
    // An expression has its paths in quotes.
    let mut unquoted = value.split('\'').step_by(2);
    let is_path = unquoted.any(|part| part.contains(['/', '\\', '.']));
    if is_path || entry.is_some() || manifest_folder().join(&value).exists() {
        Source::File {
            path: text.clone(),
            entry: entry.clone(),
        }
    } else {
        Source::Expression(text.clone())
    }
}

impl Checked {
    pub fn load(source: &Source) -> Result<Self> {
        let base = manifest_folder();
        let (text, loaded) = match source {
            Source::Expression(text) => (text, mm_schemes::evaluate_in(&base, &text.value())),
            Source::File { path, entry } => {
                let entry = entry.as_ref().map(LitStr::value);
                let loaded = read::from_file(&base, Path::new(&path.value()), entry.as_deref());
                (
                    path,
                    loaded.map(|loaded| Evaluated {
                        scheme: loaded.scheme,
                        files: loaded.files,
                    }),
                )
            }
        };
        let Evaluated { scheme, files } = loaded.map_err(|error| Error::new(text.span(), error))?;
        let files = files.iter().flat_map(std::path::absolute).collect();
        Ok(Self {
            files,
            ..Self::new(scheme.optimised(Effort::QUICK), text.value(), text.span())
        })
    }

    /// A scheme that was loaded before, and written out.
    pub fn from_text(text: &LitStr, span: Span) -> Result<Self> {
        let scheme = read::from_text(&text.value()).map_err(|error| Error::new(span, error))?;
        Ok(Self::new(scheme, String::new(), span))
    }

    /// Takes the place of a scheme that was refused, so that its uses raise no further errors.
    pub fn stand_in() -> Self {
        let name = "classical(1, 1, 1)";
        Self::new(
            mm_schemes::evaluate(name).expect("a built-in scheme"),
            name.into(),
            Span::call_site(),
        )
    }

    fn new(scheme: Verified, name: String, span: Span) -> Self {
        Self {
            scheme,
            name,
            span,
            files: Vec::new(),
            lambda: None,
        }
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(self.span, message)
    }
}
