//! Measures a running program, from `/proc` and its scratch folder.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io::{self, BufRead};
use std::time::Duration;

use rustix::fs::{AtFlags, OFlags};

use super::clock::Activity;
use super::procfs::{self, read};
use crate::sandbox::Tasks;
use crate::sandbox::host::field;
use crate::scratch::{Folder, space_of};
use crate::units::Bytes;

/// A program of one process can start no more threads than this.
pub(super) const MOST_THREADS: usize = 128;
/// A program found with more threads and processes than this is stopped.
pub(super) const MOST_TASKS: usize = 256;
/// The unit of times in `/proc`, on every architecture that the filter knows. Asking the kernel
/// would take `/proc/self/auxv`, which only root may read once the helper has hidden itself.
const TICK: Duration = Duration::from_millis(10);

pub(super) fn thread_count(thread: i32) -> usize {
    field(&read(format!("{thread}/status")), "Threads:").unwrap_or(0) as usize
}

/// How much a process has written, and in how many calls.
pub(super) fn writing_of(process: i32) -> Option<(Bytes, u64)> {
    let counts = read(format!("{process}/io"));
    Some((Bytes(field(&counts, "wchar:")?), field(&counts, "syscw:")?))
}

/// The KiB that a process has, with shared pages apportioned if the kernel tells that.
fn share_of(thread: i32) -> u64 {
    let total = |file, resident, swapped| {
        let table = read(format!("{thread}/{file}"));
        Some(field(&table, resident)? + field(&table, swapped).unwrap_or(0))
    };
    total("smaps_rollup", "Pss:", "SwapPss:")
        .or_else(|| total("status", "VmRSS:", "VmSwap:"))
        .unwrap_or(0)
}

fn is_ready(stat: &str) -> bool {
    stat.rsplit(')')
        .next()
        .is_some_and(|rest| rest.trim_start().starts_with(['R', 'D']))
}

/// `call` is a blocked thread's system call and its arguments. Where the host hides it, the thread
/// is taken to be listening, so that nothing is excused on its account.
fn activity_in(call: &str) -> Activity {
    let words: Vec<&str> = call.split_whitespace().collect();
    let Some(number) = words
        .first()
        .and_then(|word| word.parse::<libc::c_long>().ok())
    else {
        return if words == ["running"] {
            Activity::Ready
        } else {
            Activity::Listening
        };
    };
    let mut waits = super::syscalls::waits();
    match waits.any(|&(known, count)| known == number && words.get(count + 1) != Some(&"0x0")) {
        true => Activity::Listening,
        false => Activity::Asleep,
    }
}

/// One look at all of a program's processes.
#[derive(Default)]
pub(super) struct Sample {
    pub cpu: Duration,
    pub tasks: usize,
    /// Resident or swapped out.
    pub memory: Bytes,
    /// The part of `memory` that is in shared memory or in mapped scratch files.
    pub shared: Bytes,
    /// A thread that is still alive, for each process.
    living: Vec<i32>,
    threads: Vec<i32>,
    has_a_ready_leader: bool,
}

impl Sample {
    pub fn take(leader: i32, tasks: Tasks, memory_limit: Bytes) -> Self {
        let mut sample = Self::default();
        let mut pending = vec![leader];
        if tasks == Tasks::Processes {
            pending.extend(
                procfs::own_children()
                    .into_iter()
                    .filter(|&orphan| orphan != leader),
            );
        }
        // Parents come before children, so that a child reaped meanwhile is not counted twice.
        while let Some(process) = pending.pop().filter(|_| sample.tasks <= MOST_TASKS) {
            let threads = Vec::from_iter(procfs::threads_of(process).take(MOST_TASKS + 1));
            sample.add(process, &threads);
            if tasks == Tasks::Processes {
                pending.extend(
                    threads
                        .iter()
                        .flat_map(|&thread| procfs::children_of(process, thread)),
                );
            }
            sample.threads.extend(threads);
        }
        if sample.living.len() > 1 && sample.memory > memory_limit {
            // Forked processes share pages. Apportioning them is slow, so it waits until it matters.
            let shares = sample.living.iter().map(|&thread| share_of(thread));
            sample.memory = Bytes::kib(shares.sum());
        }
        sample
    }

    fn add(&mut self, process: i32, threads: &[i32]) {
        self.tasks += threads.len();
        let stat = read(format!("{process}/stat"));
        self.has_a_ready_leader |= is_ready(&stat);
        // utime, stime, cutime and cstime.
        let times = stat
            .rsplit(')')
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .skip(11)
            .take(4);
        let ticks: u64 = times.filter_map(|ticks| ticks.parse::<u64>().ok()).sum();
        self.cpu += TICK * ticks as u32;
        // The first thread may have exited, and then it shows no memory.
        for &thread in threads {
            let status = read(format!("{thread}/status"));
            let size = |label| field(&status, label).map(Bytes::kib);
            if let Some(resident) = size("VmRSS:") {
                // Reading untouched pages far apart grows only the page tables.
                let used = (resident + size("VmSwap:").unwrap_or_default())
                    .max(size("VmPTE:").unwrap_or_default());
                self.memory = self.memory + used;
                self.shared = self.shared + size("RssShmem:").unwrap_or_default();
                self.living.push(thread);
                return;
            }
        }
    }

    /// That of its busiest thread. Listening is told from sleep only on request.
    pub fn activity(&self, tells_listening: bool) -> Activity {
        let is_ready = |thread: &i32| is_ready(&read(format!("{thread}/task/{thread}/stat")));
        // A program with no living thread is on its way out.
        if self.has_a_ready_leader || self.living.is_empty() || self.threads.iter().any(is_ready) {
            return Activity::Ready;
        }
        let calls = self.threads.iter().filter(|_| tells_listening);
        calls
            .map(|thread| activity_in(&read(format!("{thread}/syscall"))))
            .max()
            .unwrap_or(Activity::Asleep)
    }

    /// The space held by removed files of the folder `scratch` that are still open or mapped.
    /// A mapped one cannot be measured, so it counts as the largest that a file can be.
    /// Nothing if a process keeps its files from being looked at.
    pub fn removed_files(&self, scratch: &str, largest_file: Bytes) -> Option<Bytes> {
        if self.living.iter().any(|&thread| procfs::is_sealed(thread)) {
            return None;
        }
        let mut held = HashMap::new();
        for thread in &self.living {
            // Line by line: the table can be huge, and our own peak is the next program's floor.
            let table =
                procfs::open(format!("{thread}/maps"), OFlags::RDONLY).map(io::BufReader::new);
            let lines = table.into_iter().flat_map(|table| table.split(b'\n'));
            for line in lines.map_while(Result::ok) {
                let mapping = String::from_utf8_lossy(&line);
                if mapping.ends_with(" (deleted)") && mapping.contains(scratch) {
                    held.extend(
                        mapping
                            .split_whitespace()
                            .nth(4)
                            .and_then(|inode| Some((inode.parse().ok()?, largest_file))),
                    );
                }
            }
        }
        for thread in &self.living {
            for descriptor in procfs::numbers_in(format!("{thread}/fd")) {
                let open = format!("{thread}/fd/{descriptor}");
                if let Ok(stat) = rustix::fs::statat(procfs::root(), &open, AtFlags::empty())
                    && stat.st_nlink == 0
                    && procfs::read_link(open).map_or(true, |target| target.starts_with(scratch))
                {
                    held.insert(stat.st_ino, space_of(&stat));
                }
            }
        }
        Some(Bytes(held.values().map(|space| space.0).sum()))
    }
}

/// One look at the scratch folder.
#[derive(Default, Clone, Copy)]
pub(super) struct Scratch {
    pub is_touched: bool,
    /// Not counting the output file.
    pub space: Bytes,
    /// How many files have run into the limit on a file's size.
    pub full_files: usize,
    pub overflows: bool,
}

impl Scratch {
    /// With a `/dev/shm`, the two folders have a file system to themselves. The kernel then does
    /// the counting, removed files included.
    pub fn take(
        folder: &Folder,
        dev_shm: Option<&Folder>,
        output_file: Option<&OsStr>,
        largest_file: Bytes,
    ) -> io::Result<Self> {
        if !folder.is_touched()? && !dev_shm.map_or(Ok(false), Folder::is_touched)? {
            return Ok(Self::default());
        }
        // Counted first: the output file may grow meanwhile, which must not look like memory.
        let filesystem = dev_shm
            .map(|_| rustix::fs::fstatvfs(folder.handle()))
            .transpose()?;
        let contents = folder.contents()?;
        let space = |wanted: &dyn Fn(&OsStr) -> bool| {
            let files = contents
                .files
                .iter()
                .filter(|(path, _)| wanted(path.as_os_str()));
            Bytes(files.map(|(_, stat)| space_of(stat).0).sum())
        };
        Ok(Self {
            is_touched: true,
            space: match filesystem {
                Some(usage) => {
                    Bytes((usage.f_blocks - usage.f_bfree) * usage.f_frsize)
                        - space(&|path| Some(path) == output_file)
                }
                None => space(&|path| Some(path) != output_file),
            },
            full_files: contents
                .files
                .iter()
                .filter(|(_, stat)| stat.st_size as u64 == largest_file.0 + 1)
                .count(),
            overflows: contents.overflows,
        })
    }
}
