//! What this machine allows the process.

use crate::error::{Result, refuse};
use std::path::Path;
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// The bytes that the program takes with no data.
pub const PROGRAM: f64 = 70e6;

/// What a job may use.
#[derive(Clone, Copy)]
pub struct Machine {
    pub threads: usize,
    /// In bytes.
    pub memory: Option<u64>,
}

impl Machine {
    /// With the least of the machine's memory, and the limits that control groups, `ulimit` and Slurm set.
    pub fn this() -> Self {
        let threads = rayon::current_num_threads();
        let memory = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
        let installed =
            Some(System::new_with_specifics(memory).total_memory()).filter(|&bytes| bytes > 0);
        let of_groups =
            control_group_limits(&read("/proc/self/cgroup"), Path::new("/sys/fs/cgroup"));
        let limits = [installed, of_groups, process_limit(threads), slurm_limit()];
        Self {
            threads,
            memory: limits.into_iter().flatten().min(),
        }
    }
}

/// Refuses data that need more `bytes` than this process may have. `what` names them.
pub fn check_room(bytes: f64, what: impl std::fmt::Display, remedy: &str) -> Result<()> {
    if bytes < PROGRAM {
        return Ok(());
    }
    match Machine::this().memory {
        Some(limit) if PROGRAM + bytes > limit as f64 => refuse!(
            "{what} would need about {:.1} GB of memory, and the limit is {:.1} GB; {remedy}, or allow more memory",
            (PROGRAM + bytes) / 1e9,
            limit as f64 / 1e9
        ),
        _ => Ok(()),
    }
}

/// Gives freed pages back to the system. glibc keeps those of small blocks, which the later large arrays cannot use. At
/// 100,000 nodes that is 3 GB of trajectories, and 2 GB of the pilot's columns.
#[allow(unsafe_code)]
pub fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // It has no preconditions, and locks each arena itself.
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

fn word_after<'a>(heading: &str, text: &'a str) -> Option<&'a str> {
    text.lines()
        .find_map(|line| line.strip_prefix(heading)?.split_whitespace().next())
}

fn number_after(heading: &str, text: &str) -> Option<u64> {
    word_after(heading, text)?.parse().ok()
}

/// Above `memory.high` a process is slowed to a crawl, so that counts too.
fn control_group_limits(groups: &str, root: &Path) -> Option<u64> {
    let mut limits = Vec::new();
    for line in groups.lines() {
        let (root, files, group): (_, &[&str], _) = match line.splitn(3, ':').collect::<Vec<_>>()[..]
        {
            [_, "", group] => (root.to_owned(), &["memory.max", "memory.high"], group),
            [_, "memory", group] => (root.join("memory"), &["memory.limit_in_bytes"], group),
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            limits.extend(files.iter().filter_map(|file| {
                read(root.join(folder).join(file))
                    .trim()
                    .parse::<u64>()
                    .ok()
            }));
        }
    }
    limits.into_iter().min()
}

fn process_limit(threads: usize) -> Option<u64> {
    /// Addresses that the allocator reserves for each thread, whether it uses them or not.
    const RESERVED: u64 = 66 << 20;
    let limits = read("/proc/self/limits");
    let addresses = number_after("Max address space", &limits)
        .map(|limit| limit.saturating_sub(RESERVED * threads as u64));
    addresses
        .into_iter()
        .chain(number_after("Max data size", &limits))
        .min()
}

/// Some sites enforce an allocation by watching the job, with no control group. Zero means the whole node.
fn slurm_limit() -> Option<u64> {
    let number = |name: &str| {
        std::env::var(name)
            .ok()?
            .parse::<u64>()
            .ok()
            .filter(|&number| number > 0)
    };
    let cpus = number("SLURM_CPUS_ON_NODE")
        .or_else(|| number("SLURM_CPUS_PER_TASK"))
        .unwrap_or(1);
    let by_cpus = number("SLURM_MEM_PER_CPU").map(|each| each.saturating_mul(cpus));
    // Slurm sets one. The other is left from the job that submitted this one, and must not refuse work that fits.
    let mebibytes = number("SLURM_MEM_PER_NODE").max(by_cpus)?;
    Some(mebibytes.saturating_mul(1 << 20))
}

/// A process and all that descend from it. Only Linux tells of those.
pub fn descendants(process: u32) -> Vec<u32> {
    let threads = std::fs::read_dir(format!("/proc/{process}/task"))
        .into_iter()
        .flatten()
        .flatten();
    let listed = String::from_iter(threads.map(|thread| read(thread.path().join("children"))));
    let children = listed
        .split_whitespace()
        .filter_map(|child| child.parse().ok());
    [process]
        .into_iter()
        .chain(children.flat_map(descendants))
        .collect()
}

/// The most bytes that a process has had in memory, where the system tells.
pub fn peak_memory(process: u32) -> Option<u64> {
    number_after("VmHWM:", &read(format!("/proc/{process}/status")))
        .map(|kilobytes| 1024 * kilobytes)
}

/// Whether the process was started with this signal ignored. Only Linux tells without unsafe code.
#[cfg(unix)]
pub fn ignores_signal(signal: i32) -> bool {
    let status = read("/proc/self/status");
    let mask = word_after("SigIgn:", &status).and_then(|mask| u64::from_str_radix(mask, 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}

/// The count given, else the Slurm allocation, else 0, for which rayon counts the cores that this process may use.
pub fn threads(given: Option<usize>) -> usize {
    let allocated = || {
        ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"]
            .iter()
            .find_map(|name| std::env::var(name).ok()?.parse().ok())
    };
    given.or_else(allocated).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_of_a_group_or_its_parents_counts() {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(root.path().join("job/step")).unwrap();
        for (file, limit) in [
            ("job/step/memory.max", "900\n"),
            ("job/memory.high", "700\n"),
            ("job/memory.max", "max\n"),
        ] {
            std::fs::write(root.path().join(file), limit).unwrap();
        }
        assert_eq!(
            control_group_limits("0::/job/step\n", root.path()),
            Some(700)
        );
    }
}
