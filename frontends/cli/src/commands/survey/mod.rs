//! `mm-scheme survey`: the numbers of Pan's survey, each counted from a scheme that is generated
//! here.

mod commutative;
mod operations;

use anyhow::{Context, Result};
use mm_schemes::{Scheme, Shape, build, evaluate};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::report::Report;

/// Each scheme, and what the survey prints for it.
const SCHEMES: [(&str, &str); 19] = [
    ("strassen", "2.8074"),
    ("winograd", "2.8074"),
    ("complex", "rank 3"),
    ("karatsuba", "rank 3"),
    ("disjoint2(2,3,4)", "mkn + mk + kn + nm"),
    ("disjoint2(4,4,4)", "mkn + mk + kn + nm"),
    ("disjoint3(4)", "n^3 + O(n^2)"),
    ("disjoint3(20)", "n^3 + O(n^2)"),
    ("pan1972(34)", "below 2.85"),
    ("pan1978(70)", "143,640 and 2.7962"),
    ("pan1980(48)", "2.7801"),
    ("drevet_islam_schost(18)", ""),
    ("drevet_islam_schost(44)", ""),
    ("pan1982(44)", "2.7734"),
    ("schwartz_zwecher(28)", ""),
    ("schwartz_zwecher(44)", ""),
    ("bini", "2.7799"),
    ("disjoint2_apa(7,1,7)", "below 2.66"),
    ("schonhage(4,4)", "2.548"),
];

const EVEN_FAMILIES: [&str; 6] = [
    "pan1972",
    "pan1978",
    "pan1980",
    "drevet_islam_schost",
    "pan1982",
    "schwartz_zwecher",
];

/// The longest side that is tried in the approximate families.
const LONGEST_APPROXIMATE: usize = 9;

/// Ranks that no scheme is known to have, as (n, rank).
const HYPOTHETICAL: [(u32, u32); 2] = [(2, 6), (3, 21)];

pub fn run() -> Result<Report> {
    let mut report = Report {
        text: String::new(),
        json: json!({}),
    };
    eprintln!("generating the schemes");
    let schemes = SCHEMES.par_iter().map(|(name, printed)| {
        let scheme = build(name)?;
        let rank = scheme.rank();
        let additions = scheme.additions();
        let exponent = exponent(&scheme);
        Ok(json!({ "name": name, "rank": rank, "additions": additions, "exponent": exponent, "survey": printed }))
    });
    let columns = ["name", "rank", "additions", "exponent", "survey"];
    table(
        &mut report,
        "schemes",
        "Ranks, or border ranks, and exponents",
        &columns,
        schemes.collect::<Result<_>>()?,
    );

    eprintln!("searching each family");
    let mut best: Vec<Value> = EVEN_FAMILIES
        .par_iter()
        .map(|family| best_even(family))
        .collect::<Result<_>>()?;
    let sides = Shape::new(
        LONGEST_APPROXIMATE,
        LONGEST_APPROXIMATE,
        LONGEST_APPROXIMATE,
    )
    .triples();
    let sides: Vec<_> = sides.map(|triple| triple.map(|side| side + 1)).collect();
    best.push(lowest(
        sides
            .iter()
            .map(|[m, k, n]| format!("disjoint2_apa({m},{k},{n})")),
    )?);
    best.push(lowest(
        sides
            .iter()
            .filter(|[m, k, n]| *k == 1 && *m.min(n) > 1)
            .map(|[m, _, n]| format!("schonhage({m},{n})")),
    )?);
    table(
        &mut report,
        "best",
        "The size with the lowest exponent in each family",
        &["name", "rank", "exponent"],
        best,
    );

    table(
        &mut report,
        "commutative",
        "8 x 8 matrices of entries that commute",
        &["name", "rank", "additions"],
        commutative::rows(),
    );

    let constants = ["strassen", "winograd"].into_iter().map(|name| {
        let [padded, peeled, powers] = operations::largest_ratios(evaluate(name)?.additions() as u64);
        Ok(json!({ "name": name, "padded_once": padded, "padded_or_peeled": peeled, "powers_of_two": powers }))
    });
    let title = "The most operations over n^(log2 7), for n up to 2^17; the survey's bounds are 4.54 and 3.95";
    let columns = ["name", "padded_once", "padded_or_peeled", "powers_of_two"];
    table(
        &mut report,
        "constants",
        title,
        &columns,
        constants.collect::<Result<_>>()?,
    );

    let hypothetical = HYPOTHETICAL.map(|(n, rank)| {
        json!({ "name": format!("{n}x{n}x{n}"), "rank": rank, "exponent": f64::from(rank).log(n.into()) })
    });
    let title = "What lower ranks would give; no such scheme is known";
    table(
        &mut report,
        "hypothetical",
        title,
        &["name", "rank", "exponent"],
        hypothetical.into(),
    );
    Ok(report)
}

/// For polynomials, the exponent of their length.
fn exponent(scheme: &Scheme) -> Option<f64> {
    scheme
        .exponent()
        .or_else(|| Some((scheme.rank() as f64).log(scheme.map().convolution()?.short[0] as f64)))
}

/// The exponent falls with n while the corrections matter, and then rises towards 3. So a bisection
/// on its slope finds the lowest.
fn best_even(family: &str) -> Result<Value> {
    let name = |half: usize| format!("{family}({})", 2 * half);
    let mut low = 9;
    let mut high = 48;
    while high - low > 1 {
        let middle = usize::midpoint(low, high);
        let rises = lowest([middle, middle + 1].into_iter().map(name))?["name"] == name(middle);
        (low, high) = if rises {
            (low, middle)
        } else {
            (middle + 1, high)
        };
    }
    lowest((low..=high).map(name))
}

/// The first with the lowest exponent.
fn lowest(names: impl Iterator<Item = String>) -> Result<Value> {
    let mut measured = Vec::new();
    for name in names {
        let scheme = build(&name)?;
        measured.extend(
            scheme
                .exponent()
                .map(|exponent| (exponent, scheme.rank(), name)),
        );
    }
    let (exponent, rank, name) = measured
        .into_iter()
        .min_by(|x, y| x.0.total_cmp(&y.0))
        .context("no size")?;
    Ok(json!({ "name": name, "rank": rank, "exponent": exponent }))
}

fn table(report: &mut Report, key: &str, title: &str, columns: &[&str], rows: Vec<Value>) {
    let cell = |value: &Value| match value {
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => {
            format!("{:.6}", number.as_f64().unwrap_or(f64::NAN))
        }
        Value::Null => String::new(),
        other => other.to_string(),
    };
    let heading = columns
        .iter()
        .map(|column| column.replace('_', " "))
        .collect();
    let body = rows
        .iter()
        .map(|row| columns.iter().map(|column| cell(&row[column])).collect());
    let lines: Vec<Vec<String>> = std::iter::once(heading).chain(body).collect();
    report.text += &format!(
        "{}{title}\n",
        if report.text.is_empty() { "" } else { "\n" }
    );
    for line in &lines {
        let padded = line.iter().enumerate().map(|(at, text)| {
            let width = lines.iter().map(|line| line[at].len()).max().unwrap_or(0);
            if rows[0][columns[at]].is_string() {
                format!("  {text:width$}")
            } else {
                format!("  {text:>width$}")
            }
        });
        report.text += &format!("{}\n", padded.collect::<String>().trim_end());
    }
    report.json[key] = rows.into();
}
