//! Built-in schemes, verification, duals, nesting and measures.

mod common;

use std::collections::BTreeSet;

use common::{FRACTIONAL, multiplies, random};
use mm_schemes::{
    BilinearMap, Coeff, Domain, ErrorKind, Form, Scheme, Shape, Stage, Tensor, evaluate, read,
};
use rand::RngExt;

#[test]
fn expressions_have_the_published_counts_and_multiply() {
    for (expression, shape, rank, additions) in [
        ("strassen", "2x2x2", 7, 18),
        ("winograd", "2x2x2", 7, 15),
        ("laderman", "3x3x3", 23, 98),
        ("classical(2, 3, 4)", "2x3x4", 24, 16),
        ("winograd * winograd", "4x4x4", 49, 165),
        ("rotate(classical(2,3,4))", "3x4x2", 24, 18),
        ("transpose(classical(1,2,3) * (strassen))", "6x4x2", 42, 120),
    ] {
        let scheme = evaluate(expression).unwrap();
        let found = (scheme.map().shape().unwrap().to_string(), scheme.rank());
        assert_eq!(found, (shape.to_owned(), rank), "{expression}");
        assert!(
            scheme.additions() <= additions,
            "{expression}: {}",
            scheme.additions()
        );
        assert_eq!(scheme.domain(), Domain::Integers);
        assert!(multiplies(&scheme), "{expression}");
    }
    assert_eq!(
        ["strassen", "winograd"].map(|name| evaluate(name).unwrap().additions()),
        [18, 15]
    );
}

#[test]
fn the_six_duals_cover_every_order_of_the_sides() {
    let scheme = evaluate("winograd * classical(1, 2, 3)").unwrap();
    let mut shapes = BTreeSet::new();
    for dual in scheme.duals() {
        assert!(multiplies(&dual));
        let dual = dual.verify().unwrap();
        assert_eq!(dual.rank(), 42);
        shapes.insert(dual.map().shape().unwrap());
    }
    assert_eq!(shapes.len(), 6);
}

#[test]
fn measures_match_the_literature() {
    for (name, exponent, growth) in [
        ("strassen", 2.807355, 12.0),
        ("winograd", 2.807355, 18.0),
        ("classical(2,2,2)", 3.0, 2.0),
    ] {
        let scheme = evaluate(name).unwrap();
        assert!(
            (scheme.exponent().unwrap() - exponent).abs() < 1e-6,
            "{name}"
        );
        assert_eq!(scheme.error_growth(), growth, "{name}");
    }
    assert_eq!(evaluate("classical(1,1,1)").unwrap().exponent(), None);
    // The weights in the worst entry are 4, 2, 2 and 4 for Strassen, and 1, 9, 4 and 4 for
    // Winograd.
    for (name, squares) in [
        ("strassen", 40.0),
        ("winograd", 114.0),
        ("classical(2,2,2)", 2.0),
    ] {
        assert_eq!(
            evaluate(name).unwrap().typical_error_growth(),
            f64::sqrt(squares),
            "{name}"
        );
    }
}

#[test]
fn the_verifier_agrees_with_the_oracle_on_every_changed_coefficient() {
    let mut random = random(7);
    for scheme in [
        evaluate("laderman").unwrap(),
        read::from_text(FRACTIONAL).unwrap(),
    ] {
        for _ in 0..60 {
            let term = |r: usize| Stage::ALL.map(|stage| scheme.factors(stage)[r].clone());
            let mut terms: Vec<[Form; 3]> = (0..scheme.rank()).map(term).collect();
            let product = random.random_range(0..terms.len());
            let side = random.random_range(0..3);
            let change = random.random_range(-2..=2);
            let entry = random.random_range(0..scheme.map().length(Stage::ALL[side]));
            terms[product][side] = terms[product][side]
                .terms()
                .iter()
                .cloned()
                .chain([(entry, change.into())])
                .collect();
            let changed = Scheme::from_terms(scheme.map().clone(), terms).unwrap();
            assert_eq!(multiplies(&changed), change == 0);
            assert_eq!(
                changed.verify().err().map(|error| error.kind()),
                (change != 0).then_some(ErrorKind::Wrong)
            );
        }
    }
}

#[test]
fn the_model_holds_other_maps_and_their_duals() {
    let form = |coefficients: &[i64]| {
        coefficients
            .iter()
            .map(|&x| Coeff::from(x))
            .enumerate()
            .collect::<Form>()
    };
    let entries = [
        ([0, 0, 0], 1),
        ([1, 1, 0], -1),
        ([0, 1, 1], 1),
        ([1, 0, 1], 1),
    ];
    let complex = Tensor {
        lengths: [2; 3],
        entries: entries.map(|(at, x)| (at, x.into())).into(),
    };
    let terms = [
        [[1, 0], [1, 0], [1, -1]],
        [[0, 1], [0, 1], [-1, -1]],
        [[1, 1], [1, 1], [0, 1]],
    ];
    let scheme = Scheme::from_terms(
        BilinearMap::Tensor(complex),
        terms.map(|term| term.map(|x| form(&x))),
    )
    .unwrap();
    assert_eq!(scheme.nested(&scheme).unwrap().verify().unwrap().rank(), 9);
    for dual in scheme.duals() {
        assert_eq!(dual.verify().unwrap().rank(), 3);
    }

    let pair = BilinearMap::Matrices(vec![Shape::new(1, 2, 1), Shape::new(2, 1, 3)]);
    let terms = pair
        .tensor()
        .entries
        .into_iter()
        .map(|(at, _)| at.map(Form::variable));
    let disjoint = Scheme::from_terms(pair.clone(), terms).unwrap();
    let nested = disjoint
        .rotated()
        .nested(&evaluate("strassen").unwrap())
        .unwrap();
    assert_eq!(nested.verify().unwrap().rank(), 56);
}

#[test]
fn bad_expressions_name_their_fault() {
    for (expression, message) in [
        (
            "strasen",
            "unknown scheme `strasen`; did you mean `strassen`?",
        ),
        ("xyzzy", "the built-in ones are strassen, winograd"),
        ("classical(2, 3)", "is written `classical(m, k, n)`"),
        ("classical(0, 1, 1)", "has a side of 0"),
        ("classical(999, 999, 999)", "too many"),
        ("strassen *", "expected the name of a scheme, found the end"),
        ("rotate(strassen", "this `(` is not closed"),
        ("", "expected the name of a scheme"),
    ] {
        let error = evaluate(expression).unwrap_err();
        assert!(error.to_string().contains(message), "{expression}: {error}");
        assert_eq!(error.kind(), ErrorKind::Unreadable);
    }
}
