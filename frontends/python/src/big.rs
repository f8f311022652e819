//! Products of Python's own integers.

use mm_runtime::__private::{Integers, matmul_by};
use mm_runtime::{MatRef, Matrix};
use num_bigint::BigInt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyList};

use crate::product::Method;
use crate::scheme::{Elements, Scheme};
use crate::threads::run_in_pool;

/// Multiplies two matrices whose entries are listed row by row. Returns `None` if one is of another
/// type, which may have an arithmetic of its own.
#[pyfunction]
pub fn multiply_objects<'py>(
    a: &Bound<'py, PyList>,
    b: &Bound<'py, PyList>,
    sides: [usize; 3],
    scheme: Option<&Scheme>,
    levels: Option<u32>,
) -> PyResult<Option<Bound<'py, PyList>>> {
    let py = a.py();
    let [m, k, n] = sides;
    let (Some(a), Some(b)) = (integers(a)?, integers(b)?) else {
        return Ok(None);
    };
    if [m.checked_mul(k), k.checked_mul(n)] != [Some(a.len()), Some(b.len())] {
        return Err(PyValueError::new_err("the entries do not fit the sides"));
    }
    let method = Method { scheme, levels };
    let info = method.info(Elements::Integers)?;
    let c = run_in_pool(py, move || {
        let mut c = Matrix::<BigInt>::zeros(m, n);
        let (a, b) = (
            MatRef::from_row_major(&a, m, k),
            MatRef::from_row_major(&b, k, n),
        );
        matmul_by::<_, Integers>(info, method.options(usize::MAX), a, b, c.view_mut());
        c
    })?;
    let object = |x: &BigInt| match i64::try_from(x) {
        Ok(small) => Ok(small.into_pyobject(py)?),
        Err(_) => x.into_pyobject(py),
    };
    PyList::new(py, c.iter().map(object).collect::<PyResult<Vec<_>>>()?).map(Some)
}

fn integers(list: &Bound<'_, PyList>) -> PyResult<Option<Vec<BigInt>>> {
    let mut expects_small = true;
    let integer = |entry: Bound<'_, PyAny>| {
        let is_plain = entry.is_exact_instance_of::<PyInt>() || entry.is_instance_of::<PyBool>();
        // The stable ABI gives a long one only through its bytes, which is slow. So is the
        // exception from taking it for a small one.
        let value = || {
            if expects_small && let Ok(small) = entry.extract::<i64>() {
                return Ok(BigInt::from(small));
            }
            let value: BigInt = entry.extract()?;
            expects_small = value.bits() < 64;
            Ok(value)
        };
        is_plain.then(value).transpose()
    };
    list.iter().map(integer).collect()
}
