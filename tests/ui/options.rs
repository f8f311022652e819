use mm_runtime::{Matrix, mm_scheme};

#[mm_scheme("strassen", level = 2)]
fn misspelt(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen", fast = true)]
fn unknown(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen", levels = "2")]
fn quoted(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen", levels = -1)]
fn negative(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen", levels)]
fn no_value(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen", threads = 0)]
fn no_threads(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen", levels = 1, levels = 2)]
fn twice(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen", levels = 1, cutoff = 8)]
fn both(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen", file = "schemes/mine.scheme")]
fn two_schemes(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen", entry = "2,2,2")]
fn stray_entry(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

fn main() {}
