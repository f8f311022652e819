//! A scheme in every format.

#![allow(dead_code, reason = "each test file uses a part of this")]

pub mod containers;
pub mod notations;

use std::io::{Cursor, Write};
use std::path::Path;

use mm_schemes::read::{self, Format, Loaded};
use mm_schemes::{Error, Form, Shape, Stage, Verified, evaluate, write};

/// One file, or the three of a triple.
pub struct Sample {
    pub format: Format,
    pub files: Vec<Vec<u8>>,
}

impl Sample {
    pub fn load(&self) -> Result<Loaded, Error> {
        if let [only] = &self.files[..] {
            let files = vec!["sample".into()];
            return read::from_bytes(only, None).map(|loaded| Loaded { files, ..loaded });
        }
        let folder = tempfile::tempdir().unwrap();
        let name = |letter| format!("sample_{letter}.{}", self.format);
        for (letter, bytes) in ['L', 'R', 'P'].into_iter().zip(&self.files) {
            std::fs::write(folder.path().join(name(letter)), bytes).unwrap();
        }
        read::from_file(folder.path(), Path::new(&name('L')), None)
    }
}

/// Its sides differ, so that no transposition goes unnoticed.
pub fn oblong() -> Verified {
    evaluate("strassen * classical(1, 1, 2)").unwrap()
}

/// For each factor and product, the coefficients. The third is transposed.
pub fn dense(scheme: &Verified) -> [Vec<Vec<String>>; 3] {
    let shape = scheme.map().shape().unwrap();
    Stage::ALL.map(|stage| {
        let place = |at: usize| {
            if stage == Stage::Output {
                at % shape.n * shape.m + at / shape.n
            } else {
                at
            }
        };
        let row = |form: &Form| {
            let mut cells = vec!["0".to_owned(); shape.entries(stage)];
            form.terms()
                .iter()
                .for_each(|(at, coeff)| cells[place(*at)] = coeff.to_string());
            cells
        };
        scheme.factors(stage).iter().map(row).collect()
    })
}

pub fn factors(scheme: &Verified) -> [Vec<Form>; 3] {
    Stage::ALL.map(|stage| scheme.factors(stage).to_vec())
}

/// The same as [`dense`], for integers, with a column for each product.
pub fn tables(scheme: &Verified) -> [containers::Table; 3] {
    let row = |row: &Vec<String>| row.iter().map(|cell| cell.parse().unwrap()).collect();
    dense(scheme).map(|rows| containers::transposed(&rows.iter().map(row).collect()))
}

pub fn all(scheme: &Verified) -> Vec<Sample> {
    let shape @ Shape { m, k, n } = scheme.map().shape().unwrap();
    let rank = scheme.rank();
    let dense = dense(scheme);
    let triads = |matrix: fn(usize, usize, String) -> String, triad: fn(String) -> String| {
        let factor = |side: usize, product: usize| {
            let cols = [k, n, m][side];
            let rows: Vec<_> = dense[side][product]
                .chunks(cols)
                .map(|row| format!("[{}]", row.join(", ")))
                .collect();
            matrix(rows.len(), cols, rows.join(", "))
        };
        (0..rank)
            .map(|product| triad([0, 1, 2].map(|side| factor(side, product)).join(", ")))
            .collect::<Vec<_>>()
            .join(",\n")
    };
    let lists = triads(
        |_, _, rows| format!("[{rows}]"),
        |factors| format!("[{factors}]"),
    );
    let maple = triads(
        |rows, cols, all| format!("Matrix({rows}, {cols}, [{all}])"),
        |factors| format!("Triad([{factors}])"),
    );
    let texts = [
        (Format::Native, write::native(scheme)),
        (
            Format::Uvw,
            format!("# A sample\n{}", write::uvw(scheme, shape)),
        ),
        (Format::Json, write::json(scheme, shape)),
        (Format::Json, write::reduced_json(scheme, shape)),
        (Format::Exp, write::exp(scheme, shape)),
        (
            Format::Txt,
            format!(
                "{m} {k} {n} {rank}\n{}\n",
                dense
                    .each_ref()
                    .map(|side| side.concat().join(" "))
                    .join("\n")
            ),
        ),
        (
            Format::Mathematica,
            format!("(* A sample *)\n[{lists}]\n")
                .replace('[', "{")
                .replace(']', "}"),
        ),
        (
            Format::Maple,
            format!(
                "A:=Matrix(1, 1, [[A_1_1]]):\nTensor:=TriadSet([{maple}]):\nmap(expand, A.B - 1);\n"
            ),
        ),
    ];
    let mut samples: Vec<_> = texts
        .into_iter()
        .map(|(format, text)| Sample {
            format,
            files: vec![text.into()],
        })
        .collect();

    let stages = Stage::ALL.map(|stage| {
        (
            scheme.program(stage).inputs(),
            scheme.program(stage).expanded().unwrap(),
        )
    });
    let sms = stages.iter().map(|(cols, rows)| {
        let terms = (1..).zip(rows).flat_map(|(row, form)| {
            form.terms()
                .iter()
                .map(move |(col, x)| format!("{row} {} {x}\n", col + 1))
        });
        format!(
            "# A sample\n{} {cols} R\n{}0 0 0\n",
            rows.len(),
            terms.collect::<String>()
        )
        .into()
    });
    let slp = stages.iter().map(|(_, rows)| {
        let sum = |form: &Form| {
            form.terms()
                .iter()
                .map(|(input, x)| format!("+i{input}*({x})"))
                .collect::<String>()
        };
        rows.iter()
            .enumerate()
            .map(|(output, form)| format!("t:={};\no{output}:=t;\n", sum(form)))
            .collect::<String>()
            .into()
    });
    samples.push(Sample {
        format: Format::Sms,
        files: sms.collect(),
    });
    samples.push(Sample {
        format: Format::Slp,
        files: slp.collect(),
    });

    let pickled = npy("|O", "(3,)", &pickle(&dense));
    samples.push(Sample {
        format: Format::Npz,
        files: vec![zipped(&[("only", &pickled)])],
    });
    samples.push(Sample {
        format: Format::Npz,
        files: vec![pickled],
    });
    samples
}

pub fn npy(element: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{element}', 'fortran_order': False, 'shape': {shape}, }}\n");
    [
        b"\x93NUMPY\x01\x00",
        &(header.len() as u16).to_le_bytes()[..],
        header.as_bytes(),
        data,
    ]
    .concat()
}

pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(
                format!("{name}.npy"),
                zip::write::SimpleFileOptions::default(),
            )
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// An array of three arrays of doubles, each stored by columns, in protocol 3.
fn pickle(factors: &[Vec<Vec<String>>; 3]) -> Vec<u8> {
    let array = |shape: &[u8], element: &[u8], data: &[u8]| {
        let start =
            b"cnumpy.core.multiarray\n_reconstruct\ncnumpy\nndarray\nK\x00\x85C\x01b\x87R(K\x01";
        [
            start,
            shape,
            b"cnumpy\ndtype\nX\x02\0\0\0",
            element,
            b"\x89\x88\x87R(K\x03X\x01\0\0\0<NNNtb\x88",
            data,
            b"tb",
        ]
        .concat()
    };
    let members = factors.iter().flat_map(|columns| {
        let value = |cell: &String| {
            cell.split('/')
                .map(|part| part.parse::<f64>().unwrap())
                .reduce(|x, y| x / y)
                .unwrap()
        };
        let data: Vec<u8> = columns
            .concat()
            .iter()
            .map(value)
            .flat_map(f64::to_le_bytes)
            .collect();
        let data = [b"B", &(data.len() as u32).to_le_bytes()[..], &data].concat();
        array(
            &[
                b'K',
                columns[0].len() as u8,
                b'K',
                columns.len() as u8,
                0x86,
            ],
            b"f8",
            &data,
        )
    });
    [
        b"\x80\x03",
        &array(
            b"K\x03\x85",
            b"O8",
            &[b"](", &members.collect::<Vec<_>>()[..], b"e"].concat(),
        )[..],
        b".",
    ]
    .concat()
}
