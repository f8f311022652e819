//! The numbers of Pan's survey and of the papers that it cites, against those that are counted
//! here. These generate millions of terms, so run them with `--ignored`.

mod common;

use std::path::Path;

use common::run;
use serde_json::{Value, json};

fn is_near(found: &Value, published: f64, places: i32) -> bool {
    (found.as_f64().unwrap() - published).abs() <= 0.5 * 10f64.powi(-places)
}

#[test]
#[ignore = "slow"]
fn the_survey_reproduces_the_published_values() {
    let (code, report) = run(Path::new("."), "survey");
    assert_eq!(code, 0);
    let row = |table: &str, name: &str| {
        report[table]
            .as_array()
            .unwrap()
            .iter()
            .find(|row| row["name"] == name)
            .unwrap()
    };
    let minima = [
        ("pan1972(34)", 23_120, 2.849525),
        ("pan1978(70)", 143_640, 2.795123),
        ("pan1980(48)", 47_216, 2.780142),
        ("drevet_islam_schost(44)", 36_300, 2.774590),
        ("pan1982(44)", 36_133, 2.773371),
        ("schwartz_zwecher(44)", 36_110, 2.773203),
        ("disjoint2_apa(7,1,7)", 63, 2.659414),
        ("schonhage(4,4)", 17, 2.547993),
    ];
    let others = [
        ("strassen", 7, 2.807355),
        ("karatsuba", 3, 1.584963),
        ("drevet_islam_schost(18)", 3_306, 2.803617),
        ("schwartz_zwecher(28)", 10_550, 2.780106),
        ("bini", 10, 2.779885),
    ];
    let hypothetical = [("2x2x2", 6, 2.584963), ("3x3x3", 21, 2.771244)];
    for (table, rows) in [
        ("best", &minima[..]),
        ("schemes", &minima),
        ("schemes", &others),
        ("hypothetical", &hypothetical),
    ] {
        for &(name, rank, exponent) in rows {
            let found = row(table, name);
            assert!(
                found["rank"] == rank && is_near(&found["exponent"], exponent, 6),
                "{found}"
            );
        }
    }
    let ranks = [
        "complex",
        "disjoint2(2,3,4)",
        "disjoint2(4,4,4)",
        "disjoint3(4)",
        "disjoint3(20)",
    ];
    assert_eq!(
        json!(ranks.map(|name| &row("schemes", name)["rank"])),
        json!([3, 50, 112, 352, 15_200])
    );
    assert_eq!(
        json!(["strassen", "winograd"].map(|name| &row("schemes", name)["additions"])),
        json!([18, 15])
    );
    let [winograd, waksman] = ["winograd1968", "waksman"].map(|name| row("commutative", name));
    assert_eq!(
        json!([winograd["rank"], winograd["additions"], waksman["rank"]]),
        json!([320, 880, 316])
    );
    for (name, constants) in [
        ("strassen", [4.622, 4.044, 3.918]),
        ("winograd", [4.536, 3.911, 3.731]),
    ] {
        for (column, constant) in ["padded_once", "padded_or_peeled", "powers_of_two"]
            .into_iter()
            .zip(constants)
        {
            assert!(
                is_near(&row("constants", name)[column], constant, 3),
                "{name}, {column}"
            );
        }
    }
}

#[test]
#[ignore = "slow"]
fn the_headline_schemes_verify() {
    let cases = [
        ("pan1972(34)", 23_120, "exact"),
        ("pan1978(70)", 143_640, "exact"),
        ("pan1980(48)", 47_216, "exact"),
        ("pan1982(44)", 36_133, "randomised"),
        ("schwartz_zwecher(44)", 36_110, "randomised"),
    ];
    for (name, rank, proof) in cases {
        let (code, report) = run(Path::new("."), &format!("check {name}"));
        assert_eq!(
            json!([code, report["rank"], report["proof"]]),
            json!([0, rank, proof]),
            "{name}"
        );
    }
}
