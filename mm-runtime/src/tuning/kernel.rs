//! The block sizes and costs of each kind of kernel, on a given processor.

use super::constants::{
    BITS_NR, FEW_TERMS, MAX_CROSSWISE_TERMS, MAX_TARGETS, MR, NARROW_PANELS, PICKED_VECTORS,
    SHORT_RATE, SHUFFLED_MIN_ROWS, SHUFFLED_SIDE, STRIP_ENTRIES, STRIP_ROWS, TURNED_ROWS,
};
use super::processor::Processor;

/// The vector registers of an instruction set.
#[derive(Clone, Copy, Debug)]
pub struct Registers {
    /// The instruction set's.
    pub name: &'static str,
    /// In each.
    pub bytes: usize,
    /// How many there are.
    pub count: usize,
}

/// What a SIMD kernel multiplies.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// An integer of this many bytes, which wraps.
    Word(usize),
    /// An integer or a residue that the kernel encodes before it multiplies.
    Encoded {
        /// In an element.
        bytes: usize,
        /// Of its multiply-adds, over that of floats of its size.
        rate: f64,
        /// The most terms between reductions.
        kc: usize,
        /// Of encoding and reducing, for each entry of C.
        store_cost: f64,
    },
}

impl Number {
    pub(crate) const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Whether it is an integer of 8 or 16 bits. Those have micro-kernels of their own.
    pub(crate) const fn is_short(self) -> bool {
        matches!(self, Self::Word(..=2))
    }
}

/// All that `select` knows of a kernel.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub(crate) name: &'static str,
    pub(crate) element_bytes: usize,
    /// Multiply-adds in a cycle.
    pub(crate) speed: f64,
    /// Elements in a vector, a power of two. Packed rows are padded to a multiple of it.
    pub(crate) lanes: usize,
    /// Rows in a micro-tile.
    pub(crate) mr: usize,
    /// Its columns.
    pub(crate) nr: usize,
    /// Rows in a block of A.
    /// Swept: 1.00x and 1.01x, at n = 600.
    pub(crate) mc: usize,
    /// Terms that are summed at once.
    /// Swept: 0.99x and 1.03x, at 2000x1200x300.
    pub(crate) kc: usize,
    /// Columns in a block of B.
    /// Swept: 0.98x and 0.97x, at 300x1000x3000.
    pub(crate) nc: usize,
    /// Elements of B that the macro-kernel passes over each micro-panel of A at a time.
    /// Swept: 1.00x and 1.01x, at n = 600 and 600x1000x1200.
    pub(crate) b_block: usize,
    /// The same for a B that is read where it lies.
    pub(crate) direct_b_block: usize,
    /// Elements in a leaf's micro-panel of B up to which it is such a block on its own.
    pub(crate) resident_panel: usize,
    /// Elements of B up to which reading it in place is quicker than packing it.
    /// Swept: 1.00x and 0.99x, at 300x66x66 and 300x96x96, 2 threads.
    pub(crate) max_unpacked_b: usize,
    /// Whether a larger B is packed even if it is narrow, so that its rows start at cache lines.
    pub(crate) aligns_b: bool,
    /// The most terms in a tile of the recursion.
    /// Swept: 0.96x and 0.97x, at n = 3000.
    pub(crate) max_tile_terms: usize,
    /// Its most rows and columns, which unlike its terms add nothing to the rounding error.
    pub(crate) max_tile_side: usize,
    /// A product is direct if its B and its work are at most those of a cube of this side.
    /// Swept: 0.97x and 1.03x, at n = 80 and 150, B transposed.
    pub(crate) direct_side: usize,
    /// The longest side that counts as short, as for the columns of inner products, or 0.
    pub(crate) skinny_side: usize,
    /// How many blocks of C the micro-kernel can update for the price of one.
    pub(crate) max_targets: usize,
    /// Whether the kernel is quick on any strides, and has inner products.
    pub(crate) takes_any_layout: bool,
    /// Whether a micro-tile may be a vector wider than usual, because NR is only two.
    pub(crate) has_wide_tiles: bool,
    /// Whether a micro-tile can be transposed as it is stored.
    pub(crate) has_turned_tiles: bool,
    /// Whether it can split the terms among several sums, where C has too few.
    pub(crate) splits_sums: bool,
    /// As [`picks_lanes`] has it.
    pub(crate) picks_lanes: bool,
    /// Whether it transposes an entry at a time, and not in vectors.
    pub(crate) gathers: bool,
    /// Whether it can shuffle several short rows into a vector.
    pub(crate) shuffles: bool,
    /// Whether the micro-kernel can prefetch for later steps.
    pub(crate) prefetches: bool,
    /// As the processor has it.
    pub(crate) follows_many_rows: bool,
    /// The same.
    pub(crate) has_slow_l3: bool,
    /// Whether it runs the passes of other blocks, unless the caller says otherwise.
    pub(crate) overlaps: bool,
    /// Elements that stay in L2, and so need no prefetching.
    /// Swept: 0.84x and 0.99x, at 8x150x150 and 8x220x220.
    pub(crate) l2_elements: usize,
    /// Elements beyond which a pass goes to main memory.
    /// Swept: 1.00x and 0.96x, at n = 2048.
    pub(crate) l3_elements: usize,
    /// Elements beyond which what a step writes has left the caches before it is used.
    /// Swept: 1.01x and 1.03x, at n = 2048.
    pub(crate) l3_retained_elements: usize,
    /// Whether it then writes with streaming stores.
    pub(crate) streams: bool,
    /// The cost of starting and storing an entry of C.
    /// Swept: 1.02x and 1.02x, at n = 2048.
    pub(crate) store_cost: f64,
    /// The cost of reading or writing an element in a pass, from L3.
    /// Swept: 0.91x and 0.92x, at n = 2048.
    pub(crate) l3_move_cost: f64,
    /// The same, from main memory.
    /// Swept: 1.01x and 0.99x, at n = 3000.
    pub(crate) memory_move_cost: f64,
    /// The cost of packing or unpacking an element.
    /// Swept: 0.97x and 0.91x, at n = 512 and 1024.
    pub(crate) pack_cost: f64,
    /// The factor on that for tiles, whose packing no leaf hides, from main memory. Set on Zen 3,
    /// where three levels do not pay at 400x2100x2000.
    pub(crate) distant_pack_factor: f64,
    /// The fewest multiply-adds that are worth another thread.
    /// Swept: 1.00x and 1.00x, at n = 106 and 110, B transposed, 2 threads.
    pub(crate) work_per_thread: f64,
    /// How many times the classical error bound a default depth may reach.
    pub(crate) error_budget: f64,
    /// Whether the transposed product may run instead.
    pub(crate) commutative: bool,
    /// Whether the kernel multiplies once for each two terms.
    pub(crate) pairs_terms: bool,
    /// Whether the classical product, when asked for, adds its terms in the plain loop's order.
    pub(crate) keeps_order: bool,
    /// Whether a scheme may run when the caller sets no depth.
    pub(crate) allows_default_depth: bool,
}

/// Vectors in NR: as many as leave registers for a row of B and an entry of A.
pub const fn nr_vectors(registers: usize) -> usize {
    if registers >= 32 { 4 } else { 2 }
}

/// Whether extra micro-kernels and packing loops repay the time that they add to every user's
/// build. They do where arithmetic is quickest: for floats, on any but the portable path.
pub const fn has_fast_paths(number: Number, vector_bytes: usize, registers: usize) -> bool {
    number.is_float() && has_vectors(vector_bytes, registers)
}

/// Whether these are the registers of any but the portable path.
pub const fn has_vectors(vector_bytes: usize, registers: usize) -> bool {
    registers > 16 || vector_bytes > 16
}

/// A short micro-tile needs more columns than NR to keep the multipliers busy, if that is two
/// vectors.
pub const fn has_wide_tiles(number: Number, vector_bytes: usize, registers: usize) -> bool {
    has_fast_paths(number, vector_bytes, registers) && nr_vectors(registers) == 2
}

/// Whether lanes can be chosen at run time, in an instruction or two. That takes AVX-512.
pub const fn picks_lanes(number: Number, vector_bytes: usize) -> bool {
    !number.is_short() && vector_bytes == 64
}

/// Whether micro-tiles can be transposed as they are stored.
pub const fn has_turned_tiles(number: Number, vector_bytes: usize) -> bool {
    number.is_float() && picks_lanes(number, vector_bytes)
}

/// The rows in such a micro-tile, for a C of this many.
#[inline(always)]
pub const fn turned_rows(rows: usize) -> usize {
    match rows {
        ..=2 => 2,
        3 | 4 => 4,
        // These need no more tiles of six rows than of eight.
        5 | 6 | 9..=12 | 17 | 18 => 6,
        _ => TURNED_ROWS,
    }
}

impl Tuning {
    /// For elements that are multiplied one at a time. These are estimates, and were not swept.
    #[inline]
    pub const fn scalar(element_bytes: usize, owns_memory: bool, pairs_terms: bool) -> Self {
        let plain_data = Self {
            name: "generic",
            element_bytes,
            speed: 0.3,
            lanes: 1,
            mr: 1,
            nr: 1,
            mc: 32,
            kc: 256,
            nc: 64,
            b_block: usize::MAX,
            direct_b_block: usize::MAX,
            resident_panel: 0,
            max_unpacked_b: 1024,
            aligns_b: false,
            max_tile_terms: 256,
            max_tile_side: 256,
            direct_side: 16,
            skinny_side: 0,
            max_targets: 1,
            takes_any_layout: false,
            has_wide_tiles: false,
            has_turned_tiles: false,
            splits_sums: false,
            picks_lanes: false,
            gathers: false,
            shuffles: false,
            prefetches: false,
            follows_many_rows: false,
            has_slow_l3: false,
            overlaps: false,
            l2_elements: 0,
            l3_elements: 1 << 20,
            l3_retained_elements: 1 << 20,
            streams: true,
            store_cost: 6.0,
            l3_move_cost: 1.0,
            memory_move_cost: 1.5,
            pack_cost: 5.0,
            distant_pack_factor: 1.0,
            work_per_thread: 100_000.0,
            error_budget: f64::INFINITY,
            commutative: false,
            pairs_terms,
            keeps_order: !pairs_terms,
            allows_default_depth: true,
        };
        if !owns_memory {
            return plain_data;
        }
        // Heap-allocated elements, such as `BigInt`, are assumed to be slow to multiply.
        let addition_cost = if pairs_terms { 0.05 } else { 0.15 };
        Self {
            direct_side: 1,
            store_cost: 0.0,
            l3_move_cost: addition_cost,
            memory_move_cost: addition_cost,
            pack_cost: 2.0 * addition_cost,
            work_per_thread: 2_000.0,
            ..plain_data
        }
    }

    /// The same with the processor's memory, through which the kernel gets this many bytes in a
    /// cycle.
    fn on(self, processor: &Processor, bytes_per_cycle: f64) -> Self {
        Self {
            speed: bytes_per_cycle / self.element_bytes as f64,
            l3_elements: processor.l3_bytes / self.element_bytes,
            l3_retained_elements: processor.l3_retained_bytes / self.element_bytes,
            store_cost: 3.0,
            l3_move_cost: bytes_per_cycle / processor.l3_bytes_per_cycle,
            memory_move_cost: bytes_per_cycle / processor.memory_bytes_per_cycle,
            pack_cost: bytes_per_cycle / processor.strided_bytes_per_cycle,
            max_unpacked_b: usize::MAX,
            keeps_order: false,
            ..self
        }
    }

    /// For numbers that fill vectors.
    pub fn simd(processor: &Processor, registers: Registers, number: Number) -> Self {
        // Bytes in an element, its rate over that of floats of its size, and its error budget.
        let (size, rate, error_budget) = match number {
            // Four levels of Strassen's scheme, or three of Winograd's.
            Number::F32 => (4, 1.0, 1.3e3),
            // Seven and six.
            Number::F64 => (8, 1.0, 6e5),
            Number::Word(size) if number.is_short() => {
                (size, SHORT_RATE * size as f64 / 2.0, f64::INFINITY)
            }
            Number::Word(size) if registers.bytes / size > 4 => (
                size,
                0.6 * processor.integer_rate(registers.bytes),
                f64::INFINITY,
            ),
            Number::Word(4) => (4, 0.4, f64::INFINITY),
            Number::Word(size) => (size, 0.3, f64::INFINITY),
            Number::Encoded { bytes, rate, .. } => (bytes, rate, f64::INFINITY),
        };
        let lanes = registers.bytes / size;
        // No processor starts more than two multiply-adds in a cycle.
        let peak = f64::min(processor.fma_bytes_per_cycle, 2.0 * registers.bytes as f64);
        let common = Self {
            name: registers.name,
            lanes,
            mr: MR,
            nr: nr_vectors(registers.count) * lanes,
            max_tile_terms: 576,
            max_tile_side: 576 * 8 / size,
            // A thread takes some 32,000 cycles to start and join.
            work_per_thread: 32_000.0 * (rate * peak) / size as f64,
            streams: registers.bytes >= 64 || processor.streams_half_lines,
            error_budget,
            commutative: true,
            ..Self::scalar(size, false, false).on(processor, rate * peak)
        };
        if let Number::Encoded { kc, store_cost, .. } = number {
            // The kernel encodes its operands from wherever they lie, so large blocks spare it
            // work.
            return Self {
                mc: 1152,
                kc,
                nc: 4096 / size,
                max_tile_terms: common.max_tile_terms.max(kc),
                store_cost,
                ..common
            };
        }
        // A micro-panel of A this long still fits L1.
        let kc = 512;
        // A wider block of B spares readings of A.
        let wide_bytes = usize::min(2 * processor.l2_bytes, processor.l3_retained_bytes / 4);
        // Rows of a micro-panel that are several cache lines long may come as quickly from where
        // they lie.
        let aligns_b = registers.bytes < 64 || processor.needs_aligned_rows;
        let unpacked_bytes = if aligns_b {
            48 << 10
        } else {
            processor.l2_bytes / 4
        };
        Self {
            mc: 8 * MR,
            kc,
            nc: processor.b_block_bytes.max(wide_bytes) / size / kc,
            b_block: processor.b_block_bytes / size,
            direct_b_block: processor.b_block_bytes.min(processor.direct_block_bytes) / size,
            resident_panel: processor.resident_panel_bytes / size,
            max_unpacked_b: unpacked_bytes / size,
            aligns_b,
            direct_side: 104,
            skinny_side: 20,
            max_targets: if number.is_short() { 1 } else { MAX_TARGETS },
            takes_any_layout: true,
            has_wide_tiles: has_wide_tiles(number, registers.bytes, registers.count),
            has_turned_tiles: has_turned_tiles(number, registers.bytes),
            splits_sums: has_fast_paths(number, registers.bytes, registers.count),
            picks_lanes: picks_lanes(number, registers.bytes),
            gathers: number.is_short(),
            shuffles: number.is_short() && has_vectors(registers.bytes, registers.count),
            prefetches: true,
            distant_pack_factor: processor.distant_slowing,
            follows_many_rows: processor.follows_many_rows,
            has_slow_l3: processor.has_slow_l3,
            overlaps: processor.overlaps && number.is_float(),
            l2_elements: processor.l2_bytes / 2 / size,
            ..common
        }
    }

    /// For a kernel whose leaves are whole products of complex floats, which block for the caches
    /// themselves. These are estimates, and were not swept.
    pub(crate) const fn complex_leaves(element_bytes: usize) -> Self {
        const SIDE: usize = 1024;
        Self {
            name: "complex",
            speed: 2.0,
            mc: SIDE,
            kc: SIDE,
            nc: SIDE,
            max_tile_terms: SIDE,
            max_tile_side: SIDE,
            keeps_order: false,
            ..Self::scalar(element_bytes, false, false)
        }
    }

    /// Whether a product goes by strips of B that are held in registers. Those of a B that has
    /// contiguous columns, and no contiguous rows, are transposed there.
    #[inline(always)]
    pub(crate) fn goes_by_strips(&self, [m, k, n]: [usize; 3], is_b_by_rows: bool) -> bool {
        let pays = if is_b_by_rows {
            n <= 2 * self.lanes || k <= FEW_TERMS / 2 && m.saturating_mul(n) <= STRIP_ENTRIES
        } else {
            k <= self.lanes && (n <= self.lanes || m <= STRIP_ROWS)
        };
        (1..=FEW_TERMS).contains(&k) && pays
    }

    /// Whether a C of this size is so few vectors that their sums can be split.
    #[inline(always)]
    pub(crate) fn has_few_sums(&self, (m, n): (usize, usize)) -> bool {
        // Two rows repay copying a B whose lanes can be picked.
        let is_picked = self.picks_lanes && n <= PICKED_VECTORS;
        self.splits_sums
            && (m == 1 && n <= 2 * self.lanes || m == 2 && n <= self.lanes && !is_picked)
    }

    /// Whether several rows of C share a vector, if those of A and C follow one another.
    #[inline(always)]
    pub(crate) fn goes_by_shuffles(&self, [m, k, n]: [usize; 3]) -> bool {
        self.shuffles && m >= SHUFFLED_MIN_ROWS && k.max(n) <= SHUFFLED_SIDE
    }

    /// Whether an A with contiguous columns is read where it lies. Transposing it does not pay if
    /// its columns are short or few, and few micro-tiles read it.
    pub(crate) fn reads_a_crosswise(&self, [m, k, n]: [usize; 3]) -> bool {
        let is_small = m <= self.direct_side || k <= MAX_CROSSWISE_TERMS;
        self.takes_any_layout && is_small && n <= NARROW_PANELS * self.nr
    }

    /// For squares of 64 x 64 bits, whose product takes this many cycles.
    pub fn bits(processor: &Processor, name: &'static str, cycles: f64) -> Self {
        const BYTES: usize = 64 * 64 / 8;
        Self {
            name,
            nr: BITS_NR,
            mc: 32,
            kc: 32,
            nc: 32,
            max_tile_terms: 32,
            max_tile_side: 32,
            direct_side: 4,
            work_per_thread: 50_000.0 / cycles,
            ..Self::scalar(BYTES, false, false).on(processor, BYTES as f64 / cycles)
        }
    }
}
