//! Starts a program with vfork and exec.

use std::ffi::{CString, OsString, c_char, c_int, c_long, c_void};
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;

use rustix::fs::StatVfsMountFlags;
use rustix::process::Resource;

use super::ceilings::Ceilings;
use super::filter::SignalFilter;
use super::key::Key;
use super::process::Process;
use super::{landlock, step};
use crate::sandbox::{Allowance, Invocation, Tasks};

const CHILD_STACK: usize = 64 << 10;
/// The lowest descriptor that is not one of a program's streams.
const ABOVE_STREAMS: c_int = 3;

pub(super) struct Launcher {
    key: Key,
    pub landlock: Option<OwnedFd>,
    pub signals: Option<SignalFilter>,
    stack: Vec<u8>,
    pub ceilings: Ceilings,
    /// Programs may make process groups, each with the helper's leave.
    pub allows_groups: bool,
}

/// What the child needs between vfork and exec, where it shares our memory and may not allocate.
struct Plan<'a> {
    key: Key,
    landlock: Option<&'a OwnedFd>,
    reads_itself: bool,
    signals: Option<&'a mut SignalFilter>,
    subfolder: Option<CString>,
    executable: &'a CString,
    args: &'a [*const c_char],
    environment: &'a [*const c_char],
    streams: &'a [BorrowedFd<'a>],
    limits: [(Resource, libc::rlimit64); 5],
    is_confined: bool,
    failure: Option<io::Error>,
}

fn c_strings(strings: &[OsString]) -> io::Result<(Vec<CString>, Vec<*const c_char>)> {
    let owned: Vec<CString> = strings
        .iter()
        .map(|string| CString::new(string.as_bytes()))
        .collect::<Result<_, _>>()?;
    let pointers = owned
        .iter()
        .map(|string| string.as_ptr())
        .chain([std::ptr::null()])
        .collect();
    Ok((owned, pointers))
}

impl Launcher {
    pub fn new(key: Key) -> Self {
        Self {
            key,
            landlock: None,
            signals: None,
            stack: vec![0; CHILD_STACK],
            ceilings: Ceilings::of_this_process(),
            allows_groups: false,
        }
    }

    /// `streams` become descriptors 0, 1, 2 and so on.
    pub fn start(
        &mut self,
        invocation: &Invocation,
        allowance: Allowance,
        tasks: Tasks,
        streams: &[BorrowedFd],
    ) -> Result<Process, String> {
        let what = format!("start {}", invocation.executable.display());
        let executable = step(&what, CString::new(invocation.executable.as_bytes()))?;
        let (_args, args) = step(&what, c_strings(&invocation.args))?;
        let (_environment, environment) = step(&what, c_strings(&invocation.environment))?;
        let subfolder = invocation
            .subfolder
            .as_ref()
            .map(|name| CString::new(name.as_bytes()));
        let mut plan = Plan {
            subfolder: step(&what, subfolder.transpose())?,
            key: self.key,
            limits: self.ceilings.limits(allowance, tasks, invocation)?,
            landlock: self.landlock.as_ref(),
            reads_itself: invocation.reads_itself && self.landlock.is_some(),
            signals: self.signals.as_mut(),
            executable: &executable,
            args: &args,
            environment: &environment,
            streams,
            is_confined: false,
            failure: None,
        };
        let stack_top = self
            .stack
            .as_mut_ptr_range()
            .end
            .map_addr(|address| address & !15);
        let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::CLONE_PIDFD | libc::SIGCHLD;
        let mut pidfd: c_int = -1;
        // SAFETY: this process sleeps until the child calls exec or exits, so the child has the
        // plan and the stack to itself. The key fills both unused arguments, whose order differs
        // between architectures.
        let id = unsafe {
            libc::clone(
                child,
                stack_top.cast(),
                flags,
                (&raw mut plan).cast(),
                &raw mut pidfd,
                self.key.0,
                self.key.0,
            )
        };
        if id < 0 {
            return step(what, Err(io::Error::last_os_error()));
        }
        // SAFETY: the kernel has just made this descriptor for us.
        let pidfd = unsafe { OwnedFd::from_raw_fd(pidfd) };
        let mut process = Process::new(id, pidfd, self.key, self.allows_groups);
        if plan.reads_itself {
            let folder = CString::new(format!("/proc/{id}")).unwrap_or_default();
            process
                .own_files
                .extend(landlock::own_files(&folder).into_iter().flatten());
        }
        if plan.is_confined && invocation.may_be_unfit {
            let fault = plan
                .failure
                .take_if(|error| is_the_files_fault(error, &executable));
            process.unfit = fault.map(|error| error.to_string());
        }
        step(what, plan.failure.map_or(Ok(process), Err))
    }
}

/// Whether exec failed for what is in the file, such as its format or the interpreter it names.
fn is_the_files_fault(error: &io::Error, executable: &CString) -> bool {
    use libc::*;
    let faults = [
        ENOEXEC,
        ELIBBAD,
        ENOENT,
        EACCES,
        EINVAL,
        EIO,
        EISDIR,
        ELOOP,
        ENOTDIR,
        ENAMETOOLONG,
    ];
    error
        .raw_os_error()
        .is_some_and(|number| faults.contains(&number))
        && rustix::fs::statvfs(executable)
            .is_ok_and(|disk| !disk.f_flag.contains(StatVfsMountFlags::NOEXEC))
}

extern "C" fn child(plan: *mut c_void) -> c_int {
    // SAFETY: `Launcher::start` passes its plan and does not touch it until we are gone.
    let plan = unsafe { &mut *plan.cast::<Plan>() };
    plan.failure = Some(match confine(plan) {
        Err(error) => error,
        Ok(()) => {
            plan.is_confined = true;
            // SAFETY: all three are terminated as exec requires.
            unsafe {
                libc::execve(
                    plan.executable.as_ptr(),
                    plan.args.as_ptr(),
                    plan.environment.as_ptr(),
                )
            };
            io::Error::last_os_error()
        }
    });
    127
}

fn confine(plan: &mut Plan) -> io::Result<()> {
    let key = plan.key;
    // SAFETY: these calls take only numbers, and the descriptors are the child's own copies.
    unsafe {
        key.call(libc::SYS_setpgid, [0; 4])?;
        key.call(
            libc::SYS_prctl,
            [libc::PR_SET_PDEATHSIG.into(), libc::SIGKILL.into(), 0, 0],
        )?;
        if let Some(rules) = plan.landlock {
            if plan.reads_itself {
                landlock::allow_own_files(rules, key);
            }
            key.call(
                libc::SYS_landlock_restrict_self,
                [rules.as_raw_fd().into(), 0, 0, 0],
            )?;
        }
        // A stream may sit on the number that another is to get.
        let mut sources = [0; ABOVE_STREAMS as usize];
        for (source, stream) in sources.iter_mut().zip(plan.streams) {
            *source = match stream.as_raw_fd() {
                low if (low as usize) < plan.streams.len() => {
                    libc::fcntl(low, libc::F_DUPFD_CLOEXEC, ABOVE_STREAMS)
                }
                high => high,
            };
        }
        for (target, &source) in sources[..plan.streams.len()].iter().enumerate() {
            key.call(libc::SYS_dup3, [source.into(), target as c_long, 0, 0])?;
        }
    }
    if let Some(subfolder) = &plan.subfolder {
        // SAFETY: the name outlives the call, which only reads it.
        unsafe { key.call(libc::SYS_chdir, [subfolder.as_ptr() as c_long, 0, 0, 0]) }?;
    }
    for (resource, limit) in &plan.limits {
        let args = [0, *resource as c_long, &raw const *limit as c_long, 0];
        // SAFETY: the limit outlives the call, which only reads it.
        unsafe { key.call(libc::SYS_prlimit64, args) }?;
    }
    plan.signals
        .as_mut()
        .map_or(Ok(()), |filter| filter.install(key))
}
