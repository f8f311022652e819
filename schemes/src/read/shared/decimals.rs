//! How the decimals of a text are taken.

use std::cell::Cell;

/// Each is read exactly, and any rounding comes later.
pub(crate) struct Decimals {
    /// Whether a program may have printed them from floats. Our own format means what it says.
    pub(super) are_floats: bool,
    pub(super) met: Cell<bool>,
}

impl Decimals {
    pub fn exact() -> Self {
        Self {
            are_floats: false,
            met: false.into(),
        }
    }

    pub fn of_floats() -> Self {
        Self {
            are_floats: true,
            ..Self::exact()
        }
    }

    /// Whether any has been read.
    pub fn were_met(&self) -> bool {
        self.met.get()
    }
}
