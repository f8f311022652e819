use mm_runtime::{Matrix, mm_scheme};

#[mm_scheme("waksman * strassen")]
fn nested(a: &Matrix<i64>, b: &Matrix<i64>) -> Matrix<i64>;

#[mm_scheme("winograd1968", levels = 2)]
fn recursive(a: &Matrix<i64>, b: &Matrix<i64>) -> Matrix<i64>;

#[mm_scheme("strassen", leaf = "laderman")]
fn unknown(a: &Matrix<i64>, b: &Matrix<i64>) -> Matrix<i64>;

#[mm_scheme("winograd1968")]
fn undeclared(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("waksman")]
fn wrapping(a: &[[i64; 2]; 2], b: &[[i64; 2]; 2]) -> [[i64; 2]; 2];

fn main() {}
