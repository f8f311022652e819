//! Coefficients with a square root, or with i.

mod samples;

use mm_schemes::read::{self, Format};
use mm_schemes::{Coeff, Domain, Effort, ErrorKind, Form, Stage, Verified, write};
use num_complex::Complex64;
use samples::notations::PLAIN;
use samples::{Sample, factors};

/// Strassen's scheme for A X and X^-1 B, where X adds `root` times one column to the other.
fn sheared(root: &str) -> String {
    let sums = format!(
        "X12 = A12 + {root}*A11\nX22 = A22 + {root}*A21\nY11 = B11 - {root}*B21\nY12 = B12 - {root}*B22\n"
    );
    let renamed = [
        ("A12", "X12"),
        ("A22", "X22"),
        ("B11", "Y11"),
        ("B12", "Y12"),
    ];
    sums + &renamed
        .iter()
        .fold(PLAIN.to_owned(), |text, (old, new)| text.replace(old, new))
}

/// The oracle: it multiplies two matrices of floats.
fn assert_multiplies(scheme: &Verified) {
    let [a, b] = [[1.0, 2.0, -3.0, 5.0], [7.0, -1.0, 4.0, 6.0]];
    let value = |form: &Form, entries: [f64; 4]| {
        form.terms()
            .iter()
            .map(|(at, x)| x.to_complex() * entries[*at])
            .sum::<Complex64>()
    };
    let [left, right, spread] = Stage::ALL.map(|stage| scheme.factors(stage));
    let mut c = [15.0, 11.0, -1.0, 33.0].map(Complex64::from);
    for product in 0..7 {
        for (at, x) in spread[product].terms() {
            c[*at] -= x.to_complex() * value(&left[product], a) * value(&right[product], b);
        }
    }
    assert!(c.iter().all(|error| error.norm() < 1e-9), "{c:?}");
}

#[test]
fn roots_are_verified_exactly_however_they_are_written() {
    for (root, radicand) in [
        ("sqrt(3)", 3),
        ("sqrt(12)/5", 3),
        ("sqrt(1/2)", 2),
        ("5^(1/2)", 5),
        ("1/(1 + sqrt(2))", 2),
        ("\\frac{\\sqrt{3}}{2}", 3),
        ("sqrt(-1)", -1),
        ("(0.5+0.5j)", -1),
        ("(I*sqrt(3) - 1)/2", -3),
    ] {
        let text = sheared(root);
        let scheme = read::from_bytes(text.as_bytes(), None).unwrap().scheme;
        assert_eq!(scheme.domain(), Domain::Quadratic(radicand), "{root}");
        assert_multiplies(&scheme);
        assert_multiplies(&scheme.optimised(Effort::QUICK));
        // The conjugate in one place leaves the rational part of most equations right.
        let slip = text.replacen("A12 + ", "A12 - ", 1);
        assert_eq!(
            read::from_bytes(slip.as_bytes(), None).unwrap_err().kind(),
            ErrorKind::Wrong
        );
    }
}

#[test]
fn every_writer_keeps_them() {
    for root in ["sqrt(3)/6", "sqrt(-1)/2"] {
        let text = sheared(root)
            .replace("M3 = ", "M3 = 2*")
            .replace("M3 +", "M3/2 +");
        let scheme = read::from_text(&text).unwrap();
        let shape = scheme.map().shape().unwrap();
        let texts = [write::uvw, write::json, write::reduced_json, write::exp]
            .map(|write| write(&scheme, shape));
        for text in texts.into_iter().chain([write::native(&scheme)]) {
            assert_eq!(
                factors(&read::from_text(&text).unwrap()),
                factors(&scheme),
                "{text}"
            );
        }
        assert!(write::native(&scheme).starts_with("format 2\n"));
    }
    // Floats show a root only where it stands alone.
    let scaled = PLAIN
        .replace("M3 = A11", "M3 = (sqrt(3)/6*A11)")
        .replace("M3 +", "sqrt(12)*M3 +");
    for text in [scaled, sheared("sqrt(-1)/2")] {
        let scheme = read::from_text(&text).unwrap();
        let saved = write::npz(&scheme, scheme.map().shape().unwrap()).unwrap();
        assert_eq!(
            factors(&read::from_bytes(&saved, None).unwrap().scheme),
            factors(&scheme)
        );
    }
}

#[test]
fn a_comment_may_name_a_stand_in() {
    for (word, below) in [("X", "1/3X"), ("1013", "1013/3")] {
        let file = |value: &str| {
            format!("# {word} is a placeholder for sqrt(3)\n1 1 R\n1 1 {value}\n0 0 0\n").into()
        };
        let sample = Sample {
            format: Format::Sms,
            files: vec![file(word), file("1"), file(below)],
        };
        let scheme = sample.load().unwrap().scheme;
        assert_eq!(scheme.domain(), Domain::Quadratic(3));
    }
}

#[test]
fn a_scheme_has_one_root_and_then_no_lambda() {
    for (text, cause) in [
        (
            "c11 = (sqrt(2) + sqrt(3)) * a11 * b11",
            "both sqrt(3) and sqrt(2)",
        ),
        (
            "c11 = sqrt(2) * a11 * b11\nc12 = sqrt(5) * a11 * b12",
            "both sqrt(2) and sqrt(5)",
        ),
        (
            "c11 = (1 + sqrt(2) * lambda) * a11 * b11",
            "both sqrt(2) and lambda",
        ),
        (
            "c11 = sqrt(sqrt(2)) * a11 * b11",
            "only a fraction can have a root",
        ),
        ("c11 = sqrt(10^30 + 1) * a11 * b11", "under a square root"),
    ] {
        let error = read::from_text(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert_eq!(&Coeff::i() * &Coeff::i(), Coeff::MINUS_ONE);
}

#[test]
fn format_1_may_still_use_the_new_words_as_names() {
    let text = "sqrt = a11\nnumerical = sqrt(b11)\nnumerical * d11";
    assert_eq!(read::from_text(text).unwrap().domain(), Domain::Integers);
}
