//! Threads change neither results nor liveness.

use mm_runtime::{Matrix, Plan, Ring, matmul};
use mm_tests::{naive, sample, with_threads};
use num_traits::Float;
use rayon::prelude::*;

use crate::floats::uniform;

fn same_bits<T: Ring + Float>() {
    let [alpha, beta] = [0.3, -1.7].map(|value| T::from(value).unwrap());
    for ((m, k, n), levels) in [
        (301, 530, 257),
        (40, 700, 513),
        (420, 270, 33),
        (901, 400, 3),
        (2, 300, 1500),
    ]
    .into_iter()
    .flat_map(|shape| (0..4).map(move |levels| (shape, levels)))
    {
        let a = uniform::<T>(m, k, 1);
        let b = uniform::<T>(k, n, 2);
        let [alone, others @ ..] = [1, 2, 3, 8].map(|threads| {
            let mut c = uniform(m, n, 3);
            let mut plan = Plan::new(m, k, n).levels(levels);
            with_threads(threads, || {
                plan.gemm(alpha, a.view(), b.view(), beta, c.view_mut())
            });
            c
        });
        assert!(
            others.iter().all(|c| *c == alone),
            "{m}x{k}x{n} with {levels} levels"
        );
    }
}

#[test]
fn floats_have_the_same_bits_on_any_number() {
    same_bits::<f32>();
    same_bits::<f64>();
}

#[test]
fn products_may_run_inside_a_parallel_loop_or_on_many_threads() {
    let n = 150;
    let b = sample::<f64>(150, 150, 99);
    let expected = naive(b.view(), b.view());
    let check = |task: u32| {
        let a = Matrix::from_fn(n, n, |i, j| b[(i, j)] * f64::from(task + 1));
        let mut c = Matrix::zeros(n, n);
        match task % 4 {
            0 => matmul(a.view(), b.view(), c.view_mut()),
            levels => {
                Plan::new(n, n, n)
                    .levels(levels - 1)
                    .matmul(a.view(), b.view(), c.view_mut())
            }
        }
        assert!(c == Matrix::from_fn(n, n, |i, j| expected[(i, j)] * f64::from(task + 1)));
    };
    with_threads(3, || (0..24).into_par_iter().for_each(check));
    std::thread::scope(|scope| (0..12).for_each(|task| drop(scope.spawn(move || check(task)))));
}

#[test]
fn small_products_stay_on_one_thread() {
    let plan = |n, limit| with_threads(8, || Plan::<f64>::new(n, n, n).threads(limit).to_string());
    assert!(plan(16, 8).contains(" 1 thread,"));
    assert!(plan(1000, 100).contains(" 8 threads,"));
    assert!(plan(1000, 3).contains(" 3 threads,"));
}

/// The floating-point state of helpers, which the C library reads and sets.
#[cfg(all(
    unix,
    any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")
))]
#[allow(unsafe_code)]
mod float_state {
    use std::ffi::c_int;
    use std::hint::black_box;
    use std::ops::{Add, Mul, Sub};
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
    use std::sync::{Arc, Barrier, Mutex};
    use std::time::Duration;

    use mm_runtime::{Matrix, Plan};
    use num_traits::{One, Zero};
    use rayon::{ThreadPool, ThreadPoolBuilder};

    const IS_ARM: bool = cfg!(target_arch = "aarch64");
    const UPWARD: c_int = if IS_ARM { 0x40_0000 } else { 0x800 };
    const DIVISION_BY_ZERO: c_int = if IS_ARM { 2 } else { 4 };
    const OVERFLOW: c_int = if IS_ARM { 4 } else { 8 };

    unsafe extern "C" {
        safe fn fesetround(direction: c_int) -> c_int;
        safe fn fetestexcept(flags: c_int) -> c_int;
    }

    /// Both in operands and in results.
    fn flush_subnormals() {
        #[cfg(not(target_arch = "aarch64"))]
        // SAFETY: these bits are FTZ and DAZ.
        unsafe {
            std::arch::asm!("stmxcsr [{0}]", "or dword ptr [{0}], 0x8040", "ldmxcsr [{0}]", in(reg) &mut 0u32);
        }
        #[cfg(target_arch = "aarch64")]
        // SAFETY: this bit is FZ.
        unsafe {
            std::arch::asm!("mrs {0}, fpcr", "orr {0}, {0}, #0x1000000", "msr fpcr, {0}", out(reg) _);
        }
    }

    /// Whether this thread rounds up, flushes results, and flushes operands.
    fn mode() -> [bool; 3] {
        let [one, least_normal, subnormal] =
            black_box([1.0, f64::MIN_POSITIVE, f64::MIN_POSITIVE / 4.0]);
        let is_zero = |x: f64| black_box(x).to_bits() == 0;
        [
            one + 1e-30 > 1.0,
            is_zero(least_normal / 4.0),
            is_zero(subnormal * 1e30),
        ]
    }

    fn flags() -> c_int {
        fetestexcept(DIVISION_BY_ZERO | OVERFLOW)
    }

    /// An element that calls a function whenever it is multiplied.
    #[derive(Clone)]
    struct Probe(Option<Arc<dyn Fn() + Send + Sync>>);

    macro_rules! operators {
        ($($operator:ident $method:ident),*) => {$(
            impl $operator for Probe {
                type Output = Self;

                fn $method(self, other: Self) -> Self {
                    Self(self.0.or(other.0))
                }
            }
        )*};
    }

    operators!(Add add, Sub sub);

    impl Mul for Probe {
        type Output = Self;

        fn mul(self, _: Self) -> Self {
            self.0.inspect(|call| call());
            Self(None)
        }
    }

    impl Zero for Probe {
        fn zero() -> Self {
            Self(None)
        }

        fn is_zero(&self) -> bool {
            false
        }
    }

    impl One for Probe {
        fn one() -> Self {
            Self(None)
        }
    }

    /// Runs a product in a pool of two, whose helper is sure to join in and to run `task`.
    fn on_helper(task: fn()) {
        const N: usize = 100;
        let caller = std::thread::current().id();
        let meeting = Barrier::new(2);
        let arrived = Mutex::new([false; 2]);
        let probe = Probe(Some(Arc::new(move || {
            let is_helper = std::thread::current().id() != caller;
            let has_met =
                std::mem::replace(&mut arrived.lock().unwrap()[usize::from(is_helper)], true);
            if !has_met {
                meeting.wait();
                if is_helper {
                    task();
                }
            }
        })));
        let a = Matrix::from_fn(N, N, |_, _| probe.clone());
        let b = Matrix::zeros(N, N);
        let mut plan = Plan::new(N, N, N).classical();
        assert!(plan.to_string().contains(" 2 threads,"), "{plan}");
        plan.matmul(&a, &b, &mut Matrix::zeros(N, N));
    }

    /// Runs a recursive product on two threads, in which the caller's first multiplication calls
    /// `stall`. Returns how many the helper did after that.
    fn after_stall(stall: fn()) -> usize {
        const N: usize = 64;
        let caller = std::thread::current().id();
        let has_stalled = AtomicBool::new(false);
        let helped = Arc::new(AtomicUsize::new(0));
        let count = Arc::clone(&helped);
        let probe = Probe(Some(Arc::new(move || {
            if std::thread::current().id() != caller {
                count.fetch_add(1, Relaxed);
            } else if !has_stalled.swap(true, Relaxed) {
                stall();
                count.store(0, Relaxed);
            } else if count.load(Relaxed) == 0 {
                std::thread::sleep(Duration::from_millis(1));
            }
        })));
        let a = Matrix::from_fn(N, N, |_, _| probe.clone());
        let mut plan = Plan::new(N, N, N).levels(3);
        assert!(plan.to_string().contains(" 2 threads,"), "{plan}");
        plan.matmul(&a, &a, &mut Matrix::zeros(N, N));
        helped.load(Relaxed)
    }

    #[test]
    fn a_helper_that_has_long_been_idle_comes_back() {
        let stall = || std::thread::sleep(Duration::from_millis(200));
        assert!(pool_of_two().install(|| after_stall(stall)) > 0);
    }

    #[test]
    fn a_panic_in_one_task_ends_the_others_wait() {
        let stall = || std::panic::resume_unwind(Box::new(7));
        let panic = pool_of_two().install(|| catch_unwind(|| after_stall(stall)));
        assert_eq!(panic.unwrap_err().downcast_ref(), Some(&7));
    }

    /// Not a shared one, since the tests change its threads.
    fn pool_of_two() -> ThreadPool {
        ThreadPoolBuilder::new().num_threads(2).build().unwrap()
    }

    #[test]
    fn a_helper_takes_the_callers_mode_and_gets_its_own_back_even_after_a_panic() {
        let pool = pool_of_two();
        let caller = pool.install(|| {
            fesetround(UPWARD);
            flush_subnormals();
            on_helper(|| assert_eq!(mode(), [true; 3]));
            let panic = catch_unwind(AssertUnwindSafe(|| {
                on_helper(|| std::panic::resume_unwind(Box::new(7)))
            }));
            assert_eq!(panic.unwrap_err().downcast_ref(), Some(&7));
            rayon::current_thread_index().unwrap()
        });
        let modes = pool.broadcast(|_| mode());
        assert_eq!((modes[caller], modes[1 - caller]), ([true; 3], [false; 3]));
    }

    #[test]
    fn the_caller_gets_the_flags_of_its_own_product_only() {
        let pool = pool_of_two();
        let on_worker =
            |index, task: fn()| pool.broadcast(|context| (context.index() == index).then(task));
        on_worker(1, || _ = black_box(1.0 / black_box(0.0)));
        on_worker(0, || on_helper(|| _ = black_box(black_box(f64::MAX) * 2.0)));
        assert_eq!(pool.broadcast(|_| flags()), [OVERFLOW, DIVISION_BY_ZERO]);
    }
}
