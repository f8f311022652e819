//! The sharing of sums, and the catalog.

mod common;

use common::{FRACTIONAL, multiplies};
use mm_schemes::catalog::CATALOG;
use mm_schemes::{Domain, Effort, Scheme, Stage, Verified, evaluate, read};

fn flat(scheme: &Verified) -> Verified {
    let term = |product: usize| Stage::ALL.map(|stage| scheme.factors(stage)[product].clone());
    Scheme::from_terms(scheme.map().clone(), (0..scheme.rank()).map(term))
        .unwrap()
        .verify()
        .unwrap()
}

#[test]
fn flat_coefficients_reach_the_published_counts() {
    for (expression, naive, most) in [
        ("winograd", 24, 15),
        ("strassen", 18, 18),
        ("laderman", 98, 62),
        ("winograd * winograd", 474, 165),
    ] {
        let scheme = flat(&evaluate(expression).unwrap());
        assert_eq!(
            (scheme.additions(), scheme.naive_additions()),
            (naive, Some(naive))
        );
        let optimised = scheme.clone().optimised(Effort::QUICK);
        assert!(
            optimised.additions() <= most && multiplies(&optimised),
            "{expression}: {}",
            optimised.additions()
        );
        assert!(optimised.coefficients().all(mm_schemes::Coeff::is_sign));
        assert_eq!(*optimised, *scheme.optimised(Effort::QUICK));
    }
}

#[test]
fn no_effort_adds_an_addition_or_changes_the_ring() {
    let fractional = read::from_text(FRACTIONAL).unwrap();
    let doubled = read::from_text(
        "c11 = (2a11 + 3a12)(b11 + b21) - (4a11 + 6a12) b21 + (2a11 + 4a12) b21 - (a11 + 3a12) b11",
    )
    .unwrap();
    let nested = fractional
        .nested(&evaluate("winograd").unwrap())
        .unwrap()
        .verify()
        .unwrap();
    for scheme in [
        fractional,
        doubled,
        nested,
        evaluate("best(3, 3, 7)").unwrap(),
    ] {
        for (seed, steps) in (0..).zip([0, 100, 5_000, 50_000, 300_000]) {
            for scheme in [scheme.clone(), flat(&scheme)] {
                let optimised = scheme.clone().optimised(Effort { steps, seed });
                assert!(optimised.additions() <= scheme.additions() && multiplies(&optimised));
                assert_eq!(optimised.domain(), scheme.domain());
            }
        }
    }
}

#[test]
fn sums_cancel_modulo_2() {
    let scheme = flat(&evaluate("winograd * winograd").unwrap())
        .reduced_modulo_2()
        .unwrap()
        .verify()
        .unwrap();
    let optimised = scheme.optimised(Effort::QUICK);
    assert!(
        optimised.additions() <= 165 && optimised.into_scheme().verify().unwrap().is_modulo_2()
    );
}

#[test]
fn the_catalog_has_the_ranks_that_it_lists() {
    for entry in CATALOG {
        let scheme = evaluate(&entry.name()).unwrap();
        let domain = if entry.modulo_2 {
            Domain::Modulo2
        } else {
            Domain::Integers
        };
        assert_eq!((scheme.rank(), scheme.domain()), (entry.rank, domain));
    }
}

#[test]
fn best_uses_duality_nesting_and_splitting() {
    let known = [
        ([1, 5, 7], 35),
        ([3, 2, 2], 11),
        ([4, 2, 2], 14),
        ([2, 5, 2], 18),
        ([3, 2, 3], 15),
        ([4, 3, 2], 20),
        ([4, 2, 4], 26),
        ([5, 4, 2], 33),
        ([4, 2, 6], 39),
        ([5, 2, 5], 40),
    ];
    let built = [
        ([3, 3, 3], 23),
        ([3, 4, 3], 29),
        ([4, 4, 4], 49),
        ([7, 2, 2], 25),
        ([6, 5, 2], 49),
        ([5, 3, 5], 60),
        ([5, 4, 4], 63),
        ([5, 5, 5], 99),
        ([6, 6, 6], 161),
        ([4, 6, 6], 105),
        ([8, 8, 8], 343),
    ];
    for ([m, k, n], most) in known.into_iter().chain(built) {
        let scheme = evaluate(&format!("best({m}, {k}, {n})")).unwrap();
        assert!(
            scheme.map().shape().unwrap().sides() == [m, k, n] && scheme.rank() <= most,
            "{m}x{k}x{n}"
        );
        assert!(multiplies(&scheme));
    }
    assert_eq!(evaluate("best_mod2(4, 9, 4)").unwrap().rank(), 2 * 47 + 16);
    assert!(
        evaluate("best(2, 2, 33)")
            .unwrap_err()
            .to_string()
            .contains("sides up to 32")
    );
    assert!(
        evaluate("best(0, 2, 2)")
            .unwrap_err()
            .to_string()
            .contains("a side of 0")
    );
}
