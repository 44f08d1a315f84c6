//! A built program, and how to start it in a cell.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempDir;

use super::locale::Locale;
use super::project::OwnData;
use super::sources::Files;
use super::template::Values;
use super::toolchain::Toolchain;
use super::{Language, Stage, hindrance, trace};
use crate::builtin::Builtin;
use crate::error::{Blame, Error, Result};
use crate::problem::Limits;
use crate::role::Role;
use crate::sandbox::{
    Allowance, Capture, Cell, CellSpec, Cells, Facts, Invocation, Isolation, Tasks,
};
use crate::units::Bytes;

/// They follow the language's own environment, which therefore wins. Looking for leaks needs
/// tracing, which no sandbox allows.
const SANITIZER_OPTIONS: [&str; 2] = [
    "ASAN_OPTIONS=detect_leaks=0:handle_abort=1:handle_sigill=1:print_legend=0",
    "UBSAN_OPTIONS=print_stacktrace=1",
];

#[derive(Debug)]
pub(crate) struct Executable {
    pub(super) toolchain: Arc<Toolchain>,
    pub(super) isolation: Isolation,
    pub(super) form: Form,
    pub(super) locale: Locale,
    /// Those with which it was compiled.
    pub flags: Vec<String>,
    /// What the compiler said of it.
    pub warnings: String,
    pub may_read_a_clock: bool,
    pub(super) may_start_processes: bool,
    pub(super) names_proc: bool,
    pub(super) is_debugging: bool,
    pub(super) source: String,
    /// The files of its source that its author wrote.
    pub(super) own: Files,
    /// The files of its own that it expects in its working folder.
    pub data: Arc<OwnData>,
}

#[derive(Debug)]
pub(super) enum Form {
    Compiled {
        folder: TempDir,
        main: String,
        entry: String,
        run_flags: Vec<String>,
    },
    /// Runs as `judge solve NAME`, confined like any other program.
    Solver(&'static Builtin),
}

impl Executable {
    pub fn language(&self) -> &Language {
        &self.toolchain.language
    }

    /// The compiler or interpreter.
    pub fn tool(&self) -> &Path {
        &self.toolchain.tool
    }

    /// Where its files are.
    pub fn folder(&self) -> Option<&Path> {
        match &self.form {
            Form::Compiled { folder, .. } => Some(folder.path()),
            Form::Solver(_) => None,
        }
    }

    /// What the language has to say of a failed run, at this stage.
    pub fn remark(&self, stage: Stage, facts: &Facts) -> Option<&str> {
        let stderr = facts.stderr.text();
        let said = if stage == Stage::Warned {
            &*self.warnings
        } else {
            &*stderr
        };
        self.language().remark(stage, said, &self.source)
    }

    /// Whether the compiler has warned of something that only an unoptimised build survives.
    pub fn is_unsafe_to_optimise(&self) -> bool {
        let remark = self
            .language()
            .remark(Stage::Warned, &self.warnings, &self.source);
        remark.is_some() && self.flags.iter().any(|flag| flag == "-O2")
    }

    /// Why exit code 0 does not mean that a source which tests itself has passed: an error if its
    /// tests were not run, or else the assertion that failed, if any.
    pub fn unnoticed_failure(&self, facts: &Facts) -> Result<Option<&str>> {
        let remark = |stage| {
            self.language()
                .remark(stage, &facts.stderr.text(), &self.source)
        };
        match remark(Stage::Untested) {
            Some(why) => Err(Error::Invalid(why.to_owned())),
            None => Ok(remark(Stage::Unnoticed)),
        }
    }

    pub fn mentions(&self, text: &str) -> bool {
        self.source.contains(text)
    }

    /// The cause and the cure, if the sandbox may be why a run failed.
    pub fn hindrance(&self, facts: &Facts) -> Option<&'static str> {
        let missed_listener = facts.lacked_listener && hindrance::needs_listener(&self.source);
        let said = facts.stderr.text();
        if !self.may_start_processes && hindrance::wanted_a_process(&said, &self.source) {
            return Some(hindrance::NO_PROCESSES);
        }
        hindrance::of_level(self.isolation, &said, &self.source)
            .or(missed_listener.then_some(hindrance::NO_LISTENER))
    }

    /// Whether the level refused it something, so that whatever it went on to say is in doubt. A
    /// script that sends its errors elsewhere cannot show that it was not.
    pub fn was_hindered(&self, facts: &Facts) -> bool {
        self.isolation == Isolation::Landlock
            && (hindrance::is_a_refusal(&facts.stderr.text())
                || self.language().processes && self.source.contains("2>"))
            && hindrance::needs_tmp(&self.source)
    }

    /// The start and the end of a run's standard error, without the folder that it ran from.
    pub fn words(&self, facts: &Facts) -> String {
        let words = match trace::without_noise(&facts.stderr.text(), &self.own) {
            Some(report) => {
                let mut shorter = Capture::default();
                shorter.push(report.as_bytes());
                shorter.both_ends()
            }
            None => facts.stderr.both_ends(),
        };
        let Form::Compiled { folder, .. } = &self.form else {
            return words;
        };
        let built = self.isolation.place_of_attachment(0, folder.path());
        words
            .replace(&format!("file://{}/", built.display()), "")
            .replace(&format!("{}/", built.display()), "")
    }

    pub fn place_of_crash(&self, facts: &Facts) -> Option<String> {
        let has_crashed = facts.exceeded.is_none() && !facts.succeeded();
        has_crashed.then(|| trace::place_of_crash(&facts.stderr.text(), &self.own))?
    }

    /// How it ended as one of the jury's programs, to follow its name in a message.
    pub fn ending(&self, facts: &Facts, allowance: Allowance) -> String {
        let cure = self.hindrance(facts).map(|cure| format!(" ({cure})"));
        let how = facts.ending(allowance) + &cure.unwrap_or_default();
        match self.words(facts).as_str() {
            "" => how,
            said => format!("{how}: {said}"),
        }
    }

    fn is_sanitized(&self) -> bool {
        self.flags.iter().any(|flag| flag.starts_with("-fsanitize"))
    }

    /// Whether the kernel starts what was built, and not a runtime of the host's.
    pub fn is_started_directly(&self) -> bool {
        matches!(self.form, Form::Compiled { .. })
            && self
                .language()
                .run
                .first()
                .is_some_and(|command| command.starts_with("{built}"))
    }

    /// A cell for runs under `limits`, with room for `placed` of files from the judge.
    pub fn cell(&self, cells: &mut Cells, limits: Limits, placed: Bytes) -> Result<Cell> {
        self.cell_with_pipes(cells, limits, placed, &[])
    }

    /// As [`Executable::cell`]. The named `pipes` are its attachments from the second on.
    pub fn cell_with_pipes(
        &self,
        cells: &mut Cells,
        limits: Limits,
        placed: Bytes,
        pipes: &[PathBuf],
    ) -> Result<Cell> {
        let room = self.language().adjust(limits).memory + limits.output + placed;
        let attachment = match self.folder() {
            Some(folder) => folder.to_owned(),
            None => std::env::current_exe().or_cannot("find the judge's own executable")?,
        };
        cells.take(CellSpec {
            isolation: self.isolation,
            view: self.toolchain.view.clone(),
            attachments: [&[attachment], pipes].concat(),
            tasks: if self.may_start_processes {
                Tasks::Processes
            } else {
                Tasks::Threads
            },
            // Rounded, so that tests of different sizes share a cell.
            capacity: Bytes((room + Bytes::mib(16)).0.next_power_of_two()),
        })
    }

    /// What this program may use as one of the jury's, where no verdict hangs on its time.
    pub fn jury_allowance(&self, limits: Limits) -> Allowance {
        let Limits {
            time,
            memory,
            output,
        } = self.language().adjust(limits);
        Allowance {
            cpu: time,
            wall: time + Duration::from_secs(2),
            listening: Duration::ZERO,
            memory,
            output,
            messages: None,
        }
    }

    /// `limits` are the problem's own, before the language's allowance.
    pub fn invocation(
        &self,
        cell: &Cell,
        limits: Limits,
        args: impl IntoIterator<Item = OsString>,
    ) -> Invocation {
        let built = cell.spec().attachment(0);
        let Toolchain {
            language,
            tool,
            prefix,
            ..
        } = &*self.toolchain;
        let mut invocation = match &self.form {
            Form::Compiled {
                main,
                entry,
                run_flags,
                ..
            } => {
                let values = Values {
                    tool,
                    prefix,
                    built: &built,
                    main,
                    entry,
                    memory: limits.memory,
                    flags: &language.flags,
                    run_flags,
                    sources: &[],
                };
                self.toolchain
                    .invocation(&language.run, values, self.locale)
            }
            Form::Solver(builtin) => Invocation {
                executable: built.clone().into(),
                args: [Role::Command.name(), "solve", builtin.name]
                    .map(OsString::from)
                    .into(),
                ..Invocation::default()
            },
        };
        invocation.args.extend(args);
        invocation.environment.extend(
            SANITIZER_OPTIONS
                .iter()
                .filter(|_| self.is_sanitized())
                .map(OsString::from),
        );
        invocation.has_less_stack = self.is_debugging;
        invocation.reads_itself = self.names_proc
            || self.is_sanitized()
            || matches!(self.form, Form::Compiled { .. }) && !self.is_started_directly();
        invocation
    }
}
