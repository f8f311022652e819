//! Every form of the product, while the allocator refuses what is large.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use mm_blas::{dgemm_, zgemm_};
use num_complex::Complex64;

struct Stingy;

static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);
static REFUSALS: AtomicUsize = AtomicUsize::new(0);

// SAFETY: it leaves all the work to `System`, or fails as any allocator may.
unsafe impl GlobalAlloc for Stingy {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LIMIT.load(Relaxed) {
            REFUSALS.fetch_add(1, Relaxed);
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Stingy = Stingy;

const SIDES: [usize; 3] = [70, 45, 90];
const LEAD: usize = 93;

fn matrix(seed: usize) -> Vec<Complex64> {
    let part = |at: usize| ((at * at + seed * at) % 7) as f64 - 3.0;
    (0..LEAD * LEAD)
        .map(|at| Complex64::new(part(at), part(at / 2 + 1)))
        .collect()
}

fn entry(x: &[Complex64], form: u8, i: usize, j: usize) -> Complex64 {
    match form {
        b'n' => x[i + j * LEAD],
        b'T' => x[j + i * LEAD],
        _ => x[j + i * LEAD].conj(),
    }
}

#[test]
fn products_need_no_workspace() {
    let a = matrix(1);
    let b = matrix(2);
    let [alpha, beta] = [Complex64::new(2.0, -1.0), Complex64::new(0.0, 3.0)];
    let [m, n, k] = SIDES.map(|side| side as i32);
    let lead = &(LEAD as i32);
    let mut only = [f64::NAN];
    // SAFETY: with alpha = 0, neither A nor B is needed. This call also sets the library up.
    unsafe {
        dgemm_(
            &78,
            &78,
            &1,
            &1,
            &5,
            &0.0,
            null(),
            &1,
            null(),
            &5,
            &0.0,
            only.as_mut_ptr(),
            &1,
        )
    };
    assert_eq!(only, [0.0]);

    // The limits rise, since a workspace that was once had is kept.
    for (limit, forms) in [
        (2000, b"CC"),
        (2000, b"Tn"),
        (30_000, b"nC"),
        (100_000, b"CT"),
        (usize::MAX, b"Cn"),
    ] {
        let mut c = matrix(3);
        let mut expected = matrix(3);
        for (i, j) in (0..SIDES[0]).flat_map(|i| (0..SIDES[1]).map(move |j| (i, j))) {
            let terms =
                (0..SIDES[2]).map(|p| entry(&a, forms[0], i, p) * entry(&b, forms[1], p, j));
            expected[i + j * LEAD] = alpha * terms.sum::<Complex64>() + beta * c[i + j * LEAD];
        }
        let [x, y] = forms.map(|letter| letter as _);
        let a = a.as_ptr();
        let b = b.as_ptr();
        LIMIT.store(limit, Relaxed);
        // SAFETY: each matrix has room for any of the sizes.
        unsafe {
            zgemm_(
                &x,
                &y,
                &m,
                &n,
                &k,
                &alpha,
                a,
                lead,
                b,
                lead,
                &beta,
                c.as_mut_ptr(),
                lead,
            )
        };
        LIMIT.store(usize::MAX, Relaxed);
        assert!(c == expected, "with at most {limit} bytes at a time");
        assert_eq!(REFUSALS.swap(0, Relaxed) > 0, limit < usize::MAX, "{limit}");
    }
}
