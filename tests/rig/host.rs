//! The kinds of host, imitated for one process tree by a change of user or a seccomp filter.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

pub const NOBODY: u32 = 65534;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Obstacle {
    Nothing,
    Unprivileged,
    NoUserNamespaces,
    NoLandlock,
    NoSandbox,
    ListenerTaken,
}

#[derive(Debug, Clone, Copy)]
pub struct Host {
    pub level: &'static str,
    pub obstacle: Obstacle,
}

impl Host {
    pub const ALL: [Self; 7] = [
        Self::new("namespaces", Obstacle::Nothing),
        Self::new("landlock", Obstacle::Nothing),
        Self::new("namespaces", Obstacle::Unprivileged),
        Self::new("landlock", Obstacle::Unprivileged),
        Self::new("landlock", Obstacle::NoUserNamespaces),
        Self::new("namespaces", Obstacle::ListenerTaken),
        Self::new("landlock", Obstacle::ListenerTaken),
    ];

    pub const fn new(level: &'static str, obstacle: Obstacle) -> Self {
        Self { level, obstacle }
    }

    pub fn unconfined(self) -> Self {
        Self::new("none", self.obstacle)
    }

    pub fn has_listener(self) -> bool {
        self.obstacle != Obstacle::ListenerTaken
    }

    pub(super) fn changes_user(self) -> bool {
        self.obstacle == Obstacle::Unprivileged && rustix::process::geteuid().is_root()
    }

    /// Where a level is missing, the judge is left to choose by itself.
    pub(super) fn impose(self, judge: &mut Command) {
        let failing: &[i64] = match self.obstacle {
            Obstacle::NoUserNamespaces => &[libc::SYS_unshare],
            Obstacle::NoLandlock => &[libc::SYS_landlock_create_ruleset],
            Obstacle::NoSandbox => &[libc::SYS_unshare, libc::SYS_landlock_create_ruleset],
            _ => &[],
        };
        if failing.is_empty() || self.level == "none" {
            judge.args(["--isolation", self.level]);
        }
        if failing.is_empty() && self.has_listener() {
            return;
        }
        let filter = SeccompFilter::new(
            failing.iter().map(|&call| (call, Vec::new())).collect(),
            SeccompAction::Allow,
            SeccompAction::Errno(libc::EPERM as u32),
            std::env::consts::ARCH.try_into().unwrap(),
        );
        let program: BpfProgram = filter.unwrap().try_into().unwrap();
        // SAFETY: `install` only makes system calls, as is required between fork and exec.
        unsafe { judge.pre_exec(move || install(&program, !self.has_listener())) };
    }
}

fn install(program: &BpfProgram, takes_listener: bool) -> io::Result<()> {
    rustix::thread::set_no_new_privs(true)?;
    let header = libc::sock_fprog {
        len: program.len() as u16,
        filter: program.as_ptr().cast_mut().cast(),
    };
    let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER * libc::c_ulong::from(takes_listener);
    let mode = libc::SECCOMP_SET_MODE_FILTER;
    // SAFETY: the header and the program outlive the call, which copies them.
    let listener = unsafe { libc::syscall(libc::SYS_seccomp, mode, flags, &header) };
    // SAFETY: this takes only numbers. The listener is taken only for as long as it stays open.
    if listener < 0 || takes_listener && unsafe { libc::fcntl(listener as _, libc::F_SETFD, 0) } < 0
    {
        return Err(io::Error::last_os_error());
    }
    Ok(())
}
