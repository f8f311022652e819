//! The strategy for each kind of product, on processors that are only described.
//!
//! `strategies.txt` pins them. After a deliberate change, `MM_BLESS=1` rewrites its right-hand
//! sides.

use std::sync::Arc;

use mm_runtime::__private::{
    Abc, Contiguous, Depth, Family, Helpers, Invitation, Number, Options, Problem, Processor,
    Registers, SchemeInfo, Shape, Tuning, modelled_gain, select,
};
use mm_runtime::{Matrix, Plan, Scheme};

mm_runtime::include_scheme!(pub Strassen = "strassen");
mm_runtime::include_scheme!(Oblong = "best(3, 2, 3)");
mm_runtime::include_scheme!(Pan = "pan1978(10)");

/// As many as the options allow. `select` only counts them.
struct Counted;

impl Helpers for Counted {
    fn threads(&self) -> usize {
        usize::MAX
    }

    fn invite(&self, _: &Arc<Invitation>, _: usize) {
        panic!("selecting started a thread");
    }

    fn withdraw(&self, _: &Arc<Invitation>) {}
}

pub fn options(threads: usize) -> Options {
    Options {
        threads,
        helpers: &Counted,
        ..Options::DEFAULT
    }
}

fn machine(name: &str) -> (Processor, Registers) {
    let (family, l2_kib, isa, bytes, count) = match name {
        "zen3" => (Family::Zen, Some(512), "avx2", 32, 16),
        "zen4" => (Family::Zen, Some(1024), "avx512", 64, 32),
        "zen5" => (Family::Zen5, Some(1024), "avx512", 64, 32),
        "xeon" => (Family::Xeon, Some(1280), "avx512", 64, 32),
        "arm" => (Family::Other, None, "neon", 16, 32),
        _ => panic!("no processor is called {name}"),
    };
    let processor = Processor::new(
        family,
        l2_kib.map(|kib| kib << 10),
        l2_kib.and(Some(32 << 20)),
    );
    (
        processor,
        Registers {
            name: isa,
            bytes,
            count,
        },
    )
}

pub fn tuning(processor: &str, element: &str) -> Tuning {
    let (processor, registers) = machine(processor);
    let simd = |number| Tuning::simd(&processor, registers, number);
    match element {
        "f32" => simd(Number::F32),
        "f64" => simd(Number::F64),
        "u32" => simd(Number::Word(4)),
        "u64" => simd(Number::Word(8)),
        "residue" => simd(Number::Encoded {
            bytes: 8,
            rate: 0.8,
            kc: 256,
            store_cost: 36.0,
        }),
        "bits" => Tuning::bits(&processor, registers.name, 150.0),
        "i128" => Tuning::scalar(16, false, false),
        "costly" => Tuning::scalar(32, true, false),
        _ => panic!("no element is called {element}"),
    }
}

/// A letter for each of A, B and C: by rows, by columns, or strided.
pub fn problem(sides: &str, layouts: &str) -> Problem {
    let sides: Vec<usize> = sides.split('x').map(|side| side.parse().unwrap()).collect();
    let [m, k, n] = sides.try_into().unwrap();
    let layout = |at: usize, rows: usize, cols: usize| match layouts.as_bytes()[at] {
        b'r' => Contiguous {
            rows: true,
            cols: rows == 1 || cols == 1,
        },
        b'c' => Contiguous {
            rows: rows == 1 || cols == 1,
            cols: true,
        },
        _ => Contiguous {
            rows: cols == 1,
            cols: rows == 1,
        },
    };
    Problem {
        shape: Shape { m, k, n },
        contiguous: Abc {
            a: layout(0, m, k),
            b: layout(1, k, n),
            c: layout(2, m, n),
        },
    }
}

fn strategy(case: &str) -> String {
    let words: Vec<_> = case.split_whitespace().collect();
    let [processor, element, sides, layouts, settings @ ..] = &words[..] else {
        panic!("`{case}` is too short");
    };
    let mut scheme: &SchemeInfo = Strassen::INFO;
    let mut options = options(1);
    for setting in settings {
        match setting.split_once('=').unwrap() {
            ("threads", count) => options.threads = count.parse().unwrap(),
            ("levels", count) => options.depth = Depth::Levels(count.parse().unwrap()),
            ("cutoff", side) => options.depth = Depth::Cutoff(side.parse().unwrap()),
            ("max_levels", count) => options.max_levels = count.parse().unwrap(),
            ("cap", bytes) => options.cap = bytes.parse().unwrap(),
            ("scheme", "oblong") => scheme = Oblong::INFO,
            ("scheme", "pan") => scheme = Pan::INFO,
            _ => panic!("no setting is called {setting}"),
        }
    }
    let tuning = tuning(processor, element);
    let strategy = select(problem(sides, layouts), scheme, &tuning, options);
    strategy.describe(scheme.name, &tuning).to_string()
}

#[test]
fn each_choice_is_as_in_the_table() {
    let table = include_str!("strategies.txt");
    let line = |line: &str| match line.split_once(" =>") {
        Some((case, _)) => format!("{case} => {}\n", strategy(case)),
        None => format!("{line}\n"),
    };
    let found: String = table.lines().map(line).collect();
    if std::env::var_os("MM_BLESS").is_some() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/runtime/strategies.txt");
        return std::fs::write(path, found).unwrap();
    }
    for (found, expected) in found.lines().zip(table.lines()) {
        assert_eq!(found, expected);
    }
}

#[test]
fn the_number_of_threads_changes_nothing_that_rounds() {
    let rounding = |case: String| strategy(&case).split(" kernel").next().unwrap().to_owned();
    for processor in ["zen3", "zen5", "arm"] {
        for side in (100..9000).step_by(173) {
            let case =
                |threads| format!("{processor} f64 {side}x{side}x{side} rrr threads={threads}");
            assert_eq!(rounding(case(1)), rounding(case(64)));
        }
    }
}

#[test]
fn the_modelled_gain_never_drops_sharply_as_n_grows() {
    for processor in ["zen3", "zen4", "zen5", "xeon", "arm"] {
        // The depth of f32 is capped for accuracy, so past n = 9216 it runs in several pieces.
        for (element, kept) in [("f64", 0.95), ("f32", 0.88)] {
            let tuning = tuning(processor, element);
            let mut peak = 1.0f64;
            for n in 1..=20_000 {
                let problem = problem(&format!("{n}x{n}x{n}"), "rrr");
                let strategy = select(problem, Strassen::INFO, &tuning, options(1));
                let gain = modelled_gain(&strategy, Strassen::INFO, &tuning);
                let least = peak * if n > 9216 { kept } else { 0.95 };
                assert!(
                    gain > least,
                    "{processor} {element} at {n}: {gain} after {peak}"
                );
                peak = peak.max(gain);
            }
        }
    }
}

#[test]
fn a_plan_prints_the_levels_that_run() {
    for (side, method) in [(8, "direct"), (300, "blocked"), (1, "direct")] {
        let plan = Plan::<f64>::new(side, side, side);
        assert!(
            plan.to_string().contains(&format!("classical, {method}")),
            "{plan}"
        );
    }
    let a = Matrix::from_fn(40, 40, |i, j| (i * j % 7) as i64);
    for (levels, method) in [
        (1, "1 level of strassen, blocked"),
        (3, "3 levels of strassen, recursive"),
    ] {
        let mut plan = Plan::new(40, 40, 40).levels(levels);
        plan.matmul(&a, &a, &mut Matrix::zeros(40, 40));
        assert!(plan.to_string().contains(method), "{plan}");
        assert_eq!(plan.last_call().unwrap().levels(), levels);
    }
}
