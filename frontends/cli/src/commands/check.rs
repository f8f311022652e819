//! `mm-scheme check`.

use anyhow::Result;

use crate::report::Report;
use crate::source::Source;

pub fn run(source: &Source) -> Result<Report> {
    let (report, _) = Report::as_emitted(source.load()?);
    Ok(Report {
        text: format!("valid: {}", report.text),
        ..report
    })
}
