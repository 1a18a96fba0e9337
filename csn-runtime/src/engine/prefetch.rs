//! Asks the processor for memory before it is needed.

/// A hint that `items[index]` will soon be read. The index may be out of range.
///
/// A wave through a large network touches its sensors in an order that no processor can guess, and
/// then waits for memory most of the time: `docs/performance.md` has the gain.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    fetch(items.as_ptr().wrapping_add(index).cast());
}

/// The same for an item that may lie across two lines of the processor's cache.
#[inline(always)]
pub fn prefetch_ends<T>(items: &[T], index: usize) {
    let start = items.as_ptr().wrapping_add(index).cast::<i8>();
    fetch(start);
    fetch(start.wrapping_add(size_of::<T>() - 1));
}

#[inline(always)]
fn fetch(address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    #[expect(unsafe_code)]
    // SAFETY: every x86-64 processor has SSE, and a prefetch never reads or faults, whatever the
    // address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
