use mm_runtime::{Matrix, mm_scheme};

#[mm_scheme("strassen")]
fn inner_sizes(a: &[[i32; 3]; 2], b: &[[i32; 2]; 2]) -> [[i32; 2]; 2];

#[mm_scheme("strassen")]
fn result_size(a: &[[i32; 3]; 2], b: &[[i32; 4]; 3]) -> [[i32; 2]; 4];

#[mm_scheme("strassen")]
fn too_large(a: &[[i32; 33]; 33], b: &[[i32; 33]; 33]) -> [[i32; 33]; 33];

#[mm_scheme("strassen")]
fn not_literal<const N: usize>(a: &[[i32; N]; N], b: &[[i32; N]; N]) -> [[i32; N]; N];

#[mm_scheme("strassen")]
fn mixed(a: &[[i32; 2]; 2], b: &Matrix<i32>) -> Matrix<i32>;

#[mm_scheme("strassen")]
fn flat(a: &[i32; 4], b: &[i32; 4]) -> [i32; 4];

#[mm_scheme("strassen", levels = 0)]
fn too_long(a: &[[i32; 20]; 20], b: &[[i32; 20]; 20]) -> [[i32; 20]; 20];

fn main() {}
