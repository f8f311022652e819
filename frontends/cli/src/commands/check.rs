//! `mm-scheme check`.

use anyhow::Result;
use serde_json::json;

use crate::report::Report;
use crate::source::Source;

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
        let source = |entry: Option<&String>| Source {
            scheme: scheme.clone(),
            entry: entry.cloned(),
        };
        let outcome = check(&source(entry.as_ref()));
        let error = outcome
            .as_ref()
            .err()
            .and_then(|error| error.downcast_ref());
        match error.map_or(&[][..], mm_schemes::Error::entries) {
            [] => outcomes.push((source(entry.as_ref()), outcome)),
            entries => {
                let sources = entries.iter().map(Some).map(source);
                outcomes.extend(sources.map(|source| (source.clone(), check(&source))));
            }
        }
    }
    match outcomes.len() {
        1 => outcomes.remove(0).1,
        _ => Ok(list(outcomes)),
    }
}

fn check(source: &Source) -> Result<Report> {
    let (report, _) = Report::as_emitted(source.load()?);
    Ok(Report {
        text: format!("valid: {}", report.text),
        ..report
    })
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
