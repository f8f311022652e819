use mm_runtime::{Matrix, mm_scheme};

#[mm_scheme("strassen")]
struct NotAFunction;

#[mm_scheme("strassen")]
fn one_operand(a: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen")]
fn no_result(a: &Matrix<f64>, b: &Matrix<f64>);

#[mm_scheme("strassen")]
fn has_a_body(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64> { a.clone() }

#[mm_scheme("strassen")]
async fn later(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen")]
fn unnamed(_: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen")]
fn not_a_matrix(a: &Matrix<f64>, b: &Vec<f64>) -> Matrix<f64>;

#[mm_scheme("strassen")]
fn two_types(a: &Matrix<f64>, b: &Matrix<f32>) -> Matrix<f64>;

#[mm_scheme("strassen")]
fn wrong_result(a: &Matrix<f64>, b: &Matrix<f64>) -> Vec<f64>;

#[mm_scheme("strassen")]
fn read_only(a: &Matrix<f64>, b: &Matrix<f64>, c: &Matrix<f64>);

fn main() {}
