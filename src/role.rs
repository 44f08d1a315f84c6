//! The roles in which the judge starts copies of its own executable, told apart by `argv[0]`.

use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

static CAN_TAKE_ROLES: AtomicBool = AtomicBool::new(false);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// Confines and watches programs.
    Sandbox,
    /// Removes temporary files after the judge.
    Janitor,
    /// The command line, whatever program the library is linked into.
    Command,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sandbox => "judge-sandbox",
            Self::Janitor => "judge-janitor",
            Self::Command => "judge-command",
        }
    }

    /// The role of this process. Asking shows that copies of it will recognise theirs.
    pub fn of_this_process() -> Option<Self> {
        CAN_TAKE_ROLES.store(true, Ordering::Relaxed);
        let name = std::env::args_os().next()?;
        [Self::Sandbox, Self::Janitor, Self::Command]
            .into_iter()
            .find(|role| name == role.name())
    }

    /// A copy of this executable, with none of our environment and out of reach of Ctrl-C.
    pub fn command(self) -> Result<Command> {
        if !CAN_TAKE_ROLES.load(Ordering::Relaxed) {
            return Err(Error::Invalid(
                "call `judge::init()` first thing in `main`".to_owned(),
            ));
        }
        let mut command = Command::new("/proc/self/exe");
        command.arg0(self.name()).env_clear().process_group(0);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        Ok(command)
    }
}
