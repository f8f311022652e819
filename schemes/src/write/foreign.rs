//! Other projects' formats, for a single matrix product. Only reduced JSON keeps the shared sums.

use super::sum::sum;
use crate::{Coeff, Form, Rational, Shape, Stage, Verified};

/// Blocks U, V and W, with a row for each entry and a column for each product.
pub fn uvw(scheme: &Verified, shape: Shape) -> String {
    let blocks = Stage::ALL.map(|stage| {
        let rows = Form::transposed(scheme.factors(stage), shape.entries(stage));
        rows.iter()
            .map(|row| dense(row, scheme.rank(), cell).join(" ") + "\n")
            .collect::<String>()
    });
    blocks.join("#\n")
}

/// One trilinear term on each line.
pub fn exp(scheme: &Verified, shape: Shape) -> String {
    let between = if shape.sides().iter().any(|&side| side > 9) {
        "_"
    } else {
        ""
    };
    let factors = with_third_transposed(scheme, shape);
    let Shape { m, k, n } = shape;
    let line = |product: usize| {
        let [a, b, c] = [(0, 'a', k), (1, 'b', n), (2, 'c', m)].map(|(side, letter, cols)| {
            sum(&factors[side][product], |at| {
                format!("{letter}{}{between}{}", at / cols + 1, at % cols + 1)
            })
        });
        format!("({a})*({b})*({c})\n").replace(' ', "")
    };
    (0..scheme.rank()).map(line).collect()
}

/// Dense rows `u`, `v` and `w`, one for each product.
pub fn json(scheme: &Verified, shape: Shape) -> String {
    let factors = with_third_transposed(scheme, shape);
    let fields = Stage::ALL.map(|stage| {
        let row = |form| dense(form, shape.entries(stage), json_cell);
        json_rows(
            LETTERS[stage as usize],
            factors[stage as usize].iter().map(row),
        )
    });
    json_object(scheme, shape, &fields)
}

/// Sparse rows, with the shared sums in `u_fresh`, `v_fresh` and `w_fresh`.
pub fn reduced_json(scheme: &Verified, shape @ Shape { m, n, .. }: Shape) -> String {
    let row = |form: &Form| {
        let term = |(index, coeff): &(usize, Coeff)| {
            format!(r#"{{"index": {index}, "value": {}}}"#, json_cell(coeff))
        };
        form.terms().iter().map(term).collect()
    };
    let fields = Stage::ALL.map(|stage| {
        let program = scheme.program(stage);
        let name = LETTERS[stage as usize];
        let place = |at: usize| {
            if stage == Stage::Output {
                at % m * n + at / m
            } else {
                at
            }
        };
        let outputs = (0..program.outputs().len()).map(|at| row(&program.outputs()[place(at)]));
        [
            json_rows(&format!("{name}_fresh"), program.sums().iter().map(row)),
            json_rows(name, outputs),
        ]
    });
    json_object(scheme, shape, fields.as_flattened())
}

const LETTERS: [&str; 3] = ["u", "v", "w"];

fn json_object(scheme: &Verified, Shape { m, k, n }: Shape, fields: &[String]) -> String {
    let rank = scheme.rank();
    let z2 = scheme.is_modulo_2();
    let fields = fields.join(",\n");
    format!(
        "{{\n    \"n\": [{m}, {k}, {n}],\n    \"m\": {rank},\n    \"z2\": {z2},\n{fields}\n}}\n"
    )
}

fn json_rows(name: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    let rows: Vec<_> = rows
        .map(|cells| format!("\n        [{}]", cells.join(", ")))
        .collect();
    format!("    \"{name}\": [{}\n    ]", rows.join(","))
}

fn json_cell(coeff: &Coeff) -> String {
    coeff
        .to_i64()
        .map_or_else(|| format!("\"{}\"", cell(coeff)), |small| small.to_string())
}

pub(super) fn with_third_transposed(
    scheme: &Verified,
    Shape { m, n, .. }: Shape,
) -> [Vec<Form>; 3] {
    let third = scheme
        .factors(Stage::Output)
        .iter()
        .map(|form| form.renamed(|at| at % n * m + at / n));
    [
        scheme.factors(Stage::Left).to_vec(),
        scheme.factors(Stage::Right).to_vec(),
        third.collect(),
    ]
}

fn dense(form: &Form, length: usize, cell: fn(&Coeff) -> String) -> Vec<String> {
    let mut cells = vec!["0".to_owned(); length];
    form.terms()
        .iter()
        .for_each(|(variable, coeff)| cells[*variable] = cell(coeff));
    cells
}

/// A coefficient with no space in it. Lambda is `x`, and `x2i` is its power -2.
fn cell(coeff: &Coeff) -> String {
    if coeff.radicand().is_some() {
        return coeff.to_string().replace(' ', "");
    }
    let term = |(power, value): &(i32, Rational)| {
        let number = value.to_string();
        let factor = if matches!(&*number, "1" | "-1") {
            number.trim_end_matches('1')
        } else {
            &number
        };
        let size = power.unsigned_abs();
        let inverse = if *power < 0 { "i" } else { "" };
        match size {
            0 => number.clone(),
            1 => format!("{factor}x{inverse}"),
            _ => format!("{factor}x{size}{inverse}"),
        }
    };
    match &coeff.terms().iter().map(term).collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        terms => format!("({})", terms.join("+")),
    }
}
