//! What `select` returns and `execute` runs.

use std::fmt;

use super::Tiling;
use crate::float::Growth;
use crate::machine::workspace;
use crate::matrix::Shape;
use crate::scheme::SchemeInfo;
use crate::tuning::Tuning;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// C is only scaled by beta.
    Empty,
    /// Each entry is one running sum, over k in order.
    PlainLoop,
    /// One call of the kernel on the matrices as they lie, for small products or for want of
    /// memory.
    Direct,
    /// The same for a few columns, by inner products.
    DirectDots,
    /// As `Direct`, once B is packed, for a kernel that cannot do that itself.
    DirectPacked,
    /// Skinny: each entry is the inner product of two contiguous lines.
    FewColumns,
    /// Skinny: each row of C is a combination of the rows of B.
    FewRows,
    /// At most one level, whose block products go through the caches MC x KC x NC at a time.
    Blocked,
    /// Several levels of a compiled scheme. All but the top one run on packed tiles.
    Recursive(Tiling),
    /// Several levels of a compact scheme, each of which runs as a top level.
    Interpreted,
}

/// How one product runs.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    pub(crate) method: Method,
    /// Whether the transposed product runs instead. The shapes are then those of that one.
    pub(crate) is_transposed: bool,
    pub(crate) levels: u32,
    pub(crate) shape: Shape,
    /// The part of the product that the scheme does. The rest is peeled off, and classical.
    pub(crate) core: Shape,
    /// A block product of the top level, padding included.
    pub(crate) block: Shape,
    /// The part of that which is multiplied at once. Unless it recurses, this is MC x KC x NC.
    pub(crate) piece: Shape,
    pub(crate) threads: usize,
    /// Elements of workspace, in all.
    pub(crate) workspace: usize,
    /// Those of them in which a compact scheme stacks its blocks and shared sums.
    pub(crate) stacks: usize,
}

/// What a plan prints.
#[derive(Debug)]
pub struct Description {
    pub(crate) text: String,
    pub(crate) workspace_bytes: usize,
}

impl Strategy {
    /// Classical, in one piece and on one thread.
    #[inline]
    pub(super) fn new(method: Method, shape: Shape) -> Self {
        Self {
            method,
            is_transposed: false,
            levels: 0,
            shape,
            core: shape,
            block: shape,
            piece: shape,
            threads: 1,
            workspace: 0,
            stacks: 0,
        }
    }

    /// What is peeled off the core: where each part starts, and its shape.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (Shape, Shape)> {
        let Shape { m, k, n } = self.core;
        let rest = self.shape.zip(self.core, |all, core| all - core);
        let edges = [
            (Shape::new(0, k, 0), Shape::new(m, rest.k, n)),
            (Shape::new(0, 0, n), Shape::new(m, self.shape.k, rest.n)),
            (
                Shape::new(m, 0, 0),
                Shape::new(rest.m, self.shape.k, self.shape.n),
            ),
        ];
        edges.into_iter().filter(|(_, edge)| !edge.is_empty())
    }

    /// What it does to floats and their errors.
    pub(crate) fn growth(&self, scheme: &SchemeInfo) -> Growth {
        let levels = self.levels as i32;
        let split = scheme.split.k as f64;
        let below_top = split.powi((levels - 1).max(0));
        let leaf_terms = (self.block.k as f64 / below_top).ceil();
        let terms_at_once = (self.piece.k as f64 / below_top).ceil();
        let peeled_terms = (self.shape.k - self.core.k) as f64;
        let is_integral = scheme.constants.iter().all(|x| x.denominator == 1);
        Growth {
            levels: self.levels,
            magnitude: leaf_terms * scheme.magnitude_growth.powi(levels) + peeled_terms,
            weight: (scheme.typical_error_growth / split).powi(levels).max(1.0),
            chain: terms_at_once + leaf_terms / terms_at_once,
            is_integral: levels == 0 || is_integral,
        }
    }

    /// In words, given the names of its scheme and its kernel.
    pub fn describe(&self, scheme: &str, tuning: &Tuning) -> Description {
        let [mc, kc, nc] = self.piece.sides();
        let mut parts = vec![match self.levels {
            0 => "classical".into(),
            levels => format!("{} of {scheme}", counted(levels as usize, "level")),
        }];
        parts.push(match self.method {
            Method::Empty => "nothing to multiply".into(),
            Method::PlainLoop => "in the plain loop's order".into(),
            Method::Direct => "direct".into(),
            Method::DirectDots => "direct by inner products".into(),
            Method::DirectPacked => "direct with B packed".into(),
            Method::FewColumns => format!("skinny with few columns (KC {kc})"),
            Method::FewRows => format!("skinny with few rows (KC {kc}, NC {nc})"),
            Method::Blocked => format!("blocked (MC {mc}, KC {kc}, NC {nc})"),
            Method::Recursive(tiling) => format!("recursive on tiles of {}", tiling.tile),
            Method::Interpreted => "interpreted".into(),
        });
        let overlaps = matches!(self.method, Method::Recursive(tiling) if tiling.overlap.is_some());
        parts.extend(overlaps.then(|| "passes overlapped".into()));
        parts.extend(self.is_transposed.then(|| "transposed".into()));
        parts.extend((self.core != self.shape).then(|| format!("peeled to {}", self.core)));
        parts.extend((self.method != Method::PlainLoop).then(|| format!("{} kernel", tuning.name)));
        parts.push(counted(self.threads, "thread"));
        Description {
            text: parts.join(", "),
            workspace_bytes: workspace::bytes(self.workspace, tuning.element_bytes),
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kib = self.workspace_bytes.div_ceil(1024);
        write!(f, "{}, {kib} KiB of workspace", self.text)
    }
}
