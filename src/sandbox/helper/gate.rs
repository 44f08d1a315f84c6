//! Answers the system calls that the filter reports, and notes what they reveal.

use std::ffi::{OsStr, c_long};
use std::os::fd::{AsRawFd, OwnedFd};

use rustix::fs::OFlags;
use rustix::process::{Resource, getpid, getrlimit};

use super::elf::{largest_segment, word_at};
use super::key::Key;
use super::meter::{self, MOST_THREADS};
use super::{Helper, metadata, procfs};
use crate::units::Bytes;

#[derive(Default)]
pub(super) struct Gate {
    pub refused_allocation: Option<Bytes>,
    /// All the anonymous shared memory asked for. It stays allocated even when not resident.
    pub shared_memory: Bytes,
    /// It has made one of the calls in [`super::syscalls::fatal`].
    pub may_kill_itself: bool,
}

enum Answer {
    Proceed,
    /// Skip the call and return this error number, or success for 0.
    Return(i32),
}

impl Gate {
    /// Answers one waiting call. A caller that has died meanwhile needs no answer.
    pub fn serve(&mut self, listener: &OwnedFd, helper: &Helper) {
        // SAFETY: all zeros is what the kernel requires of the request that it fills in.
        let mut request: libc::seccomp_notif = unsafe { std::mem::zeroed() };
        // SAFETY: the request has the type that this command expects.
        if unsafe {
            libc::ioctl(
                listener.as_raw_fd(),
                libc::SECCOMP_IOCTL_NOTIF_RECV,
                &mut request,
            )
        } != 0
        {
            return;
        }
        let (error, flags) = match self.decide(
            request.pid as i32,
            request.data.nr.into(),
            request.data.args,
            helper,
        ) {
            Answer::Proceed => (0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32),
            Answer::Return(errno) => (-errno, 0),
        };
        let response = libc::seccomp_notif_resp {
            id: request.id,
            val: 0,
            error,
            flags,
        };
        // SAFETY: the response has the type that this command expects.
        unsafe {
            libc::ioctl(
                listener.as_raw_fd(),
                libc::SECCOMP_IOCTL_NOTIF_SEND,
                &response,
            )
        };
    }

    fn decide(&mut self, caller: i32, call: c_long, args: [u64; 6], helper: &Helper) -> Answer {
        let key = helper.key;
        if let Some(request) = metadata::Request::of(call, args) {
            return Answer::Return(match request.carry_out(caller, helper) {
                Ok(()) => 0,
                Err(error) => error.raw_os_error().unwrap_or(libc::EPERM),
            });
        }
        match call {
            // In the helper's own group, a process could neither be killed with its group nor be
            // kept from signalling the helper.
            libc::SYS_setpgid if args[1] as i32 == getpid().as_raw_pid() => {
                return Answer::Return(libc::EPERM);
            }
            libc::SYS_setpgid | libc::SYS_setsid => {}
            libc::SYS_clone if meter::thread_count(caller) >= MOST_THREADS => {
                return Answer::Return(libc::EAGAIN);
            }
            // The kernel discards the CPU time of children that nobody has to wait for.
            libc::SYS_rt_sigaction if disowns_children(caller, args[1]) => {
                return Answer::Return(0);
            }
            libc::SYS_mmap if args[3] as i32 & libc::MAP_ANONYMOUS != 0 => {
                let (size, flags) = (Bytes(args[1]), args[3] as i32);
                if self.try_allocation(size, flags & libc::MAP_NORESERVE, key)
                    && flags & libc::MAP_SHARED != 0
                {
                    self.shared_memory = self.shared_memory + size;
                }
            }
            libc::SYS_clone | libc::SYS_rt_sigaction | libc::SYS_mmap => {}
            _ => self.may_kill_itself = true,
        }
        Answer::Proceed
    }

    /// Whether the kernel would grant `size`, found by asking for the same without touching it.
    fn try_allocation(&mut self, size: Bytes, flags: i32, key: Key) -> bool {
        let protection = libc::PROT_READ | libc::PROT_WRITE;
        let flags = flags | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the mapping is new, is never used, and is removed at once.
        let granted = unsafe {
            key.call(
                libc::SYS_mmap,
                [0, size.0 as c_long, protection.into(), flags.into()],
            )
            .map(|address| libc::munmap(address as *mut _, size.0 as usize))
        };
        if granted.is_err_and(|error| error.raw_os_error() == Some(libc::ENOMEM)) {
            self.refused_allocation = self.refused_allocation.max(Some(size));
            return false;
        }
        true
    }

    /// Static arrays are allocated by exec itself, which answers a refusal with SIGSEGV.
    pub fn try_static_data(&mut self, executable: &OsStr, key: Key) {
        if let Some(size) = largest_segment(executable) {
            self.try_allocation(size, 0, key);
        }
    }
}

/// The least size of a mapping that the kernel might refuse. Smaller ones are not reported, since
/// a signal can make a reported call fail.
pub(super) fn least_refusable() -> Bytes {
    const MARGIN: Bytes = Bytes::mib(32);
    let is_strict =
        std::fs::read("/proc/sys/vm/overcommit_memory").map_or(true, |mode| mode.starts_with(b"2"));
    let is_limited = [Resource::As, Resource::Data]
        .iter()
        .any(|&resource| getrlimit(resource).current.is_some());
    if is_strict || is_limited {
        return MARGIN;
    }
    let host = rustix::system::sysinfo();
    (Bytes((host.totalram + host.totalswap) * u64::from(host.mem_unit)) - MARGIN).max(MARGIN)
}

/// Whether the `sigaction` at `address` ignores the signal or has `SA_NOCLDWAIT`. A caller that has
/// made itself unreadable is taken to mean that.
fn disowns_children(caller: i32, address: u64) -> bool {
    let Ok(memory) = procfs::open(format!("{caller}/mem"), OFlags::RDONLY) else {
        return procfs::is_sealed(caller);
    };
    word_at(&memory, address) == Some(libc::SIG_IGN as u64)
        || word_at(&memory, address.wrapping_add(8))
            .is_some_and(|flags| flags & libc::SA_NOCLDWAIT as u64 != 0)
}
