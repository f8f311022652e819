//! Matrices of residues.

mod element;

pub use element::Zp;
