//! Live nodes: through the Rust API on a made-up clock, and as processes with sockets.

mod air;
mod bounds;
mod code;
mod format;
mod messages;
mod replays;

#[cfg(unix)]
#[path = "../command/folder.rs"]
#[expect(dead_code)]
mod folder;
#[cfg(unix)]
mod loopback;
#[cfg(target_os = "linux")]
mod namespaces;
#[cfg(unix)]
mod process;
#[cfg(unix)]
mod usage;
