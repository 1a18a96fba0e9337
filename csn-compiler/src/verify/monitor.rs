//! A view of a search from another thread.

use csn_runtime::internal::Site;
use csn_runtime::internal::link::Library;
use std::fmt::{self, Display, Formatter};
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

/// Why a search was cut short.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cut {
    States,
    Memory,
    Interrupted,
    /// The program outgrew a limit, which this names.
    Limit(String),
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

impl Cut {
    pub(super) fn limit(library: &Library, message: &str, site: Site) -> Self {
        let location = library.locate(site);
        Self::Limit(location.map_or_else(|| message.to_owned(), |at| format!("{at}: {message}")))
    }
}

impl Display for Cut {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::States => "there are too many states (raise the limit with --max-states)",
            Self::Memory => "the states take too much memory (raise the limit with --max-memory)",
            Self::Interrupted => "interrupted",
            Self::Limit(message) => message,
        })
    }
}
