use mm_runtime::{Matrix, include_scheme, mm_scheme};

type M = Matrix<f64>;

#[mm_scheme("karatsuba")]
fn not_matrices(a: &M, b: &M) -> M;

#[mm_scheme("karatsuba")]
fn wrong_length(a: &[f64; 4], b: &[f64; 4]) -> [f64; 8];

#[mm_scheme("complex")]
fn not_nested(a: &[f64; 4], b: &[f64; 4]) -> [f64; 4];

#[mm_scheme("disjoint2(2, 2, 2)")]
fn one_pair(a: &M, b: &M) -> M;

#[mm_scheme("disjoint2(2, 2, 2)")]
fn one_result(a: &M, b: &M, u: &M, v: &M) -> M;

#[mm_scheme("disjoint2(2, 2, 2)", levels = 2)]
fn too_deep(a: &M, b: &M, u: &M, v: &M) -> (M, M);

#[mm_scheme("pan1978(7)")]
fn odd(a: &M, b: &M) -> M;

#[mm_scheme("bini")]
fn no_consent(a: &M, b: &M) -> M;

#[mm_scheme("bini", lambda = 1e-6)]
fn still_no_consent(a: &M, b: &M) -> M;

include_scheme!(Rough = "schemes/rough.scheme");

#[mm_scheme(Rough)]
fn included_without_consent(a: &M, b: &M) -> M;

#[mm_scheme("strassen", approximate)]
fn exact_already(a: &M, b: &M) -> M;

#[mm_scheme("bini", approximate, cutoff = 8)]
fn unknown_depth(a: &M, b: &M) -> M;

#[mm_scheme("bini", approximate)]
fn not_floats(a: &Matrix<i64>, b: &Matrix<i64>) -> Matrix<i64>;

#[mm_scheme("bini", lambda = 2^20)]
fn not_integers(a: &M, b: &M) -> M;

#[mm_scheme("bini", lambda = 2^70)]
fn too_wide(a: &Matrix<i128>, b: &Matrix<i128>) -> Matrix<i128>;

fn main() {}
