//! A mismatch is reported at the caller's line. The panic hook is global, so this is a program of its own.

use std::sync::Mutex;

use mm_runtime::{Matrix, Plan, matmul, mm_scheme};

#[mm_scheme("strassen")]
fn mul(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[test]
fn panics_point_at_the_call() {
    static PLACES: Mutex<Vec<String>> = Mutex::new(Vec::new());
    std::panic::set_hook(Box::new(|panic| {
        PLACES
            .lock()
            .unwrap()
            .push(panic.location().unwrap().to_string())
    }));
    let (a, zeros) = (Matrix::zeros(2, 3), || Matrix::zeros(2, 3));
    let first = line!() + 1;
    drop(std::panic::catch_unwind(|| mul(&a, &a)));
    drop(std::panic::catch_unwind(|| {
        matmul(a.view(), a.view(), zeros().view_mut())
    }));
    drop(std::panic::catch_unwind(|| {
        Plan::new(2, 3, 3).matmul(a.view(), a.view(), zeros().view_mut())
    }));
    drop(std::panic::take_hook());

    let places = PLACES.lock().unwrap();
    assert_eq!(places.len(), 3);
    for (place, line) in places.iter().zip(first..) {
        assert!(
            place.starts_with(&format!("{}:{line}:", file!())),
            "{place}"
        );
    }
}
