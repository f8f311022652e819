//! This would not link if anything brought in the standard library, or needed an allocator.

#![no_std]
#![deny(warnings)]

use core::hint::black_box;

use mm_runtime::modular::Zp;
use mm_runtime::{Ring, include_scheme, mm_scheme};

include_scheme!(Mine = "../schemes/mine.scheme");

#[mm_scheme("strassen", levels = 1)]
fn strassen<T: Ring>(a: &[[T; 2]; 2], b: &[[T; 2]; 2]) -> [[T; 2]; 2];

type Residues<const N: usize> = [[Zp<7>; N]; N];

#[mm_scheme(Mine)]
fn mine<const N: usize>(a: &Residues<N>, b: &Residues<N>) -> Residues<N>;

#[mm_scheme("karatsuba")]
fn polynomial(a: &[i32; 2], b: &[i32; 2]) -> [i32; 3];

/// The program's entry, for the C runtime.
#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    let a = black_box([[1u8, 2], [3, 4]]);
    let floats = a.map(|row| row.map(f32::from));
    let residues = a.map(|row| row.map(|x| Zp::new(x.into())));
    assert!(strassen(&a, &a) == [[7, 10], [15, 22]]);
    assert!(strassen(&floats, &floats) == [[7.0, 10.0], [15.0, 22.0]]);
    assert!(mine(&residues, &residues).map(|row| row.map(Zp::value)) == [[0, 3], [1, 1]]);
    assert!(polynomial(black_box(&[1, 2]), &[3, 4]) == [3, 10, 8]);
    0
}

unsafe extern "C" {
    safe fn abort() -> !;
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    abort()
}

/// The precompiled `core` names this, though nothing unwinds.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
