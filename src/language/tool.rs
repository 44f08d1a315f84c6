//! Runs a language's tool once, in the sandbox.

use std::os::fd::AsFd;
use std::path::Path;
use std::time::Duration;

use super::dialect::Try;
use super::layout::Layout;
use super::locale::Locale;
use super::product::{Product, collect, rejection, reports_a_kill};
use super::template::Values;
use super::toolchain::Toolchain;
use super::{Aid, CompileLimits, Compiler, Recipe};
use crate::error::{Blame, Result};
use crate::problem::Limits;
use crate::sandbox::{
    Allowance, Blob, Cell, CellSpec, Facts, Invocation, Streams, Tasks, kills_for_memory,
};
use crate::units::Bytes;

#[derive(Clone)]
pub(super) struct ToolCall<'a> {
    pub command: &'a [String],
    pub layout: &'a Layout,
    pub flags: Vec<String>,
    pub aid: Option<&'a Aid>,
    pub limits: CompileLimits,
}

impl Compiler {
    pub(super) fn compile(
        &self,
        recipe: &Recipe,
        this: &Try,
        optional_flags: usize,
        aid: Option<&Aid>,
    ) -> Result<Product> {
        let language = &recipe.toolchain.language;
        let layout = this.layout(&recipe.layout);
        let flags = [&this.flags, &language.optional_flags[..optional_flags]].concat();
        let limits = self.settings.limits;
        let call = ToolCall {
            command: &language.compile,
            layout: &layout,
            flags,
            aid,
            limits,
        };
        let (mut cell, mut facts) = self.run_tool(&recipe.toolchain, call.clone())?;
        // A source can make a compiler say anything, but cannot make the host kill a process.
        if reports_a_kill(&facts) {
            let kills = kills_for_memory();
            (cell, facts) = self.run_tool(&recipe.toolchain, call)?;
            facts.killed_from_outside |= reports_a_kill(&facts) && kills_for_memory() != kills;
        }
        if facts.succeeded() {
            collect(cell.folder(), &language.keep, &facts, limits)
        } else {
            let mut product = rejection(&facts, limits)?;
            if let Product::Rejected { message, .. } = &mut product {
                *message = message.replace(&format!("{}/", cell.working_folder().display()), "");
            }
            Ok(product)
        }
    }

    pub(super) fn run_tool(&self, toolchain: &Toolchain, call: ToolCall) -> Result<(Cell, Facts)> {
        let ToolCall {
            command,
            layout,
            mut flags,
            aid,
            limits,
        } = call;
        let Limits {
            time,
            memory,
            output,
        } = limits.run;
        let spec = CellSpec {
            isolation: self.isolation,
            view: toolchain.view.clone(),
            attachments: Vec::from_iter(aid.map(Aid::folder)),
            tasks: Tasks::Processes,
            capacity: memory + Bytes::mib(256),
        };
        flags.extend(aid.map(|aid| aid.flag(toolchain, &spec.attachment(0))));
        let mut cell = Cell::start(spec)?;
        let placed = layout
            .files
            .iter()
            .try_for_each(|(name, content)| cell.folder().write(name, &content[..]));
        let nothing = placed
            .and_then(|()| Blob::sealed(&[][..])?.stream())
            .or_cannot("hand the source to the compiler")?;
        let Layout {
            main,
            entry,
            sources,
            ..
        } = layout;
        let values = Values {
            tool: &toolchain.tool,
            prefix: &toolchain.prefix,
            built: Path::new("."),
            main,
            entry,
            memory,
            flags: &flags,
            run_flags: &[],
            sources,
        };
        let allowance = Allowance {
            cpu: time,
            wall: time * 2,
            listening: Duration::ZERO,
            memory,
            output,
            messages: Some(limits.messages),
        };
        let mut run = |command, values| {
            let streams = Streams {
                stdin: nothing.as_fd(),
                stdout: None,
                stderr: None,
            };
            let invocation = Invocation {
                reads_itself: true,
                ..toolchain.invocation(command, values, Locale::Neutral)
            };
            cell.run(invocation, allowance, streams)
        };
        let language = &toolchain.language;
        let mut flags = flags.clone();
        if let Some(library) = layout
            .library
            .as_ref()
            .filter(|_| !language.compile_library.is_empty())
        {
            let values = Values {
                main: &library.root,
                entry: &library.name,
                ..values
            };
            let facts = run(&language.compile_library, values)?;
            if !facts.succeeded() {
                return Ok((cell, facts));
            }
            let added = language.library_flags.iter().map(|flag| values.word(flag));
            flags.extend(added.map(|flag| flag.to_string_lossy().into_owned()));
        }
        let facts = run(
            command,
            Values {
                flags: &flags,
                ..values
            },
        )?;
        Ok((cell, facts))
    }
}
