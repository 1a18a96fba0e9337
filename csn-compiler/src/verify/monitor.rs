//! A view of a search from another thread.

use super::Cut;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// Tells how far a search is, and stops it.
#[derive(Default)]
pub struct Monitor {
    states: AtomicU64,
    depth: AtomicU64,
    is_shortening: AtomicBool,
    cut: OnceLock<Cut>,
}

impl Monitor {
    /// The states that have been met, and the steps to the deepest.
    pub fn progress(&self) -> (u64, u64) {
        (self.states.load(Relaxed), self.depth.load(Relaxed))
    }

    /// Whether the search has found a failure, and looks for a shorter way to one.
    pub fn is_shortening(&self) -> bool {
        self.is_shortening.load(Relaxed)
    }

    /// Ends the search within a step. The first reason given is the one reported.
    pub fn stop(&self, why: Cut) {
        self.cut.get_or_init(|| why);
    }

    #[inline]
    pub(super) fn check(&self) -> Result<(), Cut> {
        self.cut.get().map_or(Ok(()), |cut| Err(cut.clone()))
    }

    pub(super) fn reached(&self, states: u64, depth: u64) {
        self.states.store(states, Relaxed);
        self.depth.store(depth, Relaxed);
    }

    pub(super) fn start_shortening(&self) {
        self.is_shortening.store(true, Relaxed);
    }
}
