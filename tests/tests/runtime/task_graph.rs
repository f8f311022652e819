//! The tasks of a recursive product, run by simulated workers.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use mm_runtime::__private::{Effort, select, task_graph};
use mm_runtime::Scheme;

use crate::strategies::{Strassen, options, problem, tuning};

/// Multiply-adds in the time of one element's move. Bandwidth is taken to be unlimited.
const MOVE_COST: f64 = 10.0;

/// The share of the workers' time in which they are busy. So many parts, evenly spread, take longer
/// by a share of the time that the whole product should take.
fn efficiency(side: usize, workers: usize, delay: Option<(usize, f64)>) -> f64 {
    let tuning = tuning("zen5", "f64");
    let problem = problem(&format!("{side}x{side}x{side}"), "rrr");
    let strategy = select(problem, Strassen::INFO, &tuning, options(workers));
    let (efforts, mut graph) = task_graph(&strategy, Strassen::INFO, &tuning).unwrap();
    let text = strategy.describe("strassen", &tuning).to_string();
    assert!(text.contains(&format!(" {workers} threads")), "{text}");
    let cost = |effort: &Effort| effort.multiply_adds + MOVE_COST * effort.moves;
    let ideal = efforts.iter().map(cost).sum::<f64>() / workers as f64;

    let parts: usize = efforts.iter().map(|effort| effort.parts).sum();
    let delay = delay.map(|(count, share)| (parts / count, share));

    let mut running = BinaryHeap::new();
    let mut now = 0;
    let mut busy = 0;
    let mut started = 0;
    loop {
        while running.len() < workers
            && let Some((task, _)) = graph.start()
        {
            started += 1;
            let lost = delay.filter(|(period, _)| started % period == 0);
            let lost = lost.map_or(0.0, |(_, share)| share * ideal);
            let time = (cost(&efforts[task]) / efforts[task].parts as f64 + lost) as u64;
            busy += time;
            running.push(Reverse((now + time, task)));
        }
        let Some(Reverse((end, task))) = running.pop() else {
            break;
        };
        now = end;
        graph.finish(task);
    }
    assert_eq!(started, parts);
    busy as f64 / (now * workers as u64) as f64
}

#[test]
fn workers_are_seldom_idle() {
    for side in [3000, 4096, 5555, 8192, 16384] {
        for workers in [2, 3, 8, 64] {
            let found = efficiency(side, workers, None);
            assert!(found > 0.95, "{workers} workers at {side}: {found}");
        }
    }
}

/// With a barrier after each pass, all the others would wait out each delay, and be busy for
/// little over two thirds of the time.
#[test]
fn the_others_go_on_while_a_worker_is_delayed() {
    for (workers, least) in [(2, 0.98), (8, 0.97), (64, 0.9)] {
        let found = efficiency(4096, workers, Some((100, 0.005)));

        assert!(found > least, "{workers} workers: {found}");
    }
}
