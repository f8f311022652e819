//! Products with only a few rows or columns. Their time is one reading of the large operand, so that goes along its
//! rows, and is never packed.

use super::Job;
use crate::kernel::{Keep, Kernel, Packing, Panels, Source, Stores, Target, Term, Tuning, Update, Weight};
use crate::machine::team::Team;
use crate::matrix::Shape;
use crate::{MatMut, MatRef, Ring};

/// Entries of the small matrix that are in use at once.
const IN_USE: usize = 2048;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Thin {
    /// Each entry is the inner product of two contiguous lines.
    FewColumns,
    /// Each row is a combination of the rows of B.
    FewRows,
}

impl Thin {
    pub fn of<T: Ring>(job: &Job<T>, tuning: &Tuning) -> Option<Self> {
        let (Shape { m, k, n }, most) = (job.shape(), tuning.thin_side);
        let has_few_columns = match job.b.t().has_contiguous_rows() {
            true => n < tuning.lanes.max(4) || n.max(m) <= most / 2,
            false => n < tuning.lanes && m >= 64,
        };
        if most == 0 || k < 16 {
            None
        } else if has_few_columns && job.a.has_contiguous_rows() {
            Some(Self::FewColumns)
        } else {
            let is_large = k * n > 8 * tuning.unpacked_limit || !job.suits_leaf();
            (m <= most && n > most && k >= 4 * m && is_large && job.b.has_contiguous_rows())
                .then_some(Self::FewRows)
        }
    }

    /// Elements of workspace for each thread.
    pub fn workspace<T: Ring>(self, job: &Job<T>) -> usize {
        match self {
            Self::FewColumns if job.b.t().has_contiguous_rows() => 0,
            Self::FewColumns => job.b.cols() * job.b.rows().min(IN_USE).next_multiple_of(64),
            Self::FewRows => job.a.rows() * job.b.cols().min(IN_USE),
        }
    }

    pub fn run<T: Ring>(self, kernel: &dyn Kernel<T>, mut job: Job<T>, team: Team, mut workspace: &mut [T]) {
        let (Shape { m, n, .. }, share) = (job.shape(), self.workspace(&job));
        let (update, buffers) = (job.update(), std::iter::from_fn(|| workspace.split_off_mut(..share)));
        let Job { a, b, .. } = job;
        if self == Self::FewColumns {
            let height = m.div_ceil(team.size());
            let bands = (0..m)
                .step_by(height)
                .map(|row| (a.clipped(row..row + height, 0..a.cols()), job.c.take_rows(height)));
            team.for_each_with(buffers, bands, |buffer, (a, c)| {
                few_columns(kernel, [a, b], Target { c, update }, buffer)
            });
        } else {
            // Rows of B that are summed at once. From main memory, the hardware can follow only a few.
            let depth = if b.rows() * n < 1 << 18 {
                32
            } else if m > kernel.tuning().strip {
                16
            } else {
                8
            };
            let width = n.div_ceil(team.size()).next_multiple_of(64).min(IN_USE);
            let bands = (0..n)
                .step_by(width)
                .map(|col| (b.clipped(0..b.rows(), col..col + width), job.c.take_cols(width)));
            team.for_each_with(buffers, bands, |buffer, (b, c)| {
                few_rows(kernel, [a, b], depth, Target { c, update }, buffer)
            });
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
            let (terms, cols) =
                (&[Term { corner: (0, 0), weight: Weight::ONE }], a.cols().next_multiple_of(64));
            let packing = Packing { rows: b.cols(), cols, panel: cols };
            kernel.pack(
                &Source { matrix: columns, scales: None, terms },
                (0, 0),
                buffer,
                packing,
                Stores::Cached,
            );
            columns = packing.view(buffer).block(.., ..a.cols());
        }
        kernel.inner_products(a, columns.t(), Target { c: target.c.view_mut(), update: target.update });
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
    let mut sums = [Target { c, update: Update::OVERWRITE }];
    for inner in (0..a.cols()).step_by(depth) {
        let [a, b] = [a.t(), b].map(|x| x.clipped(inner..inner + depth, 0..x.cols()));
        kernel.multiply(a.t(), Panels::InPlace(b), &mut sums, &[]);
        sums[0].update.keep = Keep::All;
    }
    kernel.unpack(sums[0].c.view(), None, target.c, target.update);
}
