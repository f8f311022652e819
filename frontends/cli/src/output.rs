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
    /// NumPy's arrays u, v and w.
    Npz,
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
    fn extension(&self) -> Option<&str> {
        self.output.as_ref()?.extension()?.to_str()
    }

    fn named_format(&self) -> Option<Format> {
        self.to
            .or_else(|| Format::from_str(self.extension()?, true).ok())
    }

    fn format(&self) -> Format {
        self.named_format().unwrap_or(Format::Scheme)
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
        let to = to.filter(|_| self.named_format().is_some());
        Ok(Self { to, ..self.clone() })
    }

    /// Fails now, so that no long search is lost for want of a place to save it.
    pub fn check(&self) -> Result<()> {
        let Some(path) = &self.output else {
            ensure!(
                self.format() != Format::Npz,
                "an npz is no text, so name a file with -o"
            );
            return Ok(());
        };
        if let (Some(extension), None) = (self.extension(), self.named_format()) {
            eprintln!(
                "warning: `.{extension}` is no format that can be written, so this is `scheme` text; see --to"
            );
        }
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
        ensure!(
            !scheme.is_numerical() || matches!(self.format(), Format::Scheme | Format::Npz),
            "this scheme holds only numerically, and only `scheme` and `npz` keep it"
        );
        let text = match self.format() {
            Format::Npz => return self.write(scheme, &write::npz(scheme, flat_shape(scheme)?)?),
            Format::Scheme => {
                header += if header.is_empty() { "" } else { "\n" };
                header + &write::native(scheme)
            }
            Format::Uvw => header + &write::uvw(scheme, flat_shape(scheme)?),
            Format::Json => write::json(scheme, flat_shape(scheme)?),
            Format::JsonReduced => write::reduced_json(scheme, flat_shape(scheme)?),
            Format::Exp => write::exp(scheme, flat_shape(scheme)?),
        };
        if self.output.is_some() {
            return self.write(scheme, text.as_bytes());
        }
        let mut report = Report::of(scheme);
        report.json["text"] = text.clone().into();
        Ok(Report { text, ..report })
    }

    fn write(&self, scheme: &Verified, content: &[u8]) -> Result<Report> {
        let path = self.output.as_ref().context("name a file with -o")?;
        let mut report = Report::of(scheme);
        // The old content stays until the new is whole.
        let mut draft = draft_beside(path)?;
        let failed = || format!("cannot write {}", path.display());
        draft.write_all(content).with_context(failed)?;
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
