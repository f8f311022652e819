//! Published schemes, which belong to their authors and so are not in this repository.
//!
//! `MM_CORPUS` names a folder of them with an `expected.tsv`, whose columns are file, entry,
//! format, m, k, n, rank, ring, kind and note. Run these with `--ignored`.

mod common;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::json;

fn corpus() -> (PathBuf, Vec<Vec<String>>) {
    let folder =
        fs::canonicalize(std::env::var_os("MM_CORPUS").expect("MM_CORPUS names the corpus"))
            .unwrap();
    let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    (
        folder,
        table
            .lines()
            .skip(1)
            .map(|row| row.split('\t').map(String::from).collect())
            .collect(),
    )
}

fn check(folder: &Path, row: &[String]) -> (i32, serde_json::Value) {
    let entry = if row[1] == "-" {
        String::new()
    } else {
        format!(" --entry {}", row[1])
    };
    common::run(folder, &format!("check {}{entry}", row[0]))
}

#[test]
#[ignore = "needs MM_CORPUS"]
fn every_row_gives_its_result() {
    let (folder, rows) = corpus();
    assert!(!rows.is_empty());
    for row in &rows {
        let [file, _, format, m, k, n, rank, ring, kind, note] = &row[..] else {
            panic!("{row:?}")
        };
        let (code, report) = check(&folder, row);
        let refusal = match (&**ring, &**kind) {
            (_, "invalid") => Some((1, "matrix product")),
            (_, "bilinear") if !note.contains("polynomial product") => {
                Some((1, "no matrix product"))
            }
            _ if note.contains("unbalanced") => Some((2, "unbalanced parentheses")),
            _ => None,
        };
        if let Some((expected, cause)) = refusal {
            assert!(
                code == expected && report["error"].as_str().unwrap().contains(cause),
                "{file}: {report}"
            );
            continue;
        }
        let number = |text: &str| text.parse::<u64>().ok();
        let shape = [m, k, n]
            .into_iter()
            .map(|side| number(side))
            .collect::<Option<Vec<_>>>();
        let ring = if ring == "other" { "Q(sqrt(3))" } else { ring };
        let found = ["shape", "rank", "ring", "kind"].map(|field| report[field].clone());
        assert_eq!(
            (code, found),
            (
                0,
                [json!(shape), json!(number(rank)), json!(ring), json!(kind)]
            ),
            "{file}"
        );
        assert!(
            format.starts_with(report["format"].as_str().unwrap()),
            "{file}"
        );

        let noted = |key: &str| number(note.split_once(key)?.1.split(';').next()?);
        let naive = noted("naive_adds=");
        let written = noted("written_adds=");
        assert!(
            naive.is_none_or(|naive| report["naive_additions"] == naive),
            "{file}"
        );
        assert!(
            written
                .or(naive)
                .is_none_or(|written| report["written_additions"] == written),
            "{file}"
        );
        let goals = [
            ("Winograd", 15),
            ("Laderman", 62),
            ("grey333", 66),
            ("grey424", 120),
            ("48_rational", 340),
        ];
        let goal = goals
            .iter()
            .filter(|(name, _)| file.contains(name))
            .map(|(_, goal)| *goal);
        let most = goal.chain(report["written_additions"].as_u64()).min();
        assert!(report["additions"].as_u64() <= most, "{file}: {report}");
    }
}

/// Each function is compared with the oracle at ragged sizes, and unrolled at the scheme's own.
const PROJECT: &str = "
#![deny(warnings)]
use mm_runtime::{Matrix, Ring, include_scheme, mm_scheme};
use mm_tests::rings::{Block, Residue};
use mm_tests::{Sample, array, naive, sample};

fn check<T: Sample>(mul: fn(&Matrix<T>, &Matrix<T>) -> Matrix<T>, sizes: &[[usize; 3]], same: fn(&T, &T) -> bool) {
    for &[m, k, n] in sizes {
        let a = sample::<T>(m, k, 1);
        let b = sample::<T>(k, n, 2);
        let found = mul(&a, &b);
        let expected = naive(a.view(), b.view());
        assert!(found.as_slice().iter().zip(expected.as_slice()).all(|(x, y)| same(x, y)), \"{m}x{k}x{n}\");
    }
}
";

#[test]
#[ignore = "needs MM_CORPUS"]
fn generated_kernels_are_right() {
    let (folder, rows) = corpus();
    let mut source = PROJECT.to_owned();
    let mut calls = String::new();
    let is_small = |row: &&Vec<String>| row[8] == "exact" && row[6].parse::<u32>().unwrap() <= 200;
    for (number, row) in rows
        .iter()
        .filter(is_small)
        .filter(|row| check(&folder, row).0 == 0)
        .enumerate()
    {
        let path = folder.join(&row[0]);
        let [m, k, n] = [3, 4, 5].map(|side| row[side].parse::<usize>().unwrap());
        let entry = if row[1] == "-" {
            String::new()
        } else {
            format!(", entry = {:?}", row[1])
        };
        let sizes = [
            [m * m + 1, 2 * k * k - 1, n * n + n + 1],
            [m * m, k * k, n * n],
            [m + 1, k + 2, 2 * n - 1],
        ];
        let exact = match &*row[7] {
            "Z" => "Block",
            "Q" => "Residue<1000003>",
            // No exact type has a square root.
            "other" => "",
            _ => "Residue<2>",
        };
        let floats = (row[7] != "Z2").then(|| {
            format!("check::<f64>(deep{number}, &{sizes:?}, |x, y| (x - y).abs() < 1e-6);")
        });
        write!(
            source,
            "include_scheme!(S{number} = {path:?}{entry});
            #[mm_scheme(S{number}, levels = 2)]
            fn deep{number}<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;
            #[mm_scheme(S{number})]
            fn fixed{number}<T: Ring>(a: &[[T; {k}]; {m}], b: &[[T; {n}]; {k}]) -> [[T; {n}]; {m}];\n"
        )
        .unwrap();
        if exact.is_empty() {
            writeln!(calls, "{} let _ = fixed{number}::<f64>;", floats.unwrap()).unwrap();
            continue;
        }
        writeln!(
            calls,
            "println!({:?}); check::<{exact}>(deep{number}, &{sizes:?}, PartialEq::eq); {}
            check::<{exact}>(|a, b| Matrix::from_vec(fixed{number}(&array(a), &array(b)).concat(), {m}, {n}), &[[{m}, {k}, {n}]], PartialEq::eq);",
            row[..2].join(" "),
            floats.unwrap_or_default()
        )
        .unwrap();
    }
    for (number, row) in rows.iter().filter(|row| row[8] == "apa").enumerate() {
        let path = folder.join(&row[0]);
        let [m, k, n] = [3, 4, 5].map(|side| row[side].parse::<usize>().unwrap());
        let exact = format!("exact('{}')", path.display());
        let sizes = [[2 * m + 1, 2 * k - 1, 3 * n]];
        write!(
            source,
            "#[mm_scheme(file = {path:?}, approximate)]
            fn rough{number}(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;
            #[mm_scheme({exact:?}, levels = 1)]
            fn exact{number}<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;\n"
        )
        .unwrap();
        writeln!(
            calls,
            "println!({path:?}); check(rough{number}, &{sizes:?}, |x, y| (x - y).abs() < 0.25);
            check::<Residue<1000003>>(exact{number}, &{sizes:?}, PartialEq::eq);"
        )
        .unwrap();
    }
    assert!(!calls.is_empty());

    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
    let project = Path::new(env!("CARGO_TARGET_TMPDIR")).join("corpus");
    fs::create_dir_all(project.join("src")).unwrap();
    fs::copy(format!("{root}/Cargo.lock"), project.join("Cargo.lock")).unwrap();
    let manifest = format!(
        "package = {{ name = 'corpus', edition = '2024' }}\nworkspace = {{}}\nprofile.dev.debug = false\n\
         dependencies = {{ mm-runtime.path = '{root}/mm-runtime', mm-tests.path = '{root}/tests' }}\n"
    );
    fs::write(project.join("Cargo.toml"), manifest).unwrap();
    fs::write(
        project.join("src/main.rs"),
        format!("{source}\nfn main() {{\n{calls}}}\n"),
    )
    .unwrap();
    let status = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--offline"])
        .current_dir(&project)
        .status();
    assert!(status.unwrap().success());
}
