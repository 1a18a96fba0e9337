//! The memory of the process, as Linux tells it. Elsewhere nothing is known, and nothing is limited.
//!
//! The other limits count things, and bound each value. This one bounds the sum of all values.

use std::cell::Cell;
use std::sync::LazyLock;

/// How much a thread builds between two looks at the process. A look takes some microseconds.
const BYTES_BETWEEN_LOOKS: usize = 16 << 20;

/// The MiB that the process may have: the least of the machine's memory, its container's, and
/// `ulimit -v`.
pub static ALLOWED: LazyLock<Option<u64>> = LazyLock::new(|| {
    let bounds = [
        number_after("/proc/meminfo", "MemTotal:").map(|kibibytes| kibibytes >> 10),
        number_after("/sys/fs/cgroup/memory.max", "").map(|bytes| bytes >> 20),
        address_space(),
    ];
    bounds.into_iter().flatten().min()
});

/// The MiB of `ulimit -v`. What is only reserved counts against it too.
pub fn address_space() -> Option<u64> {
    number_after("/proc/self/limits", "Max address space").map(|bytes| bytes >> 20)
}

thread_local! {
    static BUILT: Cell<usize> = const { Cell::new(0) };
}

/// Notes that a value of so many new bytes was built, and now and then looks whether the process
/// holds more than `most` MiB. Once it does, every call looks.
#[inline]
pub fn is_past(most: u64, bytes: usize) -> bool {
    let built = BUILT.get() + bytes;
    BUILT.set(built);
    built > BYTES_BETWEEN_LOOKS && look(most)
}

#[cold]
#[inline(never)]
fn look(most: u64) -> bool {
    let held = number_after("/proc/self/status", "VmRSS:");
    let is_past = held.is_some_and(|kibibytes| kibibytes >> 10 > most);
    BUILT.set(if is_past { BYTES_BETWEEN_LOOKS } else { 0 });
    is_past
}

fn number_after(path: &str, key: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}
