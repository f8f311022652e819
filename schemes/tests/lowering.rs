//! Straight-line programs, interpreted and compared with the oracle.

mod common;

use common::{Block, FRACTIONAL, blocks, convolution, problem};
use mm_schemes::lower::{Depth, Op, Passes, Routine, StraightLine, Unrolled};
use mm_schemes::{Coeff, Convolution, Shape, Stage, Verified, evaluate, read};

fn run(program: &StraightLine, routines: &[Routine], inputs: Vec<Block>) -> Vec<Block> {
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
            Op::Mul(x, y) => vec![values[*x].times(values[*y])],
            Op::Call(routine, arguments) => run(
                &routines[*routine].program,
                routines,
                arguments.iter().map(|&x| values[x]).collect(),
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
fn passes_compute_the_product_with_no_further_additions() {
    for (scheme, lower) in
        schemes().flat_map(|x| [Passes::new, Passes::sums_first].map(|lower| (x.clone(), lower)))
    {
        let passes = lower(&scheme);
        let [a, b, c] = problem(scheme.map().shape().unwrap());
        let pass = |stage, inputs| run(&passes.stage(stage).program, &[], inputs);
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
            let size = Convolution {
                long,
                short: [x + 1, y + 1],
            };
            let depth = [Depth::Full, Depth::Levels(1)][depth];
            let Unrolled { routines } = Unrolled::new(&scheme, size, depth);
            let [a, b] =
                [Stage::Left, Stage::Right].map(|stage| blocks(size.length(stage), stage as u64));
            let expected = convolution(long, &a, &b);
            assert_eq!(
                run(
                    &routines.last().unwrap().program,
                    &routines,
                    [a, b].concat(),
                ),
                expected,
                "{size:?}"
            );
        }
    }
}
