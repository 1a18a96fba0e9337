//! Keeps the system's allocator within `ulimit -v`.

/// glibc reserves an arena of 64 MiB for each of up to eight threads a core, which can use up the
/// whole cap. This leaves them an eighth of it. Call it before any thread starts.
pub fn bound_arenas() {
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
