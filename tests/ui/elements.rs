use mm_runtime::{Matrix, Ring, include_scheme, mm_scheme};

#[mm_scheme(file = "schemes/fractional.scheme")]
fn divides(a: &Matrix<i64>, b: &Matrix<i64>) -> Matrix<i64>;

#[mm_scheme(file = "schemes/modulo2.scheme")]
fn modulo_2(a: &Matrix<f64>, b: &Matrix<f64>) -> Matrix<f64>;

include_scheme!(Fractional = "schemes/fractional.scheme");

#[mm_scheme(Fractional)]
fn fixed(a: &[[u8; 2]; 2], b: &[[u8; 2]; 2]) -> [[u8; 2]; 2];

#[mm_scheme(Fractional)]
fn generic<T: Ring>(a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T>;

fn main() {
    generic::<i32>(&Matrix::zeros(1, 1), &Matrix::zeros(1, 1));
}
