//! Runs a program on a test, under the problem's limits.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{JurySlot, Trial, test_files};
use crate::checker::{Case, Data, Ruling, Session};
use crate::error::{Blame, Error, Result};
use crate::language::{Executable, Purpose};
use crate::problem::{Limits, RequiredFiles, Sought};
use crate::sandbox::{Allowance, Blob, Cell, Cells, Conversation, Facts, Invocation, Limit, Party};
use crate::units::Bytes;
use crate::verdict::{self, Failure, Verdict};

/// The CPU time at which a program is stopped. Running on past the limit tells a near miss,
/// which a busy host may have caused, from a program that is plainly too slow.
fn stopping_time(limit: Duration) -> Duration {
    limit
        + (limit / 2)
            .min(Duration::from_secs(1))
            .max(limit / 4)
            .max(Duration::from_millis(50))
}

pub(super) struct Execution {
    pub facts: Facts,
    pub output: Blob,
    /// A file that the program wrote, if its output is empty.
    pub wrote_instead: Option<PathBuf>,
    /// It had to write the named output file, and did not.
    pub lacks_its_file: bool,
    /// The rejection of a file that the test expects.
    pub wrong_file: Option<Ruling>,
}

impl Trial<'_> {
    /// What the reference solver prints for this input.
    pub fn reference_output(&self, cells: &mut Cells) -> Result<Blob> {
        let missing = || {
            Error::Invalid(
                "there is no answer, and no `reference` in problem.toml to supply one".to_owned(),
            )
        };
        self.output_of(self.task.reference.as_ref().ok_or_else(missing)?, cells)
    }

    /// As [`Trial::reference_output`], to be the test's answer.
    pub fn reference_answer(&self, cells: &mut Cells) -> Result<Blob> {
        let search = self.task.problem.search();
        if search.is_some_and(|search| search.sought == Sought::Pattern) {
            let fault = "under `checker = \"regex\"` an answer is a pattern, which the reference cannot supply";
            return Err(Error::Invalid(fault.to_owned()));
        }
        self.reference_output(cells)
    }

    pub(super) fn output_of(&self, solution: &JurySlot, cells: &mut Cells) -> Result<Blob> {
        let executable =
            solution.executable_for(self.compiler, Purpose::Submission(&self.task.problem))?;
        let input = self.input.seal().or_cannot("read the input")?;
        let (facts, outcome) = if self.has_a_printing_manager() {
            self.output_through_manager(executable, &input, cells)?
        } else {
            // A solution that prints its answer must not leave an empty one for everybody else.
            let Execution {
                facts,
                output,
                wrote_instead,
                ..
            } = self.run(executable, &input, RequiredFiles::default(), cells)?;
            let named = self.task.problem.named_files.output.as_ref();
            let misplaced = named.zip(wrote_instead).map(|(name, other)| Failure {
                verdict: Verdict::WrongAnswer,
                message: format!("it writes {other:?}, and not {name}"),
            });
            let failure = self.failure(executable, &facts).or(misplaced);
            let outcome = failure.map_or(Ok(output), Err);
            (facts, outcome)
        };
        let Failure { verdict, message } = match outcome {
            Ok(output) => return Ok(output),
            Err(failure) => failure,
        };
        let complaint = format!(
            "{} gets {verdict}: {message}\n{}",
            solution.role,
            executable.words(&facts)
        )
        .trim_end()
        .to_owned();
        // A solver that gives up by itself has most likely been handed a bad input.
        Err(
            if matches!(
                verdict,
                Verdict::RuntimeError | Verdict::CompileError | Verdict::WrongAnswer
            ) {
                Error::Invalid(complaint)
            } else {
                Error::Failed(complaint)
            },
        )
    }

    fn has_a_printing_manager(&self) -> bool {
        let interactor = self.task.problem.interactor.as_ref();
        interactor.is_some_and(|manager| manager.prints_an_output)
    }

    /// What the manager prints for the checker once it has talked with the program.
    fn output_through_manager(
        &self,
        executable: &Executable,
        input: &Blob,
        cells: &mut Cells,
    ) -> Result<(Facts, Result<Blob, Failure>)> {
        let mut manager = self
            .open_interactor(input, cells)?
            .ok_or("there is none")
            .or_cannot("start the manager")?;
        let (conversation, ruling) =
            self.converse(executable, &mut manager, self.case(input), cells)?;
        let outcome = match self.failure_in(&conversation, &ruling, executable) {
            Some(failure) => Err(failure),
            None => match ruling? {
                ruling if ruling.is_accepted => Ok(manager.output_for_checker()?),
                Ruling { message, .. } => Err(Failure {
                    verdict: Verdict::WrongAnswer,
                    message,
                }),
            },
        };
        manager.close(cells);
        Ok((conversation.submission, outcome))
    }

    /// Before the language's allowance.
    fn own_limits(&self, executable: &Executable) -> Limits {
        let language = &executable.language().name;
        self.test.limit_shares.of(self.task.limits, language)
    }

    pub(super) fn limits(&self, executable: &Executable) -> Limits {
        executable.language().adjust(self.own_limits(executable))
    }

    pub(super) fn allowance(&self, executable: &Executable) -> Allowance {
        let Limits {
            time,
            memory,
            output,
        } = self.limits(executable);
        Allowance {
            cpu: stopping_time(time),
            wall: time * 2 + Duration::from_secs(1),
            listening: Duration::ZERO,
            memory,
            output,
            messages: None,
        }
    }

    pub(super) fn failure(&self, executable: &Executable, facts: &Facts) -> Option<Failure> {
        let failure = verdict::of_run(facts, self.limits(executable), executable.language());
        verdict::under_expected_exit(failure, facts, self.task.problem.exit_of(self.test))
    }

    /// As [`Trial::failure`], for a program that has talked with an interactor.
    pub(super) fn failure_in(
        &self,
        conversation: &Conversation,
        ruling: &Result<Ruling>,
        executable: &Executable,
    ) -> Option<Failure> {
        verdict::of_conversation(
            conversation,
            ruling.as_ref().ok().map(|ruling| ruling.is_accepted),
            self.limits(executable),
            executable.language(),
        )
    }

    /// Where in the program's cell the named input and output lie, if the problem has them.
    fn named_files(&self, executable: &Executable) -> [Option<PathBuf>; 2] {
        let named = &self.task.problem.named_files;
        let home = Path::new(&executable.data.working_folder);
        [&named.input, &named.output].map(|name| name.as_ref().map(|name| home.join(name)))
    }

    /// A cell with the test's files in place, and the way to start the program in it.
    pub(super) fn enter(
        &self,
        executable: &Executable,
        input: Option<&Blob>,
        pipes: &[PathBuf],
        cells: &mut Cells,
    ) -> Result<(Cell, Invocation)> {
        let home = Path::new(&executable.data.working_folder);
        let given = test_files::given(&self.task.problem, self.test)?;
        let placed = Vec::from_iter(given.iter().map(|file| home.join(&file.name)));
        let expected = test_files::expected(self.test)?;
        let expected = Vec::from_iter(expected.iter().map(|name| home.join(name)));
        let [named_input, named_output] = self.named_files(executable);
        let named = named_input.as_deref().zip(input.map(Data::Blob));
        let mut files: Vec<(&Path, Data)> = placed
            .iter()
            .zip(&given)
            .filter_map(|(name, file)| Some((&**name, Data::Bytes(file.content.as_ref()?))))
            .chain(named)
            .collect();
        // The program's own data never takes the place of the test's files or of its output.
        let reserved = files.iter().map(|file| file.0);
        let outputs = named_output.iter().chain(&expected).map(PathBuf::as_path);
        let reserved = Vec::from_iter(reserved.chain(outputs));
        for (path, content) in &executable.data.files {
            let path = Path::new(path);
            if !reserved
                .iter()
                .any(|other| other.starts_with(path) || path.starts_with(other))
            {
                files.push((path, Data::Bytes(content)));
            }
        }
        let size = files.iter().try_fold(Bytes(0), |sum, (_, data)| {
            data.size().map(|size| sum + size)
        });
        let cell = executable.cell_with_pipes(
            cells,
            self.own_limits(executable),
            size.or_cannot("measure the test's files")?,
            pipes,
        )?;
        let write = |(name, data): &(&Path, Data)| cell.folder().write(name, data.open()?);
        let mut folders = placed
            .iter()
            .zip(&given)
            .filter(|(_, file)| file.content.is_none());
        folders
            .try_for_each(|(name, _)| cell.folder().make_folder(name))
            .and_then(|()| files.iter().try_for_each(write))
            .or_cannot("hand over the test's files")?;
        let mut invocation = executable.invocation(
            &cell,
            self.own_limits(executable),
            cell.spec()
                .pipes()
                .into_iter()
                .chain(self.test.args.iter().map(OsString::from)),
        );
        if !executable.data.working_folder.is_empty() {
            invocation.start_within(home, &cell)?;
        }
        invocation.output_file = named_output.map(OsString::from);
        invocation.may_be_unfit = executable.is_started_directly();
        Ok((cell, invocation))
    }

    /// The output is the named file if the program wrote to it, and else standard output. A
    /// stream whose file is `required` counts for nothing.
    pub(super) fn run(
        &self,
        executable: &Executable,
        input: &Blob,
        required: RequiredFiles,
        cells: &mut Cells,
    ) -> Result<Execution> {
        let (mut cell, invocation) = self.enter(executable, Some(input), &[], cells)?;
        let named = self.named_files(executable);
        let nothing = || Blob::sealed(io::empty()).or_cannot("make an empty file");
        let no_input = required.input.then(nothing).transpose()?;
        let stdin = no_input.as_ref().unwrap_or(input);
        let (facts, mut output) = cell.feed(invocation, self.allowance(executable), stdin)?;
        let mut lacks_its_file = false;
        if let [_, Some(name)] = &named {
            const TASK: &str = "read the output file";
            match cell.folder().read(name).or_cannot(TASK)?.map(Blob::from) {
                Some(file) if required.output || file.size().or_cannot(TASK)? > Bytes(0) => {
                    output = file
                }
                None if required.output => (output, lacks_its_file) = (nothing()?, true),
                _ => {}
            }
        }
        let is_silent = !lacks_its_file
            && self.test.files.is_none()
            && self.test.expected_files.is_none()
            && output.size().is_ok_and(|size| size == Bytes(0));
        let left = is_silent.then(|| cell.folder().contents().ok()).flatten();
        let is_named = |path: &PathBuf| {
            named.iter().flatten().any(|name| name == path)
                || executable.data.files.contains_key(&*path.to_string_lossy())
        };
        let left = left
            .into_iter()
            .flat_map(|contents| contents.files)
            .map(|(path, _)| path);
        let wrote_instead = left.filter(|path| !is_named(path)).min().map(|path| {
            let within = path.strip_prefix(&executable.data.working_folder);
            within.unwrap_or(&path).to_owned()
        });
        let home = Path::new(&executable.data.working_folder);
        let wrong_file =
            test_files::first_wrong(&self.task.problem, self.test, cell.folder(), home)?;
        cells.give_back(cell);
        Ok(Execution {
            wrong_file,
            facts,
            output,
            wrote_instead,
            lacks_its_file,
        })
    }

    /// Runs the program against the interactor. The inner error is the interactor's own.
    pub(super) fn converse(
        &self,
        executable: &Executable,
        interactor: &mut Session,
        case: Case,
        cells: &mut Cells,
    ) -> Result<(Conversation, Result<Ruling>)> {
        let pipes = self.task.problem.pipes;
        let patience = interactor.allowance().wall;
        let mut talk = |allowance| {
            let mut entered = Vec::new();
            for process in 0..pipes.processes {
                let named = interactor.pipes.as_ref().filter(|_| pipes.are_arguments);
                let own = Vec::from_iter(
                    named
                        .iter()
                        .flat_map(|named| named.of_processes[process].iter().rev().cloned()),
                );
                let (cell, mut invocation) = self.enter(executable, None, &own, cells)?;
                invocation
                    .args
                    .extend((pipes.processes > 1).then(|| process.to_string().into()));
                entered.push((cell, invocation));
            }
            let parties = entered.iter_mut().map(|(cell, invocation)| Party {
                cell,
                invocation: invocation.clone(),
                allowance,
            });
            let outcome =
                interactor.interact(case, parties.collect(), pipes, self.is_recorded())?;
            entered
                .into_iter()
                .for_each(|(cell, _)| cells.give_back(cell));
            Ok::<_, Error>(outcome)
        };
        let allowance = self.allowance(executable);
        let (mut conversation, mut ruling) = talk(allowance)?;
        // The time that the interactor took, be it to think, to sleep or to get a core, is not the
        // submission's to answer for. It is known only afterwards, so there is a longer try.
        let taken = |interactor: &Facts| interactor.wall.saturating_sub(interactor.listening);
        let is_stopped = |facts: &Facts| facts.exceeded == Some(Limit::Wall);
        if is_stopped(&conversation.submission)
            && taken(&conversation.interactor) > allowance.wall / 4
            && conversation.interactor.exceeded.is_none()
        {
            (conversation, ruling) = talk(Allowance {
                wall: allowance.wall + patience,
                ..allowance
            })?;
            let facts = &mut conversation.submission;
            let own = facts
                .wall
                .saturating_sub(facts.stalled + taken(&conversation.interactor));
            if own > allowance.wall {
                facts.exceeded.get_or_insert(Limit::Wall);
            } else if is_stopped(facts) {
                facts.exceeded = Some(Limit::Starved);
            }
        }
        conversation.submission.stalled += conversation.interactor.stalled;
        Ok((conversation, ruling))
    }
}
