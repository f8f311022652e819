//! `mm-scheme show`.

use anyhow::Result;
use mm_schemes::write;

use crate::report::Report;
use crate::source::Source;

/// The measures are comments, so the whole is a `.scheme` file.
pub fn run(source: &Source) -> Result<Report> {
    let (Report { mut text, mut json }, scheme) = Report::as_emitted(source.load()?);
    let naive = scheme
        .naive_additions()
        .map(|naive| format!(", {naive} with no sum shared"))
        .unwrap_or_default();
    text += &format!(
        "additions: {} as written{naive}\n",
        json["written_additions"]
    );
    text += &if scheme.is_approximate() {
        let [single, double] = [f32::MANTISSA_DIGITS, f64::MANTISSA_DIGITS]
            .map(|bits| scheme.best_lambda(bits, 1, true));
        let pole = scheme.pole_order();
        format!(
            "divides by lambda^{pole}; for one level on blocks, lambda is 2^-{single} for f32 and 2^-{double} for f64\n"
        )
    } else {
        format!(
            "error growth factor: {} for each level\n",
            (scheme.error_growth() * 1e3).round() / 1e3
        )
    };
    let header: String = text.lines().map(|line| format!("# {line}\n")).collect();
    let formulas = write::native(&scheme);
    let text = format!("{header}\n{formulas}");
    json["formulas"] = formulas.into();
    Ok(Report { text, json })
}
