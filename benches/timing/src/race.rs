//! Rivals take turns, so that a slow spell of the machine falls on all of them.

use std::time::{Duration, Instant};

/// How long each turn lasts, at least.
pub const TURN: Duration = Duration::from_millis(40);

/// The seconds that one call took, in each round.
#[derive(Clone, Debug, Default)]
pub struct Times(Vec<f64>);

impl Times {
    /// The median.
    pub fn typical(&self) -> f64 {
        quartiles(self.0.clone())[1]
    }

    /// The quartiles of how many times faster this was than `other`, round by round.
    pub fn speed_over(&self, other: &Self) -> [f64; 3] {
        quartiles(
            self.0
                .iter()
                .zip(&other.0)
                .map(|(ours, theirs)| theirs / ours)
                .collect(),
        )
    }
}

fn quartiles(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    let last = values.len() - 1;
    [last / 4, last / 2, last - last / 4].map(|at| values[at])
}

/// Times `run(rival)` for each rival in each round. `rest` lets idle threads stop spinning before
/// the next rival starts.
pub fn race(rivals: usize, rounds: usize, rest: Duration, run: impl FnMut(usize)) -> Vec<Times> {
    race_in_turns(TURN, rivals, rounds, rest, run)
}

/// The same, with turns of at least this length.
pub fn race_in_turns(
    turn: Duration,
    rivals: usize,
    rounds: usize,
    rest: Duration,
    mut run: impl FnMut(usize),
) -> Vec<Times> {
    let mut times = vec![Times::default(); rivals];
    for round in 0..rounds {
        for rival in (0..rivals).map(|place| (place + round) % rivals) {
            std::thread::sleep(rest);
            let mut time = |calls: u32| {
                let start = Instant::now();
                (0..calls).for_each(|_| run(rival));
                start.elapsed()
            };
            // The shorter batches warm the caches and wake the threads.
            let mut calls = 1;
            let mut taken = time(1);
            while taken < turn {
                calls *= if taken < turn / 8 { 8 } else { 2 };
                taken = time(calls);
            }
            times[rival].0.push(taken.as_secs_f64() / f64::from(calls));
        }
    }
    times
}
