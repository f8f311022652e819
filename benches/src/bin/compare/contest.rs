//! One line of the comparison.

use std::time::Duration;

use anyhow::{Result, ensure};
use mm_benches::inputs::Float;
use mm_benches::openblas::OpenBlas;
use mm_runtime::__private::with_overlap;
use mm_runtime::{Matrix, Plan, Ring, matmul, mm_scheme};
use mm_timing::{Size, race_in_turns};

use crate::{Arguments, Element, Layout};

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub arguments: &'a Arguments,
    pub openblas: Option<&'a OpenBlas>,
    pub element: &'a Element,
    pub threads: usize,
    pub size: Size,
    pub layout: Layout,
    pub rounds: usize,
    /// The least time for which a rival runs in each.
    pub turn: Duration,
    pub has_naive_loops: bool,
}

impl Setting<'_> {
    /// Prints its line.
    pub fn run(&self) -> Result<Vec<Score>> {
        // The LU of OpenBLAS needs a large stack.
        rayon::ThreadPoolBuilder::new()
            .stack_size(64 << 20)
            .num_threads(self.threads)
            .build()?
            .install(|| (self.element.compare)(self))
    }
}

/// How one rival did.
pub struct Score {
    pub name: String,
    /// In Gop/s.
    pub rate: f64,
    /// The quartiles of its speed over the fastest peer.
    pub speed: Option<[f64; 3]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Peer,
    Ours,
    Naive,
    /// It multiplies other matrices of the same size, as a measure of the machine.
    Yardstick,
}

/// Multiplies; or if given a place, puts its last result there.
type Act<'a, M> = Box<dyn FnMut(Option<&mut Option<M>>) + 'a>;

/// The rivals for a product whose result is an `M`.
pub struct Contest<'a, M> {
    setting: &'a Setting<'a>,
    rivals: Vec<(String, Role, Act<'a, M>)>,
    remarks: Vec<String>,
}

impl<'a, M> Contest<'a, M> {
    pub fn new(setting: &'a Setting) -> Self {
        Self {
            setting,
            rivals: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// A rival with large copies of its own should ask before it makes them.
    pub fn wants(&self, name: &str) -> bool {
        let name = name.trim_end_matches(" alone");
        let unwanted = &self.setting.arguments.without;
        !unwanted.iter().any(|x| x.eq_ignore_ascii_case(name))
    }

    /// `state` is whatever the rival keeps its result in.
    pub fn enter<State: 'a>(
        &mut self,
        name: &str,
        role: Role,
        mut state: State,
        mut run: impl FnMut(&mut State) + 'a,
        result: impl Fn(&State) -> Option<M> + 'a,
    ) {
        if self.wants(name) {
            let act = move |place: Option<&mut Option<M>>| match place {
                Some(place) => *place = result(&state),
                None => run(&mut state),
            };
            self.rivals.push((name.into(), role, Box::new(act)));
        }
    }

    /// Our own classical product of `f64`.
    pub fn enter_yardstick(&mut self) {
        if !self.wants("f64") {
            return;
        }
        let Size([m, k, n]) = self.setting.size;
        let [a, b, c] = [(m, k), (k, n), (m, n)].map(|(rows, cols)| f64::random(rows, cols, 1));
        let mut plan = Plan::new(m, k, n).classical();
        self.enter(
            "f64",
            Role::Yardstick,
            c,
            move |c| plan.matmul(&a, &b, c),
            |_| None,
        );
    }

    pub fn skip(&mut self, name: &str, reason: &str) {
        self.remarks.push(format!("{name} skipped: {reason}"));
    }

    pub fn run(mut self, agree: impl Fn(&M, &M) -> bool) -> Result<Vec<Score>> {
        let Setting {
            element,
            threads,
            size,
            layout,
            rounds,
            ..
        } = *self.setting;
        let rest = Duration::from_millis(if threads > 1 { 150 } else { 0 });
        let times = race_in_turns(
            self.setting.turn,
            self.rivals.len(),
            rounds,
            rest,
            |rival| self.rivals[rival].2(None),
        );
        let mut first = None;
        for (name, _, act) in &mut self.rivals {
            let mut result = None;
            act(Some(&mut result));
            match (&first, result) {
                (Some((other, expected)), Some(result)) => {
                    ensure!(
                        agree(&result, expected),
                        "{name} and {other} disagree at {size}"
                    )
                }
                (None, result) => first = result.map(|result| (name.clone(), result)),
                _ => {}
            }
        }

        let timed = || self.rivals.iter().zip(&times);
        let of_role = |wanted| {
            timed()
                .filter(move |((_, role, _), _)| *role == wanted)
                .map(|(_, times)| times)
        };
        let best_peer = of_role(Role::Peer).min_by(|x, y| x.typical().total_cmp(&y.typical()));
        print!("{} x{threads} {size:>5} {layout}", element.name);
        let mut scores = Vec::new();
        for ((name, role, _), times) in timed() {
            let rate = size.operations() / times.typical() / 1e9;
            print!(" | {name} {rate:5.*}", if rate < 1.0 { 4 } else { 1 });
            scores.push(Score {
                name: name.clone(),
                rate,
                speed: best_peer.map(|peer| times.speed_over(peer)),
            });
            let others = best_peer
                .map(|peer| (peer, ""))
                .into_iter()
                .chain(of_role(Role::Yardstick).map(|other| (other, " of f64")));
            for (other, label) in others.filter(|_| *role == Role::Ours) {
                let [low, middle, high] = times.speed_over(other);
                print!(" {middle:.2}x{label} [{low:.2} {high:.2}]");
            }
        }
        println!(
            "{}",
            self.remarks
                .iter()
                .map(|remark| format!(" | {remark}"))
                .collect::<String>()
        );
        Ok(scores)
    }
}

#[mm_scheme("winograd")]
fn winograd<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

impl<'a, T: Ring> Contest<'a, Matrix<T>> {
    /// A rival that writes to a matrix.
    pub fn enter_matrix(&mut self, name: &str, role: Role, run: impl FnMut(&mut Matrix<T>) + 'a) {
        let Size([m, _, n]) = self.setting.size;
        let Layout([.., is_transposed]) = self.setting.layout;
        let (rows, cols) = if is_transposed { (n, m) } else { (m, n) };
        // Ones, so that its pages exist.
        self.enter(
            name,
            role,
            Matrix::from_fn(rows, cols, |_, _| T::one()),
            run,
            |c| Some(c.clone()),
        );
    }

    /// Our own ways to multiply any ring.
    pub fn enter_ours(&mut self, a: &'a Matrix<T>, b: &'a Matrix<T>) {
        let Size([m, k, n]) = self.setting.size;
        self.enter_matrix("matmul", Role::Ours, |c| {
            matmul(a.view(), b.view(), c.view_mut())
        });
        // Alone among ours, this one also allocates its result.
        self.enter_matrix("winograd", Role::Ours, |c| {
            *c = Matrix::zeros(0, 0);
            *c = winograd(a, b);
        });
        for &levels in &self.setting.arguments.levels {
            let mut plan = Plan::new(m, k, n).levels(levels);
            self.enter_matrix(&format!("L{levels}"), Role::Ours, move |c| {
                plan.matmul(a.view(), b.view(), c.view_mut())
            });
        }
        if self.setting.arguments.overlap {
            for (name, overlaps) in [("overlapped", true), ("in turn", false)] {
                let mut plan = with_overlap(Plan::new(m, k, n), overlaps);
                self.enter_matrix(name, Role::Ours, move |c| plan.matmul(a, b, c));
            }
        }
        self.remarks.push(Plan::<T>::new(m, k, n).to_string());
    }
}
