//! A jury's program, built when it is first needed.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::checker::Data;
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::{Built, Compiler, Executable, Purpose, Recipe};
use crate::problem::{Limits, Program};
use crate::sandbox::{Blob, Cell, Cells, Facts, Limit};
use crate::units::Bytes;

/// A jury's program, compiled at most once.
pub(crate) struct JurySlot {
    pub(super) role: &'static str,
    pub program: Program,
    recipe: OnceLock<Result<Recipe>>,
    executable: OnceLock<Result<Executable>>,
}

impl JurySlot {
    /// One for each of the different `programs`.
    pub fn for_each<'p>(
        role: &'static str,
        programs: impl Iterator<Item = &'p Program>,
    ) -> Vec<Self> {
        let mut slots: Vec<Self> = Vec::new();
        for program in programs {
            if slots.iter().all(|slot| slot.program != *program) {
                slots.push(Self::new(role, program.clone()));
            }
        }
        slots
    }

    pub fn new(role: &'static str, program: Program) -> Self {
        Self {
            role,
            program,
            recipe: OnceLock::new(),
            executable: OnceLock::new(),
        }
    }

    pub(super) fn recipe(&self, compiler: &Compiler, purpose: Purpose) -> Result<&Recipe> {
        let recipe = self.recipe.get_or_init(|| {
            compiler
                .prepare(&self.program, purpose)
                .map_err(|error| error.about(self.role))
        });
        recipe.as_ref().map_err(Clone::clone)
    }

    /// Changes whenever the program's behaviour may.
    pub fn key(&self, compiler: &Compiler) -> Result<Digest> {
        Ok(Digest::of(&(
            self.source_key(compiler, Purpose::Jury)?,
            super::ledger::judge_identity(),
        )))
    }

    /// Changes only with its files, its flags and its toolchain.
    pub(super) fn source_key(&self, compiler: &Compiler, purpose: Purpose) -> Result<Digest> {
        Ok(compiler.key_of(self.recipe(compiler, purpose)?))
    }

    /// Whether this host has its language.
    pub fn can_start(&self, compiler: &Compiler) -> bool {
        self.recipe(compiler, Purpose::Jury).is_ok()
    }

    pub fn executable(&self, compiler: &Compiler) -> Result<&Executable> {
        self.executable_for(compiler, Purpose::Jury)
    }

    pub(super) fn executable_for(
        &self,
        compiler: &Compiler,
        purpose: Purpose,
    ) -> Result<&Executable> {
        let built = self.executable.get_or_init(|| match compiler.build(self.recipe(compiler, purpose)?)? {
            Built::Ready(executable) => Ok(executable),
            Built::Rejected { message, .. } => {
                let hint = if message.contains("testlib.h: No such file") {
                    "\nPut testlib.h beside it, or name its folder under `include` in judge.toml."
                } else {
                    ""
                };
                Err(Error::Invalid(format!("{} {} does not compile:\n{message}{hint}", self.role, self.program)))
            }
        });
        built.as_ref().map_err(Clone::clone)
    }
}

/// One run of a program that is neither a checker nor an interactor.
pub(crate) struct Call<'a> {
    /// What a compiled program is told of its own path.
    pub started_as: Option<&'a str>,
    pub args: &'a [String],
    pub input: Data<'a>,
    pub limits: Limits,
    /// Put in its working folder, each under a name.
    pub given: &'a [(PathBuf, PathBuf)],
    /// The folder within that in which it starts.
    pub subfolder: Option<&'a str>,
    /// Taken from there afterwards.
    pub wanted: &'a [&'a str],
}

impl<'a> Call<'a> {
    pub fn new(args: &'a [String], input: Data<'a>, limits: Limits) -> Self {
        Self {
            started_as: None,
            args,
            input,
            limits,
            given: &[],
            subfolder: None,
            wanted: &[],
        }
    }
}

pub(crate) struct Ran {
    pub facts: Facts,
    pub output: Blob,
    /// To follow the program's name in a message.
    pub ending: String,
    /// Those that were wanted.
    pub files: Vec<Option<Blob>>,
}

impl Ran {
    /// Whether the host, and not the program, is why it ended.
    pub(super) fn was_disturbed(&self) -> bool {
        self.facts.killed_from_outside || self.facts.exceeded == Some(Limit::Starved)
    }
}

impl JurySlot {
    pub fn run(&self, compiler: &Compiler, call: Call, cells: &mut Cells) -> Result<Ran> {
        let (ran, cell) = self.run_and_keep_cell(compiler, call, cells)?;
        cells.give_back(cell);
        Ok(ran)
    }

    /// As [`JurySlot::run`], for a caller that looks through the working folder afterwards.
    pub(super) fn run_and_keep_cell(
        &self,
        compiler: &Compiler,
        call: Call,
        cells: &mut Cells,
    ) -> Result<(Ran, Cell)> {
        let Call {
            started_as,
            args,
            input,
            limits,
            given,
            subfolder,
            wanted,
        } = call;
        let executable = self.executable(compiler)?;
        let input = input.seal().or_cannot("read the input")?;
        let room = given
            .iter()
            .map(|file| Data::Binary(&file.1).size().map_or(0, |size| size.0))
            .sum();
        let mut cell = executable.cell(cells, limits, Bytes(room))?;
        for (name, path) in given {
            Data::Binary(path)
                .open()
                .and_then(|content| cell.folder().write(name, content))
                .in_file(path)?;
        }
        let allowance = executable.jury_allowance(limits);
        let mut invocation = executable.invocation(&cell, limits, args.iter().map(OsString::from));
        if let Some(name) = subfolder {
            invocation.start_within(name.as_ref(), &cell)?;
        }
        // An interpreter finds its library by its own path, so it keeps that.
        let is_own = Path::new(&invocation.executable).starts_with(cell.spec().attachment(0));
        if let Some((first, name)) = invocation
            .args
            .first_mut()
            .zip(started_as.filter(|_| is_own))
        {
            *first = name.into();
        }
        let (facts, output) = cell.feed(invocation, allowance, &input)?;
        let take = |name: &&str| {
            Ok(cell
                .folder()
                .read(name)
                .or_cannot(format_args!("read {name}"))?
                .map(Blob::from))
        };
        let files = wanted.iter().map(take).collect::<Result<_>>()?;
        let ending = executable.ending(&facts, allowance);
        if executable.was_hindered(&facts) {
            return Err(Error::Failed(format!(
                "{} {} {ending}",
                self.role, self.program
            )));
        }
        let ran = Ran {
            facts,
            output,
            ending,
            files,
        };
        Ok((ran, cell))
    }
}
