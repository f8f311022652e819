//! Annotated functions on arrays, in turns with the loops that they replace and with their peers.
//!
//! An argument keeps only the rows whose names hold it, as in `cargo bench --bench arrays -- f64`.

mod contest;
mod elements;
#[path = "../src/bin/survey/field.rs"]
mod field;
mod peers;

use contest::{Contest, Rival, rival};
use elements::Element;
use field::Large;
use mm_runtime::modular::Zp;
use mm_runtime::{Ring, mm_scheme};
use num_bigint::BigInt;
use num_complex::Complex64;

/// Defines a function for any arrays, which is called as the loops are.
macro_rules! products {
    ($($name:ident: $($arguments:meta),*;)*) => {$(
        #[mm_scheme("strassen", threads = 1 $(, $arguments)*)]
        #[inline(never)]
        fn $name<T: Ring, const M: usize, const K: usize, const N: usize>(
            a: &[[T; K]; M],
            b: &[[T; N]; K],
        ) -> [[T; N]; M];
    )*};
}

products! {
    default: ;
    one_level: levels = 1;
    two_levels: levels = 2;
}

/// Runs `$row::<T, M, K, N>` for each type and shape.
macro_rules! rows {
    ($row:ident($contest:ident) for $($element:ty),* => $shapes:tt) => {
        $(rows!(@ $row, $contest, $element, $shapes);)*
    };
    (@ $row:ident, $contest:ident, $element:ty, [$($m:literal x $k:literal x $n:literal),*]) => {
        $($row::<$element, $m, $k, $n>($contest);)*
    };
}

fn plain<T: Element, const M: usize, const K: usize, const N: usize>(contest: &Contest) {
    contest.row::<T, M, K, N>("default", default, |_, _| Vec::new());
}

fn with_peers<T: peers::Float, const M: usize, const K: usize, const N: usize>(contest: &Contest) {
    contest.row::<T, M, K, N>("default", default, peers::rivals);
}

fn forced<T: Element, const M: usize, const K: usize, const N: usize>(contest: &Contest) {
    contest.row::<T, M, K, N>("levels=1", one_level, |a, b| {
        without_scheme(one_level, a, b)
    });
    contest.row::<T, M, K, N>("levels=2", two_levels, |a, b| {
        without_scheme(two_levels, a, b)
    });
}

/// The default product, and for floats the forced one on an A that its safeguards refuse. Those two
/// differ by the time of the safeguards.
fn without_scheme<'a, T: Element, const M: usize, const K: usize, const N: usize>(
    forced: impl Fn(&[[T; K]; M], &[[T; N]; K]) -> [[T; N]; M] + 'a,
    a: &'a [[T; K]; M],
    b: &'a [[T; N]; K],
) -> Vec<Rival<'a>> {
    let mut rivals = vec![rival("default", default, a, b)];
    let mut spoilt = Box::new(a.clone());
    spoilt[0][0] = T::new(f64::NAN);
    if !spoilt[0][0].is_near(&spoilt[0][0]) {
        rivals.push(rival("refused", move |_, b| forced(&spoilt, b), a, b));
    }
    rivals
}

fn main() {
    let contest = &Contest::from_arguments();
    rows!(with_peers(contest) for f64, f32 => [
        2 x 2 x 2, 3 x 3 x 3, 4 x 4 x 4, 6 x 6 x 6, 8 x 8 x 8, 9 x 9 x 9, 16 x 16 x 16, 23 x 23 x 23,
        32 x 32 x 32, 64 x 64 x 64, 128 x 128 x 128,
        2 x 3 x 4, 12 x 40 x 20, 100 x 2 x 100, 2 x 100 x 2, 100 x 100 x 3, 3 x 100 x 100
    ]);
    rows!(plain(contest) for i64, i32, i16, u8, i128, Zp<65521>, Zp<{ (1 << 61) - 1 }>, Complex64 => [
        2 x 2 x 2, 3 x 3 x 3, 4 x 4 x 4, 8 x 8 x 8, 23 x 23 x 23, 128 x 128 x 128,
        100 x 2 x 100, 100 x 100 x 3
    ]);
    rows!(plain(contest) for Large, BigInt => [2 x 2 x 2, 4 x 4 x 4, 8 x 8 x 8, 16 x 16 x 16]);
    rows!(forced(contest) for f64, f32, i64 => [2 x 2 x 2, 4 x 4 x 4, 8 x 8 x 8, 16 x 16 x 16, 32 x 32 x 32, 128 x 128 x 128]);
}
