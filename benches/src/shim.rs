//! Peers in C and C++, each behind the interface of `peers/shim.h`.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::path::Path;

use anyhow::{Context, Result};
use libloading::Library;
use mm_runtime::Matrix;
use mm_timing::Size;

type New = unsafe extern "C" fn(i64, i64, i64, u64, c_int, *const u64, *const u64) -> *mut c_void;
type Act = unsafe extern "C" fn(*mut c_void);
type Fetch = unsafe extern "C" fn(*mut c_void, *mut u64);

/// One product, in a peer's own form.
#[derive(Debug)]
pub struct Product {
    /// Never unloaded, since the peer may have left threads running.
    library: &'static Library,
    handle: *mut c_void,
    result: (usize, usize),
    has_square_b: bool,
}

/// What the words of a matrix hold.
#[derive(Clone, Copy, Debug)]
pub enum Words {
    /// A residue each.
    Modulo(u64),
    /// 64 bits each.
    Bits,
    /// So many of them are an integer, in two's complement and the lowest first.
    Integers(usize),
}

impl Words {
    /// In a row of an operand.
    fn in_row(self, cols: usize) -> usize {
        match self {
            Self::Modulo(_) => cols,
            Self::Bits => cols.div_ceil(64),
            Self::Integers(words) => cols * words,
        }
    }

    /// Those of a product.
    fn of_result(self) -> Self {
        match self {
            Self::Integers(words) => Self::Integers(2 * words + 1),
            _ => self,
        }
    }
}

impl Product {
    /// `None` if the peer cannot take the modulus.
    ///
    /// # Errors
    ///
    /// If the library cannot be loaded.
    ///
    /// # Safety
    ///
    /// `path` must be a shim for such words.
    pub unsafe fn new(
        path: &Path,
        Size([m, k, n]): Size,
        words: Words,
        threads: usize,
        [a, b]: [&Matrix<u64>; 2],
    ) -> Result<Option<Self>> {
        let modulus = match words {
            Words::Modulo(modulus) => modulus,
            Words::Bits => 2,
            Words::Integers(words) => words as u64,
        };
        assert_eq!(
            [a.rows(), a.cols(), b.rows(), b.cols()],
            [m, words.in_row(k), k, words.in_row(n)]
        );
        // SAFETY: the caller's promise, and the operands have the sizes that the shim expects.
        unsafe {
            let library =
                Library::new(path).with_context(|| format!("cannot load {}", path.display()))?;
            let library = &*Box::leak(Box::new(library));
            let [a, b] = [a, b].map(|x| x.as_slice().as_ptr());
            let handle = library.get::<New>(b"peer_new")?(
                m as i64,
                k as i64,
                n as i64,
                modulus,
                threads as c_int,
                a,
                b,
            );
            Ok((!handle.is_null()).then(|| Self {
                library,
                handle,
                result: (m, words.of_result().in_row(n)),
                has_square_b: k == n,
            }))
        }
    }

    /// Multiplies.
    pub fn multiply(&mut self) {
        // SAFETY: the handle is this shim's.
        unsafe { self.library.get::<Act>(b"peer_multiply").expect("a shim")(self.handle) }
    }

    /// Inverts A, if the shim can.
    pub fn invert(&mut self) {
        // SAFETY: as above. The sizes make the result square.
        unsafe {
            self.library
                .get::<Act>(b"peer_invert")
                .expect("a shim that inverts")(self.handle)
        }
    }

    /// Finds the reduced row echelon form of A.
    ///
    /// # Panics
    ///
    /// Unless B is square, so that the result has the size of A.
    pub fn reduce(&mut self) {
        assert!(self.has_square_b);
        // SAFETY: as above.
        unsafe {
            self.library
                .get::<Act>(b"peer_reduce")
                .expect("a shim that reduces")(self.handle)
        }
    }

    /// The last result.
    pub fn result(&self) -> Matrix<u64> {
        let mut c = Matrix::zeros(self.result.0, self.result.1);
        // SAFETY: as above, and `c` has the size of the result.
        unsafe {
            self.library.get::<Fetch>(b"peer_result").expect("a shim")(
                self.handle,
                c.as_mut_slice().as_mut_ptr(),
            )
        };
        c
    }
}

impl Drop for Product {
    fn drop(&mut self) {
        // SAFETY: as above, and the handle is not used again.
        unsafe { self.library.get::<Act>(b"peer_free").expect("a shim")(self.handle) }
    }
}
