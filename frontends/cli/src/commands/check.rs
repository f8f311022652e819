//! `mm-scheme check`.

use anyhow::Result;
use serde_json::json;

use crate::report::Report;
use crate::source::{Found, Source};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files in any format, scheme expressions, or `-` for standard input.
    #[arg(required = true, value_name = "SCHEME")]
    schemes: Vec<String>,
    /// The scheme to take from a file that has several. By default each is checked.
    #[arg(long, value_name = "KEY")]
    entry: Option<String>,
}

pub fn run(Arguments { schemes, entry }: &Arguments) -> Result<Report> {
    let mut outcomes = Vec::new();
    for scheme in schemes {
        let source = |entry| Source {
            scheme: scheme.clone(),
            entry,
        };
        let found = source(entry.clone()).load_all().into_iter();
        outcomes.extend(found.map(|(entry, outcome)| (source(entry), outcome.map(valid))));
    }
    match outcomes.len() {
        1 => outcomes.remove(0).1,
        _ => Ok(list(outcomes)),
    }
}

fn valid(found: Found) -> Report {
    let (report, _) = Report::as_emitted(found);
    Report {
        text: format!("valid: {}", report.text),
        ..report
    }
}

/// A line for each. Its status is that of the worst.
fn list(outcomes: Vec<(Source, Result<Report>)>) -> Report {
    let mut text = String::new();
    let mut reports = Vec::new();
    for (Source { scheme, entry }, outcome) in outcomes {
        let mut report = outcome.unwrap_or_else(|error| {
            let report = Report::of_error(&error);
            let cause = format!("{error:#}");
            let cause = cause.strip_prefix(&format!("{scheme}: ")).unwrap_or(&cause);
            let text = format!("{}: {cause}\n", report.status());
            Report { text, ..report }
        });
        let key = entry
            .iter()
            .map(|entry| format!(" --entry {}", entry.escape_debug()));
        let lines = report.text.trim_end().replace('\n', "\n    ");
        text += &format!("{scheme}{}: {lines}\n", key.collect::<String>());
        report.json["scheme"] = scheme.into();
        report.json["entry"] = entry.into();
        reports.push(report);
    }
    let status = reports
        .iter()
        .max_by_key(|report| report.exit_code())
        .map(Report::status);
    let results: Vec<_> = reports.iter().map(|report| &report.json).collect();
    let json = json!({ "status": status, "results": results });
    Report { text, json }
}
