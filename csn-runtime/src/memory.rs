//! The memory of the process, as Linux tells it. Elsewhere nothing is known, and nothing is limited.
//!
//! The other limits count things, and bound each value. This one bounds the sum of all values.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// How much a thread builds between two looks at the process. A look takes some microseconds.
const BYTES_BETWEEN_LOOKS: usize = 16 << 20;

/// The MiB that the process may have: the least of the machine's memory, the limits of its control
/// groups, and `ulimit -v`.
pub static ALLOWED: LazyLock<Option<u64>> = LazyLock::new(|| {
    let [groups, mounts] = ["/proc/self/cgroup", "/proc/self/mountinfo"].map(Path::new).map(read);
    let bounds = [
        number_after("/proc/meminfo", "MemTotal:").map(|kibibytes| kibibytes >> 10),
        group_limit(&groups, &mounts, read).map(|bytes| bytes >> 20),
        address_space(),
    ];
    bounds.into_iter().flatten().min()
});

/// The MiB of `ulimit -v`. What is only reserved counts against it too.
pub fn address_space() -> Option<u64> {
    number_after("/proc/self/limits", "Max address space").map(|bytes| bytes >> 20)
}

/// The least limit in bytes on the process's control group and those above it. A container has
/// its limit on its own group; Slurm sets it on the job, some levels above the process.
fn group_limit(groups: &str, mounts: &str, read: impl Fn(&Path) -> String) -> Option<u64> {
    let limits = mounts.lines().filter_map(|mount| limit_files(groups, mount)).flatten();
    limits.filter_map(|file| read(&file).trim().parse().ok()).min()
}

/// The files of the limits on memory under one line of `mountinfo`, which proc(5) describes.
fn limit_files(groups: &str, mount: &str) -> Option<Vec<PathBuf>> {
    let (place, kind) = mount.split_once(" - ")?;
    let mut place = place.split(' ').skip(3).map(|path| path.replace("\\040", " "));
    let (root, folder) = (place.next()?, place.next()?);
    let has = |list: &str, name| list.split(',').any(|item| item == name);
    // Version 2 has one tree for all controllers, and lists none of them.
    let (controller, file) = match kind.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => ("", "memory.max"),
        ["cgroup", _, options] if has(options, "memory") => ("memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let mut groups = groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
    let (_, group) = groups.find(|(controllers, _)| has(controllers, controller))?;
    // A container's mount may show only the tree below its own group.
    let below = Path::new(group).strip_prefix(root).ok()?;
    Some(below.ancestors().map(|group| Path::new(&folder).join(group).join(file)).collect())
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
    let is_past = held().is_some_and(|held| held > most);
    BUILT.set(if is_past { BYTES_BETWEEN_LOOKS } else { 0 });
    is_past
}

/// The MiB that the process holds now.
pub fn held() -> Option<u64> {
    number_after("/proc/self/status", "VmRSS:").map(|kibibytes| kibibytes >> 10)
}

fn number_after(path: &str, key: &str) -> Option<u64> {
    let text = read(path.as_ref());
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// Empty if there is no such file.
fn read(path: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned()
}

#[cfg(all(test, unix))]
mod tests {
    use super::group_limit;

    const VERSION_1: &str = "\
33 32 0:30 / /cg/cpu rw,relatime - cgroup cgroup rw,cpu
36 32 0:33 / /cg/memory rw,relatime shared:17 - cgroup cgroup rw,memory
42 32 0:39 / /cg/unified rw,relatime - cgroup2 cgroup2 rw";
    const VERSION_2: &str = r"30 23 0:26 / /c\040g rw shared:4 - cgroup2 cgroup2 rw,nsdelegate";

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        group_limit(groups, mounts, |path| {
            let file = files.iter().find(|(name, _)| path == *name);
            file.map_or_else(String::new, |(_, text)| format!("{text}\n"))
        })
    }

    #[test]
    fn a_limit_on_a_group_above_counts_in_both_versions() {
        let files = [
            ("/cg/memory/slurm/job_7/step_0/memory.limit_in_bytes", "9223372036854771712"),
            ("/cg/memory/slurm/job_7/memory.limit_in_bytes", "4096"),
            ("/cg/memory/other/memory.limit_in_bytes", "1"),
            ("/c g/job_7/step_0/memory.max", "max"),
            ("/c g/job_7/memory.max", "8192"),
        ];
        let groups = "5:cpu:/other\n4:memory:/slurm/job_7/step_0\n0::/";
        assert_eq!(limit(groups, VERSION_1, &files), Some(4096));
        assert_eq!(limit("0::/job_7/step_0", VERSION_2, &files), Some(8192));
        assert_eq!(limit("0::/job_8", VERSION_2, &files), None);
    }

    #[test]
    fn a_container_finds_its_limit_at_the_top_of_its_mount() {
        assert_eq!(limit("0::/", VERSION_2, &[("/c g/memory.max", "512")]), Some(512));
        let mount = "9 8 0:33 /docker/ab /cg ro - cgroup cgroup rw,memory";
        let files = [("/cg/memory.limit_in_bytes", "256")];
        assert_eq!(limit("4:memory:/docker/ab", mount, &files), Some(256));
    }
}
