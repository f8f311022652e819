//! Room for a result and for scratch: on the stack, unless that would risk overflowing it.
//!
//! Arrays are filled where they lie. `array::from_fn` would make several copies of each in an
//! unoptimised build, and keeps an optimised one from vectorising small products.

#![allow(unsafe_code)]

use core::mem::{MaybeUninit, forget};

use crate::element::ring::Ring;
use crate::tuning::arrays::STACK_BYTES;

const fn takes_heap<T>(len: usize) -> bool {
    cfg!(feature = "std") && len.saturating_mul(size_of::<T>()) > STACK_BYTES
}

/// The elements from `first` on, which it drops.
struct Owner<T> {
    first: *mut T,
    len: usize,
}

impl<T: Ring> Owner<T> {
    /// # Safety
    ///
    /// There must be room for `len` elements, for as long as this lives.
    #[inline(always)]
    unsafe fn of_zeros(first: *mut T, len: usize) -> Self {
        let mut owner = Self { first, len: 0 };
        for at in 0..len {
            // SAFETY: the caller's promise.
            unsafe { first.add(at).write(T::zero()) };
            owner.len = at + 1;
        }
        owner
    }
}

impl<T> Drop for Owner<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: that many have been written, and nothing else drops them.
        unsafe { core::ptr::slice_from_raw_parts_mut(self.first, self.len).drop_in_place() }
    }
}

/// An array of zeros, once `fill` has overwritten it.
#[inline]
pub(super) fn new_array<T: Ring, const M: usize, const N: usize>(
    fill: impl FnOnce(&mut [[T; N]; M]),
) -> [[T; N]; M] {
    // The caller has room for one such array, but perhaps not for two.
    #[cfg(feature = "std")]
    if const { takes_heap::<T>(M * N) } {
        let mut c = Box::new_uninit();
        filled(&mut c, fill);
        // SAFETY: `filled` writes all of it.
        return *unsafe { c.assume_init() };
    }
    let mut c = MaybeUninit::uninit();
    filled(&mut c, fill);
    // SAFETY: as above.
    unsafe { c.assume_init_read() }
}

#[inline(always)]
fn filled<T: Ring, const M: usize, const N: usize>(
    array: &mut MaybeUninit<[[T; N]; M]>,
    fill: impl FnOnce(&mut [[T; N]; M]),
) {
    let array = array.as_mut_ptr();
    // SAFETY: the array is M N consecutive elements, and they are written before it is lent.
    unsafe {
        let owner = Owner::<T>::of_zeros(array.cast(), M * N);
        fill(&mut *array);
        forget(owner);
    }
}

/// A number of elements that depends on generic constants, and so cannot be an array's length.
pub(super) trait Length {
    const LEN: usize;
}

/// Lends `work` that many zeros. On the stack, they are the first of an array of one of a few
/// lengths.
#[inline(always)]
pub(super) fn with_scratch<T: Ring, L: Length, F: FnOnce(&mut [T])>(work: F) {
    macro_rules! by_length {
        ($($exponent:literal)*) => {
            match L::LEN {
                #[cfg(feature = "std")]
                len if takes_heap::<T>(len) => |work| work(&mut vec![T::zero(); L::LEN]),
                $(
                    len if len <= 2 << $exponent => on_stack::<T, L, F, { 2 << $exponent }>,
                    len if len <= 3 << $exponent => on_stack::<T, L, F, { 3 << $exponent }>,
                )*
                _ => |_| panic!("{} elements of scratch need a heap; take fewer `levels`", L::LEN),
            }
        };
    }
    // Choosing within a constant keeps the compiler from generating the others.
    let lend: fn(F) = const { by_length!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20) };
    lend(work);
}

#[inline]
fn on_stack<T: Ring, L: Length, F: FnOnce(&mut [T]), const CAPACITY: usize>(work: F) {
    const { assert!(L::LEN <= CAPACITY) };
    let mut room = MaybeUninit::<[T; CAPACITY]>::uninit();
    // SAFETY: the room outlives the owner, and its elements are written before they are lent.
    unsafe {
        let owner = Owner::<T>::of_zeros(room.as_mut_ptr().cast(), L::LEN);
        work(core::slice::from_raw_parts_mut(owner.first, owner.len));
    }
}
