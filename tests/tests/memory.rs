//! What products allocate. The allocator counts for each thread, so the tests cannot disturb each
//! other.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::{Arc, Barrier, Mutex};

use mm_runtime::bits::{self, BitMatrix};
use mm_runtime::{Matrix, Plan, Ring, matmul, mm_scheme, modular, release_workspaces};
use mm_tests::rings::Residue;
use mm_tests::{Sample, sample};
use rayon::{ThreadPool, ThreadPoolBuilder};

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

/// Kept workspaces pass from thread to thread, so the tests that use them take turns.
static KEPT_WORKSPACES: Mutex<()> = Mutex::new(());

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
}

fn peak_bytes(work: impl FnOnce()) -> usize {
    IN_USE.set(0);
    PEAK.set(0);
    work();
    PEAK.get() as usize
}

#[test]
fn a_plan_keeps_to_its_cap_and_reuses_its_workspace() {
    const N: usize = 400;
    // The safeguards' scan holds eight words for each row of A and column of B.
    const BOOKKEEPING: usize = 8 * 2 * N * size_of::<f64>();
    let a = sample::<f64>(N, N, 1);
    let b = sample(N, N, 2);
    let mut expected = Matrix::zeros(N, N);
    Plan::new(N, N, N)
        .classical()
        .matmul(a.view(), b.view(), expected.view_mut());
    for cap in [0, 1000, 50_000, 400_000, 4_000_000] {
        let mut plan = Plan::new(N, N, N).levels(2).memory_cap(cap);
        let mut c = Matrix::zeros(N, N);
        let [first, second] =
            [(); 2].map(|()| peak_bytes(|| plan.matmul(a.view(), b.view(), c.view_mut())));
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
    mm_runtime::include_scheme!(Padded = "pan1982(10)");
    const N: usize = 200;
    const BOOKKEEPING: usize = 100_000;
    let _turn = KEPT_WORKSPACES.lock();
    let a = sample::<f64>(N, N, 1);
    let b = sample(N, N, 2);
    let mut c = Matrix::zeros(N, N);
    for cap in [usize::MAX, 8000] {
        let mut plan = Plan::new(N, N, N)
            .scheme::<Padded>()
            .levels(1)
            .threads(1)
            .memory_cap(cap);
        let peak = peak_bytes(|| plan.matmul(a.view(), b.view(), c.view_mut()));
        let stated = plan.workspace_bytes();
        assert!(
            plan.to_string().contains("1 level") && peak <= stated + BOOKKEEPING,
            "{plan}: {peak}"
        );
        assert!(stated <= cap.min(10 * N * N * size_of::<f64>()), "{plan}");
    }
}

#[test]
fn arrays_of_1024_entries_use_no_heap() {
    type Square<T> = [[T; 32]; 32];
    #[mm_scheme("strassen")]
    fn default<T: Ring>(a: &Square<T>, b: &Square<T>) -> Square<T>;
    #[mm_scheme("strassen", cutoff = 8)]
    fn forced<T: Ring>(a: &Square<T>, b: &Square<T>) -> Square<T>;

    fn check<T: Sample + Copy>(mul: fn(&Square<T>, &Square<T>) -> Square<T>) {
        let ones = [[T::one(); 32]; 32];
        let sum = (0..32).fold(T::zero(), |sum, _| sum + T::one());
        assert_eq!(
            peak_bytes(|| assert!(mul(&ones, &ones) == [[sum; 32]; 32])),
            0
        );
    }
    // Reading MM_ISA, if it is set, allocates once.
    Plan::<f64>::new(1, 1, 1);
    check::<f64>(default);
    check::<f64>(forced);
    check::<modular::Zp<65521>>(default);
    check::<Residue<101>>(default);
}

#[test]
fn kept_workspaces_can_be_released() {
    fn square<T: Ring>() {
        let a = Matrix::from_fn(300, 300, |_, _| T::zero() - T::one());
        matmul(&a, a.view().t(), &mut Matrix::zeros(300, 300));
    }
    let products: [(&str, fn()); 6] = [
        ("f32", square::<f32>),
        ("f64", square::<f64>),
        ("i32", square::<i32>),
        ("i64", square::<i64>),
        ("residues", square::<modular::Zp<65521>>),
        ("bits", || {
            let a = BitMatrix::from_fn(2048, 2048, |i, j| (i + j) % 3 == 0);
            bits::matmul(&a, &a);
        }),
    ];
    let _turn = KEPT_WORKSPACES.lock();
    pool(1).install(|| {
        for (name, product) in products {
            // The first product also builds its kernel, which stays.
            product();
            release_workspaces();
            IN_USE.set(0);
            product();
            let kept = IN_USE.get();
            release_workspaces();
            assert!(
                kept > 10_000 && IN_USE.get() == 0,
                "{name}: {kept} bytes, then {}",
                IN_USE.get()
            );
        }
    });
}

#[test]
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn a_full_pool_gives_up_its_oldest_workspace() {
    const MIB: usize = 1 << 20;
    let borrow = |mib: usize| mm_runtime::__private::borrow_workspace(mib * MIB / size_of::<f64>());
    let _turn = KEPT_WORKSPACES.lock();
    // The second is too small to be given the first. The pool keeps 1 GiB.
    for (second, kept) in [(50, 1000), (100, 100)] {
        release_workspaces();
        IN_USE.set(0);
        borrow(950);
        borrow(second);
        assert_eq!(IN_USE.get() as usize / MIB, kept);
        assert_eq!(peak_bytes(|| borrow(second)), 0, "{second} MiB");
    }
    release_workspaces();
}

/// The bytes that many products leave allocated, beyond what the first few do.
fn growth_over_products() -> isize {
    const N: usize = 200;
    let a = sample::<f64>(N, N, 1);
    let mut c = Matrix::zeros(N, N);
    let mut plan = Plan::new(N, N, N).threads(2);
    assert_eq!(
        plan.to_string().contains(" 2 threads,"),
        rayon::current_num_threads() > 1,
        "{plan}"
    );
    let [_, growth] = [3, 100].map(|products| {
        IN_USE.set(0);
        (0..products).for_each(|_| plan.matmul(&a, &a, &mut c));
        IN_USE.get()
    });
    growth
}

#[test]
fn products_inside_a_busy_pool_leave_no_jobs_behind() {
    let all_busy = Barrier::new(3);
    let growths = pool(3).broadcast(|_| {
        all_busy.wait();
        let growth = std::panic::catch_unwind(growth_over_products);
        all_busy.wait();
        growth.unwrap()
    });
    assert_eq!(growths, [0; 3]);
}

#[test]
fn products_beside_a_busy_pool_neither_wait_nor_leave_jobs_behind() {
    let all_busy = Arc::new(Barrier::new(rayon::current_num_threads() + 1));
    let for_workers = Arc::clone(&all_busy);
    rayon::spawn_broadcast(move |_| {
        for_workers.wait();
        for_workers.wait();
    });
    all_busy.wait();
    let growth = growth_over_products();
    all_busy.wait();
    // Other tests use the global pool too, and its queues may grow once on this thread.
    assert!(growth < 4000, "{growth} bytes");
}
