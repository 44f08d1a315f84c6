//! What this host can enforce, and how much it can run at once.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::cores::Cores;
use super::{Cell, CellSpec, Isolation, Secrets, Tasks, View};
use crate::error::{Error, Result};
use crate::units::Bytes;

/// The optional parts of a level that works.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Support {
    /// Whether seccomp notifications are ours to use. Some hosts keep them for themselves.
    pub notifications: bool,
}

/// Sets up a sandbox of this level, to see whether that works.
pub(crate) fn probe(isolation: Isolation) -> Result<Support> {
    let view = Arc::new(View::new(&[], &Secrets::default())?);
    let spec = CellSpec {
        isolation,
        view,
        attachments: Vec::new(),
        tasks: Tasks::Threads,
        capacity: Bytes::mib(1),
    };
    Cell::start(spec).map(|cell| cell.support)
}

impl Isolation {
    /// How to get this level on a host that lacks it.
    pub(crate) fn remedy(self) -> &'static str {
        match self {
            Self::Namespaces => {
                "needs Linux 5.12 and unprivileged user namespaces: on Ubuntu 24.04, `sysctl \
                 kernel.apparmor_restrict_unprivileged_userns=0`; in Docker, `--security-opt \
                 seccomp=unconfined --security-opt apparmor=unconfined --security-opt \
                 systempaths=unconfined`; elsewhere, `user.max_user_namespaces` above 0"
            }
            Self::Landlock => {
                "needs Linux 5.13 with `landlock` in the `lsm=` boot parameter, and in a container \
                 a seccomp profile that allows it, as Docker's does from version 23"
            }
            Self::None => "needs /proc and a writable temporary folder",
        }
    }
}

/// The level asked for, or else the strongest that works. `none` is never chosen unasked.
pub(crate) fn choose_isolation(wanted: Option<Isolation>) -> Result<Isolation> {
    static FIRST_CHOICE: OnceLock<(Option<Isolation>, Isolation)> = OnceLock::new();
    if let Some(&(_, level)) = FIRST_CHOICE.get().filter(|choice| choice.0 == wanted) {
        return Ok(level);
    }
    crate::scratch::root()?;
    let mut explanation = String::from("no sandbox can be set up:");
    for level in wanted.map_or(vec![Isolation::Namespaces, Isolation::Landlock], |level| {
        vec![level]
    }) {
        match probe(level) {
            Ok(_) => {
                FIRST_CHOICE.get_or_init(|| (wanted, level));
                return Ok(level);
            }
            Err(error) => explanation += &format!("\n  {level}: {error}\n    {}", level.remedy()),
        }
    }
    Err(Error::Failed(
        explanation + "\nFor code that you trust, `--isolation none` runs without one.",
    ))
}

/// One worker for each fast physical core that this process may use, as far as memory allows.
pub(crate) fn default_workers(memory_each: Bytes) -> usize {
    let by_quota = std::thread::available_parallelism().map_or(1, usize::from);
    let by_memory =
        available_memory().map_or(usize::MAX, |free| (free.0 / memory_each.0.max(1)) as usize);
    by_quota
        .min(Cores::of_this_host().physical().unwrap_or(usize::MAX))
        .min(by_memory)
        .max(1)
}

/// The least of the host's available memory and the limits of our control groups.
fn available_memory() -> Option<Bytes> {
    let read = |path: &std::path::Path| std::fs::read_to_string(path).ok();
    let host = read("/proc/meminfo".as_ref())
        .and_then(|info| field(&info, "MemAvailable:"))
        .map(Bytes::kib);
    let memberships = read("/proc/self/cgroup".as_ref()).unwrap_or_default();
    let limits =
        memberships
            .lines()
            .filter_map(|line| match line.split_once(':')?.1.split_once(":/")? {
                ("", group) => Some(("/sys/fs/cgroup", group, "memory.max")),
                ("memory", group) => {
                    Some(("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"))
                }
                _ => None,
            });
    let limits = limits.flat_map(|(mount, group, file)| {
        let groups = std::path::Path::new(group).ancestors();
        groups.filter_map(move |group| {
            read(&std::path::Path::new(mount).join(group).join(file))?
                .trim()
                .parse()
                .ok()
        })
    });
    limits.map(Bytes).chain(host).min()
}

/// How many processes the kernel has killed for want of memory since it started.
pub(crate) fn kills_for_memory() -> Option<u64> {
    field(&std::fs::read_to_string("/proc/vmstat").ok()?, "oom_kill ")
}

/// The number after `label` in one of the kernel's tables.
pub(super) fn field(table: &str, label: &str) -> Option<u64> {
    table
        .lines()
        .find_map(|line| line.strip_prefix(label))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}
