//! A level of a compact scheme over arrays.

use crate::element::ring::{self, Ring};
use crate::matrix::{Abc, Shape};
use crate::scheme::{Arithmetic, Compact, Forms, Scalars, SchemeInfo, Summand};

/// Given the blocks of A and B in their first slots, it leaves those of C in theirs. The shared
/// sums come next, and the last slot of each is for the product in hand.
pub(super) fn level<T: Ring>(
    scheme: &SchemeInfo,
    constants: &[T],
    block: Shape,
    slots: Abc<&mut [T]>,
    mut multiply: impl FnMut(&[T], &[T], &mut [T]),
) {
    let Some(Compact { sum_forms, .. }) = scheme.compact() else {
        unreachable!("a compiled scheme has passes");
    };
    let ring = Scalars::new(constants, ());
    let add = |to: &mut [T], from: &[T], summand: Summand| {
        for (sum, x) in to.iter_mut().zip(from) {
            let constant = summand.constant.map(|index| scheme.constants[index]);
            let term = constant
                .into_iter()
                .fold(x.clone(), |x, by| ring.scale(x, by));
            let operation = if summand.negative {
                ring::sub
            } else {
                ring::add
            };
            *sum = operation(ring::take(sum), term);
        }
    };
    // Sets the slot that starts at `first` to a form in those before it.
    let gather = |slots: &mut [T], first: usize, len: usize, forms: &mut Forms| {
        let (earlier, later) = slots.split_at_mut(first);
        later[..len].fill(T::zero());
        for summand in forms.next() {
            add(&mut later[..len], &earlier[summand.block * len..], summand);
        }
    };
    // Adds that slot to the earlier ones that a form names.
    let spread = |slots: &mut [T], first: usize, len: usize, forms: &mut Forms| {
        let (earlier, later) = slots.split_at_mut(first);
        for summand in forms.next() {
            add(&mut earlier[summand.block * len..], &later[..len], summand);
        }
    };
    let len = block.entries();
    let sums = scheme.split.entries().zip(len, |blocks, len| blocks * len);
    let Abc { a, b, c } = slots;
    let last = Abc {
        a: a.len() - len.a,
        b: b.len() - len.b,
        c: c.len() - len.c,
    };
    let mut forms = sum_forms.map(Forms);
    for first in (sums.a..last.a).step_by(len.a) {
        gather(a, first, len.a, &mut forms.a);
    }
    for first in (sums.b..last.b).step_by(len.b) {
        gather(b, first, len.b, &mut forms.b);
    }
    c.fill(T::zero());
    let mut products = Forms(scheme.products);
    for _ in 0..scheme.rank {
        gather(a, last.a, len.a, &mut products);
        gather(b, last.b, len.b, &mut products);
        multiply(&a[last.a..], &b[last.b..], &mut c[last.c..]);
        spread(c, last.c, len.c, &mut products);
    }
    for first in (sums.c..last.c).step_by(len.c).rev() {
        spread(c, first, len.c, &mut forms.c);
    }
}
