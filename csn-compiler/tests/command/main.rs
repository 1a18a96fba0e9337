//! The `csn` command, as a user meets it. Most tests interpret, since a native build takes seconds.

#[cfg(unix)]
mod cache;
mod check;
#[cfg(unix)]
mod files;
mod folder;
mod format;
mod inject;
mod metrics;
mod native;
mod pitfalls;
mod radio;
mod records;
mod release;
mod report;
mod run;
#[cfg(unix)]
mod stopping;
mod sweep;
mod tables;
#[cfg(unix)]
mod toolchain;
mod verify;
