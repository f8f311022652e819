//! Reading and writing `.scheme` text.

mod common;

use common::{FRACTIONAL, multiplies, random};
use mm_schemes::{Domain, ErrorKind, Stage, evaluate, read, write};
use rand::RngExt;

const STRASSEN: &str = include_str!("../catalog/strassen.scheme");

const TRILINEAR: &str = "
    (a00 + a11) * (b00 + b11) * (d00 + d11)
    + (a10 + a11) * b00 * (d01 - d11)
    + a00 (b01 - b11) (d10 + d11)
    + (a10 - a00) * (b00 + b01) * d11
    + (a00 + a01) * b11 * (d10 - d00)
    + a11 * (b10 - b00) * (d00 + d01)
    + (a01 - a11) * (b10 + b11) * d00";

/// Half of the scheme of Bini, Capovani, Romani and Lotti, with the missing terms added back.
const APPROXIMATE: &str = "
    p0 = (a12 + lambda*a22) * b21
    p1 = a11 * (b11 + λ b12)
    p2 = a12 * (b11 + b21 + lambda*b22)
    p3 = (a11 + a12 + lambda*a21) * b11
    p4 = (a12 + lambda*a21) * (b11 + lambda*b22)
    c11 = p0 + p1
    c12 = (p1 - p3 + p4) / lambda
    c21 = (p0 - p2 + p4) * lambda^-1
    c22 = a21*b12 + a22*b22";

#[test]
fn the_trilinear_form_reads_with_indices_from_0() {
    let scheme = read::from_text(TRILINEAR).unwrap();
    assert_eq!((scheme.rank(), scheme.additions()), (7, 18));
    assert!(multiplies(&scheme));
}

#[test]
fn the_domain_follows_from_the_coefficients() {
    let fractional = read::from_text(FRACTIONAL).unwrap();
    assert_eq!(fractional.domain(), Domain::Rationals);
    assert!(multiplies(&fractional));
    assert_eq!(
        read::from_text(&STRASSEN.replace('-', "+"))
            .unwrap()
            .domain(),
        Domain::Modulo2
    );
    assert_eq!(
        read::from_text(&format!("modulo 2\n{STRASSEN}"))
            .unwrap()
            .domain(),
        Domain::Modulo2
    );
    let approximate = read::from_text(APPROXIMATE).unwrap();
    assert_eq!(
        (approximate.is_approximate(), approximate.error_degree()),
        (true, 1)
    );
}

#[test]
fn a_wrong_scheme_names_the_entry_and_the_term() {
    let error = read::from_text(&STRASSEN.replace("c12 = p3 + p5", "c12 = p3 - p5")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Wrong);
    let expected = "this does not compute the 2x2x2 matrix product: in c12, the term a11*b22 has coefficient -2, \
                    but should have 0";
    assert_eq!(error.to_string(), expected);
    let error = read::from_text(&APPROXIMATE.replace("lambda^-1", "lambda^-2")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Wrong);
}

#[test]
fn syntax_errors_have_a_line_and_a_column() {
    for (text, expected) in [
        (
            "\np1 = a11 * (b11 + )",
            "line 2, column 19: expected a name, a number or `(`, found `)`",
        ),
        (
            "p1 = (a11 * b11\nc11 = p1",
            "line 1, column 6: this `(` is not closed",
        ),
        (
            "p1 = a11 * b11 $",
            "line 1, column 16: unexpected character '$'",
        ),
        ("c11 = p1", "line 1, column 7: `p1` is not defined"),
        (
            "s = a11 + b11",
            "line 1, column 9: cannot add entries of B to entries of A",
        ),
        (
            "c11 = b11 * a11",
            "line 1, column 7: write the factor from A first",
        ),
        (
            "c11 = a11 * b11 / 0",
            "line 1, column 19: cannot divide by 0",
        ),
        (
            "c11 = a111 * b11",
            "line 1, column 7: the indices of `a111` are ambiguous",
        ),
        (
            "shape 1x1x1\nc11 = a12 * b11",
            "line 2, column 7: the index 2 is outside",
        ),
        ("format 99", "line 1, column 1: this file is in format 99"),
        ("# nothing", "there is no product here"),
    ] {
        let error = read::from_text(text).unwrap_err();
        assert!(error.to_string().starts_with(expected), "{text}: {error}");
        assert_eq!(error.kind(), ErrorKind::Unreadable);
    }
}

#[test]
fn written_schemes_read_back_the_same() {
    let expressions = [
        "winograd",
        "laderman",
        "rotate(winograd * classical(1, 2, 6))",
    ]
    .map(evaluate);
    let texts = [FRACTIONAL, APPROXIMATE, &STRASSEN.replace('-', "+")].map(read::from_text);
    for scheme in expressions.into_iter().chain(texts).map(Result::unwrap) {
        let text = write::native(&scheme);
        let again = read::from_text(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(
            (again.domain(), again.additions()),
            (scheme.domain(), scheme.additions()),
            "{text}"
        );
        for stage in Stage::ALL {
            assert_eq!(again.factors(stage), scheme.factors(stage), "{text}");
        }
    }
}

#[test]
fn mutated_text_is_refused_or_still_right() {
    let mut random = random(3);
    let pieces = [
        "", "(", ")", "-", "*", "/", "0", "9", "^", "=", "\n", "a11", "d12", "[", "1e99", "é",
    ];
    for _ in 0..1500 {
        let mut text = [STRASSEN, TRILINEAR, FRACTIONAL][random.random_range(0..3)].to_owned();
        let at = random.random_range(0..text.len() - 3);
        text.replace_range(
            at..at + random.random_range(0..3),
            pieces[random.random_range(0..pieces.len())],
        );
        if let Ok(scheme) = read::from_text(&text) {
            assert!(multiplies(&scheme), "{text}");
        }
    }
}
