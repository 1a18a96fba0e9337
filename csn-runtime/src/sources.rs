//! This crate's own files, so that `csn` can build programs wherever it is installed.

pub struct Sources {
    /// Each path from the crate's root, with its contents: all of `src`, and the lock file.
    pub files: &'static [(&'static str, &'static [u8])],
    /// The manifest's dependencies and features, as TOML.
    pub needs: &'static str,
    /// Changes when any of these does.
    pub fingerprint: u64,
    /// Whether this very build of the crate is optimised, and has no flags of the user's.
    pub is_plain_release: bool,
}

pub static SOURCES: Sources = include!(concat!(env!("OUT_DIR"), "/sources.rs"));
