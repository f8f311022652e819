use mm_runtime::{Matrix, mm_scheme};

#[mm_scheme("strasen")]
fn misspelt(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("nothing_like_it")]
fn unknown(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("classical(2, 3)")]
fn too_few_sizes(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme("strassen *")]
fn unfinished(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme(strassen)]
fn unquoted(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme()]
fn missing(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme(7)]
fn a_number(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

#[mm_scheme(String)]
fn not_a_scheme(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

fn main() {
    let a = Matrix::zeros(1, 1);
    misspelt(&a, &a);
}
