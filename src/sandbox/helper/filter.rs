//! Compiles the lists of system calls to seccomp filters, and installs them.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::{FromRawFd, OwnedFd};

use libc::c_long;
use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCondition, SeccompFilter, SeccompRule,
    sock_filter,
};

use super::key::Key;
use super::step;
use super::syscalls::{self, Case};
use crate::sandbox::Tasks;
use crate::units::Bytes;

fn compile(
    cases: Vec<Case>,
    matched: SeccompAction,
    otherwise: SeccompAction,
) -> Result<BpfProgram, String> {
    let build = || -> Result<BpfProgram, BackendError> {
        let mut rules: BTreeMap<i64, Vec<SeccompRule>> = BTreeMap::new();
        // A case with no tests covers all others of its call.
        let is_whole = |case: &&Case| case.1.is_empty();
        let whole = Vec::from_iter(cases.iter().filter(is_whole).map(|case| case.0));
        for (number, tests) in cases {
            let alternatives = rules.entry(number).or_default();
            if !whole.contains(&number) {
                let conditions = tests.into_iter().map(|(index, width, op, value)| {
                    SeccompCondition::new(index, width, op, value)
                });
                alternatives.push(SeccompRule::new(conditions.collect::<Result<_, _>>()?)?);
            }
        }
        SeccompFilter::new(
            rules,
            otherwise,
            matched,
            std::env::consts::ARCH.try_into()?,
        )?
        .try_into()
    };
    build().map_err(|error| format!("cannot build the seccomp filter: {error}"))
}

fn fail_with(errno: i32) -> SeccompAction {
    SeccompAction::Errno(errno as u32)
}

fn load(program: &[sock_filter], flags: libc::c_ulong, key: Key) -> io::Result<c_long> {
    let header = libc::sock_fprog {
        len: program.len() as u16,
        filter: program.as_ptr().cast_mut().cast(),
    };
    // Without this flag, older kernels slow a filtered program down by disabling speculation.
    let flags = (flags | libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW) as c_long;
    let mode = c_long::from(libc::SECCOMP_SET_MODE_FILTER);
    // SAFETY: the header and the program that it points to outlive the call, which copies them.
    unsafe {
        key.call(
            libc::SYS_seccomp,
            [mode, flags, &raw const header as c_long, 0],
        )
    }
}

/// Installs the filters on this process, for good. Returns the listener for reported calls,
/// unless something outside the judge already holds the only one allowed.
pub(super) fn install(
    tasks: Tasks,
    key: Key,
    large_mapping: Bytes,
    guards_truncation: bool,
) -> Result<Option<OwnedFd>, String> {
    // seccompiler has no action for notifying, so another stands in for it.
    let stand_in = SeccompAction::Trace(0x5ec);
    let mut reporting = compile(
        syscalls::reported(tasks, key, large_mapping),
        stand_in.clone(),
        SeccompAction::Allow,
    )?;
    let is_return = |code| u32::from(code) == libc::BPF_RET | libc::BPF_K;
    for instruction in reporting
        .iter_mut()
        .filter(|at| is_return(at.code) && at.k == u32::from(stand_in.clone()))
    {
        instruction.k = libc::SECCOMP_RET_USER_NOTIF;
    }
    // From Linux 5.19, a signal need not interrupt a call that the helper is answering.
    let listener = [libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV, 0]
        .into_iter()
        .find_map(|flag| {
            load(
                &reporting,
                libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | flag,
                key,
            )
            .ok()
        });
    // SAFETY: with this flag the call returns a new descriptor, which nothing else owns.
    let listener = listener.map(|descriptor| unsafe { OwnedFd::from_raw_fd(descriptor as i32) });

    // Of several errors for one call, that of the last filter wins.
    let mut filters = vec![
        compile(
            syscalls::allowed(tasks, key, listener.is_some(), guards_truncation),
            SeccompAction::Allow,
            fail_with(libc::ENOSYS),
        )?,
        compile(
            syscalls::unsupported(),
            fail_with(libc::EOPNOTSUPP),
            SeccompAction::Allow,
        )?,
        compile(
            syscalls::inapplicable(),
            fail_with(libc::EINVAL),
            SeccompAction::Allow,
        )?,
        compile(
            syscalls::ignored(tasks, listener.is_some()),
            fail_with(0),
            SeccompAction::Allow,
        )?,
    ];
    if tasks == Tasks::Threads && listener.is_none() {
        filters.push(compile(
            syscalls::fatal(key),
            fail_with(libc::EPERM),
            SeccompAction::Allow,
        )?);
    }
    for filter in &filters {
        step("install the seccomp filter", load(filter, 0, key))?;
    }
    Ok(listener)
}

/// A filter for one run, which lets a program signal only itself.
pub(super) struct SignalFilter {
    program: BpfProgram,
    /// The instructions that hold the process's id, each with the sign that it takes.
    blanks: Vec<(usize, i32)>,
}

impl SignalFilter {
    pub fn new() -> Result<Self, String> {
        const BLANK: i32 = 0x1234_5678;
        let program = compile(
            syscalls::signals_to_others(BLANK),
            fail_with(libc::EPERM),
            SeccompAction::Allow,
        )?;
        let constants = program
            .iter()
            .map(|instruction| instruction.k as i32)
            .enumerate();
        let blanks = constants
            .filter(|&(_, k)| k == BLANK || k == -BLANK)
            .map(|(index, k)| (index, k.signum()))
            .collect();
        Ok(Self { program, blanks })
    }

    /// Allocates nothing, so it may run between vfork and exec.
    pub fn install(&mut self, key: Key) -> io::Result<()> {
        let own = rustix::process::getpid().as_raw_pid();
        for &(index, sign) in &self.blanks {
            self.program[index].k = (own * sign) as u32;
        }
        load(&self.program, 0, key).map(drop)
    }
}
