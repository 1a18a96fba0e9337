//! The system's allocator, with huge pages for large blocks.
//!
//! A wave through a large network touches a new page at nearly every sensor:
//! `docs/performance.md` has the gain. Allocators that put all memory in huge pages take megabytes
//! for each thread, which `--threads each` cannot afford.

use std::alloc::{GlobalAlloc, Layout, System};

pub struct Allocator;

impl Allocator {
    /// glibc reserves 64 MiB for each of up to eight threads a core. This keeps that to an eighth
    /// of `ulimit -v`. Call it before any thread starts.
    pub fn fit_address_space() {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        if let Some(mebibytes) = crate::memory::address_space() {
            let arenas = (mebibytes / 8 / 64).clamp(1, 1024) as libc::c_int;
            #[expect(unsafe_code)]
            // SAFETY: it takes no pointer, and only sets a bound, under the allocator's lock.
            unsafe {
                libc::mallopt(libc::M_ARENA_MAX, arenas);
            }
        }
    }
}

#[expect(unsafe_code)]
// SAFETY: each method passes its arguments to the same method of `System`, and returns its result.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and the block is from `System`.
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and the block is from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(target_os = "linux")]
#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    const PAGE: usize = 4 << 10;
    const HUGE_PAGE: usize = 2 << 20;
    if size >= HUGE_PAGE && !block.is_null() {
        let before = block.addr() % PAGE;
        #[expect(unsafe_code)]
        // SAFETY: this advice changes neither the contents nor the protection of any memory. If it
        // is refused, the pages stay small.
        unsafe {
            libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE);
        }
    }
    block
}

#[cfg(not(target_os = "linux"))]
fn advised(block: *mut u8, _size: usize) -> *mut u8 {
    block
}
