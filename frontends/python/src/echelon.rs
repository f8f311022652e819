//! Elimination modulo a prime. Matrices are of `uint64`, or modulo 2 of `uint8`.

use mm_runtime::Matrix;
use mm_runtime::bits::BitMatrix;
use mm_runtime::linalg::{Echelon, Error};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::bits::{self, Bit};
use crate::memory::check_room;
use crate::stack::{Array, Number, Stack};
use crate::threads::run_in_pool;

pyo3::import_exception!(numpy.linalg, LinAlgError);

/// Evaluates `$task` in the pool, with the eliminated matrix and the right-hand sides in the form
/// that suits the modulus. `$finish` makes an object of its value.
macro_rules! eliminated {
    ($p:expr, $a:expr, [$($b:ident)?], |$echelon:ident| $task:expr, $finish:expr) => {{
        let py = $a.py();
        if $p == 2 {
            let a = stack::<u8>($a)?;
            $(let $b = stack::<u8>($b)?;)?
            let found = run_in_pool(py, || -> PyResult<_> {
                let $echelon = Echelon::of_bits(&bits::pack(a.matrix(0), Bit::Odd));
                $(let $b = &bits::pack($b.matrix(0), Bit::Odd);)?
                $task
            });
            $finish(py, found??)
        } else if $p > 2 {
            let a = stack::<u64>($a)?;
            $(let $b = stack::<u64>($b)?;)?
            let found = run_in_pool(py, || -> PyResult<_> {
                let $echelon = Echelon::modulo($p, a.matrix(0)).map_err(linalg_error)?;
                $(let $b = $b.matrix(0);)?
                $task
            });
            $finish(py, found??)
        } else {
            Err(PyValueError::new_err("a modulus is at least 2"))
        }
    }};
}

#[pyfunction]
pub fn rank(a: &Array, p: u64) -> PyResult<usize> {
    eliminated!(p, a, [], |echelon| Ok(echelon.rank()), |_, rank| Ok(rank))
}

#[pyfunction]
pub fn rref<'py>(a: &Array<'py>, p: u64) -> PyResult<Bound<'py, PyAny>> {
    eliminated!(p, a, [], |echelon| Ok(echelon.rref()), Found::into_array)
}

#[pyfunction]
pub fn nullspace<'py>(a: &Array<'py>, p: u64) -> PyResult<Bound<'py, PyAny>> {
    let cols = cols(a);
    eliminated!(
        p,
        a,
        [],
        |echelon| check_room(cols, cols - echelon.rank(), entry_bytes(p))
            .map(|()| echelon.nullspace()),
        Found::into_array
    )
}

#[pyfunction]
pub fn inverse<'py>(a: &Array<'py>, p: u64) -> PyResult<Bound<'py, PyAny>> {
    eliminated!(
        p,
        a,
        [],
        |echelon| echelon.inverse().map_err(linalg_error),
        Found::into_array
    )
}

#[pyfunction]
pub fn solve<'py>(a: &Array<'py>, b: &Array<'py>, p: u64) -> PyResult<Bound<'py, PyAny>> {
    check_room(cols(a), cols(b), entry_bytes(p))?;
    eliminated!(
        p,
        a,
        [b],
        |echelon| echelon.solve(b).map_err(linalg_error),
        Found::into_array
    )
}

fn stack<'a, T: Number>(array: &'a Array) -> PyResult<Stack<'a, T>> {
    let stack = Stack::new(array).filter(|stack| stack.count() == 1);
    let stack =
        stack.ok_or_else(|| PyValueError::new_err("expected one matrix of native words"))?;
    let (rows, cols) = stack.size();
    check_room(rows, cols, size_of::<T>()).map(|()| stack)
}

fn cols(array: &Array) -> usize {
    numpy::PyUntypedArrayMethods::shape(array)
        .last()
        .map_or(0, |&cols| cols)
}

fn linalg_error(error: Error) -> PyErr {
    LinAlgError::new_err(error.to_string())
}

fn entry_bytes(p: u64) -> usize {
    if p == 2 { 1 } else { size_of::<u64>() }
}

/// A matrix that elimination gives.
trait Found {
    fn into_array(py: Python<'_>, found: Self) -> PyResult<Bound<'_, PyAny>>;
}

impl<T: numpy::Element> Found for Matrix<T> {
    fn into_array(py: Python<'_>, found: Self) -> PyResult<Bound<'_, PyAny>> {
        let size = [found.rows(), found.cols()];
        Ok(PyArray1::from_vec(py, found.into_vec())
            .reshape(size)?
            .into_any())
    }
}

impl Found for BitMatrix {
    fn into_array(py: Python<'_>, found: Self) -> PyResult<Bound<'_, PyAny>> {
        let mut bytes = Matrix::zeros(found.rows(), found.cols());
        py.detach(|| bits::unpack(&found, bytes.view_mut()));
        Found::into_array(py, bytes)
    }
}
