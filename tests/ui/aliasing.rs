use mm_runtime::{Matrix, matmul};

fn main() {
    let mut a = Matrix::<f64>::zeros(2, 2);
    matmul(a.view(), a.view(), a.view_mut());
}
