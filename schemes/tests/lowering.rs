//! Straight-line programs, interpreted and compared with the oracle.

mod common;

use common::{Block, FRACTIONAL, blocks, convolution, problem};
use mm_schemes::lower::{Depth, Leaf, Op, Passes, Routine, Size, StraightLine, Unrolled};
use mm_schemes::{Coeff, Convolution, Shape, Stage, Verified, evaluate, read};

fn run(
    program: &StraightLine,
    routines: &[Routine],
    inputs: Vec<Block>,
    products: &mut usize,
) -> Vec<Block> {
    let mut values = inputs;
    for step in &program.steps {
        values.resize(step.results.start, Block::default());
        let results = match &step.op {
            Op::Add(x, y) => vec![values[*x].plus(values[*y])],
            Op::Sub(x, y) => vec![values[*x].plus(values[*y].scaled(&Coeff::MINUS_ONE))],
            Op::Neg(x) => vec![values[*x].scaled(&Coeff::MINUS_ONE)],
            Op::Scale(x, coeff) => {
                assert!(!coeff.is_zero() && !coeff.is_sign(), "constants are folded");
                vec![values[*x].scaled(coeff)]
            }
            Op::Half(_) => unreachable!("blocks take the classical leaf"),
            Op::Mul(x, y) => {
                *products += 1;
                vec![values[*x].times(values[*y])]
            }
            Op::Call(routine, arguments) => run(
                &routines[*routine].program,
                routines,
                arguments.iter().map(|&x| values[x]).collect(),
                products,
            ),
        };
        values.extend(results);
    }
    program
        .outputs
        .iter()
        .map(|output| output.map_or(Block::default(), |value| values[value]))
        .collect()
}

/// Checks the unrolled product, and counts its multiplications.
fn products(scheme: &Verified, size: Shape, depth: Depth) -> usize {
    let Unrolled { routines } = Unrolled::new(scheme, Size::Matrices(size), depth, Leaf::Classical);
    let [a, b, c] = problem(size);
    let mut count = 0;
    assert_eq!(
        run(
            &routines.last().unwrap().program,
            &routines,
            [a, b].concat(),
            &mut count
        ),
        c,
        "{size}"
    );
    count
}

fn schemes() -> impl Iterator<Item = Verified> {
    let expressions = [
        "strassen",
        "winograd",
        "laderman",
        "classical(1,2,1)",
        "rotate(winograd * classical(1,1,2))",
    ];
    expressions
        .map(evaluate)
        .into_iter()
        .chain([read::from_text(FRACTIONAL)])
        .map(Result::unwrap)
}

#[test]
fn unrolling_reaches_the_rank_at_every_level() {
    let square = |name, side, depth| {
        products(
            &evaluate(name).unwrap(),
            Shape::new(side, side, side),
            depth,
        )
    };
    assert_eq!(
        [2, 4, 8].map(|side| square("strassen", side, Depth::Full)),
        [7, 49, 343]
    );
    assert_eq!(square("laderman", 3, Depth::Full), 23);
    assert_eq!(
        [0, 1, 2, 9].map(|levels| square("winograd", 8, Depth::Levels(levels))),
        [512, 448, 392, 343]
    );
    assert_eq!(square("winograd", 8, Depth::Cutoff(4)), 448);
    assert!(
        square("strassen", 3, Depth::Full) <= 27,
        "products with padding vanish"
    );
}

#[test]
fn unrolled_products_are_right_at_ragged_sizes() {
    for scheme in schemes() {
        for [m, k, n] in Shape::new(5, 5, 5).triples() {
            assert!(products(&scheme, Shape::new(m + 1, k + 1, n + 1), Depth::Full) > 0);
        }
    }
}

#[test]
fn passes_compute_the_product_with_no_further_additions() {
    for scheme in schemes() {
        let passes = Passes::new(&scheme);
        let [a, b, c] = problem(scheme.map().shape().unwrap());
        let pass = |stage, inputs| run(&passes.stage(stage).program, &[], inputs, &mut 0);
        let products = pass(Stage::Left, a)
            .into_iter()
            .zip(pass(Stage::Right, b))
            .map(|(x, y)| x.times(y));
        assert_eq!(pass(Stage::Output, products.collect()), c);

        let steps = Stage::ALL
            .iter()
            .flat_map(|&stage| &passes.stage(stage).program.steps);
        assert_eq!(
            steps
                .filter(|step| matches!(step.op, Op::Add(..) | Op::Sub(..)))
                .count(),
            scheme.additions()
        );
    }
}

#[test]
fn unrolled_convolutions_are_right_at_ragged_sizes() {
    let schemes = [
        "karatsuba",
        "toom3",
        "rotate(karatsuba)",
        "rotate(rotate(toom3 * karatsuba))",
    ];
    for scheme in schemes.map(|name| evaluate(name).unwrap()) {
        let long = scheme.map().convolution().unwrap().long;
        for [x, y, depth] in Shape::new(9, 9, 2).triples() {
            let size = Size::Convolution(Convolution {
                long,
                short: [x + 1, y + 1],
            });
            let depth = [Depth::Full, Depth::Levels(1)][depth];
            let Unrolled { routines } = Unrolled::new(&scheme, size, depth, Leaf::Classical);
            let [a, b] =
                [Stage::Left, Stage::Right].map(|stage| blocks(size.entries(stage), stage as u64));
            let expected = convolution(long, &a, &b);
            assert_eq!(
                run(
                    &routines.last().unwrap().program,
                    &routines,
                    [a, b].concat(),
                    &mut 0
                ),
                expected,
                "{size}"
            );
        }
    }
}
