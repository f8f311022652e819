//! Each subcommand, as a user runs it.

mod common;

use std::fs;

use common::{command, run};
use serde_json::json;
use tempfile::tempdir;

#[test]
fn check_tells_valid_from_wrong_and_unreadable() {
    let folder = tempdir().unwrap();
    let (code, report) = run(folder.path(), "check laderman");
    let fields = ["shape", "rank", "ring", "kind", "additions"].map(|field| report[field].clone());
    assert_eq!(
        (code, fields),
        (
            0,
            [
                json!([3, 3, 3]),
                json!(23),
                json!("Z"),
                json!("exact"),
                json!(62)
            ]
        )
    );
    assert!((report["exponent"].as_f64().unwrap() - 23f64.log(3.0)).abs() < 1e-9);

    fs::write(folder.path().join("wrong"), "c11 = 2 * a11 * b11").unwrap();
    fs::write(folder.path().join("bad.txt"), "c11 = a11 *").unwrap();
    for (arguments, code, cause) in [
        (
            "check wrong",
            1,
            "in c11, the term a11*b11 has coefficient 2",
        ),
        ("expand wrong", 1, "in c11"),
        ("check bad.txt", 2, "bad.txt: line 1, column 12"),
        ("check missing.json", 2, "missing.json: no such file"),
        ("check stassen", 2, "did you mean `strassen`?"),
        ("check strassen --entry 2,2,2", 2, "there is no file"),
        (
            "expand karatsuba --size 4",
            2,
            "for a single matrix product",
        ),
        ("check", 2, "required arguments"),
        ("chek strassen", 2, "unrecognized subcommand"),
        ("search 2,9,2", 2, "at most 8"),
        ("search 2 2 3 --symmetry cyclic", 2, "three equal sides"),
        ("convert strassen --to npz", 2, "name a file"),
        ("convert bini -o x.npz", 2, "would lose"),
        ("search 7 7 7", 2, "pass --modulo-2"),
        ("search 2 2 2 -o absent/x", 2, "cannot write absent/x"),
        ("optimize laderman -o x.uvw", 2, "keep shared sums"),
        ("bench strassen --sizes 99999", 2, "too large"),
    ] {
        let (found, report) = run(folder.path(), arguments);
        assert!(
            found == code && report["error"].as_str().unwrap().contains(cause),
            "{arguments}: {report}"
        );
    }
}

#[test]
fn check_lists_several_files_and_the_entries_of_each() {
    let folder = tempdir().unwrap();
    let both = "right = ([[1]], [[1]], [[1]])\nwrong = ([[1]], [[1]], [[2]])";
    fs::write(folder.path().join("both.py"), both).unwrap();
    let (code, report) = run(folder.path(), "check strassen both.py");
    let results = report["results"].as_array().unwrap().iter();
    let results: Vec<_> = results
        .map(|x| json!([x["scheme"], x["entry"], x["status"]]))
        .collect();
    let expected = json!([
        ["strassen", null, "valid"],
        ["both.py", "right", "valid"],
        ["both.py", "wrong", "wrong"]
    ]);
    assert_eq!((code, json!(results)), (1, expected));
    assert_eq!(run(folder.path(), "check strassen laderman").0, 0);
    assert_eq!(run(folder.path(), "check both.py missing.txt").0, 2);

    let input = fs::File::open(folder.path().join("both.py")).unwrap();
    let output = command(folder.path())
        .args(["check", "-"])
        .stdin(input)
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(
        text.starts_with("- --entry right: valid: 1x1x1")
            && text.contains("\n- --entry wrong: wrong: "),
        "{text}"
    );
}

#[test]
fn convert_warns_of_an_extension_that_it_does_not_know() {
    let folder = tempdir().unwrap();
    for (arguments, warns) in [
        ("-o x.mat", true),
        ("-o y.mat --to uvw", false),
        ("-o z", false),
    ] {
        let mut convert = command(folder.path());
        let output = convert
            .args(["convert", "strassen"])
            .args(arguments.split(' '))
            .output()
            .unwrap();
        assert!(output.status.success());
        assert_eq!(output.stderr.starts_with(b"warning: `.mat`"), warns);
    }
}

#[test]
fn a_symmetry_keeps_the_search_right() {
    let folder = tempdir().unwrap();
    for (arguments, most) in [
        ("3,3,3 --symmetry cyclic", 26),
        ("2x2x2 --symmetry mirrored", 7),
    ] {
        let (code, report) = run(
            folder.path(),
            &format!("search {arguments} --walks 1 --rounds 1"),
        );
        assert!(
            code == 0 && report["rank"].as_u64().unwrap() <= most,
            "{report}"
        );
    }
}

#[test]
fn list_and_show_print_what_check_accepts() {
    let folder = tempdir().unwrap();
    let schemes = run(folder.path(), "list").1["schemes"]
        .as_array()
        .unwrap()
        .clone();
    assert!(schemes.len() > 10);
    let last = schemes.last().unwrap();
    let shown = command(folder.path())
        .args(["show", last["name"].as_str().unwrap()])
        .output()
        .unwrap()
        .stdout;
    assert!(String::from_utf8_lossy(&shown).contains("# error growth factor"));
    fs::write(folder.path().join("shown"), shown).unwrap();
    assert_eq!(run(folder.path(), "check shown").1["rank"], last["rank"]);
}

#[test]
fn convert_follows_the_extension_and_overwrites_nothing() {
    let folder = tempdir().unwrap();
    fs::write(
        folder.path().join("x"),
        "# By Someone\nc11 = a11 b11; c12 = a11 b12",
    )
    .unwrap();
    let mut source = "x".to_owned();
    for format in ["uvw", "scheme", "json", "npz", "exp"] {
        assert_eq!(
            run(folder.path(), &format!("convert {source} -o y.{format}")).0,
            0
        );
        source = format!("y.{format}");
        let report = run(folder.path(), &format!("check {source}")).1;
        assert_eq!(
            (&report["format"], &report["shape"]),
            (&json!(format), &json!([1, 1, 2]))
        );
    }
    let saved = || fs::read_to_string(folder.path().join("y.scheme")).unwrap();
    assert_eq!(run(folder.path(), "convert strassen -o y.scheme").0, 2);
    assert!(saved().starts_with("# By Someone\n"));
    assert_eq!(
        run(folder.path(), "convert strassen -o y.scheme --force").0,
        0
    );
    assert!(saved().contains("p7"));
}

#[test]
fn expand_prints_the_kernel() {
    let folder = tempdir().unwrap();
    let rust = |arguments| {
        run(folder.path(), arguments).1["rust"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let fixed = rust("expand laderman --size 3,3,3");
    assert!(fixed.contains("a: &[[T; 3]; 3]") && fixed.contains("rank: 23"));
    let level = rust("expand winograd");
    assert_eq!(
        level.matches("ring.add(").count() + level.matches("ring.sub(").count(),
        15
    );
}

#[test]
fn other_maps_convert_and_expand() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("rotate(toom3)", "b: &[T; 5]"),
        ("disjoint2(1,2,2)", "b2: &"),
        ("bini", "WITH_LAMBDA"),
    ];
    for (name, expanded) in cases {
        let rank = run(
            folder.path(),
            &format!("convert {name} -o x.scheme --force"),
        )
        .1["rank"]
            .clone();
        assert_eq!(
            run(folder.path(), "check rotate('x.scheme')").1["rank"],
            rank
        );
        assert!(
            run(folder.path(), "expand x.scheme").1["rust"]
                .as_str()
                .unwrap()
                .contains(expanded),
            "{name}"
        );
    }
    assert_eq!(run(folder.path(), "check exact('x.scheme')").1["rank"], 20);
    assert_eq!(run(folder.path(), "convert karatsuba -o k.json").0, 2);
}

#[test]
fn optimize_saves_its_program() {
    let folder = tempdir().unwrap();
    assert_eq!(
        run(folder.path(), "optimize laderman --rounds 1 -o less.json").1["written_additions"],
        98
    );
    assert!(
        run(folder.path(), "check less.json").1["written_additions"]
            .as_u64()
            .unwrap()
            <= 62
    );
}

#[test]
fn search_finds_the_same_scheme_on_any_threads() {
    let folder = tempdir().unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let report = run(
            folder.path(),
            &format!("search 2 3 3 --target 15 --walks 3 --threads {threads} --force"),
        )
        .1;
        assert_eq!(
            (&report["rank"], &report["ring"]),
            (&json!(15), &json!("Z"))
        );
        fs::read_to_string(folder.path().join("2x3x3.scheme")).unwrap()
    });
    assert!(one == three && one.contains("mm-scheme search 2 3 3 --seed 1 --walks 3 --rounds"));

    let grown = run(
        folder.path(),
        "search 2 3 4 --from 2x3x3.scheme --modulo-2 --target 20 --walks 2",
    )
    .1;
    assert_eq!((&grown["rank"], &grown["ring"]), (&json!(20), &json!("Z2")));
    assert_eq!(
        run(folder.path(), "search 1 1 1 --rounds 1 --walks 1").1["rank"],
        1
    );
}

#[test]
#[cfg(unix)]
fn search_saves_its_best_on_ctrl_c() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = tempdir().unwrap();
    let arguments = "search 2 2 3 --walks 1 --seconds 1000".split(' ');
    let mut search = command(folder.path())
        .args(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut progress = BufReader::new(search.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().contains("saved: rank 11")));
    Command::new("sh")
        .args(["-c", &format!("kill -INT {}", search.id())])
        .status()
        .unwrap();
    assert!(search.wait().unwrap().success());
    assert_eq!(run(folder.path(), "check 2x2x3.scheme").1["rank"], 11);
}

#[test]
fn bench_runs_any_exact_scheme_correctly() {
    let folder = tempdir().unwrap();
    let schemes = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/schemes");
    for name in ["fractional", "modulo2", "complex", "root"] {
        fs::copy(format!("{schemes}/{name}.scheme"), folder.path().join(name)).unwrap();
    }
    for scheme in [
        "best(2,3,4) --type i64",
        "fractional",
        "modulo2",
        "complex",
        "root",
    ] {
        let report = run(
            folder.path(),
            &format!("bench {scheme} --sizes 37x50x61 --levels 1,3 --rounds 1"),
        )
        .1;
        let results = report["results"].as_array().unwrap();
        assert_eq!(results.len(), 5);
        assert!(results.iter().all(
            |row| row["error"].as_f64().unwrap() < 1e-10 && row["gops"].as_f64().unwrap() > 0.0
        ));
    }
}
