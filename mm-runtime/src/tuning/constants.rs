//! The values that are the same on every processor.

// Micro-tiles.

/// Rows in a micro-tile. With NR it fills three quarters of the registers.
pub const MR: usize = 6;
/// Vectors in the micro-tile of a single row, which needs as many sums to keep the multipliers
/// busy.
pub const ROW_VECTORS: usize = 8;
/// Blocks of C that the SIMD micro-kernel can update from one micro-tile.
pub const MAX_TARGETS: usize = 4;
/// The most steps of a micro-kernel on encoded operands. The encodings' bounds assume it.
pub const ENCODED_STEPS: usize = 256;

// Direct and skinny products.

/// The side up to which weighing the ways to multiply would take longer than any of them.
pub const TINY_SIDE: usize = 16;
/// The same for the rows and columns of a product with [`FEW_TERMS`].
pub const TINY_SIDE_OF_FEW_TERMS: usize = 32;
/// Rows or columns up to which longer sums then go by inner products, if the layouts allow.
pub const TINY_DOT_SIDE: usize = 2;
/// The side up to which integers are multiplied one at a time. Set on Zen 3.
pub const TINY_INTEGER_SIDE: usize = 6;
/// Vectors in a row of C from which one term is quicker row by row than in micro-tiles.
pub const OUTER_MIN_VECTORS: usize = 4;
/// Those from which it pays to align the stores of such a row.
pub const OUTER_ALIGNED_VECTORS: usize = 16;
/// Terms up to which a strip of B is held in registers.
pub const FEW_TERMS: usize = 8;
/// Entries of C up to which that pays for several strips, with half as many terms.
pub const STRIP_ENTRIES: usize = 2048;
/// Rows up to which it pays for several strips of a B that must be transposed.
pub const STRIP_ROWS: usize = 8;
/// Terms up to which a few rows and columns go by micro-tiles unweighed.
pub const TINY_TERMS: usize = 64;
/// Entries from which a single row or column does so, however many terms it has.
pub const TINY_LINE: usize = 4;
/// Terms from which a C of one or two vectors is quicker with several sums for each.
pub const SPLIT_MIN_TERMS: usize = 17;
/// The most rows in a micro-tile that is transposed as it is stored.
pub const TURNED_ROWS: usize = 8;
/// Bytes on the stack for a block of B or C that is transposed. It fits L1.
pub const STACK_BLOCK_BYTES: usize = 16 << 10;
/// The side from which a matrix is transposed in vectors, and not an entry at a time.
pub const MIN_SIDE_TO_SHUFFLE: usize = 2;
/// The entries from which it is.
pub const MIN_ENTRIES_TO_SHUFFLE: usize = 16;
/// Entries in a row up to which a dense matrix is transposed by picking lanes from as many vectors.
pub const PICKED_VECTORS: usize = 4;
/// Rows in a tile of inner products.
pub const DOT_ROWS: usize = 4;
/// Rows in a micro-tile of integers of 8 or 16 bits, whose products need registers of their own.
pub const SHORT_ROWS: usize = 4;
/// The rate of their multiply-adds, over that of floats in as many lanes of 16 bits, in which bytes
/// too are multiplied. Set on Zen 3, beside planes.
pub const SHORT_RATE: f64 = 0.44;
/// Rows in a padded copy of their B. In the widest vectors it fills the block on the stack.
pub const SHORT_KC: usize = 128;
/// Multiply-adds from which such a copy pays.
pub const SHORT_MIN_WORK: usize = 128;
/// Their inner products that are stored at once.
pub const SHORT_DOT_BAND: usize = 128;
/// Terms and columns up to which their rows share vectors: the lanes among which a shuffle can pick.
pub const SHUFFLED_SIDE: usize = 8;
/// Rows from which that repays its tables.
pub const SHUFFLED_MIN_ROWS: usize = 32;

// These costs are in multiply-adds of vectors. They are counted from the instructions, and then fitted
// to the times of every orientation of random shapes, on Zen 5 with AVX-512 and with AVX2.

/// A step of a micro-tile that is one vector wide, for each row.
pub const NARROW_TILE_COST: f32 = 1.5;
/// A micro-tile with fewer rows than this waits on its own sums, and is no quicker.
pub const LEAST_TILE_ROWS: f32 = 5.0;
/// The same for the vectors of sums in a turned one.
pub const LEAST_TURNED_SUMS: f32 = 6.0;
/// Starting and storing a vector of a micro-tile.
pub const TILE_STORE_COST: f32 = 6.0;
/// The same in a row of a strip.
pub const STRIP_STORE_COST: f32 = 2.0;
/// The same in a turned micro-tile.
pub const TURNED_STORE_COST: f32 = 8.0;
/// Storing one of its columns on its own.
pub const TURNED_COLUMN_COST: f32 = 2.5;
/// Reading a vector's worth of a tall A across its columns.
pub const CROSSWISE_COST: f32 = 2.0;
/// A step of an inner product.
pub const DOT_COST: f32 = 1.0;
/// The same, if several columns do not fit L1.
pub const SLOW_DOT_COST: f32 = 1.2;
/// The same, if A also comes from main memory.
pub const DISTANT_DOT_COST: f32 = 1.8;
/// Bytes of A from which it does.
pub const DISTANT_DOT_BYTES: f32 = 8e6;
/// Adding up its lanes, and storing it.
pub const DOT_TOTAL_COST: f32 = 7.0;
/// A term of a sum that is split.
pub const SPLIT_STEP_COST: f32 = 2.0;
/// Starting and storing such a sum.
pub const SPLIT_START_COST: f32 = 40.0;
/// Transposing a vector.
pub const TRANSPOSE_COST: f32 = 4.0;
/// The same beyond L1, or in a matrix with no whole square.
pub const SLOW_TRANSPOSE_COST: f32 = 8.0;
/// The same beyond L2.
pub const DISTANT_TRANSPOSE_COST: f32 = 16.0;
/// Transposing one entry of 8 or 16 bits, which is not done in vectors.
pub const GATHER_COST: f32 = 2.0;
/// Vectors that L1 can hold beside their transposes.
pub const L1_VECTORS: f32 = 512.0;
/// How much more that of C costs if B is transposed too, anew for each of its blocks.
pub const NESTED_TRANSPOSE_FACTOR: f32 = 2.5;
/// Starting a transposition.
pub const TRANSPOSE_START_COST: f32 = 800.0;
/// The same, by picking lanes.
pub const PICKING_START_COST: f32 = 400.0;
/// What a last, partial vector adds to each row of a transposed B.
pub const RAGGED_ROW_COST: f32 = 16.0;

/// A product has few rows if another side is this many times as long.
/// Swept: 0.97x and 1.07x, at 16x48x8000 and 16x96x8000.
pub const FEW_ROWS_ASPECT: usize = 4;
/// Entries in a line of the small operand that a skinny product uses at once.
/// Swept: 0.89x and 1.06x, at 4x2000x8000.
pub const SKINNY_LINE: usize = 2048;
/// KC for a few rows, while B is in a cache.
/// Swept: 0.96x and 0.97x, at 20x300x300; in f32, 0.90x and 1.04x.
pub const FEW_ROWS_CACHED_KC: usize = 64;
/// Entries in that many rows, beyond which KC falls, by up to half: 1.05x to 1.2x on Zen 3, with
/// 3 to 14 rows and 700 to 1200 columns. A processor that follows many rows keeps it.
pub const FEW_ROWS_CACHED_BLOCK: usize = 16 << 10;
/// Bytes of the running sums there: 1.1x at f32 28x342x2280, over lines of [`SKINNY_LINE`].
pub const FEW_ROWS_SUMS_BYTES: usize = 48 << 10;
/// Bytes of a B that is likely to be in a cache.
pub const FEW_ROWS_CACHED_BYTES: usize = 4 << 20;
/// KC beyond that, where the hardware prefetches only a few rows at once.
/// Swept: 0.60x doubled, at 8x1024x1024. On Zen 5, eight times as many give 1.3x.
pub const FEW_ROWS_MEMORY_KC: usize = 8;
/// Entries of B that repay a call of the kernel.
pub const FEW_ROWS_MIN_BLOCK: usize = 4096;
/// Rows that are a multiple of this many bytes apart fall into one or two sets of L1.
pub const ALIASING_BYTES: usize = 2048;
/// Entries that are worth another thread, in a step that only reads or writes them.
/// Swept: 1.38x and 0.79x, at 1x390x390 and 1x550x550, 2 threads.
pub const ENTRIES_PER_THREAD: f64 = 100_000.0;
/// Rows that a thread takes at once in such a step.
/// Swept: 1.00x and 1.00x, at complex n = 256, 2 threads.
pub const BAND_ROWS: usize = 16;

// Blocked products.

/// How many times KC or NC may grow where the other sides are short.
/// Swept: 1.01x and 0.97x, at 50x2000x4000.
pub const MAX_BLOCK_STRETCH: usize = 4;
/// The least KC where few rows use each block of B.
pub const FEW_ROWS_MIN_KC: usize = 64;
/// Micro-panels of A above which it pays to pack a large B.
/// Swept: 0.86x and 1.09x, at 10x30x4000 and 22x500x500.
pub const PANELS_TO_PACK_LARGE_B: usize = 2;
/// The same, for a B that is read from L3, in rows that do not alias.
pub const PANELS_TO_PACK_CACHED_B: usize = 6;
/// The same, if it is wide. Packing gives 1.0x to 1.1x on Zen 3, with 34 rows.
pub const PANELS_TO_PACK_WIDE_B: usize = 5;
/// The same, where the processor follows many rows. Not packing gives 1.0x to 1.2x on Zen 5, with 44
/// to 60 rows.
pub const PANELS_TO_PACK_FOLLOWED_B: usize = 12;
/// The same, for a B of at most `max_unpacked_b`.
/// Swept: 0.98x and 1.01x, at 300x75x75 and 600x75x75, 2 threads.
pub const PANELS_TO_PACK_SMALL_B: usize = 32;
/// The same, for a larger B that is narrow, where it matters that its rows straddle cache lines.
/// Unpacked it gives 0.9x on Zen 3, in f32 at 118x2045x43, and 0.8x on Ice Lake, in f32 at n = 150.
pub const PANELS_TO_PACK_NARROW_B: usize = 12;
/// Micro-panels up to which B is narrow: its rows are as good as packed, and A is read so seldom
/// that transposing it does not pay.
pub const NARROW_PANELS: usize = 4;
/// Terms up to which the columns of a tall A are few enough to be read side by side.
pub const MAX_CROSSWISE_TERMS: usize = 16;
/// Bytes in a block of an A that is read crosswise, which fit L1: 1.3x on Zen 3, at f32 64x100000x64
/// and f64 32x60000x32.
pub const CROSSWISE_BLOCK_BYTES: usize = 32 << 10;
/// The least KC of such a block.
pub const CROSSWISE_MIN_KC: usize = 128;
/// Bands in MC rows, where each prefetches the next and both must stay in the cache.
/// Swept: 1.00x and 1.00x, at n = 600.
pub const PREFETCHED_BANDS: usize = 4;

/// Where L3 is slow, so that a block of B stays in L2 while bands of A pass. Set on Ice Lake.
pub mod slow_l3 {
    /// Micro-panels of A in a band. Twice as many give 0.97x.
    pub const BAND_PANELS: usize = 4;
    /// The share of the usual block of B that leaves room to prefetch the next: 1.03x.
    pub const BLOCK_SHARE: f64 = 0.8;
    /// MC, if A must be packed.
    pub const MC: usize = 576;
    /// KC then. It makes the blocks of B wider, so A is read less often: 1.04x.
    pub const KC: usize = 384;
    /// NC then, over the usual one. It spreads the cost of packing A.
    pub const NC_STRETCH: usize = 12;
    /// What an element of a leaf's three tiles costs it, over moving one in a pass. With a third of
    /// this, levels start at n = 1792, where they give 0.94x.
    pub const LEAF_MOVES: f64 = 1.5;
}

// Levels of a scheme.

/// A side is peeled by less than one part in this many.
/// Swept: 0.99x and 0.98x, at n = 1100.
pub const PEEL_PARTS: usize = 8;
/// The search stops this many levels past the best so far, once the blocks are no larger than
/// tiles.
/// Swept: 1.01x and 1.04x, at n = 2048.
pub const LEVELS_AHEAD: u32 = 3;
/// Elements of workspace that are never worth economising on.
/// Swept: 1.00x and 1.01x, at i64 n = 600 and 800.
pub const MODEST_WORKSPACE: usize = 1 << 20;
/// The share of the traffic in A and C that the classical product does not hide behind its
/// arithmetic.
/// Swept: 1.00x and 1.02x, at n = 800 and 640.
pub const CLASSICAL_EXPOSED: f64 = 0.25;
/// The same share of all the traffic of one blocked level.
/// Swept: 0.98x and 0.97x, at n = 640 and 800.
pub const ONE_LEVEL_EXPOSED: f64 = 0.6;
/// The cost of the float safeguards' scan, over that of packing.
/// Swept: 1.00x and 0.98x, at n = 640 and 768.
pub const SCAN_COST: f64 = 0.5;
/// Vectors between tiles. Tiles a multiple of a page apart would share cache sets, and with only a
/// vector or two between them a pass's loads would seem to depend on its last stores.
/// Swept: 1.03x and 1.06x, at n = 2048.
pub const TILE_GAP_VECTORS: usize = 9;
/// Entries in a tile of B from which there is such a gap.
/// Swept: 0.99x and 1.00x, at i64 n = 640 and 1024.
pub const MIN_ENTRIES_FOR_GAP: usize = 2048;
/// The largest rank whose passes are also compiled into a micro-kernel. Overlapping starts at the
/// third level, which larger schemes hardly reach.
pub const MAX_OVERLAPPED_RANK: usize = 26;
/// Rounds of the k loop for each vector of such a pass, if its blocks are in main memory.
/// Swept: 1.00x halved, at n = 2048.
pub const ROUNDS_PER_DISTANT_PLACE: usize = 2;
/// Vectors by which it prefetches ahead. Lines that come sooner leave L1 before their turn.
/// Swept: 0.98x and 0.98x, at n = 2048 on Zen 5.
pub const OVERLAP_AHEAD: usize = 8;
/// The share of such a pass's cost that the leaves do not hide. It is about half on one thread of
/// Zen 5. Several threads run a further level in turn, and must take the same depth.
pub const OVERLAP_EXPOSED: f64 = 0.7;
/// Entries that are worth another thread in a pass.
pub const PASS_ENTRIES_PER_THREAD: usize = 1 << 15;
/// Whole products that there are for each thread, at least, at the depth where threads take them.
pub const PRODUCTS_PER_THREAD: usize = 3;
/// Rows that a thread packs or unpacks at once in an interpreted level. Not measured.
pub const INTERPRETED_BAND_ROWS: usize = 64;

// A matrix times its transpose.

/// Vectors' worth of terms from which a triangle and its copy are quicker than the whole product.
pub const SYMMETRIC_MIN_VECTORS: usize = 6;
/// The side from which they are.
pub const SYMMETRIC_MIN_SIDE: usize = 40;
/// A triangle is halved at a multiple of this, so that its blocks need little padding.
pub const SYMMETRIC_UNIT: usize = 64;
/// The side of a complex block beside the diagonal, from which it repays splitting its operands.
pub const SYMMETRIC_COMPLEX_SIDE: usize = 96;
/// Rows of a square on the diagonal that are computed at once.
pub const STAIR_ROWS: usize = 16;
/// Lines of a triangle that are copied together. With a stride of a power of two, more would not
/// fit a set of L1.
pub const MIRROR_LINES: usize = 8;
/// Rows of the copy that a thread takes at once.
pub const MIRROR_BAND: usize = 64;

// Packing and prefetching.

/// Terms from which a micro-tile prefetches its entries of C.
/// Swept: 0.98x and 0.99x, at 3000x24x3000 and 3000x48x3000.
pub const MIN_TERMS_TO_PREFETCH_C: usize = 32;
/// Cache lines in a row, below which the micro-kernel prefetches down the columns instead.
pub const PREFETCH_MIN_RUN: usize = 8;
/// Bytes in a row up to which the hardware does not see it coming.
/// Swept: 1.13x and 1.12x, at 4000x384x1 and 4000x768x1.
pub const SHORT_ROW_BYTES: usize = 4096;
/// Rows by which packing and unpacking prefetch ahead.
/// Swept: 0.98x and 0.97x, at n = 1024.
pub const PREFETCH_ROWS: usize = 4;
/// Rows that are packed together, so that a panel is written several cache lines at a time.
pub const PACKED_ROWS: usize = 4;
/// Cache lines by which inner products prefetch ahead, along a long row.
/// Swept: 0.97x and 0.93x, at 4000x4000x1.
pub const PREFETCH_LINES: usize = 6;

// The float safeguards.

/// Multiply-adds for each entry of A and B above which a second scan costs about 1%.
pub const WORK_TO_RESCAN: f64 = 750.0;
/// Entries that are worth another thread in a scan.
/// Swept: 1.02x and 0.98x, at complex n = 300 and 400, 2 threads.
pub const SCAN_ENTRIES_PER_THREAD: usize = 1 << 16;
/// Contiguous lines that a thread scans at once.
/// Swept: 1.00x and 1.00x, at complex n = 256.
pub const SCAN_LINES: usize = 128;
/// Bytes that it reads in a run, across lines that lie side by side.
/// Swept: 1.00x and 0.96x, at n = 1024 and 2048.
pub const SCAN_RUN_BYTES: usize = 8192;

// The plain loop.

/// Entries in a tile of running sums, which is on the stack.
pub const PLAIN_TILE_ENTRIES: usize = 1024;
/// Its rows, which share each reading of B.
/// Swept: 0.96x and 1.01x, at wrapped f64 n = 400.
pub const PLAIN_TILE_ROWS: usize = 8;
/// Bytes in an element up to which such a tile fits L1.
pub const PLAIN_MAX_ELEMENT_BYTES: usize = 32;
/// Entries in a row from which a vector loop repays its start.
/// Swept: 2.52x and 0.21x, at wrapped f64 200x200x6 and 200x200x12.
pub const PLAIN_MIN_ROW: usize = 8;
/// Multiply-adds from which it pays to clear a tile, or to split complex matrices.
/// Swept: 1.02x and 0.88x, at wrapped f64 n = 9 and 11.
pub const PLAIN_MIN_WORK: f64 = 1000.0;

// Complex numbers.

/// The shortest side at which it pays to split complex matrices.
/// Swept: 0.95x and 1.03x, at complex 100x2x100 and 100x4x100.
pub const COMPLEX_MIN_SIDE: usize = 3;
/// Vector multiply-adds for each entry of A and B, below which the test for three real products
/// costs about as much as a fourth.
/// Swept: 0.90x and 0.91x, at complex n = 72 and 144.
pub const COMPLEX_WORK_TO_TEST: f64 = 12.0;

// Residues in words. A rate is that of multiply-adds, over the rate of `f64`.

/// The rate of products of 32-bit halves.
/// Swept: 0.81x and 1.00x, at modulo 998244353, n = 1024.
pub const RATE_OF_HALVES: f64 = 0.8;
/// The rate of products of 52 bits, with IFMA, on Zen 4.
#[cfg(target_arch = "x86_64")]
pub const RATE_OF_IFMA: f64 = 1.0;
/// The least cost of encoding and reducing, for each entry of C.
pub const RESIDUE_STORE_COST: f64 = 20.0;
/// The same in multiply-adds of `f64` with AVX2, which compares words slowly.
pub const RESIDUE_STORE_COST_AVX2: f64 = 45.0;

/// Products of residues in words, and when they encode nothing.
pub mod residues {
    /// Multiply-adds up to which scalars are done before another method has started. Set on Zen 5.
    pub const TINY_WORK: usize = 256;
    /// Those that the reduction of an entry counts as there.
    pub const REDUCTION_COST: usize = 5;
    /// Terms up to which scalars are quicker than decoding sums of limbs. Set on Zen 5.
    pub const SCALAR_TERMS: usize = 2;
    /// Rows or columns up to which it does not pay to encode residues.
    pub const FEW_LINES: usize = 4;
    /// The same if a residue takes two limbs. Set on Ice Lake, like the next.
    pub const FEW_LINES_OF_TWO_LIMBS: usize = 6;
    /// The same with three.
    pub const FEW_LINES_OF_THREE_LIMBS: usize = 8;
    /// Multiply-adds from which it does.
    pub const ENCODE_MIN_WORK: f64 = 512.0;
    /// The terms and the width of C up to which it does not, if a residue takes two limbs. Set on Ice
    /// Lake, like the next.
    pub const SMALL_SIDE_OF_TWO_LIMBS: usize = 12;
    /// The same with three.
    pub const SMALL_SIDE_OF_THREE_LIMBS: usize = 22;
    /// Rows or columns up to which it does not pay where a micro-kernel can read B in place. With
    /// twice as many of both, it does not either. Set on Zen 5, like the next two.
    pub const IN_PLACE_LINES: usize = 12;
    /// Multiply-adds from which it pays there.
    pub const IN_PLACE_WORK: f64 = 200_000.0;
    /// The same where that kernel sums floats.
    pub const FLOAT_WORK: f64 = 600_000.0;
    /// The same where a plane of floats would hold the whole sums. Set on Ice Lake, like the next.
    pub const FLOAT_PLANE_WORK: f64 = 25_000.0;
    /// Rows up to which summing floats in place beats such a plane, on a wide B.
    pub const FLOAT_ROWS: usize = 64;
    /// Its rate on integers. Set on Zen 3.
    pub const IN_PLACE_RATE: f64 = 0.52;
    /// Its rate on floats. Set on Ice Lake, like the next six.
    pub const FLOAT_RATE: f64 = 0.72;
    /// What an entry of C costs it.
    pub const IN_PLACE_STORE_COST: f64 = 16.0;
    /// Cycles to start a row of A, for each [`IN_PLACE_KC`] terms.
    pub const IN_PLACE_ROW_CYCLES: f64 = 25.0;
    /// What an entry of C costs by inner products.
    pub const DOT_STORE_COST: f64 = 50.0;
    /// Multiply-adds in a cycle, one at a time.
    pub const SCALAR_SPEED: f64 = 0.6;
    /// What an entry of C then costs.
    pub const SCALAR_STORE_COST: f64 = 8.0;
    /// Entries of B up to which it is then read across its rows.
    pub const CROSSWISE_ENTRIES: usize = 1024;
    /// What an entry of A, B or C costs the kernel that encodes. Set on Zen 3.
    pub const WORD_ENTRY_COST: f64 = 14.0;
    /// The least that it costs, however quick the multiplications. Set on Zen 5.
    pub const WORD_ENTRY_CYCLES: f64 = 2.6;
    /// Terms that the kernel that reads in place sums at once.
    pub const IN_PLACE_KC: usize = 32;
    /// Entries by which it prefetches ahead, along each row of B.
    pub const IN_PLACE_AHEAD: usize = 16;
    /// Running sums of a row that are kept at once. They fit L1.
    pub const LINE: usize = 1024;
}

/// Narrow products, and the planes that they multiply.
pub mod narrow {
    /// The rate of a micro-kernel's steps, over that of `f32`, with VNNI or Arm's dot product.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    pub const RATE_OF_ONE_INSTRUCTION: f64 = 1.0;
    /// The same, where a step multiplies and then adds. On Zen 3 a loop of only those reaches 0.77.
    pub const RATE_OF_TWO_INSTRUCTIONS: f64 = 0.75;
    /// The same with NEON, which takes two instructions for a pair. Not measured.
    pub const RATE_OF_NEON_PAIRS: f64 = 0.5;
    /// The same with no instruction for it, as measured on Zen 3.
    pub const RATE_OF_SCALAR_PAIRS: f64 = 0.05;
    /// The cost of encoding and reducing, for each entry of C, in such steps.
    pub const STORE_STEPS: f64 = 12.0;
    /// The share of its rate that a product of limbs keeps, once they are encoded and stored.
    pub const LIMB_EFFICIENCY: f64 = 0.8;
    /// Terms between reductions, below which twice the multiplications are quicker than pairs.
    pub const MIN_RUN_OF_PAIRS: usize = 32;
    /// The same for quads with sums of 16 bits.
    pub const MIN_RUN_OF_QUADS: usize = 64;
    /// Columns in a block of B, so that MR rows of their sums stay in L1. It is whole panels.
    pub const MAX_BLOCK_COLUMNS: usize = 512;
    /// The largest modulus whose pairs can be summed for 256 terms.
    pub const LARGEST_FOR_PAIRS: u32 = 5792;
    /// Entries of a row that are converted at once.
    pub const LINE: usize = 256;
    /// Rows by which the encoding of B prefetches ahead.
    /// Swept: 0.98x doubled, modulo 2^50 - 27 at n = 2048 on Zen 5.
    pub const ROWS_AHEAD: usize = 8;
    /// Entries of each plane by which joining them does.
    pub const JOIN_AHEAD: usize = 96;
    /// Cycles to convert an entry of A, B or C.
    pub const ENTRY_CYCLES: f64 = 0.5;
    /// The same, where L3 is slow. Set on Ice Lake, at 1000x1000x8.
    pub const SLOW_ENTRY_CYCLES: f64 = 1.0;
    /// The least cycles for each byte of an entry that is scanned first, and is not in L2. Set on
    /// Zen 5, at 8x1000x1000.
    pub const SCANNED_BYTE_CYCLES: f64 = 0.2;
    /// Further cycles for each plane, if there are several.
    pub const REMAINDER_CYCLES: f64 = 1.0;
    /// Further cycles where an entry is encoded as two numbers. Set on Zen 3, modulo 65521.
    pub const SPLIT_CYCLES: f64 = 2.5;
    /// The side up to which no plane can repay its start, so that none is weighed.
    pub const TINY_SIDE: usize = 6;
    /// Cycles to start a row of each plane.
    pub const ROW_CYCLES: f64 = 200.0;
    /// Cycles to start the product of a plane.
    pub const PLANE_CYCLES: f64 = 3000.0;
    /// Cycles to scan and convert an entry of A, B or C, for a plane of floats.
    pub const FLOAT_ENTRY_CYCLES: f64 = 1.2;
    /// Further cycles to reduce an entry of C, or to add it to an earlier run.
    pub const FLOAT_UPDATE_CYCLES: f64 = 1.0;
    /// Cycles to start a product on that plane.
    pub const FLOAT_START_CYCLES: f64 = 1500.0;
    /// The side up to which the plane is filled a small piece at a time.
    pub const FLOAT_SKINNY_SIDE: usize = 32;
    /// The side up to which no level pays, so that residues need not be centred to allow one.
    pub const FLOAT_UNCENTRED_SIDE: usize = 256;
    /// Bytes of a small piece. It stays in L2.
    pub const FLOAT_SKINNY_BYTES: usize = 384 << 10;
    /// Bytes of planes that are held at once.
    pub const MAX_BYTES: usize = 512 << 20;
}

// Bits.

/// Cycles in a product of two squares, by tables.
/// Swept: 0.94x and 0.99x, at n = 8192.
pub const BITS_TABLE_CYCLES: f64 = 150.0;
/// The same with GFNI, on Zen 4.
#[cfg(target_arch = "x86_64")]
pub const BITS_GFNI_CYCLES: f64 = 70.0;
/// Squares side by side in a row of a table, which is then a cache line.
pub const BITS_NR: usize = 8;
/// Rows of B in each table. With more, the tables of a square would not fit L1.
pub const BITS_PER_TABLE: usize = 5;
/// Rows or columns of bits up to which each is computed on its own.
pub const BITS_FEW_LINES: usize = 4;
/// Squares of A that share the tables.
/// Swept: 0.98x and 0.99x, at n = 4096.
pub const BITS_MC: usize = 32;
/// Products of squares that are worth another thread, in the Boolean product.
/// Swept: 1.23x and 0.79x, at 2048x320x320 and 2048x448x448, 2 threads.
pub const BOOLEAN_WORK_PER_THREAD: usize = 500;

/// Arrays. These were set by trial on Zen 3 (AVX2), beside the plain loops as a release build for
/// x86-64 compiles them.
pub mod arrays {
    /// The longest side up to which arrays are multiplied where they lie, on one thread.
    pub const MAX_SIDE: usize = 128;
    /// Entries in each array up to which that is so whatever the sides. The manual promises it.
    pub const HEAP_FREE_ENTRIES: usize = 1024;
    /// The most scratch on the stack, which is an eighth of a new thread's.
    pub const STACK_BYTES: usize = 256 << 10;
    /// Multiply-adds times the bytes of a float, from which the SIMD kernel repays its call.
    pub const FLOAT_MIN_BYTES: usize = 400;
    /// Multiply-adds from which it does for integers of 32 and 64 bits.
    pub const WORD_MIN_WORK: usize = 48;
    /// Columns from which it beats scalar products of 64 bits.
    pub const LONG_MIN_COLUMNS: usize = 3;
    /// Multiply-adds from which it repays its call for integers of 8 and 16 bits.
    pub const SHORT_MIN_WORK: usize = 256;
    /// Columns from which it beats the compiler's inner products of 16 bits.
    pub const SHORT_MIN_COLUMNS: usize = 5;
    /// The same, for 8 bits.
    pub const BYTE_MIN_COLUMNS: usize = 3;
    /// The shortest side from which residues repay encoding, and so take the heap if they may.
    pub const RESIDUE_ENCODE_SIDE: usize = 12;
    /// Complex multiply-adds from which the SIMD kernel repays a copy of B.
    pub const COMPLEX_MIN_WORK: usize = 32;
    /// Rows of A from which it does in `f64`. Half as many do in `f32`, whose loop is slower.
    pub const COMPLEX_MIN_ROWS: usize = 4;
    /// Terms from which it pays to reduce residues only at the end of a sum.
    pub const RESIDUE_MIN_TERMS: usize = 2;
    /// Columns, or terms of a sum, from which the i-k-j loop beats i-j-k.
    pub const LOOP_MIN_SIDE: usize = 12;
    /// Bytes in a row of a block, from which a pass repays a call to code for the widest vectors.
    pub const PASS_MIN_ROW_BYTES: usize = 32;
    /// Entries of A and B from which the safeguards repay such a call.
    pub const SCAN_MIN_ENTRIES: usize = 16;
    /// Independent sums that keep two multiply-add units busy.
    pub const MIN_SUMS: usize = 8;
    /// Terms from which a further sum repays adding it up.
    pub const MIN_TERMS_PER_SUM: usize = 8;
    /// The side of a block at which a commutative leaf saves the most.
    pub const PAIRED_CUTOFF: usize = 8;
}

/// Big integers. The times are in nanoseconds, fitted to products on Zen 4 and not swept.
#[cfg(feature = "bignum")]
pub mod bignum {
    /// A product of two entries and its sum, apart from the products of their words.
    pub const PRODUCT_NS: f64 = 40.0;
    /// A product of two words.
    pub const WORD_NS: f64 = 0.65;
    /// Words from which num-bigint uses Karatsuba's method.
    pub const KARATSUBA_WORDS: f64 = 32.0;
    /// What Waksman's scheme adds to a product.
    pub const WAKSMAN_NS: f64 = 250.0;
    /// The same, for each word of the longer entry.
    pub const WAKSMAN_WORD_NS: f64 = 8.0;
    /// Its time over that of the classical product.
    pub const WAKSMAN_SHARE: f64 = 0.6;
    /// A multiply-add of a vector of remainders.
    pub const VECTOR_NS: f64 = 0.35;
    /// How many times as fast as words floats must multiply, to repay shorter digits and primes.
    pub const FLOAT_LEAD: f64 = 2.0;
    /// Reducing one remainder.
    pub const REDUCE_NS: f64 = 3.0;
    /// Starting the product for one prime.
    pub const PRIME_NS: f64 = 300.0;
    /// Reading or building an entry.
    pub const ENTRY_NS: f64 = 60.0;
    /// The same, for each of its digits.
    pub const DIGIT_NS: f64 = 4.0;
    /// Finding the primes.
    pub const BASIS_NS: f64 = 60e3;
    /// Each digit of their cofactors.
    pub const COFACTOR_NS: f64 = 12.0;
    /// Words of remainders that are held at once.
    pub const MAX_WORDS: f64 = 32e6;
    /// Words that are worth another thread, when they are reduced or carried.
    pub const WORDS_PER_THREAD: usize = 1 << 16;
    /// Multiply-adds of remainders that are worth another thread.
    pub const WORK_PER_THREAD: f64 = 500_000.0;
    /// Fractions that are worth another thread, when they are reduced.
    pub const FRACTIONS_PER_THREAD: usize = 64;
}

/// Elimination.
#[cfg(feature = "linalg")]
pub mod linalg {
    /// Columns that are eliminated in a copy where each is contiguous.
    /// Swept: 1.00x and 1.00x, at n = 1024.
    pub const PANEL_COLUMNS: usize = 32;
    /// The side up to which a triangle is solved for a few columns at a time.
    /// Swept: 1.00x and 1.01x, at n = 1024.
    pub const SMALL_TRIANGLE: usize = 128;
    /// Those columns, which stay in one thread's cache.
    /// Swept: 0.98x and 1.02x, at n = 1024.
    pub const SOLVE_COLUMNS: usize = 256;
    /// Multiply-adds that are worth another thread there.
    pub const WORK_PER_THREAD: usize = 500_000;
    /// Bytes that are worth another thread, when they are copied or swapped.
    /// Swept: 1.00x and 0.99x, at n = 1024, 2 threads.
    pub const BYTES_PER_THREAD: usize = 1 << 18;
    /// Rows of bits among which the pivots of 64 columns are sought first.
    pub const PIVOT_SEARCH_ROWS: usize = 96;
    /// Bands of columns in which L is inverted, each from the diagonal down.
    pub const INVERSE_BANDS: usize = 8;
}

// Workspaces and threads.

/// Bytes of idle workspace that are held, for each element type.
/// Swept: 0.99x and 0.95x, at n = 1536 and 2048.
pub const HELD_BYTES: usize = 32 << 20;
/// Bytes that are kept in all. The system may reclaim the pages of those that are not held.
pub const KEPT_BYTES: usize = 1 << 30;
/// Microseconds for which a thread waits awake: as long as a few wake-ups would take.
/// Swept: 1.01x and 1.01x, at n = 1024, 2 threads.
pub const SPIN_MICROSECONDS: u64 = 500;

/// Milliseconds after which a helper with nothing to do gives its thread back, and is asked anew.
pub const IDLE_MILLISECONDS: u64 = 20;
