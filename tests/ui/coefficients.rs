use mm_runtime::{Matrix, mm_scheme};

#[mm_scheme(file = "schemes/complex.scheme")]
fn real(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme(file = "schemes/root.scheme")]
fn whole(a: &Matrix<i64>, b: &Matrix<i64>) -> Matrix<i64>;

#[mm_scheme(file = "schemes/numerical.scheme")]
fn unasked(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme(file = "schemes/numerical.scheme", approximate)]
fn exact(a: &Matrix<i64>, b: &Matrix<i64>) -> Matrix<i64>;

fn main() {}
