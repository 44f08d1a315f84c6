//! Runs programs under limits and returns facts. It knows no verdicts.
//!
//! A [`Cell`] is a sandbox made for one program and used for many runs. Its costly parts (the
//! namespaces, the mounts, the Landlock rules, the seccomp filters) are built once, in a small
//! single-threaded helper process. For each run the helper calls vfork and exec, watches the
//! program until it ends, kills what is left of it, and sends back the [`Facts`].
//!
//! Only three things could carry state from one run to the next, and each is renewed: the
//! processes, the standard streams (anonymous files in memory) and the scratch folder.

mod capture;
mod cell;
mod cells;
mod channel;
mod conversation;
mod cores;
mod facts;
mod handoff;
mod helper;
mod host;
mod pipes;
mod streams;
mod timing;
mod transcript;
mod view;

pub(crate) use capture::Capture;
pub(crate) use cell::{Cell, CellSpec, Invocation, Streams, Tasks};
pub(crate) use cells::Cells;
pub(crate) use conversation::{Conversation, Party, converse};
pub(crate) use cores::is_host_busy;
pub(crate) use facts::{Allowance, Exit, Facts, Limit};
pub(crate) use helper::main as helper_main;
pub(crate) use host::{Support, choose_isolation, default_workers, kills_for_memory, probe};
pub(crate) use pipes::NamedPipes;
use serde::{Deserialize, Serialize};
pub(crate) use streams::{Blob, Sink};
pub(crate) use timing::conditions;
pub(crate) use view::{Secrets, View};

/// How strongly programs are confined.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Isolation {
    /// Private namespaces, a read-only root of toolchains, seccomp and limits.
    Namespaces,
    /// Landlock, seccomp and limits, for hosts without user namespaces.
    Landlock,
    /// Limits alone: for trusted code only.
    None,
}

impl std::fmt::Display for Isolation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Namespaces => "namespaces",
            Self::Landlock => "landlock",
            Self::None => "none",
        })
    }
}
