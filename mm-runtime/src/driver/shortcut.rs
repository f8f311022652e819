//! Classical products that need no schedule: small ones, where planning would take longer than the arithmetic, and
//! thin ones. The time of those is one reading of the large operand, so that goes along its rows, and is never packed.

use super::{Depth, Job, Options};
use crate::kernel::{Keep, Kernel, Packing, Panels, Source, Stores, Target, Tuning, Update};
use crate::machine::team::Team;
use crate::machine::workspace::Workspace;
use crate::matrix::Shape;
use crate::{MatMut, MatRef, Ring};

/// Entries of the small matrix that are in use at once.
const IN_USE: usize = 2048;
/// Shorter sums do not repay adding up the lanes of a vector.
const LONG_SUM: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shortcut {
    /// One call of the leaf, on the matrices as they lie.
    InPlace,
    /// The same, once B is packed.
    Packed,
    /// Each entry is the inner product of two contiguous lines.
    FewColumns,
    /// Each row is a combination of the rows of B.
    FewRows,
}

/// Whether B and the work are at most those of a cube of this side.
#[inline]
fn is_small(Shape { m, k, n }: Shape, side: usize) -> bool {
    let ([m, k, n], side) = ([m, k, n].map(|side| side as u64), side as u64);
    (m | k | n) < 1 << 20 && k * n <= side * side && m * k * n <= side * side * side
}

impl Options {
    #[inline]
    pub(crate) fn allows_shortcuts(self) -> bool {
        matches!(self.depth, Depth::Fastest | Depth::Levels(0))
    }
}

impl<T: Ring> Job<'_, T> {
    /// Whether to go straight to [`run_in_place`](Self::run_in_place), given [`Tuning::unplanned_side`].
    #[inline]
    pub fn is_best_in_place(&self, side: usize, options: Options) -> bool {
        let shape @ Shape { m, k, n } = self.shape();
        let wastes_lanes = matches!(n, 2..=4) && m.min(k) >= 256;
        options.allows_shortcuts() && is_small(shape, side) && self.suits_leaf() && !wastes_lanes
    }

    #[inline(always)]
    pub fn run_in_place(self, kernel: &dyn Kernel<T>) {
        let (update, Job { a, b, c, .. }) = (self.update(), self);
        if b.cols() == 1
            && a.cols() >= LONG_SUM
            && a.has_contiguous_rows()
            && b.t().has_contiguous_rows()
        {
            kernel.inner_products(a, b, Target { c, update });
        } else {
            kernel.multiply(a, Panels::InPlace(b), &mut [Target { c, update }], &[]);
        }
    }
}

impl Shortcut {
    /// The one for this job, if there is any and its workspace can be had.
    pub fn prepare<T: Ring>(
        job: &Job<T>,
        tuning: &Tuning,
        options: Options,
        workspace: &mut Workspace<T>,
    ) -> Option<(Self, Team)> {
        let shortcut = Self::of(job, tuning, options)?;
        let team = shortcut.team(job.shape(), options);
        let len = shortcut.share(job, tuning) * team.size();
        (len == 0 || Workspace::<T>::bytes(len) <= options.cap && workspace.reserve(len))
            .then_some((shortcut, team))
    }

    fn of<T: Ring>(job: &Job<T>, tuning: &Tuning, options: Options) -> Option<Self> {
        let (shape @ Shape { m, k, n }, most) = (job.shape(), tuning.thin_side);
        let has_few_columns = match job.b.t().has_contiguous_rows() {
            true => n < tuning.lanes.max(4) || n.max(m) <= most / 2,
            false => n < tuning.lanes && m >= 64,
        };
        let (is_long, is_large) = (most > 0 && k >= LONG_SUM, k.saturating_mul(n) > tuning.near);
        let has_few_rows = m <= most && n > most && k >= 4 * m && (is_large || !job.suits_leaf());
        if job.is_best_in_place(tuning.unplanned_side, options) {
            Some(Self::InPlace)
        } else if is_long && has_few_columns && job.a.has_contiguous_rows() {
            Some(Self::FewColumns)
        } else if is_long && has_few_rows && job.b.has_contiguous_rows() {
            Some(Self::FewRows)
        } else if job.suits_leaf() {
            let is_for_one_core = !is_large && shape.volume() < 2.0 * tuning.work_per_thread;
            (is_for_one_core || is_small(shape, tuning.unplanned_side)).then_some(Self::InPlace)
        } else {
            (is_small(shape, tuning.unplanned_side) && job.c.view().has_contiguous_rows())
                .then_some(Self::Packed)
        }
    }

    fn team(self, shape: Shape, options: Options) -> Team {
        match self {
            Self::InPlace | Self::Packed => Team::SOLO,
            Self::FewColumns | Self::FewRows => options.team_for_pass(shape),
        }
    }

    /// Elements of workspace for each thread.
    fn share<T: Ring>(self, job: &Job<T>, tuning: &Tuning) -> usize {
        match self {
            Self::FewColumns if job.b.t().has_contiguous_rows() => 0,
            _ => self.most_share(job.shape(), tuning),
        }
    }

    fn most_share(self, shape @ Shape { m, k, n }: Shape, tuning: &Tuning) -> usize {
        match self {
            Self::InPlace => 0,
            Self::Packed => tuning.packings(shape)[1].len(),
            Self::FewColumns => n * k.min(IN_USE).next_multiple_of(64),
            Self::FewRows => m * n.min(IN_USE),
        }
    }

    /// The most elements that any takes for this shape, whatever the strides.
    pub fn most_workspace(shape: Shape, tuning: &Tuning, options: Options) -> usize {
        let needs = [
            shape,
            Shape {
                m: shape.n,
                n: shape.m,
                ..shape
            },
        ]
        .into_iter()
        .flat_map(|shape| {
            let is_thin = |side| side <= tuning.thin_side && shape.k >= LONG_SUM;
            let fits = [
                is_small(shape, tuning.unplanned_side),
                is_thin(shape.n),
                is_thin(shape.m),
            ];
            let possible = [Self::Packed, Self::FewColumns, Self::FewRows]
                .into_iter()
                .zip(fits);
            possible
                .filter(|&(_, fits)| fits)
                .map(move |(shortcut, _)| {
                    shortcut.most_share(shape, tuning) * shortcut.team(shape, options).size()
                })
        });
        needs.max().unwrap_or(0)
    }

    pub fn run<T: Ring>(
        self,
        kernel: &dyn Kernel<T>,
        mut job: Job<T>,
        team: Team,
        workspace: &mut Workspace<T>,
    ) {
        let (shape @ Shape { m, k, n }, share) = (job.shape(), self.share(&job, kernel.tuning()));
        let mut workspace = if share == 0 {
            &mut []
        } else {
            workspace.get(share * team.size())
        };
        let (update, mut buffers) = (
            job.update(),
            std::iter::from_fn(|| workspace.split_off_mut(..share)),
        );
        let Job { a, b, .. } = job;
        match self {
            Self::InPlace => job.run_in_place(kernel),
            Self::Packed => {
                let (buffer, packing) = (
                    buffers.next().expect("one share"),
                    kernel.tuning().packings(shape)[1],
                );
                kernel.pack(&Source::whole(b), (0, 0), buffer, packing, Stores::Cached);
                kernel.multiply(
                    a,
                    Panels::Packed(buffer, packing),
                    &mut [Target { c: job.c, update }],
                    &[],
                );
            }
            Self::FewColumns => {
                let height = m.div_ceil(team.size());
                let bands = (0..m)
                    .step_by(height)
                    .map(|row| (a.clipped(row..row + height, 0..k), job.c.take_rows(height)));
                team.for_each_with(buffers, bands, |buffer, (a, c)| {
                    few_columns(kernel, [a, b], Target { c, update }, buffer)
                });
            }
            Self::FewRows => {
                // Rows of B that are summed at once. From main memory, the hardware can follow only a few.
                let depth = if k * n < 1 << 18 {
                    32
                } else if m > kernel.tuning().strip {
                    16
                } else {
                    8
                };
                let width = n.div_ceil(team.size()).next_multiple_of(64).min(IN_USE);
                let bands = (0..n)
                    .step_by(width)
                    .map(|col| (b.clipped(0..k, col..col + width), job.c.take_cols(width)));
                team.for_each_with(buffers, bands, |buffer, (b, c)| {
                    few_rows(kernel, [a, b], depth, Target { c, update }, buffer)
                });
            }
        }
    }
}

fn few_columns<T: Ring>(
    kernel: &dyn Kernel<T>,
    [a, b]: [MatRef<T>; 2],
    mut target: Target<T>,
    buffer: &mut [T],
) {
    // Rows of A that meet several columns must stay in the first-level cache.
    let depth = if b.cols() == 1 { IN_USE } else { IN_USE / 4 };
    for inner in (0..a.cols()).step_by(depth) {
        let a = a.clipped(0..a.rows(), inner..inner + depth);
        let mut columns = b.t().block(.., inner..inner + a.cols());
        if !b.t().has_contiguous_rows() {
            let cols = a.cols().next_multiple_of(64);
            let packing = Packing {
                rows: b.cols(),
                cols,
                panel: cols,
            };
            kernel.pack(
                &Source::whole(columns),
                (0, 0),
                buffer,
                packing,
                Stores::Cached,
            );
            columns = packing.view(buffer).block(.., ..a.cols());
        }
        kernel.inner_products(
            a,
            columns.t(),
            Target {
                c: target.c.view_mut(),
                update: target.update,
            },
        );
        target.update.keep = Keep::All;
    }
}

fn few_rows<T: Ring>(
    kernel: &dyn Kernel<T>,
    [a, b]: [MatRef<T>; 2],
    depth: usize,
    target: Target<T>,
    buffer: &mut [T],
) {
    let c = MatMut::from_row_major(&mut buffer[..a.rows() * b.cols()], a.rows(), b.cols());
    let mut sums = [Target {
        c,
        update: Update::OVERWRITE,
    }];
    for inner in (0..a.cols()).step_by(depth) {
        let [a, b] = [a.t(), b].map(|x| x.clipped(inner..inner + depth, 0..x.cols()));
        kernel.multiply(a.t(), Panels::InPlace(b), &mut sums, &[]);
        sums[0].update.keep = Keep::All;
    }
    kernel.unpack(sums[0].c.view(), None, target.c, target.update);
}
