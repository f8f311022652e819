//! What products allocate. The allocator counts for each thread, so the tests cannot disturb each other.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use mm_runtime::{Matrix, Plan, mm_scheme};
use mm_tests::{Fractional, sample};

struct Metered;

thread_local! {
    static IN_USE: Cell<isize> = const { Cell::new(0) };
    static PEAK: Cell<isize> = const { Cell::new(0) };
}

// SAFETY: it leaves all the work to `System`.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        IN_USE.set(IN_USE.get() + layout.size() as isize);
        PEAK.set(PEAK.get().max(IN_USE.get()));
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        IN_USE.set(IN_USE.get() - layout.size() as isize);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Metered = Metered;

fn peak_bytes(work: impl FnOnce()) -> usize {
    IN_USE.set(0);
    PEAK.set(0);
    work();
    PEAK.get() as usize
}

#[test]
fn a_plan_keeps_to_its_cap_and_reuses_its_workspace() {
    const N: usize = 400;
    const BOOKKEEPING: usize = 8 * N * size_of::<f64>();
    let (a, b, mut expected) = (sample::<f64>(N, N, 1), sample(N, N, 2), Matrix::zeros(N, N));
    Plan::new(N, N, N).classical().matmul(a.view(), b.view(), expected.view_mut());
    for cap in [0, 1000, 50_000, 400_000, 4_000_000] {
        let (mut plan, mut c) = (Plan::new(N, N, N).levels(2).memory_cap(cap), Matrix::zeros(N, N));
        let [first, second] = [(); 2].map(|()| peak_bytes(|| plan.matmul(a.view(), b.view(), c.view_mut())));
        let stated = plan.workspace_bytes();
        assert!(
            stated <= first && first <= cap + BOOKKEEPING && second <= BOOKKEEPING,
            "{plan}: {first}, then {second}"
        );
        assert!(stated <= cap && c == expected, "{plan}");
    }
}

#[test]
fn a_compact_scheme_takes_what_its_plan_states_whatever_its_rank() {
    mm_macros::builtin_scheme!(Padded = "pan1982(10)");
    const N: usize = 200;
    const BOOKKEEPING: usize = 100_000;
    let (a, b, mut c) = (sample::<f64>(N, N, 1), sample(N, N, 2), Matrix::zeros(N, N));
    for cap in [usize::MAX, 8000] {
        let mut plan = Plan::new(N, N, N).scheme::<Padded>().levels(1).threads(1).memory_cap(cap);
        let (peak, stated) =
            (peak_bytes(|| plan.matmul(a.view(), b.view(), c.view_mut())), plan.workspace_bytes());
        assert!(plan.to_string().contains("1 level") && peak <= stated + BOOKKEEPING, "{plan}: {peak}");
        assert!(stated <= cap.min(10 * N * N * size_of::<f64>()), "{plan}");
    }
}

#[test]
fn fixed_sizes_use_no_heap() {
    #[mm_scheme(Fractional)]
    fn mul(a: &[[f64; 4]; 4], b: &[[f64; 4]; 4]) -> [[f64; 4]; 4];

    assert_eq!(peak_bytes(|| assert!((mul(&[[1.0; 4]; 4], &[[2.0; 4]; 4])[3][3] - 8.0).abs() < 1e-9)), 0);
}
