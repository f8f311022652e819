//! The caches and bandwidths of each family of processors.

/// Processors that are tuned alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// AMD's, up to Zen 4. Measured on Zen 3 and Zen 4.
    Zen,
    /// Measured on a server whose other cores were busy, so a desktop could use more levels.
    Zen5,
    /// Intel's with AVX-512 and an L2 of 1 MiB or more. Measured on Ice Lake.
    Xeon,
    /// Intel's others, Arm's and the rest. None has been measured. Low bandwidths err towards
    /// fewer levels.
    Other,
}

/// What block sizes and costs depend on.
#[derive(Clone, Copy, Debug)]
pub struct Processor {
    /// One core's L2.
    pub(crate) l2_bytes: usize,
    /// The part of L3 that one product can count on.
    pub(super) l3_bytes: usize,
    /// The part of that which is still there after a few leaves.
    pub(super) l3_retained_bytes: usize,
    /// A block of B that can be read over and over as fast as the micro-kernel needs it.
    pub(super) b_block_bytes: usize,
    /// A further limit on it if B is read where it lies, so that its rows may straddle cache lines.
    pub(super) direct_block_bytes: usize,
    /// A micro-panel of B that stays in L1 while a leaf's rows pass, or 0 if that has not been seen
    /// to pay. It leaves the path from L2 to the passes: 1.03x on Zen 5, at n = 1536 and 2048.
    pub(super) resident_panel_bytes: usize,
    /// Of operands through the multiply-add units, at their peak.
    pub(super) fma_bytes_per_cycle: f64,
    /// Moved by one core in a pass, from L3.
    pub(super) l3_bytes_per_cycle: f64,
    /// The same, from main memory.
    pub(super) memory_bytes_per_cycle: f64,
    /// The same, in rows too short for the hardware to prefetch, as when packing.
    pub(super) strided_bytes_per_cycle: f64,
    /// How many times as long that takes from main memory, if it was measured from L3.
    pub(super) distant_slowing: f64,
    /// Whether it prefetches dozens of rows from main memory side by side, whatever their stride.
    pub(super) follows_many_rows: bool,
    /// Whether L3 cannot feed the micro-kernel, so that all its operands must be prefetched into L2.
    pub(crate) has_slow_l3: bool,
    /// Whether even a row of several cache lines is slow to read from L2, unless it is aligned.
    pub(super) needs_aligned_rows: bool,
    /// Whether a pass may stream its stores half a cache line at a time. On Ice Lake it then takes
    /// three times as long as with ordinary stores.
    pub(super) streams_half_lines: bool,
    /// See [`integer_rate`](Self::integer_rate).
    wide_integer_rate: f64,
    /// Whether a pass costs less inside the micro-kernel than on its own. On Zen 3 it does not: the
    /// product is up to 4% slower. On Zen 5 it is 5% to 10% faster, and on Ice Lake up to 5%.
    pub(super) overlaps: bool,
}

impl Processor {
    /// The factor on the rates of integer multiply-adds, except those of VNNI.
    pub(crate) fn integer_rate(&self, vector_bytes: usize) -> f64 {
        if vector_bytes >= 64 {
            self.wide_integer_rate
        } else {
            1.0
        }
    }

    /// Given the caches that it reports, if it does.
    pub fn new(family: Family, l2_bytes: Option<usize>, l3_bytes: Option<usize>) -> Self {
        let l2_bytes = l2_bytes.unwrap_or(512 << 10).clamp(128 << 10, 4 << 20);
        // Other cores share L3.
        let l3_bytes = l3_bytes.unwrap_or(16 << 20).min(32 << 20) / 2;
        let other = Self {
            l2_bytes,
            l3_bytes,
            l3_retained_bytes: l3_bytes,
            b_block_bytes: l2_bytes / 4,
            direct_block_bytes: usize::MAX,
            resident_panel_bytes: 0,
            fma_bytes_per_cycle: 128.0,
            l3_bytes_per_cycle: 10.0,
            memory_bytes_per_cycle: 6.0,
            strided_bytes_per_cycle: 2.5,
            distant_slowing: 1.0,
            follows_many_rows: false,
            has_slow_l3: false,
            needs_aligned_rows: false,
            streams_half_lines: matches!(family, Family::Zen | Family::Zen5),
            wide_integer_rate: 1.0,
            overlaps: false,
        };
        match family {
            Family::Zen => Self {
                // A 512-bit instruction runs as two halves, so L3 keeps up with the multipliers.
                b_block_bytes: other.b_block_bytes.max(l3_bytes / 8),
                fma_bytes_per_cycle: 64.0,
                l3_bytes_per_cycle: 21.0,
                memory_bytes_per_cycle: 12.0,
                strided_bytes_per_cycle: 3.2,
                distant_slowing: 1.3,
                ..other
            },
            Family::Zen5 => Self {
                l3_retained_bytes: l3_bytes / 2,
                resident_panel_bytes: 36 << 10,
                follows_many_rows: true,
                overlaps: true,
                l3_bytes_per_cycle: 18.0,
                memory_bytes_per_cycle: 7.0,
                strided_bytes_per_cycle: 3.8,
                ..other
            },
            Family::Xeon => Self {
                l3_retained_bytes: l2_bytes,
                b_block_bytes: l2_bytes / 2,
                // Half of L1: 1.1x to 1.5x on f64, at sides from 90 to 104.
                direct_block_bytes: 24 << 10,
                has_slow_l3: true,
                needs_aligned_rows: true,
                // Two ports do all the work on 512 bits, and only one of them has IFMA.
                wide_integer_rate: 0.52,
                overlaps: true,
                l3_bytes_per_cycle: 13.0,
                memory_bytes_per_cycle: 10.0,
                strided_bytes_per_cycle: 3.0,
                ..other
            },
            Family::Other => other,
        }
    }
}
