//! The scheme that a command line names.

use std::io::Read;
use std::path::Path;
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use mm_schemes::read::{self, Contents, Format, Loaded};
use mm_schemes::{Shape, Verified, limits};

#[derive(clap::Args)]
pub struct Source {
    /// A file in any format, a scheme expression, or `-` for standard input. Of three files that
    /// are named alike, name any one.
    pub scheme: String,
    /// The scheme to take from a file that has several, such as 3,4,5.
    #[arg(long, value_name = "KEY")]
    pub entry: Option<String>,
}

pub struct Found {
    /// With the sums that its file shares.
    pub scheme: Verified,
    /// `None` for an expression.
    pub format: Option<Format>,
    pub comment: String,
    pub notes: Vec<String>,
}

impl Found {
    pub fn built_in(scheme: Verified) -> Self {
        Self {
            scheme,
            format: None,
            comment: String::new(),
            notes: Vec::new(),
        }
    }
}

impl From<Loaded> for Found {
    fn from(loaded: Loaded) -> Self {
        Self {
            scheme: loaded.scheme,
            format: Some(loaded.format),
            comment: loaded.comment,
            notes: loaded.notes,
        }
    }
}

/// It is read once, however often it is named.
fn standard_input() -> Result<&'static [u8]> {
    static BYTES: OnceLock<std::io::Result<Vec<u8>>> = OnceLock::new();
    let bytes = BYTES.get_or_init(|| {
        let mut bytes = Vec::new();
        // One more shows that it is past the limit.
        let mut input = std::io::stdin().take(limits::FILE_BYTES as u64 + 1);
        input.read_to_end(&mut bytes).map(|_| bytes)
    });
    Ok(bytes.as_ref().context("cannot read standard input")?)
}

impl Source {
    pub fn is_input(&self) -> bool {
        self.scheme == "-"
    }

    /// An expression has a dot or a slash only within quotes.
    pub fn is_file(&self) -> bool {
        Path::new(&self.scheme).is_file()
            || self
                .scheme
                .split('\'')
                .step_by(2)
                .any(|part| part.contains(['.', '/', '\\']))
    }

    pub fn load(&self) -> Result<Found> {
        let entry = self.entry.as_deref();
        if self.is_input() {
            return Ok(read::from_bytes(standard_input()?, entry)?.into());
        }
        if self.is_file() {
            return Ok(read::from_file(Path::new(""), Path::new(&self.scheme), entry)?.into());
        }
        ensure!(
            self.entry.is_none(),
            "--entry picks a scheme within a file, and there is no file `{}`",
            self.scheme
        );
        let scheme = mm_schemes::evaluate(&self.scheme).with_context(|| {
            format!(
                "`{}` is neither a file nor a valid scheme expression",
                self.scheme
            )
        })?;
        Ok(Found::built_in(scheme))
    }

    /// The same, but a file with several schemes gives each, unless one is picked. Each comes with
    /// its entry.
    pub fn load_all(&self) -> Vec<(Option<String>, Result<Found>)> {
        let entry = self.entry.as_deref();
        let alone = |outcome| vec![(self.entry.clone(), outcome)];
        let contents = if self.is_input() {
            standard_input().and_then(|bytes| Ok(read::all_from_bytes(bytes, entry)?))
        } else if self.is_file() {
            read::all_from_file(Path::new(""), Path::new(&self.scheme), entry).map_err(Into::into)
        } else {
            return alone(self.load());
        };
        match contents {
            Err(error) => alone(Err(error)),
            Ok(Contents::One(loaded)) => alone(Ok(loaded.into())),
            Ok(Contents::Several(entries)) => entries
                .into_iter()
                .map(|(name, outcome)| (Some(name), outcome.map(Found::from).map_err(Into::into)))
                .collect(),
        }
    }
}

/// The shape, for a command that takes only matrix products.
fn matrix_shape(scheme: &Verified) -> Result<Shape> {
    let map = scheme.map();
    map.shape().with_context(|| {
        format!("this command takes a matrix product, and the scheme is for the {map}")
    })
}

/// The same, for a command that needs each factor with no shared sum.
pub fn flat_shape(scheme: &Verified) -> Result<Shape> {
    ensure!(
        !scheme.is_dense(),
        "without its shared sums this scheme is too large; only the `scheme` format holds it"
    );
    matrix_shape(scheme)
}

/// The same, for a command that runs the scheme.
pub fn runnable_shape(scheme: &Verified) -> Result<Shape> {
    ensure!(
        !scheme.is_approximate(),
        "this scheme is approximate (it uses lambda); time an exact one, such as `exact('FILE')`"
    );
    matrix_shape(scheme)
}
