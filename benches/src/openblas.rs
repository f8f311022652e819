//! OpenBLAS, loaded at run time so that nothing else needs it to build.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::path::Path;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use anyhow::{Context, Result, ensure};
use libloading::Library;
use mm_runtime::Matrix;
use mm_timing::Multiply;
use num_complex::Complex;

const ROW_MAJOR: c_int = 101;
const PLAIN: c_int = 111;

/// A type that OpenBLAS multiplies.
pub trait Gemm: Copy + mm_runtime::Ring {
    /// The CBLAS routine whose matrices are of this type.
    const ROUTINE: &str;
    /// The one that takes three real products in place of four, if the type is complex.
    const ROUTINE_3M: Option<&str> = None;
    /// How it takes alpha and beta.
    type Scalar: Copy;
    /// 1 and 0.
    const SCALARS: [Self::Scalar; 2];
}

macro_rules! routines {
    ($($real:ty: $routine:literal, $complex_routine:literal;)*) => {$(
        impl Gemm for $real {
            const ROUTINE: &str = $routine;
            type Scalar = Self;
            const SCALARS: [Self; 2] = [1.0, 0.0];
        }

        impl Gemm for Complex<$real> {
            const ROUTINE: &str = $complex_routine;
            const ROUTINE_3M: Option<&str> = Some(concat!($complex_routine, "3m"));
            type Scalar = &'static Self;
            const SCALARS: [&'static Self; 2] = [&Self::ONE, &Self::ZERO];
        }
    )*};
}

routines! {
    f32: "cblas_sgemm", "cblas_cgemm";
    f64: "cblas_dgemm", "cblas_zgemm";
}

#[rustfmt::skip]
type Routine<T, Scalar = <T as Gemm>::Scalar> = unsafe extern "C" fn(
    c_int, c_int, c_int, c_int, c_int, c_int, Scalar, *const T, c_int, *const T, c_int, Scalar, *mut T, c_int,
);

/// A loaded OpenBLAS with 32-bit integers.
#[derive(Debug)]
pub struct OpenBlas(Library);

impl OpenBlas {
    /// Loads the library at `path`.
    ///
    /// # Errors
    ///
    /// If it is missing, is not such an OpenBLAS, or the environment holds it back.
    pub fn load(path: &Path) -> Result<Self> {
        for name in ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"] {
            let capped = name == "OPENBLAS_CORETYPE" && std::env::var_os("MM_ISA").is_some();
            ensure!(
                capped || std::env::var_os(name).is_none(),
                "unset {name}, so that OpenBLAS runs its best kernel"
            );
        }
        // SAFETY: the user names this file as OpenBLAS, whose initialisers are harmless.
        let library = Self(
            unsafe { Library::new(path) }
                .with_context(|| format!("cannot load {}", path.display()))?,
        );
        ensure!(
            !library.description()?.contains("USE64BITINT"),
            "this OpenBLAS takes 64-bit integers"
        );
        Ok(library)
    }

    /// SciPy's build adds a prefix to each name.
    ///
    /// # Safety
    ///
    /// `F` must be the type of the function, and must not be called once `self` has gone.
    unsafe fn function<F: Copy>(&self, name: &str) -> Result<F> {
        let find = |prefix| {
            // SAFETY: the caller's promise.
            unsafe { self.0.get::<F>(format!("{prefix}{name}").as_bytes()) }.map(|symbol| *symbol)
        };
        find("scipy_")
            .or_else(|_| find(""))
            .with_context(|| format!("the library has no `{name}`"))
    }

    /// Its version, and the kernel that it chose.
    ///
    /// # Errors
    ///
    /// If the library lacks the function.
    pub fn description(&self) -> Result<String> {
        // SAFETY: this is its signature, and it returns a C string.
        let text = unsafe {
            CStr::from_ptr(self
                .function::<extern "C" fn() -> *const c_char>("openblas_get_config")?(
            ))
        };
        Ok(text.to_string_lossy().into_owned())
    }

    /// A function that gives the library this many threads. Rivals with different numbers take
    /// turns, and a small product must not pay for the call each time.
    fn thread_setter(&self, threads: usize) -> Result<impl Fn()> {
        static CURRENT: AtomicI32 = AtomicI32::new(0);
        // SAFETY: this is its signature, and the result borrows `self`.
        let set: extern "C" fn(c_int) = unsafe { self.function("openblas_set_num_threads")? };
        let threads = threads.try_into()?;
        Ok(move || {
            if CURRENT.load(Relaxed) != threads {
                CURRENT.store(threads, Relaxed);
                set(threads);
            }
        })
    }

    /// A function that sets the lower triangle of `c` to `a` times its transpose, or if
    /// `transposed` to the transpose times `a`.
    ///
    /// # Errors
    ///
    /// If the library lacks a function.
    pub fn syrk(
        &self,
        threads: usize,
        transposed: bool,
    ) -> Result<impl Fn(&Matrix<f64>, &mut Matrix<f64>)> {
        const LOWER: c_int = 122;
        #[rustfmt::skip]
        type Syrk = unsafe extern "C" fn(
            c_int, c_int, c_int, c_int, c_int, f64, *const f64, c_int, f64, *mut f64, c_int,
        );
        // SAFETY: this is its signature, and the result borrows `self`.
        let syrk: Syrk = unsafe { self.function("cblas_dsyrk")? };
        let set_threads = self.thread_setter(threads)?;
        Ok(move |a: &Matrix<f64>, c: &mut Matrix<f64>| {
            set_threads();
            let used = if transposed { a.view().t() } else { a.view() };
            assert!(c.rows() == used.rows() && c.cols() == used.rows());
            let [n, k, lda] = [used.rows(), used.cols(), a.cols()]
                .map(|side| c_int::try_from(side).expect("a 32-bit side"));
            let form = PLAIN + c_int::from(transposed);
            let a = a.as_slice().as_ptr();
            let c = c.as_mut_slice().as_mut_ptr();
            // SAFETY: both matrices are dense, and of these sizes.
            unsafe { syrk(ROW_MAJOR, LOWER, form, n, k, 1.0, a, lda, 0.0, c, n) };
        })
    }

    /// A function that overwrites a square matrix, taken by columns, with its LU factors.
    ///
    /// # Errors
    ///
    /// If the library lacks a function.
    pub fn factoriser(&self, threads: usize) -> Result<impl Fn(&mut Matrix<f64>)> {
        type Getrf = unsafe extern "C" fn(&c_int, &c_int, *mut f64, &c_int, *mut c_int, &mut c_int);
        // SAFETY: this is its signature, and the result borrows `self`.
        let getrf: Getrf = unsafe { self.function("dgetrf_")? };
        let set_threads = self.thread_setter(threads)?;
        Ok(move |a: &mut Matrix<f64>| {
            set_threads();
            assert_eq!(a.rows(), a.cols());
            let side = c_int::try_from(a.rows()).expect("a 32-bit side");
            let mut swaps = vec![0; a.rows()];
            // SAFETY: the matrix is dense and square, with a swap for each row.
            unsafe {
                getrf(
                    &side,
                    &side,
                    a.as_mut_slice().as_mut_ptr(),
                    &side,
                    swaps.as_mut_ptr(),
                    &mut 0,
                )
            };
        })
    }

    /// A function that sets `c` to `a * b` on this many threads, with each of those two transposed
    /// or not.
    ///
    /// # Errors
    ///
    /// If the library lacks a function.
    pub fn multiplier<T: Gemm>(
        &self,
        threads: usize,
        transposed: [bool; 2],
    ) -> Result<Multiply<'_, T>> {
        self.multiplier_named(T::ROUTINE, threads, transposed)
    }

    /// The same by [`Gemm::ROUTINE_3M`], if the type has it.
    pub fn multiplier_3m<T: Gemm>(
        &self,
        threads: usize,
        transposed: [bool; 2],
    ) -> Option<Result<Multiply<'_, T>>> {
        T::ROUTINE_3M.map(|name| self.multiplier_named(name, threads, transposed))
    }

    fn multiplier_named<T: Gemm>(
        &self,
        name: &str,
        threads: usize,
        transposed: [bool; 2],
    ) -> Result<Multiply<'_, T>> {
        // SAFETY: both of the type's routines have this signature, and the result borrows `self`.
        let gemm: Routine<T> = unsafe { self.function(name)? };
        let set_threads = self.thread_setter(threads)?;
        Ok(Box::new(
            move |a: &Matrix<T>, b: &Matrix<T>, c: &mut Matrix<T>| {
                set_threads();
                let [x, y] = [(a, transposed[0]), (b, transposed[1])]
                    .map(|(x, turn)| if turn { x.view().t() } else { x.view() });
                assert!((x.rows(), x.cols(), y.cols()) == (c.rows(), y.rows(), c.cols()));
                let [m, k, n, lda, ldb] = [x.rows(), x.cols(), y.cols(), a.cols(), b.cols()]
                    .map(|side| c_int::try_from(side).expect("a 32-bit side"));
                let [x, y] = transposed.map(|turn| PLAIN + c_int::from(turn));
                let a = a.as_slice().as_ptr();
                let b = b.as_slice().as_ptr();
                let c = c.as_mut_slice().as_mut_ptr();
                // SAFETY: the three matrices are dense, and of these sizes.
                unsafe {
                    gemm(
                        ROW_MAJOR,
                        x,
                        y,
                        m,
                        n,
                        k,
                        T::SCALARS[0],
                        a,
                        lda,
                        b,
                        ldb,
                        T::SCALARS[1],
                        c,
                        n,
                    )
                };
            },
        ))
    }
}
