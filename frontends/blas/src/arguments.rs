//! The integers of a call, checked in the order of the reference BLAS. What OpenBLAS accepts is
//! accepted.

use std::ffi::{c_char, c_int};

/// How an operand is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Plain,
    Transposed,
    Adjoint,
    /// Not transposed. The reference BLAS lacks it.
    Conjugated,
}

impl Form {
    pub fn of_letter(letter: c_char) -> Option<Self> {
        match letter.to_ne_bytes()[0].to_ascii_uppercase() {
            b'N' => Some(Self::Plain),
            b'T' => Some(Self::Transposed),
            b'C' => Some(Self::Adjoint),
            b'R' => Some(Self::Conjugated),
            _ => None,
        }
    }

    pub fn transposes(self) -> bool {
        matches!(self, Self::Transposed | Self::Adjoint)
    }

    pub fn of_cblas(code: c_int) -> Option<Self> {
        match code {
            111 => Some(Self::Plain),
            112 => Some(Self::Transposed),
            113 => Some(Self::Adjoint),
            114 => Some(Self::Conjugated),
            _ => None,
        }
    }
}

/// A faulty argument, whose number is its place in the Fortran routine.
#[derive(Clone, Copy)]
pub(crate) enum Argument {
    /// Only CBLAS has it, before all the others.
    Layout = 0,
    FormOfA = 1,
    FormOfB = 2,
    M = 3,
    N = 4,
    K = 5,
    LeadOfA = 8,
    LeadOfB = 10,
    LeadOfC = 13,
}

impl Argument {
    /// Its place in the CBLAS routine, for which a call by rows has had A and B exchanged.
    pub fn in_cblas(self, is_by_rows: bool) -> c_int {
        let own = match self {
            _ if !is_by_rows => self,
            Self::FormOfA => Self::FormOfB,
            Self::FormOfB => Self::FormOfA,
            Self::M => Self::N,
            Self::N => Self::M,
            Self::LeadOfA => Self::LeadOfB,
            Self::LeadOfB => Self::LeadOfA,
            other => other,
        };
        own as c_int + 1
    }
}

/// A matrix as it is used: its size, and its row and column strides.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub size: (usize, usize),
    pub strides: (isize, isize),
    pub is_conjugated: bool,
}

/// The extents of A, B and C, which are stored by columns.
pub(crate) fn check(
    forms: [Option<Form>; 2],
    sides: [c_int; 3],
    leads: [c_int; 3],
) -> Result<[Extent; 3], Argument> {
    let forms = [
        forms[0].ok_or(Argument::FormOfA)?,
        forms[1].ok_or(Argument::FormOfB)?,
    ];
    let side = |index: usize, fault| usize::try_from(sides[index]).map_err(|_| fault);
    let m = side(0, Argument::M)?;
    let n = side(1, Argument::N)?;
    let k = side(2, Argument::K)?;
    let extent = |form, size: (usize, usize), lead: c_int, fault| {
        let (stored_rows, strides) = match form {
            Form::Plain | Form::Conjugated => (size.0, (1, lead as isize)),
            Form::Transposed | Form::Adjoint => (size.1, (lead as isize, 1)),
        };
        let is_conjugated = matches!(form, Form::Adjoint | Form::Conjugated);
        let fits = usize::try_from(lead).is_ok_and(|lead| lead >= stored_rows);
        fits.then_some(Extent {
            size,
            strides,
            is_conjugated,
        })
        .ok_or(fault)
    };
    Ok([
        extent(forms[0], (m, k), leads[0], Argument::LeadOfA)?,
        extent(forms[1], (k, n), leads[1], Argument::LeadOfB)?,
        extent(Form::Plain, (m, n), leads[2], Argument::LeadOfC)?,
    ])
}
