//! A mismatch is reported at the caller's line. The panic hook is global, so this is a program of
//! its own.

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
    let a = Matrix::zeros(2, 3);
    let zeros = || Matrix::zeros(2, 3);
    let by_plan = |mut c: Matrix<f64>| Plan::new(2, 3, 3).matmul(&a, &a, &mut c);
    let by_matmul = |mut c: Matrix<f64>| matmul(&a, &a, &mut c);
    let by_macro = || mul(&a, &a);
    let first = line!() - 3;
    drop(std::panic::catch_unwind(|| by_plan(zeros())));
    drop(std::panic::catch_unwind(|| by_matmul(zeros())));
    drop(std::panic::catch_unwind(by_macro));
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
