//! Real operands of many kinds.

use mm_runtime::Matrix;
use mm_tests::{random, with_threads};
use rand::RngExt;

use crate::for_both;
use crate::oracle::*;

for_both! {
    dense_operands_take_every_level
    small_entries_keep_their_digits
    #[ignore = "slow"] scaled_lines_take_every_level
    #[ignore = "slow"] any_mixture_of_structures
    #[ignore = "slow"] the_worst_signs_and_values_at_the_edge_of_the_test
    #[ignore = "slow"] threads_and_strides_change_no_choice
}

type Kind = (&'static str, fn(Entry) -> f64);

/// A row of A and a column of B whose large entries miss each other.
pub fn is_faint(x: Entry) -> bool {
    x.line == 0 && (x.inner < x.side / 2) == x.is_of_a
}

const DENSE: [Kind; 3] = [
    ("uniform", |x| 2.0 * x.unit - 1.0),
    ("positive", |x| x.unit),
    ("normal with 3% zeros", |x| {
        if x.unit < 0.03 { 0.0 } else { x.normal }
    }),
];

const STRUCTURED: [Kind; 10] = [
    ("one small entry", |x| {
        x.unit * if is_faint(x) { 1e-12 } else { 1.0 }
    }),
    ("triangular", |x| {
        if (x.inner <= x.line) == x.is_of_a || x.inner == x.line {
            0.5 + x.unit
        } else {
            0.0
        }
    }),
    ("uneven blocks", |x| {
        x.normal
            * if (x.line < x.side / 2) == (x.inner < x.side / 2) {
                1.0
            } else {
                1e-9
            }
    }),
    ("one zero entry", |x| if is_faint(x) { 0.0 } else { x.unit }),
    ("banded", |x| {
        if x.line.abs_diff(x.inner) < x.side / 3 {
            x.unit
        } else {
            0.0
        }
    }),
    ("Markov chain", |x| {
        if x.unit < 0.004 { x.normal.abs() } else { 0.0 }
    }),
    ("decaying", |x| {
        x.normal * (-30.0 * x.line.abs_diff(x.inner) as f64 / x.side as f64).exp()
    }),
    ("Hilbert", |x| 1.0 / (1 + x.line + x.inner) as f64),
    ("heavy diagonal", |x| {
        x.unit + if x.line == x.inner { 100.0 } else { 0.0 }
    }),
    ("lognormal", |x| x.normal.exp()),
];

fn dense_operands_take_every_level<T: Real>() {
    let side = side::<T>();
    for (name, entry) in DENSE {
        assert_eq!(
            assert_accurate(name, &operands::<T>([side; 3], 1, entry)).levels(),
            planned_levels::<T>(side)
        );
    }
}

fn small_entries_keep_their_digits<T: Real>() {
    for &(name, entry) in &STRUCTURED[..3] {
        let operands @ [a, b] = &operands::<T>([side::<T>(); 3], 2, entry);
        assert!(
            assert_accurate(name, operands)
                .to_string()
                .contains("because")
        );
        // So it was the test that saved them.
        let (c, report) = by_plan(plan(a, b).normwise(), a, b);
        assert!(
            report.levels() >= 2 && worst_error(a, b, &c) > T::TOLERANCE,
            "{name}: {report}"
        );
    }
}

fn wild(line: usize) -> f64 {
    10f64.powi(line as i32 % 13 - 6)
}

fn scaled_lines_take_every_level<T: Real>() {
    let kinds: [Kind; 4] = [
        ("scaled rows and columns", |x| x.normal * wild(x.line)),
        ("zero rows and columns", |x| {
            if x.line % 7 == 0 { 0.0 } else { x.normal }
        }),
        ("scaled inner dimension", |x| {
            x.normal * wild(x.inner).powi(if x.is_of_a { 1 } else { -1 })
        }),
        ("large", |x| x.normal * 1e9),
    ];
    let side = side::<T>().max(1536);
    for (name, entry) in kinds {
        assert_eq!(
            assert_accurate(name, &operands::<T>([side; 3], 3, entry)).levels(),
            planned_levels::<T>(side)
        );
    }
}

fn any_mixture_of_structures<T: Real>() {
    let side = side::<T>();
    let mut random = random(4);
    let mut fast = 0;
    for (name, entry) in STRUCTURED {
        assert_accurate(name, &operands::<T>([side; 3], 4, entry));
    }
    for seed in 0..12 {
        let sizes = [(); 3].map(|()| side + random.random_range(0..40));
        let [a, b] = [(); 2].map(|()| STRUCTURED[random.random_range(0..STRUCTURED.len())]);
        let dense = 10f64.powf(random.random_range(-4.0..0.5));
        let entry = |x: Entry| if x.is_of_a { a.1(x) } else { b.1(x) } + dense * x.unit;
        let name = format!("{} by {}, plus noise of {dense:.0e}", a.0, b.0);
        fast +=
            usize::from(assert_accurate(&name, &operands::<T>(sizes, seed, entry)).levels() > 0);
    }
    assert!(fast >= 3, "a scheme ran on only {fast}");
}

/// The signs make Strassen's sums of blocks as large as can be. Values that repeat along a block
/// all round the same way. One entry of |A||B| is then made smaller and smaller, until the
/// safeguards give up.
fn the_worst_signs_and_values_at_the_edge_of_the_test<T: Real>() {
    let side = side::<T>();
    let levels = planned_levels::<T>(side);
    let tile = side.div_ceil(1 << levels);
    let step: f64 = if T::DIGITS == 24 { 2.0 } else { 5.0 };
    for values in ["random", "repeated", "common tails of"] {
        let mut depths = Vec::new();
        while depths.last().is_none_or(|&last| last > 0) {
            let faint = step.powi(-(depths.len() as i32));
            let entry = |x: Entry| {
                let line = x.line / tile;
                let inner = x.inner / tile;
                let is_negative = x.is_of_a && (inner & !line).count_ones() % 2 == 1;
                let of_block = ((line * 37 + inner * 101 + usize::from(x.is_of_a)) as f64)
                    .sin()
                    .abs();
                let size = match values {
                    "random" => 1.3 + 0.13 * x.unit,
                    "repeated" => 1.3 + 0.13 * of_block,
                    _ if x.is_of_a => 1.0 + (64.0 * x.unit).floor() / 256.0 + 0.1 * of_block,
                    _ => 1.0,
                };
                size * if is_negative { -1.0 } else { 1.0 } * if is_faint(x) { faint } else { 1.0 }
            };
            let name = format!("worst signs, {values} values, one entry at {faint:.0e}");
            depths.push(assert_accurate(&name, &operands::<T>([side; 3], 5, entry)).levels());
        }
        assert!(
            depths[0] >= 2 && depths.is_sorted_by(|x, y| x >= y),
            "{depths:?}"
        );
    }
}

fn threads_and_strides_change_no_choice<T: Real>() {
    let [a, b] = operands::<T>([side::<T>() + 1; 3], 6, |x| x.normal * wild(x.line));
    let (expected, report) = with_threads(1, || by_plan(plan(&a, &b), &a, &b));
    assert!(
        report.levels() > 0
            && with_threads(5, || by_plan(plan(&a, &b), &a, &b)) == (expected.clone(), report)
    );

    let side = a.rows();
    let by_columns = Matrix::from_fn(side, side, |j, i| a[(i, j)]);
    let spaced = Matrix::from_fn(side, 2 * side, |i, j| {
        if j % 2 == 0 { b[(i, j / 2)] } else { T::nan() }
    });
    let spaced =
        mm_runtime::MatRef::from_strides(spaced.as_slice(), side, side, 2 * side as isize, 2)
            .unwrap();
    let mut plan = plan(&a, &b);
    let mut c = Matrix::zeros(side, side);
    plan.matmul(by_columns.view().t(), spaced, &mut c);
    assert!(plan.last_call() == Some(report) && c == expected);
}
