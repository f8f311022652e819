//! `mm-scheme list`.

use anyhow::Result;
use mm_schemes::catalog::{BUILTINS, CATALOG, Entry};
use serde_json::json;

use crate::report::Report;
use crate::source::Found;

pub fn run() -> Result<Report> {
    let named = BUILTINS
        .iter()
        .filter(|builtin| !builtin.is_family())
        .map(|builtin| builtin.usage());
    let stored = CATALOG.iter().map(Entry::name);
    let mut text = String::new();
    let mut schemes = Vec::new();
    let mut families = Vec::new();
    for name in named.chain(stored) {
        let scheme = mm_schemes::evaluate(&name)?;
        let (mut report, _) = Report::as_emitted(Found::built_in(scheme));
        text += &format!("{name:24}{}", report.text);
        report.json["name"] = name.into();
        schemes.push(report.json);
    }
    text += "\n";
    for family in BUILTINS.iter().filter(|builtin| builtin.is_family()) {
        text += &format!("{:24}{}\n", family.usage(), family.summary);
        families.push(json!({ "name": family.usage(), "summary": family.summary }));
    }
    text += "\nCombine them with rotate(x), transpose(x), exact(x), and x * y for y nested in x.\n";
    Ok(Report {
        text,
        json: json!({ "schemes": schemes, "families": families }),
    })
}
