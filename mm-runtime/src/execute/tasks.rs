//! A product on packed tiles, as a list of tasks for threads. It touches no element.
//!
//! The shared workspace is cut into cells: the blocks at the finest depth that threads share. Each
//! task names the cells that it uses, and its place in the [`Graph`] follows from those.

use std::ops::Range;

use crate::machine::graph::Graph;
use crate::matrix::{Abc, Which};
use crate::scheme::SchemeInfo;
use crate::select::{Method, Strategy, Tiling};
use crate::tuning::{self, Tuning};

/// Cells are numbered within each matrix. `round` counts the pieces.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Task {
    /// Packs a cell of A or B, or unpacks one of C.
    Transfer {
        matrix: Which,
        round: usize,
        cell: usize,
    },
    /// The pass of a block that has `levels` levels, over one cell of each slot.
    Pass {
        matrix: Which,
        levels: u32,
        home: usize,
        extra: usize,
    },
    /// The whole product of the blocks that start at these cells.
    Product { levels: u32, first: Abc<usize> },
}

pub(crate) struct Tasks<'a> {
    pub tiling: Tiling,
    scheme: &'a SchemeInfo,
    /// The most threads that a leaf can occupy.
    leaf_threads: usize,
    /// The levels within a cell.
    pub cell_levels: u32,
    /// Elements in a cell.
    pub cell_lens: Abc<usize>,
    /// How many cells there are.
    pub counts: Abc<usize>,
}

impl<'a> Tasks<'a> {
    pub fn new(tiling: Tiling, scheme: &'a SchemeInfo, tuning: &Tuning) -> Self {
        let cell_levels = tiling.levels - tiling.sharing.finest;
        let cell_lens = tiling.lens(cell_levels);
        let useful = tiling.tile.volume() / tuning.work_per_thread;
        Self {
            tiling,
            scheme,
            leaf_threads: (useful as usize).clamp(1, tiling.tile.m.div_ceil(tuning.mr)),
            cell_levels,
            cell_lens,
            counts: tiling.shared().zip(cell_lens, |all, each| all / each),
        }
    }

    /// The cells in a block that has this many levels.
    pub fn cells_in(&self, levels: u32) -> Abc<usize> {
        self.tiling.split.pow(levels - self.cell_levels).entries()
    }

    /// Gives each task for this many pieces, with its number of parts, in an order that one thread
    /// could follow.
    pub fn list(&self, rounds: usize, add: &mut dyn FnMut(Task, usize)) {
        let levels = self.tiling.levels;
        let cells = self.cells_in(levels);
        let mut turns = vec![0; self.tiling.sharing.finest as usize];
        for round in 0..rounds {
            let transfer = |matrix, cell| Task::Transfer {
                matrix,
                round,
                cell,
            };
            (0..cells.a).for_each(|cell| add(transfer(Which::A, cell), 1));
            (0..cells.b).for_each(|cell| add(transfer(Which::B, cell), 1));
            self.block(levels, Abc::default(), cells, 0, &mut turns, add);
            (0..cells.c).for_each(|cell| add(transfer(Which::C, cell), 1));
        }
    }

    /// The tasks of the block at `home`, which this many others follow at its depth. The extra
    /// slots of its level start at `free`, and blocks take turns at the sets of those.
    fn block(
        &self,
        levels: u32,
        home: Abc<usize>,
        free: Abc<usize>,
        following: usize,
        turns: &mut [usize],
        add: &mut dyn FnMut(Task, usize),
    ) {
        let Tiling {
            rank,
            split,
            sharing,
            ..
        } = self.tiling;
        let depth = self.tiling.levels - levels;
        // The last products are split, so that no thread ends long after the others.
        let is_early = following >= sharing.products;
        if depth == sharing.finest || depth >= sharing.coarsest && is_early {
            let beside = if is_early { sharing.products } else { 1 };
            let most = if levels == 0 { self.leaf_threads } else { 1 };
            let parts = sharing.threads.div_ceil(beside).min(most);
            return add(
                Task::Product {
                    levels,
                    first: home,
                },
                parts,
            );
        }
        let cells = self.cells_in(levels - 1);
        let at_home = split.entries();
        let set = at_home.zip(cells, |at_home, cells| (rank - at_home) * cells);
        let copies = self.tiling.copies(depth);
        let turn = turns[depth as usize];
        turns[depth as usize] = (turn + 1) % copies;
        let extra = free.zip(set, |free, set| free + turn * set);
        let free = free.zip(set, |free, set| free + copies * set);

        let pass = |matrix: Which, add: &mut dyn FnMut(Task, usize)| {
            let useful = self.cell_lens[matrix] * rank / tuning::PASS_ENTRIES_PER_THREAD;
            let parts = (sharing.threads / cells[matrix]).min(useful).max(1);
            for cell in 0..cells[matrix] {
                let home = home[matrix] + cell;
                let extra = extra[matrix] + cell;
                add(
                    Task::Pass {
                        matrix,
                        levels,
                        home,
                        extra,
                    },
                    parts,
                );
            }
        };
        let slot = |matrix: Which, slot: usize| match slot.checked_sub(at_home[matrix]) {
            None => home[matrix] + slot * cells[matrix],
            Some(beyond) => extra[matrix] + beyond * cells[matrix],
        };
        pass(Which::A, add);
        pass(Which::B, add);
        for (number, &(i, j)) in self.scheme.passes().factor_slots.iter().enumerate() {
            let first = Abc {
                a: slot(Which::A, i),
                b: slot(Which::B, j),
                c: slot(Which::C, number),
            };
            let following = following * rank + (rank - 1 - number);
            self.block(levels - 1, first, free, following, turns, add);
        }
        pass(Which::C, add);
    }

    /// The runs of cells that a task uses.
    fn uses(&self, task: Task) -> Vec<(Which, Range<usize>)> {
        match task {
            Task::Transfer { matrix, cell, .. } => vec![(matrix, cell..cell + 1)],
            Task::Pass {
                matrix,
                levels,
                home,
                extra,
            } => {
                let apart = self.cells_in(levels - 1)[matrix];
                let at_home = self.tiling.split.entries()[matrix];
                let home = (home..).step_by(apart).take(at_home);
                let cells = home.chain((extra..).step_by(apart)).take(self.tiling.rank);
                cells.map(|cell| (matrix, cell..cell + 1)).collect()
            }
            Task::Product { levels, first } => {
                let runs = first.zip(self.cells_in(levels), |first, cells| first..first + cells);
                vec![(Which::A, runs.a), (Which::B, runs.b), (Which::C, runs.c)]
            }
        }
    }

    /// All the tasks, each with its number of parts, and the order among them.
    pub fn graph(&self, rounds: usize) -> (Vec<(Task, usize)>, Graph) {
        let starts = Abc {
            a: 0,
            b: self.counts.a,
            c: self.counts.a + self.counts.b,
        };
        let mut graph = Graph::new(self.counts.total());
        let mut tasks = Vec::new();
        self.list(rounds, &mut |task, parts| {
            let number =
                |(matrix, run): (Which, Range<usize>)| run.map(move |cell| starts[matrix] + cell);
            graph.push(self.uses(task).into_iter().flat_map(number), parts);
            tasks.push((task, parts));
        });
        (tasks, graph)
    }
}

/// What a task does, for a simulation.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// They share it equally.
    pub parts: usize,
    /// In its leaves.
    pub multiply_adds: f64,
    /// Elements that it reads or writes outside those.
    pub moves: f64,
}

/// The tasks for one piece of C, if the strategy is recursive.
pub fn task_graph(
    strategy: &Strategy,
    scheme: &SchemeInfo,
    tuning: &Tuning,
) -> Option<(Vec<Effort>, Graph)> {
    let Method::Recursive(tiling) = strategy.method else {
        return None;
    };
    let tasks = Tasks::new(tiling, scheme, tuning);
    let (list, graph) = tasks.graph(scheme.rank * strategy.block.k / strategy.piece.k);
    let rank = scheme.rank as f64;
    let moves = scheme.passes().moves;
    let effort = |(task, parts)| {
        let per_cell = |matrix, moves: f64| (0.0, moves * tasks.cell_lens[matrix] as f64);
        let (multiply_adds, moves) = match task {
            Task::Transfer { matrix, .. } => {
                per_cell(matrix, 1.0 + scheme.terms[matrix] as f64 / rank)
            }
            Task::Pass { matrix, .. } => per_cell(matrix, moves[matrix] as f64),
            Task::Product { levels, .. } => {
                (0..levels).fold((tiling.tile.volume(), 0.0), |below, level| {
                    let own = tiling
                        .lens(level)
                        .zip(moves, |len, moves| len * moves)
                        .total();
                    (rank * below.0, rank * below.1 + own as f64)
                })
            }
        };
        Effort {
            parts,
            multiply_adds,
            moves,
        }
    };
    Some((list.into_iter().map(effort).collect(), graph))
}
