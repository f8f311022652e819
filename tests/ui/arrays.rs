use mm_runtime::{Matrix, mm_scheme};

#[mm_scheme("strassen")]
fn inner_sizes(a: &[[i32; 3]; 2], b: &[[i32; 2]; 2]) -> [[i32; 2]; 2];

#[mm_scheme("strassen")]
fn result_size(a: &[[i32; 3]; 2], b: &[[i32; 4]; 3]) -> [[i32; 2]; 4];

#[mm_scheme("strassen")]
fn generic_sizes<const M: usize, const N: usize>(a: &[[i32; N]; M], b: &[[i32; N]; M]) -> [[i32; N]; M];

#[mm_scheme("strassen")]
fn not_an_array(a: &[[i32; 2]; 2], b: &[[i32; 2]; 2]) -> Matrix<i32>;

#[mm_scheme("strassen")]
fn flat(a: &[i32; 4], b: &[i32; 4]) -> [i32; 4];

#[mm_scheme("karatsuba")]
fn not_literal<const N: usize>(a: &[i32; N], b: &[i32; 1]) -> [i32; N];

fn main() {}
