//! `mm-scheme show`.

use anyhow::Result;
use mm_schemes::write;

use crate::report::Report;
use crate::source::Source;

/// The measures are comments, so the whole is a `.scheme` file.
pub fn run(source: &Source) -> Result<Report> {
    let (Report { mut text, mut json }, scheme) = Report::as_emitted(source.load()?);
    text += &format!(
        "additions: {} as written, {} with no sum shared\n",
        json["written_additions"], json["naive_additions"]
    );
    text += &if scheme.is_approximate() {
        format!("error degree in lambda: {}\n", scheme.error_degree())
    } else {
        format!("error growth factor: {} for each level\n", (scheme.error_growth() * 1e3).round() / 1e3)
    };
    let (header, formulas): (String, _) =
        (text.lines().map(|line| format!("# {line}\n")).collect(), write::native(&scheme));
    let text = format!("{header}\n{formulas}");
    json["formulas"] = formulas.into();
    Ok(Report { text, json })
}
