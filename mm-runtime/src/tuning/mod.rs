//! Every block size, threshold and cost. Some depend on the [`processor`], and so does what follows
//! from them for each [`kernel`]. The rest are [`constants`].
//!
//! MR, NR, MC, KC and NC mean what they do in BLIS. A cost is in multiply-adds of the kernel.
//!
//! The values were set by trial beside OpenBLAS and faer, on AMD's Zen 3, Zen 4 and Zen 5, and
//! on Intel's Ice Lake. No Arm processor has been measured.
//!
//! "Swept" gives the speed with the value halved and then doubled, over the speed with it as it is.
//! It is the median of 5 to 61 alternating rounds on Zen 3 (AVX2), on f64 and one thread unless it
//! says otherwise, and is good to about 3%. A threshold is timed on either side of itself, so it
//! has two shapes, m x k x n. A value that was not swept follows from what its comment says, or is
//! an estimate.

mod constants;
#[cfg(feature = "std")]
mod kernel;
#[cfg(feature = "std")]
mod processor;

pub use constants::*;
#[cfg(feature = "std")]
pub use kernel::{
    Number, Registers, Tuning, has_fast_paths, has_turned_tiles, has_vectors, has_wide_tiles,
    nr_vectors, picks_lanes, turned_rows,
};
#[cfg(feature = "std")]
pub use processor::{Family, Processor};
