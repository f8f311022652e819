//! Formulas in any notation.

mod common;
mod samples;

use std::path::Path;

use common::multiplies;
use mm_schemes::read::{self, Loaded};
use mm_schemes::{Error, ErrorKind, evaluate, write};
use samples::factors;
use samples::notations::{CLASSICAL, PLAIN, all};

fn load(text: &str) -> Result<Loaded, Error> {
    read::from_bytes(text.as_bytes(), None)
}

#[test]
fn every_notation_gives_the_same_scheme() {
    let expected = factors(&read::from_text(PLAIN).unwrap());
    for (name, text) in all() {
        let found = load(&text).unwrap_or_else(|error| panic!("{name}: {error}\n{text}"));
        assert_eq!(factors(&found.scheme), expected, "{name}");
    }
}

#[test]
fn a_wrong_sign_is_wrong_in_every_notation() {
    for (name, text) in all() {
        let at = text.find(" - ").or(text.find('-')).unwrap();
        let error = load(&format!(
            "{}+{}",
            &text[..at],
            text[at..].split_once('-').unwrap().1
        ))
        .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Wrong, "{name}: {error}");
        assert!(error.to_string().contains("the term"), "{name}: {error}");
    }
}

#[test]
fn what_is_skipped_is_reported() {
    let notes = load(&format!("Title\n\n{PLAIN}\nprint(C11)\nprint(C12)\n"))
        .unwrap()
        .notes;
    assert_eq!(
        notes,
        ["skipped lines 1, 14 to 15, as no part of the scheme"]
    );
    assert_eq!(load(&format!("// Title\n{PLAIN}.")).unwrap().notes, [""; 0]);
}

#[test]
fn shared_sums_and_long_indices_are_kept() {
    for expression in ["winograd", "best(2, 3, 11)", "bini"] {
        let scheme = evaluate(expression).unwrap();
        let text = write::native(&scheme).replace("shape ", "A scheme of the shape ");
        let found = load(&text).unwrap().scheme;
        assert_eq!(
            (factors(&found), found.additions()),
            (factors(&scheme), scheme.additions())
        );
    }
}

#[test]
fn results_need_not_be_called_c() {
    let winograd = "
        t = aA
        u = (c-a)(C-D)
        v = (c+d)(C-A)
        w = t + (c+d-a)(A+D-C)
        [[t + bB, w + v + (a+b-c-d)D], [w + u + d(B+C-A-D), w+u+v]]";
    let numbered = PLAIN
        .replace("C11", "U1")
        .replace("C12", "U5")
        .replace("C21", "U6")
        .replace("C22", "U7");
    for text in [winograd, &numbered] {
        let scheme = load(text).unwrap().scheme;
        assert!(scheme.rank() == 7 && multiplies(&scheme));
    }
    assert_eq!(load(CLASSICAL).unwrap().scheme.rank(), 8);
}

#[test]
fn two_schemes_are_told_apart_by_entry() {
    let winograd = write::native(&evaluate("winograd").unwrap()).replace("shape 2x2x2", "Or else:");
    let text = format!("{PLAIN}\n{winograd}");
    assert!(
        load(&text)
            .unwrap_err()
            .to_string()
            .contains("2 entries, such as `1`, `2`; pick one with `entry`")
    );
    let additions = ["1", "2"].map(|entry| {
        read::from_bytes(text.as_bytes(), Some(entry))
            .unwrap()
            .scheme
            .additions()
    });
    assert_eq!(additions, [18, 15]);
}

#[test]
fn a_formula_that_the_result_needs_is_never_skipped() {
    for (right, slip, cause) in [
        (
            "+ M7",
            "+ M8",
            "line 11, column 1: in the formula for `c11`, `m8` is not defined",
        ),
        (
            "(A21 + A22)",
            "(A21 + A22",
            "line 5, column 1: in the formula for `m2`, the brackets do not match",
        ),
        (
            "M3 + M5",
            "M3 + log(M5)",
            "line 12, column 1: in the formula for `c12`, `log` is no sum or product",
        ),
    ] {
        let error = load(&format!(
            "Title\n{CLASSICAL}\n{}",
            PLAIN.replace(right, slip)
        ))
        .unwrap_err();
        assert_eq!(
            (error.kind(), &*error.to_string()),
            (ErrorKind::Unreadable, cause)
        );
    }
}

#[test]
fn our_own_format_stays_strict() {
    let text = format!("Title\n{PLAIN}");
    let folder = tempfile::tempdir().unwrap();
    for (name, is_read) in [("x.scheme", false), ("x.txt", true)] {
        std::fs::write(folder.path().join(name), &text).unwrap();
        assert_eq!(
            read::from_file(folder.path(), Path::new(name), None).is_ok(),
            is_read
        );
    }
    assert!(load(&format!("shape 2x2x2\n{text}")).is_err());
}
