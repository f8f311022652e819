//! Requests for more memory than there is.

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// Rust would abort if a matrix did not fit. A null space can be far larger than its matrix, and a
/// broadcast operand than its memory.
pub fn check_room(rows: usize, cols: usize, entry_bytes: usize) -> PyResult<()> {
    let mut probe = Vec::<u8>::new();
    let outcome = probe.try_reserve_exact(rows.saturating_mul(cols).saturating_mul(entry_bytes));
    std::hint::black_box(&probe);
    outcome.map_err(|_| {
        PyMemoryError::new_err(format!("no memory for a matrix of shape ({rows}, {cols})"))
    })
}
