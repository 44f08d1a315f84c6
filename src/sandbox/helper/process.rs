//! Ends a program with all its processes, and adds up what they used.

use std::ffi::c_int;
use std::os::fd::OwnedFd;
use std::time::Duration;

use super::key::Key;
use super::procfs;
use crate::sandbox::Exit;
use crate::units::Bytes;

/// A started program. Dropping it kills it, so no error can leave one running.
pub(super) struct Process {
    /// Also the id of the process group in which it starts.
    pub id: i32,
    pub pidfd: OwnedFd,
    /// Why exec refused the file, if it did.
    pub unfit: Option<String>,
    /// The kernel would forget these inodes under memory pressure, and the rules with them.
    pub own_files: Vec<OwnedFd>,
    key: Key,
    may_have_groups: bool,
    /// Of those of its processes that have been reaped.
    remains: Remains,
    is_reaped: bool,
}

/// What the kernel says of a program that has ended.
#[derive(Default, Clone, Copy)]
pub(super) struct Remains {
    pub exit: Exit,
    pub cpu: Duration,
    pub peak_resident: Bytes,
}

impl Process {
    pub fn new(id: i32, pidfd: OwnedFd, key: Key, may_have_groups: bool) -> Self {
        Self {
            id,
            pidfd,
            unfit: None,
            own_files: Vec::new(),
            key,
            may_have_groups,
            remains: Remains::default(),
            is_reaped: false,
        }
    }

    /// Kills whatever is left of the program and waits for all of it.
    pub fn reap(&mut self) -> Remains {
        self.is_reaped = true;
        // The leader is not yet reaped, so the id is still ours.
        self.kill(-self.id);
        self.kill(self.id);
        if self.may_have_groups {
            // Until no child is left. If some still run, they are killed and one is waited for.
            loop {
                match self.wait(-1, libc::WNOHANG) {
                    ..0 => return self.remains,
                    0 if self.kill_descendants() => self.wait(-1, 0),
                    _ => continue,
                };
            }
        }
        // The leader first, then the orphans that we adopted from it.
        self.wait(self.id, 0);
        while self.wait(-self.id, 0) > 0 {}
        self.remains
    }

    /// Reaps the orphans that have ended, as init would, and returns the CPU time of all so far.
    pub fn reap_orphans(&mut self) -> Duration {
        for child in procfs::own_children() {
            if child != self.id {
                self.wait(child, libc::WNOHANG);
            }
        }
        self.remains.cpu
    }

    fn kill(&self, target: i32) {
        let args = [target.into(), libc::SIGKILL.into(), 0, 0];
        // SAFETY: the call takes only numbers.
        let _ = unsafe { self.key.call(libc::SYS_kill, args) };
    }

    /// Kills the group of each process below the helper, and returns whether there was any. No new
    /// group can be made meanwhile, since the helper answers no call. A group dies at one stroke,
    /// so forking is no escape; and whatever this walk misses is an orphan in the next.
    fn kill_descendants(&self) -> bool {
        let mut pending = procfs::own_children();
        let has_any = !pending.is_empty();
        while let Some(process) = pending.pop() {
            // SAFETY: the call takes only a number.
            if let group @ 2.. = unsafe { libc::getpgid(process) } {
                self.kill(-group);
            }
            self.kill(process);
            // Once killed, it reaps no child, so the ids of its children are not given to others.
            let threads = procfs::threads_of(process);
            pending.extend(threads.flat_map(|thread| procfs::children_of(process, thread)));
        }
        has_any
    }

    /// Calls `wait4`, takes note of what it reaps, and returns its result.
    fn wait(&mut self, target: i32, flags: c_int) -> i32 {
        let remains = &mut self.remains;
        let mut status = 0;
        // SAFETY: all zeros is a valid `rusage`.
        let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
        // SAFETY: both pointers are to locals.
        let reaped = unsafe { libc::wait4(target, &mut status, flags | libc::__WALL, &mut usage) };
        let duration =
            |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
        remains.cpu += duration(usage.ru_utime) + duration(usage.ru_stime);
        remains.peak_resident = remains
            .peak_resident
            .max(Bytes::kib(usage.ru_maxrss as u64));
        if reaped == self.id {
            remains.exit = if libc::WIFSIGNALED(status) {
                Exit::Signal(libc::WTERMSIG(status))
            } else {
                Exit::Code(libc::WEXITSTATUS(status))
            };
        }
        reaped
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !self.is_reaped {
            self.reap();
        }
    }
}
