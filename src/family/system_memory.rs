//! The most memory that the system lets this process have.

use std::sync::LazyLock;

/// In bytes.
pub static CEILING: LazyLock<Option<usize>> = LazyLock::new(ceiling);

/// The machine's memory and its swap space.
#[cfg(any(windows, target_os = "macos"))]
fn ceiling() -> Option<usize> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let bytes = system.total_memory().saturating_add(system.total_swap());
    usize::try_from(bytes).ok().filter(|_| system.total_memory() > 0)
}

#[cfg(not(any(windows, target_os = "macos")))]
fn ceiling() -> Option<usize> {
    linux_ceiling("/".as_ref())
}

/// The least of the process's own limits, those of its control groups, and the machine's memory.
#[cfg(any(test, not(any(windows, target_os = "macos"))))]
fn linux_ceiling(root: &std::path::Path) -> Option<usize> {
    use std::path::Path;
    let read = |path: &Path| std::fs::read_to_string(root.join(path)).unwrap_or_default();
    let after = |text: &str, name: &str| -> Option<usize> {
        text.lines()
            .find_map(|line| line.strip_prefix(name))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let [limits, machine, groups] =
        ["proc/self/limits", "proc/meminfo", "proc/self/cgroup"].map(|path| read(path.as_ref()));
    let swap = after(&machine, "SwapTotal:").unwrap_or(0);
    let mut found = vec![
        after(&limits, "Max address space"),
        after(&limits, "Max data size"),
        after(&machine, "MemTotal:").map(|kibibytes| (kibibytes + swap).saturating_mul(1024)),
    ];
    // Version 2 of control groups, and version 1.
    for (marker, mount, file) in
        [("0::/", "", "memory.max"), (":memory:/", "memory", "memory.limit_in_bytes")]
    {
        let own = groups
            .lines()
            .find_map(|line| line.split_once(marker))
            .map(|(_, path)| Path::new(path));
        for group in own.into_iter().flat_map(Path::ancestors) {
            found.push(after(
                &read(&Path::new("sys/fs/cgroup").join(mount).join(group).join(file)),
                "",
            ));
        }
    }
    found.into_iter().flatten().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_of_all_limits_counts() {
        let root = tempfile::tempdir().unwrap();
        assert_eq!(linux_ceiling(root.path()), None);
        for (path, text, expected) in [
            ("proc/meminfo", "MemTotal:  8000 kB\nSwapTotal:  2000 kB\n", 10_240_000),
            (
                "proc/self/limits",
                "Max data size  unlimited  unlimited  bytes\nMax address space  9000000  9999999  bytes\n",
                9_000_000,
            ),
            ("proc/self/cgroup", "4:memory:/old\n0::/job/step\n", 9_000_000),
            ("sys/fs/cgroup/job/step/memory.max", "max\n", 9_000_000),
            ("sys/fs/cgroup/job/memory.max", "8000000\n", 8_000_000),
            ("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "7000000\n", 7_000_000),
        ] {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(&path, text).unwrap();
            assert_eq!(linux_ceiling(root.path()), Some(expected), "{}", path.display());
        }
    }
}
