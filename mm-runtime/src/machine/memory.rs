//! Hints to the memory system. None of them changes a value.

#![allow(unsafe_code)]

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
    advise(buffer.as_ptr().cast(), buffer.capacity() * size_of::<T>());
}

#[cfg(all(target_os = "linux", not(miri)))]
#[inline]
fn advise(start: *const u8, bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    if bytes >= 2 * HUGE_PAGE {
        let skipped = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
        let covered = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: this advice changes no contents or permissions. If it is refused, nothing is lost.
        unsafe { libc::madvise(start.wrapping_add(skipped).cast_mut().cast(), covered, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn advise(_: *const u8, _: usize) {}

/// Starts to load the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
