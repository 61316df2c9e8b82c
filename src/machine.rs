//! What this machine allows the process.

/// The least of the machine's memory and the limits of this process's control groups, in bytes.
pub fn available_memory() -> Option<u64> {
    let read = |path: &std::path::Path| std::fs::read_to_string(path).unwrap_or_default();
    let machine = read("/proc/meminfo".as_ref());
    let total = machine.lines().find_map(|line| {
        line.strip_prefix("MemTotal:")?
            .split_whitespace()
            .next()?
            .parse::<u64>()
            .ok()
    });
    let mut limits: Vec<u64> = total.map(|kibibytes| kibibytes << 10).into_iter().collect();
    for line in read("/proc/self/cgroup".as_ref()).lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let folders = std::path::Path::new(group.trim_start_matches('/')).ancestors();
        limits.extend(folders.filter_map(|group| {
            read(&std::path::Path::new(root).join(group).join(file))
                .trim()
                .parse::<u64>()
                .ok()
        }));
    }
    limits.into_iter().min()
}
