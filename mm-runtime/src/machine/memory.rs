//! Hints to the memory system.

#![allow(unsafe_code)]

use bytemuck::Pod;
use num_traits::Zero;

/// Bytes in a cache line, which is also the widest vector.
pub(crate) const CACHE_LINE: usize = 64;

/// For primitive types this is `calloc`, so pages are first touched when they are first used.
pub(crate) fn zeros<T: Clone + Zero>(count: usize) -> Vec<T> {
    let entries = vec![T::zero(); count];
    prefer_huge_pages(&entries);
    entries
}

/// Huge pages cost a third as much to fault in, and spare the TLB when a column is walked.
#[allow(clippy::ptr_arg, reason = "the advice covers the spare capacity")]
pub(crate) fn prefer_huge_pages<T>(buffer: &Vec<T>) {
    let start = buffer.as_ptr().cast_mut().cast();
    // SAFETY: this advice changes no contents.
    unsafe { advise(start, buffer.capacity() * size_of::<T>(), Advice::HugePages) };
}

/// Lets the system take the buffer's pages if it runs short before they are next written. They then
/// read as zero. Returns whether the system agreed.
pub(crate) fn mark_reclaimable<T: Pod>(buffer: &mut [T]) -> bool {
    let bytes = size_of_val(buffer);
    // SAFETY: the buffer is exclusive, and any bytes make a `T`.
    unsafe { advise(buffer.as_mut_ptr().cast(), bytes, Advice::Reclaimable) }
}

/// `MADV_HUGEPAGE` and `MADV_FREE`, which are the same on all of Rust's Linux targets.
enum Advice {
    HugePages = 14,
    Reclaimable = 8,
}

/// Covers the whole huge pages within a buffer, if it is large.
///
/// # Safety
///
/// The buffer must be able to bear what the advice does to its contents.
#[cfg(all(target_os = "linux", not(miri)))]
#[inline]
unsafe fn advise(start: *mut u8, bytes: usize, advice: Advice) -> bool {
    use std::ffi::{c_int, c_void};

    unsafe extern "C" {
        fn madvise(start: *mut c_void, bytes: usize, advice: c_int) -> c_int;
    }
    const HUGE_PAGE: usize = 2 << 20;
    if bytes < 2 * HUGE_PAGE {
        return false;
    }
    let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let covered = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;

    // SAFETY: the pages lie within the buffer, and the rest is the caller's promise.
    unsafe { madvise(start.wrapping_add(skipped).cast(), covered, advice as c_int) == 0 }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
unsafe fn advise(_: *mut u8, _: usize, _: Advice) -> bool {
    false
}

/// Starts to load the cache line at `address` into L1. The address need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    prefetch_to::<true>(address.cast());
}

/// The same for this many elements.
#[inline(always)]
pub(crate) fn prefetch_all<T>(first: *const T, count: usize) {
    for line in 0..(count * size_of::<T>()).div_ceil(CACHE_LINE) {
        prefetch(first.wrapping_byte_add(line * CACHE_LINE));
    }
}

/// Like [`prefetch`], but only as far as L2.
#[inline(always)]
pub(crate) fn prefetch_to_l2(address: usize) {
    prefetch_to::<false>(std::ptr::without_provenance(address));
}

#[inline(always)]
fn prefetch_to<const L1: bool>(_address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        if L1 {
            _mm_prefetch::<_MM_HINT_T0>(_address)
        } else {
            _mm_prefetch::<_MM_HINT_T1>(_address)
        }
    }
}

/// Hides where a number comes from. That keeps the compiler from turning one offset in a loop into a
/// running pointer for each row, for which it has no registers.
#[inline(always)]
pub(crate) fn opaque(#[allow(unused_mut)] mut offset: isize) -> isize {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: there is no instruction here.
    unsafe {
        std::arch::asm!(
            "/* {} */",
            inout(reg) offset,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    offset
}
