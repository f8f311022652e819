//! Three tables, in any container and any arrangement.

mod common;
mod samples;

use std::fs;
use std::path::Path;

use common::multiplies;
use mm_schemes::read::{self, Loaded};
use mm_schemes::{Domain, Error, ErrorKind, Proof, evaluate, write};
use samples::containers::{self, Table, matrix, npz, rows, transposed};
use samples::{factors, npy, tables, zipped};

fn load(bytes: &[u8]) -> Loaded {
    read::from_bytes(bytes, None).unwrap()
}

#[test]
fn every_container_gives_the_scheme_back() {
    let scheme = evaluate("best(2, 3, 4)").unwrap();
    for (name, bytes) in containers::all(&tables(&scheme)) {
        let found =
            read::from_bytes(&bytes, None).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(multiplies(&found.scheme), "{name}");
        assert_eq!(
            (found.scheme.map(), found.scheme.rank()),
            (scheme.map(), 20),
            "{name}"
        );
        let is_scaled = ["weights", "factors in Python"].contains(&name);
        assert!(
            is_scaled || factors(&found.scheme) == factors(&scheme),
            "{name}"
        );
    }
}

#[test]
fn a_slip_is_named_in_every_container() {
    let mut tables = tables(&evaluate("best(2, 3, 4)").unwrap());
    let slip = tables[2][0].iter_mut().find(|x| **x != 0.0).unwrap();
    *slip = -*slip;
    for (name, bytes) in containers::all(&tables) {
        let error = read::from_bytes(&bytes, None).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Wrong, "{name}: {error}");
        assert!(
            error.to_string().contains("in c11, the term"),
            "{name}: {error}"
        );
    }
}

#[test]
fn each_matrix_may_be_flattened_either_way() {
    for expression in ["strassen", "best(2, 3, 4)", "best(3, 4, 5)"] {
        let scheme = evaluate(expression).unwrap();
        let shape = scheme.map().shape().unwrap();
        for turned in 0..8 {
            let mut tables = tables(&scheme);
            // The third is by columns to begin with.
            for (side, cols) in [shape.k, shape.n, shape.m].into_iter().enumerate() {
                let table = &tables[side];
                let rows = table.len() / cols;
                if turned >> side & 1 == 1 {
                    tables[side] = (0..table.len())
                        .map(|at| table[at % rows * cols + at / rows].clone())
                        .collect();
                }
            }
            let found = load(&npz(&tables));
            assert_eq!(factors(&found.scheme), factors(&scheme));
            assert_eq!(found.notes.is_empty(), turned == 0);
        }
    }
}

#[test]
fn a_stack_may_have_its_three_on_any_axis() {
    let scheme = evaluate("strassen").unwrap();
    let tables = tables(&scheme);
    let of = |shape: &str, place: &dyn Fn(usize) -> [usize; 3]| {
        let value = |[side, entry, product]: [usize; 3]| tables[side][entry][product] as i8 as u8;
        npy(
            "|i1",
            shape,
            &(0..84).map(place).map(value).collect::<Vec<_>>(),
        )
    };
    for stack in [
        of("(3, 7, 4)", &|at| [at / 28, at % 4, at / 4 % 7]),
        of("(7, 3, 2, 2)", &|at| [at / 4 % 3, at % 4, at / 12]),
        of("(4, 7, 3)", &|at| [at % 3, at / 21, at / 3 % 7]),
        of("(21, 4)", &|at| [at / 28, at % 4, at / 4 % 7]),
    ] {
        assert_eq!(factors(&load(&stack).scheme), factors(&scheme));
    }
}

#[test]
fn three_files_are_found_from_any_one() {
    let scheme = evaluate("best(2, 3, 4)").unwrap();
    let data_frame = |table: &Table| {
        let numbered = (0..)
            .zip(table)
            .map(|(row, x)| [&[f64::from(row)], &x[..]].concat());
        let header: String = (0..table[0].len()).map(|col| format!(",{col}")).collect();
        format!("{header}\n{}\n", rows(&numbered.collect(), ",", "\n")).into_bytes()
    };
    let european = |table: &Table| (rows(table, ",0;", ",0\n") + ",0").into_bytes();
    type Save<'a> = &'a dyn Fn(&Table) -> Vec<u8>;
    let sets: [([&str; 3], Save); 3] = [
        (["U.csv", "V.csv", "W.csv"], &data_frame),
        (["run7_a.txt", "run7_b.txt", "run7_c.txt"], &european),
        (["factor0.npy", "factor1.npy", "factor2.npy"], &|table| {
            matrix(&transposed(table))
        }),
    ];
    for (names, save) in sets {
        let folder = tempfile::tempdir().unwrap();
        let open = |name| read::from_file(folder.path(), Path::new(name), None);
        for (name, table) in names.iter().zip(&tables(&scheme)) {
            fs::write(folder.path().join(name), save(table)).unwrap();
        }
        for name in names {
            let found = open(name).unwrap();
            assert_eq!(
                (factors(&found.scheme), found.files.len()),
                (factors(&scheme), 3)
            );
        }
        fs::remove_file(folder.path().join(names[2])).unwrap();
        assert!(open(names[0]).is_err());
    }
}

fn ranks_of_all(text: &str) -> Vec<(String, Result<usize, ErrorKind>)> {
    let Ok(read::Contents::Several(entries)) = read::all_from_bytes(text.as_bytes(), None) else {
        panic!("there are several schemes in {text}");
    };
    let rank =
        |outcome: Result<read::Loaded, Error>| Ok(outcome.map_err(|x| x.kind())?.scheme.rank());
    entries
        .into_iter()
        .map(|(name, outcome)| (name, rank(outcome)))
        .collect()
}

#[test]
fn a_wrong_entry_does_not_hide_the_others() {
    let right = tables(&evaluate("strassen").unwrap());
    let mut wrong = right.clone();
    wrong[0].swap(0, 1);
    let ranks = ranks_of_all(&format!("wrong = {wrong:?}\nright = {right:?}"));
    assert_eq!(
        ranks,
        [
            ("wrong".to_owned(), Err(ErrorKind::Wrong)),
            ("right".to_owned(), Ok(7))
        ]
    );
}

#[test]
fn one_of_several_is_picked_by_its_name() {
    let [small, large] = ["strassen", "laderman"].map(|name| tables(&evaluate(name).unwrap()));
    let by_suffix = |name: &str, [u, v, w]: &[Table; 3]| {
        format!("U_{name} = {u:?}\nV_{name} = {v:?}\nW_{name} = {w:?}\n")
    };
    for text in [
        format!("small = {small:?}\nLarge = {large:?}"),
        format!("{{\"small\": {small:?}, \"large\": {large:?}}}"),
        by_suffix("small", &small) + &by_suffix("large", &large),
    ] {
        let error = read::from_bytes(text.as_bytes(), None).unwrap_err();
        assert!(error.to_string().contains("`small`, `large`"), "{error}");
        let expected = [("small".to_owned(), Ok(7)), ("large".to_owned(), Ok(23))];
        assert_eq!(ranks_of_all(&text), expected);
        let rank = |entry| read::from_bytes(text.as_bytes(), Some(entry)).map(|x| x.scheme.rank());
        assert_eq!([rank("small"), rank("Large")], [Ok(7), Ok(23)]);
        assert!(
            rank("larg")
                .unwrap_err()
                .to_string()
                .contains("the nearest is `large`")
        );
    }
}

#[test]
fn signs_hold_modulo_2_only_where_the_file_says_so() {
    let scheme = evaluate("strassen").unwrap();
    let slipped = write::exp(&scheme, scheme.map().shape().unwrap()).replacen('+', "-", 1);
    let folder = tempfile::tempdir().unwrap();
    let open = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        read::from_file(folder.path(), Path::new(name), None).map(|x| x.scheme.domain())
    };
    let error = open("222.exp", &slipped).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Wrong);
    assert!(
        error.to_string().contains("the term a")
            && error.to_string().contains("a sign is probably wrong")
    );
    assert!(open("mod23.exp", &slipped).is_err());
    for (name, comment) in [
        ("222_mod2.exp", ""),
        ("x_Z2.exp", ""),
        ("x.exp", "# Over GF(2)\n"),
    ] {
        assert_eq!(
            open(name, &format!("{comment}{slipped}")),
            Ok(Domain::Modulo2)
        );
    }
    assert_eq!(
        open("222.exp", &slipped.replace('-', "+")),
        Ok(Domain::Modulo2)
    );
}

#[test]
fn products_that_were_scaled_by_floats_are_scaled_back() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut tables = tables(&evaluate("best(2, 3, 4)").unwrap());
    for product in 0..20 {
        let [x, y] = [(); 2].map(|()| 6.0 * random.f64() - 3.0);
        for (table, scale) in tables.iter_mut().zip([x, y, 1.0 / (x * y)]) {
            table.iter_mut().for_each(|row| row[product] *= scale);
        }
    }
    let found = load(&npz(&tables));
    assert_eq!(
        (found.scheme.domain(), found.scheme.proof()),
        (Domain::Integers, Proof::Exact)
    );
    assert!(multiplies(&found.scheme) && found.notes[0].contains("scaled back"));
}

#[test]
fn floats_that_stand_for_nothing_exact_hold_numerically() {
    // Strassen's scheme for X A Y and Y^-1 B, with X and Y triangular.
    let mut tables = tables(&evaluate("strassen").unwrap());
    let [x, y] = [0.291_356_784_412, 0.577_215_664_901];
    let [u, v, w] = &mut tables;
    for product in 0..7 {
        for line in 0..2 {
            u[2 * line][product] += y * u[2 * line + 1][product];
            v[2 + line][product] -= y * v[line][product];
        }
        for col in 0..2 {
            u[col][product] += x * u[2 + col][product];
            w[2 * col + 1][product] -= x * w[2 * col][product];
        }
    }
    for (value, place) in tables.iter_mut().flatten().flatten().zip(0..) {
        *value += 1e-9 * f64::from(place).sin();
    }
    let scheme = load(&npz(&tables)).scheme;
    assert_eq!(scheme.domain(), Domain::Numerical { is_complex: false });
    assert!((1e-10..1e-8).contains(&scheme.residual().unwrap()));
    let text = write::native(&scheme);
    assert_eq!(
        read::from_text(&text).unwrap().residual(),
        scheme.residual()
    );
    assert_eq!(
        read::from_text(&text.replace("numerical", ""))
            .unwrap_err()
            .kind(),
        ErrorKind::Wrong
    );
    let saved = write::npz(&scheme, scheme.map().shape().unwrap()).unwrap();
    assert_eq!(load(&saved).scheme.residual(), scheme.residual());

    tables[2][3][0] += 0.1;
    let error = read::from_bytes(&npz(&tables), None).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Wrong && error.to_string().contains("in c22"),
        "{error}"
    );
}

#[test]
fn a_table_that_is_damaged_says_where() {
    for (text, cause) in [
        (
            "U = [[1 0 ... 1]\n [0 1 ... 0]]",
            "line 1, column 11: `...` stands for entries",
        ),
        (
            "U = [1 0; 0 1; 1]",
            "line 1, column 6: the rows of this matrix differ",
        ),
        (
            "U = [[1, 0], [0, 1]",
            "line 1, column 5: this bracket is not closed",
        ),
        ("1,0,1\nNaN,1,0", "line 2, column 1: `nan` is not a number"),
        (
            "1,0,1\n#DIV/0!,1,0",
            "line 2, column 1: `#div/0!` is not a number",
        ),
        (
            "[[[1, null]], [[1]], [[1]]]",
            "line 1, column 7: `null` is not a number",
        ),
        ("U = [[1, 0], [0, one]]", "line 1, column 18: in `one`"),
    ] {
        let error = read::from_bytes(text.as_bytes(), None)
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause), "{error}");
    }
    let refusal = |bytes: &[u8]| read::from_bytes(bytes, None).unwrap_err().to_string();
    assert!(refusal(format!("{:124}\0\x02IM", "MATLAB 7.3").as_bytes()).contains("`-v7`"));
    let not_finite = matrix(&vec![vec![f64::NAN]]);
    assert!(refusal(&zipped(&[("u", &not_finite)])).contains("in `u`: a coefficient is NaN"));
}
