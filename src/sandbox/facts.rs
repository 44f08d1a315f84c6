//! What a run is allowed, and what is known of it afterwards.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Capture;
use crate::units::{Bytes, show_duration};

/// The points at which a program is stopped.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Allowance {
    pub cpu: Duration,
    /// Time spent waiting for a free core does not count.
    pub wall: Duration,
    /// How much time blocked on a descriptor does not count either.
    pub listening: Duration,
    /// Resident memory, shared memory and scratch files together.
    pub memory: Bytes,
    /// Standard output, and each file.
    pub output: Bytes,
    /// Standard error.
    pub messages: Option<Bytes>,
}

impl Allowance {
    /// How long a program may be kept waiting for a core before its run is given up.
    pub fn most_stall(&self) -> Duration {
        self.wall * 4
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Limit {
    Cpu,
    Wall,
    /// It has waited for a core for [`Allowance::most_stall`].
    Starved,
    Memory,
    Output,
    Messages,
    Tasks,
    Files,
    /// The judge no longer needed the run.
    Cancelled,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Exit {
    Code(i32),
    Signal(i32),
}

impl Default for Exit {
    fn default() -> Self {
        Self::Code(0)
    }
}

impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signal = match *self {
            Self::Code(code) => return write!(f, "exit code {code}"),
            Self::Signal(signal) => signal,
        };
        let name = match signal {
            libc::SIGSEGV => "SIGSEGV (invalid memory access)",
            libc::SIGABRT => "SIGABRT (aborted)",
            libc::SIGFPE => "SIGFPE (arithmetic error, such as a division by zero)",
            libc::SIGILL => "SIGILL (illegal instruction)",
            libc::SIGBUS => "SIGBUS (invalid memory access)",
            libc::SIGSYS => "SIGSYS (a system call of another architecture)",
            libc::SIGTRAP => "SIGTRAP",
            libc::SIGHUP => "SIGHUP",
            libc::SIGINT => "SIGINT",
            libc::SIGQUIT => "SIGQUIT",
            libc::SIGKILL => "SIGKILL",
            libc::SIGUSR1 => "SIGUSR1",
            libc::SIGUSR2 => "SIGUSR2",
            libc::SIGPIPE => "SIGPIPE",
            libc::SIGALRM => "SIGALRM",
            libc::SIGTERM => "SIGTERM",
            libc::SIGXCPU => "SIGXCPU",
            libc::SIGXFSZ => "SIGXFSZ",
            libc::SIGVTALRM => "SIGVTALRM",
            libc::SIGPROF => "SIGPROF",
            _ => return write!(f, "killed by signal {signal}"),
        };
        write!(f, "killed by {name}")
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Facts {
    pub exit: Exit,
    /// User plus system, over all threads and processes.
    pub cpu: Duration,
    pub wall: Duration,
    /// The part of `wall` in which it was ready to run, but did not.
    pub stalled: Duration,
    /// The part of `wall` in which it was blocked on a descriptor, if the allowance has any.
    pub listening: Duration,
    /// What its first process had written when last sampled, and in how many calls. These are
    /// counted only where it talks through a pipe.
    pub written: Bytes,
    pub writes: u64,
    /// The peak, counted as [`Allowance::memory`] is.
    pub memory: Bytes,
    /// The limit that fired, if one did.
    pub exceeded: Option<Limit>,
    /// The largest allocation that the kernel would not grant.
    pub refused_allocation: Option<Bytes>,
    /// The program died of a SIGKILL that neither it nor the sandbox sent.
    pub killed_from_outside: bool,
    /// Why the kernel would not start an executable that [may be unfit](super::Invocation).
    pub unfit: Option<String>,
    /// The hard limit on the judge itself that may be why the program failed.
    pub cramped_by: Option<String>,
    /// It wrote to its standard output through a descriptor of its own.
    pub reopened_output: bool,
    /// The host keeps seccomp notifications to itself, so `chmod` and `setpgid` did not work.
    pub lacked_listener: bool,
    pub stderr: Capture,
}

impl Facts {
    pub fn succeeded(&self) -> bool {
        self.exit == Exit::Code(0) && self.exceeded.is_none()
    }

    /// How a jury's program ended, to follow its name in a message.
    pub fn ending(&self, allowance: Allowance) -> String {
        match self.exceeded {
            Some(Limit::Cpu) => format!(
                "exceeded its time limit of {}",
                show_duration(allowance.cpu)
            ),
            Some(Limit::Starved) => "hardly got to run, because the host is too busy".to_owned(),
            Some(Limit::Wall | Limit::Cancelled) => {
                format!("was still running after {}", show_duration(allowance.wall))
            }
            Some(Limit::Memory) => format!("exceeded its memory limit of {}", allowance.memory),
            Some(Limit::Output | Limit::Messages) => {
                format!("exceeded its output limit of {}", allowance.output)
            }
            Some(Limit::Tasks) => "started too many processes".to_owned(),
            Some(Limit::Files) => "made too many files".to_owned(),
            None if matches!(self.exit, Exit::Code(_)) => format!("ended with {}", self.exit),
            None => format!("was {}", self.exit),
        }
    }
}
