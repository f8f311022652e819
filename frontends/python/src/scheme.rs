//! A scheme that is verified and run with no compiler.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use mm_runtime::__private::{SchemeInfo, check_modulus};
use mm_schemes::read::{self, Loaded};
use mm_schemes::{Domain, Shape, Verified};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

/// What a scheme is to multiply.
#[derive(Clone, Copy)]
pub enum Elements {
    Integers,
    Reals,
    Complexes,
    Residues(u64),
}

#[pyclass(frozen, module = "mm_runtime._native")]
pub struct Scheme {
    verified: Verified,
    shape: Shape,
    #[pyo3(get)]
    notes: Vec<String>,
    /// It is never freed, so it is made only for a scheme that runs.
    info: OnceLock<&'static SchemeInfo>,
}

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

impl Scheme {
    fn new(
        py: Python<'_>,
        read: impl FnOnce() -> Result<Loaded, mm_schemes::Error> + Send,
    ) -> PyResult<Self> {
        let Loaded { scheme, notes, .. } = py.detach(read).map_err(value_error)?;
        let map = scheme.map();
        let other_map = || {
            value_error(format!(
                "this scheme is for the {map}, which is no matrix product"
            ))
        };
        let shape = map.shape().ok_or_else(other_map)?;
        if scheme.is_approximate() {
            return Err(value_error(
                "this scheme is approximate (it uses lambda), and only exact ones run from Python",
            ));
        }
        Ok(Self {
            shape,
            verified: scheme,
            notes,
            info: OnceLock::new(),
        })
    }

    pub fn is_complex(&self) -> bool {
        self.verified.domain().is_complex()
    }

    pub fn info_for(&self, elements: Elements) -> PyResult<&'static SchemeInfo> {
        match (self.verified.domain(), elements) {
            (Domain::Modulo2, Elements::Residues(2)) => {}
            (Domain::Modulo2, _) => {
                return Err(value_error(
                    "this scheme holds only modulo 2, so it needs modulus=2",
                ));
            }
            (Domain::Rationals, Elements::Integers) => {
                let cause =
                    "this scheme has fractions, so it needs floats or a modulus, and not integers";
                return Err(PyTypeError::new_err(cause));
            }
            (_, Elements::Complexes) => {}
            (domain, _) if domain.is_complex() => {
                let cause = "this scheme has complex coefficients, so it needs a complex dtype";
                return Err(PyTypeError::new_err(cause));
            }
            (domain, Elements::Integers | Elements::Residues(_)) if domain.needs_floats() => {
                let cause = format!("this scheme is over {domain}, so it needs floats");
                return Err(PyTypeError::new_err(cause));
            }
            _ => {}
        }
        let info = match self.info.get() {
            Some(info) => info,
            None => {
                let info = mm_compact::info(&self.verified, self.shape).map_err(value_error)?;
                self.info.get_or_init(|| info)
            }
        };
        if let Elements::Residues(p) = elements {
            check_modulus(p, info).map_err(value_error)?;
        }
        Ok(info)
    }
}

#[pymethods]
impl Scheme {
    /// From the content of a file.
    #[staticmethod]
    fn of_bytes(py: Python<'_>, content: &[u8]) -> PyResult<Self> {
        Self::new(py, || read::from_bytes(content, None))
    }

    #[staticmethod]
    fn of_file(py: Python<'_>, path: PathBuf, entry: Option<&str>) -> PyResult<Self> {
        Self::new(py, || read::from_file(Path::new(""), &path, entry))
    }

    /// In the `.scheme` format.
    fn text(&self) -> String {
        mm_schemes::write::native(&self.verified)
    }

    #[getter]
    fn shape(&self) -> (usize, usize, usize) {
        self.shape.sides().into()
    }

    #[getter]
    fn rank(&self) -> usize {
        self.verified.rank()
    }

    #[getter]
    fn residual(&self) -> Option<f64> {
        self.verified.residual()
    }

    #[getter]
    fn ring(&self) -> String {
        self.verified.domain().to_string()
    }
}
