//! Recursion whose depth is the user's to choose.

/// Runs `work` on a new piece of stack if this one is nearly full.
#[inline]
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, work)
}
