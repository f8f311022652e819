//! nalgebra's fixed sizes and nano-gemm. Both store by columns, so they form the transposed
//! product, which lies in memory just as ours does.

#![allow(unsafe_code)]

use std::hint::black_box;

use nalgebra::{ArrayStorage, RealField, SMatrix};
use nano_gemm::Plan;

use crate::contest::Rival;
use crate::elements::Element;

pub trait Float: Element + RealField + Copy {
    const PLAN: fn(usize, usize, usize) -> Plan<Self>;
}

impl Float for f32 {
    const PLAN: fn(usize, usize, usize) -> Plan<Self> = Plan::new_colmajor_lhs_and_dst_f32;
}

impl Float for f64 {
    const PLAN: fn(usize, usize, usize) -> Plan<Self> = Plan::new_colmajor_lhs_and_dst_f64;
}

#[inline(never)]
fn by_nalgebra<T: Float, const M: usize, const K: usize, const N: usize>(
    a: &SMatrix<T, K, M>,
    b: &SMatrix<T, N, K>,
) -> SMatrix<T, N, M> {
    b * a
}

pub fn rivals<'a, T: Float, const M: usize, const K: usize, const N: usize>(
    a: &'a [[T; K]; M],
    b: &'a [[T; N]; K],
) -> Vec<Rival<'a>> {
    let left = Box::new(SMatrix::from_data(ArrayStorage(*a)));
    let right = Box::new(SMatrix::from_data(ArrayStorage(*b)));
    let expected = by_nalgebra(&left, &right).data.0;
    let nalgebra = move |calls| {
        for _ in 0..calls {
            black_box(&by_nalgebra(black_box(&left), black_box(&right)));
        }
    };

    // Its plan is made beforehand, and is not timed.
    let plan = T::PLAN(N, M, K);
    let by_nano_gemm = move |c: &mut [[T; N]; M]| {
        let a = black_box(a).as_ptr().cast();
        let b = black_box(b).as_ptr().cast();
        let c = c.as_mut_ptr().cast();
        let [k, n] = [K as isize, N as isize];
        // SAFETY: the sizes are the plan's, and the strides are those of the three arrays.
        unsafe {
            plan.execute_unchecked(
                N,
                M,
                K,
                c,
                1,
                n,
                b,
                1,
                n,
                a,
                1,
                k,
                T::zero(),
                T::one(),
                false,
                false,
            );
        }
    };
    let mut c = Box::new(T::zeros());
    by_nano_gemm(&mut c);
    let mut pairs = c.as_flattened().iter().zip(expected.as_flattened());
    assert!(pairs.all(|(x, y)| x.is_near(y)), "the peers disagree");
    let nano_gemm = move |calls| (0..calls).for_each(|_| by_nano_gemm(black_box(&mut c)));
    vec![
        ("nalgebra", Box::new(nalgebra)),
        ("nano-gemm", Box::new(nano_gemm)),
    ]
}
