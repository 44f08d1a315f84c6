//! Which system calls a program may make. Any other fails with `ENOSYS`, which a C library takes
//! for an old kernel and works around.
//!
//! Left out on purpose: sockets; tracing; memory that residency does not show (`memfd_create`,
//! System V objects, `vmsplice`, `io_uring`, passing descriptors); extended attributes; and
//! whatever names another process. Changes to a file's mode, owner and times, and to a process's
//! group, go through the helper.

use libc::*;
use seccompiler::SeccompCmpArgLen;
use seccompiler::SeccompCmpArgLen::{Dword, Qword};
use seccompiler::SeccompCmpOp::{self, Eq, Ge, MaskedEq, Ne};

use super::key::Key;
use crate::sandbox::Tasks;
use crate::units::Bytes;

/// A test of one argument: its index, its width, the comparison and the value.
pub(super) type Test = (u8, SeccompCmpArgLen, SeccompCmpOp, u64);
/// A system call whose arguments pass all of these tests.
pub(super) type Case = (c_long, Vec<Test>);

/// `PR_SVE_SET_VL`, `PR_SVE_GET_VL` and their like for SME. A JVM on arm64 asks for the length of
/// its own vector registers, and some die of a refusal.
const VECTOR_LENGTHS: [c_int; 4] = [50, 51, 63, 64];

#[rustfmt::skip]
const HARMLESS: &[c_long] = &[
    // Files. Mounts or Landlock decide which.
    SYS_read, SYS_readv, SYS_pread64, SYS_preadv, SYS_write, SYS_writev, SYS_pwrite64, SYS_pwritev,
    SYS_close, SYS_lseek, SYS_dup, SYS_dup3, SYS_fstat, SYS_newfstatat, SYS_statx, SYS_statfs,
    SYS_fstatfs, SYS_faccessat, SYS_faccessat2, SYS_readlinkat, SYS_getdents64, SYS_getcwd,
    SYS_chdir, SYS_fchdir, SYS_mkdirat, SYS_unlinkat, SYS_renameat2, SYS_linkat, SYS_symlinkat,
    SYS_ftruncate, SYS_fsync, SYS_fdatasync, SYS_flock, SYS_umask,
    // Waiting, and talking to itself.
    SYS_pipe2, SYS_eventfd2, SYS_epoll_create1, SYS_epoll_ctl, SYS_epoll_pwait, SYS_ppoll,
    SYS_pselect6, SYS_sendto, SYS_recvfrom, SYS_recvmsg, SYS_shutdown, SYS_getsockname,
    SYS_getsockopt, SYS_futex, SYS_wait4, SYS_waitid,
    // Memory.
    SYS_brk, SYS_munmap, SYS_mremap, SYS_mprotect, SYS_madvise, SYS_msync, SYS_membarrier,
    // Time.
    SYS_clock_gettime, SYS_clock_getres, SYS_clock_nanosleep, SYS_nanosleep, SYS_gettimeofday,
    SYS_times, SYS_getrusage, SYS_getitimer, SYS_setitimer, SYS_timerfd_create, SYS_timerfd_settime,
    SYS_timer_create, SYS_timer_settime, SYS_timer_gettime, SYS_timer_delete,
    // Signals. A PID namespace, Landlock or a further filter decides to whom.
    SYS_rt_sigaction, SYS_rt_sigprocmask, SYS_rt_sigreturn, SYS_rt_sigsuspend, SYS_rt_sigpending,
    SYS_rt_sigtimedwait, SYS_sigaltstack, SYS_restart_syscall, SYS_kill, SYS_tkill, SYS_tgkill,
    // Itself.
    SYS_execve, SYS_exit, SYS_exit_group, SYS_set_tid_address, SYS_set_robust_list, SYS_rseq,
    SYS_getpid, SYS_getppid, SYS_gettid, SYS_getpgid, SYS_getsid, SYS_getuid, SYS_geteuid,
    SYS_getgid, SYS_getegid, SYS_getresuid, SYS_getresgid, SYS_getgroups, SYS_getpriority,
    SYS_sched_yield, SYS_sched_getaffinity, SYS_sched_getparam, SYS_sched_getscheduler,
    SYS_sched_get_priority_min, SYS_sched_get_priority_max, SYS_getcpu, SYS_uname, SYS_sysinfo,
    SYS_getrandom,
];

/// What differs between architectures.
#[cfg(target_arch = "x86_64")]
mod native {
    use libc::*;

    #[rustfmt::skip]
    pub const HARMLESS: &[c_long] = &[
        SYS_stat, SYS_lstat, SYS_access, SYS_readlink, SYS_getdents, SYS_creat, SYS_mkdir, SYS_rmdir,
        SYS_unlink, SYS_rename, SYS_renameat, SYS_link, SYS_symlink, SYS_dup2, SYS_pipe, SYS_poll,
        SYS_select, SYS_epoll_create, SYS_epoll_wait, SYS_time, SYS_alarm, SYS_pause, SYS_getpgrp,
        SYS_getrlimit, SETRLIMIT, SYS_arch_prctl,
    ];
    pub const SETRLIMIT: c_long = SYS_setrlimit;
    pub const SENDFILE: c_long = SYS_sendfile;
    /// Each with the index of its flags.
    pub const OPENS: &[(c_long, u8)] = &[(SYS_open, 1), (SYS_openat, 2)];
    pub const FORKS: &[c_long] = &[SYS_fork, SYS_vfork];
    pub const WAITS: &[(c_long, usize)] = &[
        (SYS_poll, 1),
        (SYS_select, 0),
        (SYS_epoll_wait, 2),
        (SYS_open, 0),
    ];
    pub const MODES_AND_TIMES: &[c_long] = &[SYS_chmod, SYS_utime, SYS_utimes, SYS_futimesat];
    pub const OWNERS: &[c_long] = &[SYS_chown, SYS_lchown];
    /// Each with the index of the new file's mode.
    pub const MKNODS: &[(c_long, u8)] = &[(SYS_mknod, 1), (SYS_mknodat, 2)];
}

#[cfg(not(target_arch = "x86_64"))]
mod native {
    use libc::*;

    /// `renameat`, `getrlimit` and `setrlimit`, which `libc` does not name on every target.
    pub const HARMLESS: &[c_long] = &[38, 163, SETRLIMIT];
    pub const SETRLIMIT: c_long = 164;
    pub const SENDFILE: c_long = 71;
    pub const OPENS: &[(c_long, u8)] = &[(SYS_openat, 2)];
    pub const FORKS: &[c_long] = &[];
    pub const WAITS: &[(c_long, usize)] = &[];
    pub const MODES_AND_TIMES: &[c_long] = &[];
    pub const OWNERS: &[c_long] = &[];
    pub const MKNODS: &[(c_long, u8)] = &[(SYS_mknodat, 2)];
}

/// The calls that wait for descriptors, each with the index of the argument that says for how many
/// of them, or bytes. With 0 there, the call is a way to sleep.
pub(super) fn waits() -> impl Iterator<Item = &'static (c_long, usize)> {
    const WAITS: &[(c_long, usize)] = &[
        (SYS_read, 2),
        (SYS_readv, 2),
        (SYS_write, 2),
        (SYS_writev, 2),
        (SYS_ppoll, 1),
        (SYS_pselect6, 0),
        (SYS_epoll_pwait, 2),
        // Only opening a named pipe can block.
        (SYS_openat, 1),
    ];
    WAITS.iter().chain(native::WAITS)
}

fn equals(index: u8, value: impl Into<i64>) -> Test {
    (index, Dword, Eq, u64::from(value.into() as u32))
}

fn bits(index: u8, mask: c_int, value: c_int) -> Test {
    (
        index,
        Dword,
        MaskedEq(u64::from(mask as u32)),
        u64::from(value as u32),
    )
}

fn always(numbers: &[c_long]) -> impl Iterator<Item = Case> {
    numbers.iter().map(|&number| (number, Vec::new()))
}

fn modes_and_times() -> impl Iterator<Item = Case> {
    always(&[SYS_fchmod, SYS_fchmodat, SYS_utimensat]).chain(always(native::MODES_AND_TIMES))
}

/// The calls that are allowed only because the helper is asked first.
fn supervised(tasks: Tasks) -> Vec<Case> {
    let owners = always(&[SYS_fchown, SYS_fchownat]).chain(always(native::OWNERS));
    let groups = always(&[SYS_setpgid, SYS_setsid]).filter(|_| tasks == Tasks::Processes);
    modes_and_times().chain(owners).chain(groups).collect()
}

/// `guards_truncation` says that the level keeps `truncate` from files outside the scratch folder.
pub(super) fn allowed(
    tasks: Tasks,
    key: Key,
    has_listener: bool,
    guards_truncation: bool,
) -> Vec<Case> {
    let mut cases: Vec<Case> = always(HARMLESS).chain(always(native::HARMLESS)).collect();
    let keyed = [
        SYS_clone,
        SYS_setpgid,
        SYS_openat2,
        SYS_sched_setaffinity,
        SYS_prctl,
        SYS_seccomp,
        SYS_landlock_add_rule,
        SYS_landlock_restrict_self,
    ];
    cases.extend(keyed.map(|number| (number, vec![(Key::ARGUMENT, Qword, Eq, key.0)])));

    // Files with no name escape the count of the scratch folder. Landlock lets any file or device
    // be opened in the fourth access mode, and before Linux 6.2 be truncated by a reader.
    let checked = O_TMPFILE & !O_DIRECTORY | O_ACCMODE;
    for &(open, flags) in native::OPENS {
        cases.push((open, vec![bits(flags, checked | O_TRUNC, O_RDONLY)]));
        cases.extend([O_WRONLY, O_RDWR].map(|mode| (open, vec![bits(flags, checked, mode)])));
    }
    cases.extend(always(&[SYS_truncate]).filter(|_| guards_truncation));
    let commands = [
        F_DUPFD,
        F_DUPFD_CLOEXEC,
        F_GETFD,
        F_SETFD,
        F_GETFL,
        F_SETFL,
        F_GETLK,
        F_SETLK,
        F_SETLKW,
    ];
    cases.extend(commands.map(|command| (SYS_fcntl, vec![equals(1, command)])));
    // Programs cannot enlarge a pipe; the helper can.
    cases.push((SYS_fcntl, vec![(Key::ARGUMENT, Qword, Eq, key.0)]));
    let requests = [
        TCGETS, TCGETS2, TIOCGWINSZ, FIONREAD, FIONBIO, FIOCLEX, FIONCLEX,
    ];
    let notifications = [SECCOMP_IOCTL_NOTIF_RECV, SECCOMP_IOCTL_NOTIF_SEND];
    cases.extend(
        requests
            .into_iter()
            .chain(notifications)
            .map(|request| (SYS_ioctl, vec![equals(1, request as u32)])),
    );
    cases.extend(
        [PR_SET_NAME, PR_GET_NAME]
            .into_iter()
            .chain(VECTOR_LENGTHS)
            .map(|option| (SYS_prctl, vec![equals(0, option)])),
    );
    cases.extend(
        [SYS_prlimit64, SYS_close_range]
            .into_iter()
            .zip([0, 2])
            .map(|(call, index)| (call, vec![equals(index, 0)])),
    );
    // A datagram socket could send to any address, so only connected kinds may be paired.
    cases.extend(
        [SOCK_STREAM, SOCK_SEQPACKET]
            .map(|kind| (SYS_socketpair, vec![equals(0, AF_UNIX), bits(1, 0xf, kind)])),
    );

    // Reserved huge pages do not count as resident.
    let mapping_without = |flag| (SYS_mmap, vec![bits(3, flag | MAP_HUGETLB, 0)]);
    if has_listener {
        cases.push(mapping_without(0));
        cases.extend(supervised(tasks));
    } else {
        // With nobody to count it, anonymous shared memory could be hidden.
        cases.extend([MAP_SHARED, MAP_ANONYMOUS].map(mapping_without));
    }

    let escapes = CLONE_NEWNS
        | CLONE_NEWUSER
        | CLONE_NEWPID
        | CLONE_NEWNET
        | CLONE_NEWIPC
        | CLONE_NEWUTS
        | CLONE_NEWCGROUP
        | CLONE_PARENT;
    let thread = CLONE_THREAD | CLONE_FILES;
    cases.push((SYS_clone, vec![bits(0, escapes | thread, thread)]));
    if tasks == Tasks::Processes {
        // A child that sent its parent SIGKILL as it ended would pass for the host's doing.
        let ending_with = |signal| vec![bits(0, escapes | CLONE_THREAD | CSIGNAL, signal)];
        cases.extend([0, SIGCHLD].map(|signal| (SYS_clone, ending_with(signal))));
        // The C library's `posix_spawn` resets ids; with no capabilities these change nothing.
        cases.extend(always(native::FORKS).chain(always(&[SYS_setresuid, SYS_setresgid])));
        let fifo = |index| vec![bits(index, S_IFMT as c_int, S_IFIFO as c_int)];
        cases.extend(
            native::MKNODS
                .iter()
                .map(|&(call, mode)| (call, fifo(mode))),
        );
    }
    cases
}

/// The calls on which the helper is asked first.
pub(super) fn reported(tasks: Tasks, key: Key, large_mapping: Bytes) -> Vec<Case> {
    let cases = vec![
        (
            SYS_mmap,
            vec![
                (1, Qword, Ge, large_mapping.0),
                bits(2, PROT_WRITE, PROT_WRITE),
            ],
        ),
        (
            SYS_mmap,
            vec![bits(
                3,
                MAP_SHARED | MAP_ANONYMOUS,
                MAP_SHARED | MAP_ANONYMOUS,
            )],
        ),
        match tasks {
            Tasks::Threads => (SYS_clone, Vec::new()),
            // Forks are not reported: a shell's SIGCHLD could interrupt the wait and fail them.
            Tasks::Processes => (
                SYS_rt_sigaction,
                vec![equals(0, SIGCHLD), (1, Qword, Ne, 0)],
            ),
        },
    ];
    let cases = [cases, supervised(tasks)].concat();
    [without_key(cases, key), fatal(key)].concat()
}

/// The calls by which a program can bring SIGKILL on itself, which must not pass for the host's.
pub(super) fn fatal(key: Key) -> Vec<Case> {
    let cases = vec![
        (SYS_kill, vec![equals(1, SIGKILL)]),
        (SYS_tkill, vec![equals(1, SIGKILL)]),
        (SYS_tgkill, vec![equals(2, SIGKILL)]),
        (SYS_timer_create, vec![(1, Qword, Ne, 0)]),
        (native::SETRLIMIT, vec![equals(0, RLIMIT_CPU)]),
        (
            SYS_prlimit64,
            vec![equals(1, RLIMIT_CPU), (2, Qword, Ne, 0)],
        ),
    ];
    without_key(cases, key)
}

fn without_key(mut cases: Vec<Case>, key: Key) -> Vec<Case> {
    for (_, tests) in &mut cases {
        tests.push((Key::ARGUMENT, Qword, Ne, key.0));
    }
    cases
}

/// Calls that some programs insist on, which succeed and do nothing. Mono sets its threads'
/// priority, and `nice` its own. Build scripts and compilers set modes and times, which only the
/// helper can do for them.
pub(super) fn ignored(tasks: Tasks, has_listener: bool) -> Vec<Case> {
    let priorities = [SYS_sched_setscheduler, SYS_sched_setparam, SYS_setpriority];
    let mut cases: Vec<Case> = always(&priorities).collect();
    if tasks == Tasks::Processes && !has_listener {
        cases.extend(modes_and_times());
    }
    cases
}

/// Calls that fail with "not supported". Their callers have a fallback only for that.
pub(super) fn unsupported() -> Vec<Case> {
    #[rustfmt::skip]
    const CALLS: &[c_long] = &[
        SYS_fallocate, SYS_listxattr, SYS_llistxattr, SYS_flistxattr, SYS_getxattr, SYS_lgetxattr,
        SYS_fgetxattr, SYS_setxattr, SYS_lsetxattr, SYS_fsetxattr, SYS_removexattr,
        SYS_lremovexattr, SYS_fremovexattr,
    ];
    always(CALLS).collect()
}

/// Calls that fail with "invalid argument". Node.js and the JVM copy a file by hand only after that.
pub(super) fn inapplicable() -> Vec<Case> {
    always(&[native::SENDFILE]).collect()
}

/// Signals to any process but `own`, or to any group but its own.
pub(super) fn signals_to_others(own: i32) -> Vec<Case> {
    let other_than = |target: i32| (0, Dword, Ne, u64::from(target as u32));
    vec![
        (
            SYS_kill,
            vec![other_than(0), other_than(own), other_than(-own)],
        ),
        (SYS_tkill, vec![other_than(own)]),
        (SYS_tgkill, vec![other_than(own)]),
    ]
}
