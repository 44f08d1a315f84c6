//! A built program, and how to start it in a cell.

use std::ffi::OsString;
use std::sync::Arc;

use tempfile::TempDir;

use super::Language;
use super::template::Values;
use super::toolchain::Toolchain;
use crate::builtin::Builtin;
use crate::error::{Blame, Result};
use crate::problem::Limits;
use crate::role::Role;
use crate::sandbox::{CellSpec, Invocation, Isolation, Tasks};
use crate::units::Bytes;

#[derive(Debug)]
pub(crate) struct Executable {
    pub(super) toolchain: Arc<Toolchain>,
    pub(super) isolation: Isolation,
    pub(super) form: Form,
}

#[derive(Debug)]
pub(super) enum Form {
    Compiled {
        folder: TempDir,
        main: String,
        entry: String,
    },
    /// Runs as `judge solve NAME`, confined like any other program.
    Solver(&'static Builtin),
}

impl Executable {
    pub fn language(&self) -> &Language {
        &self.toolchain.language
    }

    /// A cell for this program, whose scratch folder holds at least `room`.
    pub fn cell_spec(&self, room: Bytes) -> Result<CellSpec> {
        let attachment = match &self.form {
            Form::Compiled { folder, .. } => folder.path().to_owned(),
            Form::Solver(_) => {
                std::env::current_exe().or_cannot("find the judge's own executable")?
            }
        };
        Ok(CellSpec {
            isolation: self.isolation,
            view: self.toolchain.view.clone(),
            attachments: vec![attachment],
            tasks: if self.language().processes {
                Tasks::Processes
            } else {
                Tasks::Threads
            },
            // Rounded, so that tests of different sizes share a cell.
            capacity: Bytes((room + Bytes::mib(16)).0.next_power_of_two()),
        })
    }

    /// `limits` are the problem's own, before the language's allowance.
    pub fn invocation(
        &self,
        spec: &CellSpec,
        limits: Limits,
        args: impl IntoIterator<Item = OsString>,
    ) -> Invocation {
        let built = spec.attachment(0);
        let Toolchain {
            language,
            tool,
            prefix,
            ..
        } = &*self.toolchain;
        let mut invocation = match &self.form {
            Form::Compiled { main, entry, .. } => {
                let values = Values {
                    tool,
                    prefix,
                    built: &built,
                    main,
                    entry,
                    memory: limits.memory,
                    flags: &language.flags,
                    sources: &[],
                };
                self.toolchain.invocation(&language.run, values)
            }
            Form::Solver(builtin) => Invocation {
                executable: built.into(),
                args: [Role::Command.name(), "solve", builtin.name]
                    .map(OsString::from)
                    .into(),
                ..Invocation::default()
            },
        };
        invocation.args.extend(args);
        invocation
    }
}
