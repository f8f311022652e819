//! The generated schemes, against the oracle and the published ranks.

mod common;

use common::{apply, blocks, convolution, multiplies};
use mm_schemes::{
    Coeff, Domain, ErrorKind, Form, LinearProgram, Proof, Scheme, Stage, Verified, evaluate, read,
    write,
};

fn scheme(expression: &str) -> Verified {
    evaluate(expression).unwrap_or_else(|error| panic!("{expression}: {error}"))
}

#[test]
fn aggregation_reaches_the_published_ranks() {
    let families = [
        ("pan1972", [16, 80, 216, 448], Domain::Integers),
        ("pan1978", [8, 112, 280, 544], Domain::Integers),
        ("pan1980", [20, 92, 232, 456], Domain::Integers),
        (
            "drevet_islam_schost",
            [26, 100, 238, 456],
            Domain::Rationals,
        ),
        ("pan1982", [48, 133, 280, 505], Domain::Rationals),
        ("schwartz_zwecher", [46, 130, 276, 500], Domain::Rationals),
        ("disjoint3", [80, 352, 864, 1664], Domain::Integers),
    ];
    for (family, ranks, domain) in families {
        for (n, rank) in [2, 4, 6, 8].into_iter().zip(ranks) {
            let found = scheme(&format!("{family}({n})"));
            assert_eq!(
                (found.rank(), found.domain(), found.proof()),
                (rank, domain, Proof::Exact),
                "{family}({n})"
            );
            assert!(multiplies(&found), "{family}({n})");
        }
    }
    for (sides, rank) in [("2,3,4", 50), ("4,4,4", 112), ("1,1,1", 4), ("3,1,2", 17)] {
        let found = scheme(&format!("disjoint2({sides})"));
        assert!(
            found.rank() == rank && multiplies(&found) && multiplies(&found.rotated()),
            "{sides}"
        );
    }
}

#[test]
fn sixteen_has_its_own_corrections() {
    let found = mm_schemes::build("pan1982(16)").unwrap();
    assert!(found.rank() == 2496 && multiplies(&found));
}

#[test]
fn sizes_that_a_family_does_not_allow_are_refused() {
    let cases = [
        ("pan1978(7)", "even n"),
        ("pan1982(0)", "even n"),
        ("disjoint3(3)", "even n"),
        ("schwartz_zwecher(16)", "cannot be 16"),
        ("pan1972(4000000000)", "too many"),
        ("pan1980(102)", "too many"),
        ("disjoint2(2,0,2)", "side of 0"),
        ("schonhage(1,4)", "from 2 up"),
        ("schonhage(4000000000,4000000000)", "too many"),
        ("exact('absent)", "no closing"),
        ("exact('absent')", "no such file"),
    ];
    for (expression, cause) in cases {
        let error = evaluate(expression).unwrap_err().to_string();
        assert!(error.contains(cause), "{expression}: {error}");
    }
}

#[test]
fn a_dense_scheme_is_tested_at_random_and_a_slip_in_it_is_found() {
    let dense = scheme("pan1982(22)");
    assert!(dense.is_dense() && dense.proof() == Proof::Randomised && multiplies(&dense));

    let mut programs = Stage::ALL.map(|stage| dense.program(stage).clone());
    let mut outputs = programs[0].outputs().to_vec();
    outputs[1234] = outputs[1234].clone() + Form::variable(5) * Coeff::fraction(1, 1000);
    programs[0] = LinearProgram::with_sums(22 * 22, programs[0].sums().to_vec(), outputs);
    let error = Scheme::new(dense.map().clone(), programs)
        .unwrap()
        .verify()
        .unwrap_err();
    assert!(
        error.kind() == ErrorKind::Wrong && error.to_string().contains("a[1,6]*"),
        "{error}"
    );
}

#[test]
fn approximate_schemes_report_their_degrees_and_interpolate() {
    // The border rank, the error degree, the pole order, and the lambda for f32 and f64.
    let cases = [
        ("bini", 10, 1, 1, [11, 26]),
        ("disjoint2_apa(2,2,2)", 16, 2, 2, [7, 17]),
        ("schonhage(4,4)", 17, 2, 2, [7, 17]),
        ("schonhage(2,3)", 7, 2, 2, [7, 17]),
        ("bini * rotate(bini)", 100, 2, 2, [7, 17]),
        ("bini * rotate(bini) * transpose(bini)", 1000, 3, 3, [6, 13]),
    ];
    for (name, rank, degree, pole, lambdas) in cases {
        let found = scheme(name);
        assert_eq!(
            (found.rank(), found.error_degree(), found.pole_order()),
            (rank, degree, pole),
            "{name}"
        );
        assert_eq!(
            [24, 53].map(|bits| found.best_lambda(bits, 1, false)),
            lambdas,
            "{name}"
        );
        let exact = found.interpolated().unwrap();
        assert!(
            exact.rank() == rank * (degree as usize + 1) && multiplies(&exact),
            "{name}"
        );
    }
    assert_eq!(scheme("exact(strassen)").rank(), 7);
}

#[test]
fn polynomial_schemes_nest_and_turn() {
    let cases = [
        (
            "karatsuba * karatsuba * karatsuba",
            Stage::Output,
            [8, 8],
            27,
        ),
        ("toom3 * karatsuba", Stage::Output, [6, 6], 15),
        ("rotate(karatsuba)", Stage::Right, [2, 3], 3),
        (
            "rotate(karatsuba) * rotate(toom3)",
            Stage::Right,
            [6, 11],
            15,
        ),
        ("transpose(rotate(toom3 * toom3))", Stage::Left, [17, 9], 25),
    ];
    for (name, long, [a, b], rank) in cases {
        let found = scheme(name);
        let a = blocks(a, 1);
        let b = blocks(b, 2);
        assert_eq!(
            (found.rank(), convolution(long, &a, &b)),
            (rank, apply(&found, a, b)),
            "{name}"
        );
    }
}

#[test]
fn every_kind_of_map_can_be_written_and_read() {
    let names = [
        "complex",
        "toom3",
        "rotate(karatsuba)",
        "complex * karatsuba",
        "disjoint2(2,3,4)",
        "schonhage(3,4)",
    ];
    for name in names {
        let first = scheme(name);
        let sorted = |scheme: &Verified| {
            let mut tensor = scheme.map().tensor();
            tensor.entries.sort();
            tensor
        };
        let again = read::from_text(&write::native(&first))
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(
            (sorted(&again), again.map().to_string()),
            (sorted(&first), first.map().to_string())
        );
        assert!(
            Stage::ALL
                .iter()
                .all(|&stage| again.factors(stage) == first.factors(stage)),
            "{name}"
        );
    }
}

#[test]
fn a_file_is_held_to_its_own_target() {
    let dual_numbers = "target c1 = a1*b1; target c[2] = a1*b2 + a2*b1\n";
    let terms = "a1*b1*d1\n (a1 + a2)*(b1 + b2)*d2 - a1*b1*d2 - a2*b2*d2";
    assert_eq!(
        read::from_text(&format!("{dual_numbers}{terms}"))
            .unwrap()
            .rank(),
        4
    );
    // A value may still be called `target`.
    assert_eq!(
        read::from_text("target = a11 * b11\nc11 = target")
            .unwrap()
            .rank(),
        1
    );

    let cases = [
        (
            format!("{dual_numbers}c1 = a1*b1; c2 = a1*b2"),
            ErrorKind::Wrong,
            "in c2, the term a2*b1",
        ),
        (
            "target polynomial\nc0 = a0*b0; c1 = a1*b0; c2 = a1*b0".into(),
            ErrorKind::Unreadable,
            "index 2 is outside",
        ),
        (
            "target 1x1x1 + 1x1x1\nc0 = a0*b0; c1 = a1*b0".into(),
            ErrorKind::Wrong,
            "disjoint",
        ),
        (
            "target polynomial\ntarget c0 = a0*b0\nc0 = a0*b0".into(),
            ErrorKind::Unreadable,
            "twice",
        ),
        (
            "target c0 = a0*b0\nshape 1x1x1\nc0 = a0*b0".into(),
            ErrorKind::Unreadable,
            "not both",
        ),
        (
            "target c0 = lambda*a0*b0\nc0 = a0*b0".into(),
            ErrorKind::Unreadable,
            "cannot use lambda",
        ),
        (
            "target c0 = a0\nc0 = a0*b0".into(),
            ErrorKind::Unreadable,
            "sum of products",
        ),
        (
            "target quaternion\nc0 = a0*b0".into(),
            ErrorKind::Unreadable,
            "`polynomial`",
        ),
        (
            "target polynomial\nc0 = a4000000000*b0".into(),
            ErrorKind::Unreadable,
            "too many",
        ),
    ];
    for (text, kind, cause) in cases {
        let error = read::from_text(&text).unwrap_err();
        assert!(
            error.kind() == kind && error.to_string().contains(cause),
            "{text}: {error}"
        );
    }
}
