use mm_runtime::{Matrix, include_scheme, mm_scheme};

#[mm_scheme(file = "schemes/absent.scheme")]
fn missing(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme(file = "schemes/unreadable.scheme")]
fn syntax(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme(file = "schemes/wrong.scheme")]
fn wrong(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme(file = "schemes/mine.scheme", entry = "2,2,2")]
fn no_entries(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

include_scheme!(Wrong = "schemes/wrong.scheme");

#[mm_scheme(Wrong)]
fn no_second_error(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

include_scheme!("schemes/mine.scheme");

include_scheme!(Missing = "schemes/absent.scheme");

include_scheme!(Misspelt = "strasen");

fn main() {}
