//! Where a scheme is written, and in which format.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use mm_schemes::{Verified, write};

use crate::report::Report;
use crate::source::flat_shape;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Our own, which keeps shared sums.
    Scheme,
    /// Dense rows.
    Json,
    /// Sparse rows, with shared sums.
    JsonReduced,
    /// Three blocks of numbers.
    Uvw,
    /// One trilinear term on each line.
    Exp,
}

#[derive(Clone, clap::Args)]
pub struct Output {
    /// The file to write.
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The format. By default it follows the file's extension, or else is `scheme`.
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// Replace the file if it exists.
    #[arg(long)]
    force: bool,
}

impl Output {
    pub fn format(&self) -> Format {
        let extension =
            || Format::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        self.to.or_else(extension).unwrap_or(Format::Scheme)
    }

    /// For a program whose shared sums are the point.
    pub fn keeping_sums(&self) -> Result<Self> {
        let to = Some(if self.format() == Format::Json && self.to.is_none() {
            Format::JsonReduced
        } else {
            self.format()
        });
        ensure!(
            matches!(to, Some(Format::Scheme | Format::JsonReduced)),
            "only `scheme` and `json-reduced` keep shared sums"
        );
        Ok(Self { to, ..self.clone() })
    }

    /// Fails now, so that no long search is lost for want of a place to save it.
    pub fn check(&self) -> Result<()> {
        let Some(path) = &self.output else {
            return Ok(());
        };
        ensure!(
            !path.exists() || path.is_file(),
            "{} is not a regular file",
            path.display()
        );
        ensure!(
            self.force || !path.exists(),
            "{} exists; name another file, or pass --force",
            path.display()
        );
        draft_beside(path).map(drop)
    }

    /// Writes the scheme under a comment, and reports on it. With no file, the report's text is the
    /// scheme.
    pub fn save(&self, scheme: &Verified, comment: &str) -> Result<Report> {
        let mut header: String = comment.lines().map(|line| format!("# {line}\n")).collect();
        let text = match self.format() {
            Format::Scheme => {
                header += if header.is_empty() { "" } else { "\n" };
                header + &write::native(scheme)
            }
            Format::Uvw => header + &write::uvw(scheme, flat_shape(scheme)?),
            Format::Json => write::json(scheme, flat_shape(scheme)?),
            Format::JsonReduced => write::reduced_json(scheme, flat_shape(scheme)?),
            Format::Exp => write::exp(scheme, flat_shape(scheme)?),
        };
        let mut report = Report::of(scheme);
        let Some(path) = &self.output else {
            report.json["text"] = text.clone().into();
            return Ok(Report { text, ..report });
        };
        // The old content stays until the new is whole.
        let mut draft = draft_beside(path)?;
        let failed = || format!("cannot write {}", path.display());
        draft.write_all(text.as_bytes()).with_context(failed)?;
        draft.persist(path).with_context(failed)?;
        report.text = format!("wrote {}: {}", path.display(), report.text);
        report.json["file"] = path.to_string_lossy().into();
        Ok(report)
    }
}

fn draft_beside(path: &Path) -> Result<tempfile::NamedTempFile> {
    // Unlike a temporary file's, these permissions are those of any new file.
    let create = |path: &Path| std::fs::File::create_new(path);
    let folder = path.parent().unwrap_or(path);
    tempfile::Builder::new()
        .make_in(folder, create)
        .with_context(|| format!("cannot write {}", path.display()))
}
