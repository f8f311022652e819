//! Three tables, as programs save and print them.

use std::io::Write;

use flate2::write::ZlibEncoder;

use super::{npy, zipped};

/// Rows of numbers.
pub type Table = Vec<Vec<f64>>;

/// What to call a sample, and its bytes.
pub type Named = (&'static str, Vec<u8>);

pub fn transposed(table: &Table) -> Table {
    (0..table[0].len())
        .map(|col| table.iter().map(|row| row[col]).collect())
        .collect()
}

fn doubles(table: &Table) -> Vec<u8> {
    table
        .iter()
        .flatten()
        .flat_map(|x| x.to_le_bytes())
        .collect()
}

pub fn matrix(table: &Table) -> Vec<u8> {
    npy(
        "<f8",
        &format!("({}, {})", table.len(), table[0].len()),
        &doubles(table),
    )
}

pub fn vector(values: &[f64]) -> Vec<u8> {
    npy(
        "<f8",
        &format!("({},)", values.len()),
        &doubles(&vec![values.to_vec()]),
    )
}

pub fn npz(tables: &[Table; 3]) -> Vec<u8> {
    let [u, v, w] = tables.each_ref().map(matrix);
    zipped(&[("arr_0", &u), ("arr_1", &v), ("arr_2", &w)])
}

pub fn rows(table: &Table, between: &str, end: &str) -> String {
    let row = |row: &Vec<f64>| {
        row.iter()
            .map(f64::to_string)
            .collect::<Vec<_>>()
            .join(between)
    };
    table.iter().map(row).collect::<Vec<_>>().join(end)
}

/// For coefficients 0, 1 and -1.
fn of_type(table: &Table, name: &str, [one, minus_one]: [&[u8]; 2]) -> Vec<u8> {
    let zero = vec![0; one.len()];
    let bytes = |x: &f64| [minus_one, &zero, one][(x + 1.0) as usize].to_vec();
    let data: Vec<_> = table.iter().flatten().flat_map(bytes).collect();
    npy(
        name,
        &format!("({}, {})", table.len(), table[0].len()),
        &data,
    )
}

fn sparse(tables: &[Table; 3]) -> Vec<u8> {
    let mut members = Vec::new();
    for (letter, table) in ["u", "v", "w"].into_iter().zip(tables) {
        let [mut starts, mut indices, mut above, mut below] = [vec![0.0], vec![], vec![], vec![]];
        for row in table {
            for (col, x) in row.iter().enumerate().filter(|(_, x)| **x != 0.0) {
                indices.push(col as f64);
                above.push(3.0 * x);
                below.push(3.0);
            }
            starts.push(indices.len() as f64);
        }
        let parts = [
            ("indptr", starts),
            ("indices", indices),
            ("numerators", above),
            ("denominators", below),
        ];
        members.extend(parts.map(|(name, values)| (format!("{letter}_{name}"), vector(&values))));
    }
    let members: Vec<_> = members
        .iter()
        .map(|(name, bytes)| (&**name, &**bytes))
        .collect();
    zipped(&members)
}

/// An element of a MATLAB file.
pub fn element(kind: u32, bytes: &[u8]) -> Vec<u8> {
    let padding = vec![0; bytes.len().wrapping_neg() % 8];
    [
        &kind.to_le_bytes()[..],
        &(bytes.len() as u32).to_le_bytes(),
        bytes,
        &padding,
    ]
    .concat()
}

pub fn variable(name: &str, class: u32, sides: [usize; 2], body: &[u8]) -> Vec<u8> {
    let flags = element(6, &u64::from(class).to_le_bytes());
    let sides = element(
        5,
        sides.map(|side| (side as u32).to_le_bytes()).as_flattened(),
    );
    element(
        14,
        &[&flags[..], &sides, &element(1, name.as_bytes()), body].concat(),
    )
}

pub fn mat(variables: &[Vec<u8>], is_compressed: bool) -> Vec<u8> {
    let mut file = format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes();
    for variable in variables {
        if is_compressed {
            let mut packed = ZlibEncoder::new(Vec::new(), flate2::Compression::default());
            packed.write_all(variable).unwrap();
            let packed = packed.finish().unwrap();
            file.extend(&element(15, &packed)[..8 + packed.len()]);
        } else {
            file.extend(variable);
        }
    }
    file
}

/// A dictionary of lists of lists of floats.
fn pickle(tables: &[Table; 3]) -> Vec<u8> {
    let list = |items: Vec<Vec<u8>>| [&b"]("[..], &items.concat(), b"e"].concat();
    let row = |row: &Vec<f64>| {
        list(
            row.iter()
                .map(|x| [&b"G"[..], &x.to_be_bytes()].concat())
                .collect(),
        )
    };
    let member = |side: usize| {
        [
            &[0x8c, 1, b"UVW"[side]][..],
            &list(tables[side].iter().map(row).collect()),
        ]
        .concat()
    };
    [
        &b"\x80\x04}("[..],
        &member(2),
        &member(0),
        &member(1),
        b"u.",
    ]
    .concat()
}

/// Each has a column for each product, and coefficients 0, 1 and -1.
pub fn all(tables: &[Table; 3]) -> Vec<Named> {
    let [u, v, w] = tables;
    let rank = u[0].len();
    let turned = tables.each_ref().map(transposed);
    let each = |print: &dyn Fn(&str, &Table) -> String| {
        let parts = ["U", "V", "W"].into_iter().zip(tables);
        parts
            .map(|(name, table)| print(name, table))
            .collect::<String>()
    };
    let typed = |name, values| {
        let [u, v, w] = tables.each_ref().map(|table| of_type(table, name, values));
        zipped(&[
            ("C", &w),
            ("A", &u),
            ("note", &npy("<U1", "()", b"x\0\0\0")),
            ("B", &v),
        ])
    };
    let complex = [1f32, -1.0].map(|x| [x.to_le_bytes(), [0; 4]].concat());
    let halves: Table = u
        .iter()
        .map(|row| row.iter().map(|x| x / 2.0).collect())
        .collect();
    let weighted = zipped(&[
        ("weights", &vector(&vec![2.0; rank])),
        ("x", &matrix(&halves)),
        ("y", &matrix(v)),
        ("z", &matrix(w)),
    ]);
    let numeric = |name: &str, side: usize| {
        let sides = [tables[side].len(), rank];
        variable(name, 6, sides, &element(9, &doubles(&turned[side])))
    };
    let variables = [numeric("U", 0), numeric("V", 1), numeric("W", 2)];
    let cell = variable(
        "factors",
        1,
        [1, 3],
        &[0, 1, 2].map(|side| numeric("", side)).concat(),
    );
    let python = each(&|name, table| format!("{name} = np.array({table:?}, dtype=np.float32)\n"));
    let in_two = |table: &Table, cols: std::ops::Range<usize>| {
        let part: Table = table.iter().map(|row| row[cols.clone()].to_vec()).collect();
        format!(
            "  Columns {} through {}\n\n{}\n\n",
            cols.start + 1,
            cols.end,
            rows(&part, "   ", "\n")
        )
    };
    let product = |at: usize| {
        format!(
            "{{\"u\": {:?}, \"v\": {:?}, \"w\": {:?}}}",
            turned[0][at], turned[1][at], turned[2][at]
        )
    };
    let texts = [
        ("a JSON list", format!("{tables:?}")),
        (
            "JSON within JSON",
            format!(
                "{{\"rank\": {rank}, \"x\": {{\"alpha\": {u:?}, \"beta\": {v:?}, \"gamma\": {w:?}}}}}"
            ),
        ),
        (
            "JSON by products",
            format!("[{}]", (0..rank).map(product).collect::<Vec<_>>().join(",")),
        ),
        (
            "CSV",
            each(&|_, table| rows(table, ",", "\r\n") + "\r\n,,,\r\n"),
        ),
        (
            "an account book",
            rows(&tables.concat(), ",", "\n")
                .replace("-1", "(1)")
                .replacen('\n', "\n ,\n", 1),
        ),
        ("one CSV", rows(&tables.concat(), ";", "\n")),
        (
            "savetxt by rows",
            turned
                .each_ref()
                .map(|table| rows(table, " ", "\n"))
                .join("\n"),
        ),
        (
            "NumPy's print",
            each(&|name, table| format!("{name} =\n[[{}.]]\n", rows(table, ".\n  ", ".]\n ["))),
        ),
        (
            "MATLAB's print",
            each(&|name, table| {
                format!(
                    "{name} =\n\n{}{}",
                    in_two(table, 0..9),
                    in_two(table, 9..rank)
                )
            }),
        ),
        (
            "Python",
            format!("import numpy as np  # [sic\n{python}print(U[0], (V @ W.T).shape)\n"),
        ),
        (
            "factors in Python",
            format!("s = (2 * array({u:?}), -array({v:?}).T, array({w:?}) / -2)"),
        ),
        (
            "MATLAB",
            each(&|name, table| {
                format!("% {name}\n{name} = [ ...\n{}];\n", rows(table, " ", "\n"))
            }),
        ),
        (
            "Mathematica",
            each(&|name, table| format!("{name} = {{{{{}}}}};\n", rows(table, ", ", "}, {"))),
        ),
        (
            "LaTeX",
            each(&|name, table| {
                format!(
                    "{name} = \\begin{{pmatrix}}\n{}\n\\end{{pmatrix}}\n",
                    rows(table, " & ", " \\\\\n")
                )
            }),
        ),
        (
            "Markdown",
            each(&|name, table| {
                format!(
                    "## {name}\n|---|---|\n| row | {} |\n",
                    rows(table, " | ", " |\n| row | ")
                )
            }),
        ),
        (
            "a notebook",
            format!("{{\"cells\": [{{\"cell_type\": \"code\", \"source\": [{python:?}]}}]}}"),
        ),
    ];
    let mut samples = vec![
        ("by rows", npz(&turned)),
        (
            "by rows and columns",
            npz(&[turned[0].clone(), turned[1].clone(), w.clone()]),
        ),
        ("float16", typed("<f2", [&[0, 0x3c], &[0, 0xbc]])),
        ("big-endian", typed(">i2", [&[0, 1], &[0xff, 0xff]])),
        ("complex64", typed("<c8", [&complex[0], &complex[1]])),
        ("weights", weighted),
        ("CSR", sparse(&turned)),
        ("one above another", matrix(&tables.concat())),
        ("side by side", matrix(&transposed(&tables.concat()))),
        ("a pickle", pickle(tables)),
        ("mat", mat(&variables, false)),
        ("compressed mat", mat(&variables, true)),
        ("a cell array", mat(&[cell], true)),
    ];
    samples.extend(texts.map(|(name, text)| (name, text.into_bytes())));
    samples
}
