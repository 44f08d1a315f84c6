//! One attempt of one program at one test: run it, then check what it said.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use walkdir::WalkDir;

use super::Task;
use crate::atomic;
use crate::checker::{self, Case, Data, Ruling, Session};
use crate::error::{Blame, Error, Result};
use crate::language::{Compiler, Executable, Purpose};
use crate::problem::{Checker, JuryProgram, Limits, Spacing, Test};
use crate::sandbox::{Allowance, Blob, Cell, Cells, Facts, Invocation, Limit, Party};
use crate::text::printable;
use crate::units::Bytes;
use crate::verdict::{self, Failure, TestResult, Verdict};

/// The CPU time at which a program is stopped. Running on past the limit tells a near miss,
/// which a busy host may have caused, from a program that is plainly too slow.
fn stopping_time(limit: Duration) -> Duration {
    limit
        + (limit / 2)
            .min(Duration::from_secs(1))
            .max(limit / 4)
            .max(Duration::from_millis(50))
}

/// What is being judged.
#[derive(Clone, Copy)]
pub(crate) enum Candidate<'a> {
    Program(&'a Executable),
    /// An output that is already there.
    Output(Data<'a>),
}

/// A test to try something on. It need not be one of the problem's.
#[derive(Clone, Copy)]
pub(crate) struct Trial<'a> {
    pub compiler: &'a Compiler,
    pub task: &'a Task<'a>,
    pub test: &'a Test,
    pub input: Data<'a>,
    pub answer: Data<'a>,
    /// A folder in which to save the output or the transcript.
    pub keep: Option<&'a Path>,
}

/// The jury's programs that are at work on a test.
struct Sessions<'a> {
    interactor: Option<Session<'a>>,
    /// One for each checker that is a program.
    checkers: Vec<Session<'a>>,
}

impl<'a> Trial<'a> {
    pub fn new(compiler: &'a Compiler, task: &'a Task<'a>, test: &'a Test) -> Self {
        Self {
            compiler,
            task,
            test,
            input: task.data(&test.input),
            answer: task.answer(test),
            keep: None,
        }
    }

    /// How to read an output that a person has saved: like a test, unless every byte counts.
    pub fn saved_output<'p>(&self, path: &'p Path) -> Data<'p> {
        let is_exact = |checker: &Checker| matches!(checker, Checker::Compare(how) if how.spacing == Spacing::Exact);
        Data::file(
            path,
            self.task.problem.binary
                || self
                    .task
                    .problem
                    .checkers_of(self.test)
                    .iter()
                    .any(is_exact),
        )
    }

    /// The checker's score, if any, is not yet held against the test's group.
    pub fn attempt(&self, candidate: Candidate, cells: &mut Cells) -> TestResult {
        let mut result = TestResult::default();
        if let Err(error) = self.all_passes(candidate, cells, &mut result) {
            (result.verdict, result.message) = (Verdict::JudgeError, printable(error.to_string()));
        }
        if result.verdict == Verdict::Accepted {
            result.stderr = None;
        }
        result
    }

    /// What the reference solver prints for this input.
    pub fn reference_output(&self, cells: &mut Cells) -> Result<Blob> {
        let missing = || {
            Error::Invalid(
                "there is no answer, and no `reference` in problem.toml to supply one".to_owned(),
            )
        };
        let reference = self.task.reference.as_ref().ok_or_else(missing)?;
        let executable = reference.executable_for(
            self.compiler,
            Purpose::Submission(&self.task.problem.graders),
        )?;
        let input = self.input.seal().or_cannot("read the input")?;
        let (facts, output) = self.run(executable, &input, cells)?;
        let Some(Failure { verdict, message }) = self.failure(executable, &facts) else {
            return Ok(output);
        };
        let complaint = format!(
            "the reference solver gets {verdict}: {message}
{}",
            facts.stderr.last_lines()
        )
        .trim_end()
        .to_owned();
        // A solver that gives up by itself has most likely been handed a bad input.
        Err(if verdict == Verdict::RuntimeError {
            Error::Invalid(complaint)
        } else {
            Error::Failed(complaint)
        })
    }

    fn all_passes(
        &self,
        candidate: Candidate,
        cells: &mut Cells,
        result: &mut TestResult,
    ) -> Result<()> {
        let problem = self.task.problem;
        let mut input = self.input.seal().or_cannot("read the input")?;
        let mut sessions = self.open_sessions(&input, cells)?;
        for pass in 1.. {
            let ruling =
                match self.one_pass(candidate, &input, pass, &mut sessions, cells, result)? {
                    Ok(ruling) => ruling,
                    Err(failure) => {
                        (result.verdict, result.message) = (failure.verdict, failure.message);
                        break;
                    }
                };
            let decider = sessions.interactor.as_ref().or(sessions.checkers.first());
            let next_input = decider.map(Session::take_next_input).transpose()?.flatten();
            match next_input.filter(|_| matches!(candidate, Candidate::Program(_))) {
                Some(_) if !ruling.is_accepted => {
                    return Err(Error::Failed(
                        "the checker rejected the output, yet asked for another pass".to_owned(),
                    ));
                }
                Some(_) if pass == problem.passes => {
                    return Err(Error::Failed(format!(
                        "the checker asked for more passes than the {pass} allowed"
                    )));
                }
                Some(next) => input = next,
                None => {
                    result.verdict = if ruling.is_accepted {
                        Verdict::Accepted
                    } else {
                        Verdict::WrongAnswer
                    };
                    (result.message, result.diff, result.credit) =
                        (ruling.message, ruling.difference, ruling.credit);
                    break;
                }
            }
        }
        sessions
            .checkers
            .into_iter()
            .chain(sessions.interactor)
            .for_each(|session| session.close(cells));
        Ok(())
    }

    fn open_sessions(&self, input: &Blob, cells: &mut Cells) -> Result<Sessions<'a>> {
        let problem = self.task.problem;
        let mut open = |program: &'a JuryProgram| {
            let sizes = input
                .size()
                .and_then(|size| Ok(size + self.answer.size()?))
                .or_cannot("measure the test")?;
            // Twice, because cleaning UTF-16 can make a file longer.
            let room = sizes + sizes + problem.limits.output;
            Session::open(
                program,
                self.task.decider(program, self.compiler)?,
                problem.jury_limits,
                room,
                cells,
            )
        };
        let programs = problem
            .checkers_of(self.test)
            .iter()
            .filter_map(|checker| match checker {
                Checker::Program(program) => Some(program),
                _ => None,
            });
        Ok(Sessions {
            checkers: programs.map(&mut open).collect::<Result<_>>()?,
            interactor: problem.interactor.as_ref().map(open).transpose()?,
        })
    }

    fn one_pass(
        &self,
        candidate: Candidate,
        input: &Blob,
        pass: u32,
        sessions: &mut Sessions,
        cells: &mut Cells,
        result: &mut TestResult,
    ) -> Result<Result<Ruling, Failure>> {
        let case = Case {
            input,
            answer: self.answer,
            args: &self.test.checker_args,
        };
        let executable = match candidate {
            Candidate::Output(output) => {
                return self.check(case, output, &mut sessions.checkers).map(Ok);
            }
            Candidate::Program(executable) => executable,
        };
        let mut note = |facts: &Facts| {
            result.measure(facts);
            result.stopped = matches!(
                facts.exceeded,
                Some(Limit::Cpu | Limit::Wall | Limit::Starved)
            );
            result.stderr = Some(facts.stderr.last_lines()).filter(|text| !text.is_empty());
        };
        let Some(interactor) = &mut sessions.interactor else {
            let (facts, output) = self.run(executable, input, cells)?;
            note(&facts);
            self.save("out", pass, Data::Blob(&output))?;
            return match self.failure(executable, &facts) {
                Some(failure) => Ok(Err(failure)),
                None => self
                    .check(case, Data::Blob(&output), &mut sessions.checkers)
                    .map(Ok),
            };
        };
        let mut allowance = self.allowance(executable);
        let (conversation, ruling) = loop {
            let (mut cell, invocation) = self.enter(executable, None, cells)?;
            let party = Party {
                cell: &mut cell,
                invocation,
                allowance,
            };
            let (conversation, ruling) = interactor.interact(case, party, self.keep.is_some())?;
            cells.give_back(cell);
            // Time that the interactor spent thinking is not the submission's to answer for.
            let was_kept_waiting = conversation.submission.exceeded == Some(Limit::Wall)
                && conversation.interactor.cpu > allowance.wall / 4;
            if !was_kept_waiting || ruling.is_err() || allowance != self.allowance(executable) {
                break (conversation, ruling);
            }
            allowance.wall += self.task.problem.jury_limits.time;
        };
        note(&conversation.submission);
        self.save("transcript", pass, Data::Bytes(&conversation.transcript))?;
        let ruling = ruling?;
        if !verdict::interactor_decides(ruling.is_accepted, conversation.interactor_ended_first)
            && let Some(failure) = self.failure(executable, &conversation.submission)
        {
            return Ok(Err(failure));
        }
        if !ruling.is_accepted
            || ruling.credit.is_some()
            || self.task.problem.checkers_of(self.test).is_empty()
        {
            return Ok(Ok(ruling));
        }
        let output = interactor.output_for_checker()?;
        self.check(case, Data::Blob(&output), &mut sessions.checkers)
            .map(Ok)
    }

    fn limits(&self, executable: &Executable) -> Limits {
        executable.language().adjust(self.task.problem.limits)
    }

    fn allowance(&self, executable: &Executable) -> Allowance {
        let Limits {
            time,
            memory,
            output,
        } = self.limits(executable);
        Allowance {
            cpu: stopping_time(time),
            wall: time * 2 + Duration::from_secs(1),
            memory,
            output,
            messages: None,
        }
    }

    fn failure(&self, executable: &Executable, facts: &Facts) -> Option<Failure> {
        verdict::of_run(
            facts,
            self.limits(executable),
            &executable.language().memory_errors,
        )
    }

    /// A cell with the test's files in place, and the way to start the program in it.
    fn enter(
        &self,
        executable: &Executable,
        input: Option<&Blob>,
        cells: &mut Cells,
    ) -> Result<(Cell, Invocation)> {
        let problem = self.task.problem;
        let mut further: Vec<(PathBuf, PathBuf)> = Vec::new();
        if let Some(folder) = &self.test.files {
            for entry in WalkDir::new(folder).follow_links(true) {
                let path = entry.in_file(folder)?.into_path();
                further.extend(
                    path.strip_prefix(folder)
                        .ok()
                        .filter(|_| path.is_file())
                        .map(|name| (name.to_owned(), path.clone())),
                );
            }
        }
        let named = problem
            .named_files
            .input
            .as_deref()
            .map(Path::new)
            .zip(input.map(Data::Blob));
        let files: Vec<(&Path, Data)> = further
            .iter()
            .map(|(name, path)| (&**name, Data::Binary(path)))
            .chain(named)
            .collect();
        let size = files.iter().try_fold(Bytes(0), |sum, (_, data)| {
            data.size().map(|size| sum + size)
        });
        let cell = executable.cell(
            cells,
            problem.limits,
            size.or_cannot("measure the test's files")?,
        )?;
        files
            .iter()
            .try_for_each(|(name, data)| cell.folder().write(name, data.open()?))
            .or_cannot("hand over the test's files")?;
        let mut invocation = executable.invocation(
            &cell,
            problem.limits,
            self.test.args.iter().map(OsString::from),
        );
        invocation.output_file = problem.named_files.output.as_ref().map(OsString::from);
        Ok((cell, invocation))
    }

    /// The output is the named file if the program wrote to it, and else standard output.
    fn run(
        &self,
        executable: &Executable,
        input: &Blob,
        cells: &mut Cells,
    ) -> Result<(Facts, Blob)> {
        let (mut cell, invocation) = self.enter(executable, Some(input), cells)?;
        let (facts, mut output) = cell.feed(invocation, self.allowance(executable), input)?;
        if let Some(name) = &self.task.problem.named_files.output
            && let Some(file) = cell
                .folder()
                .read(name)
                .or_cannot("read the output file")?
                .map(Blob::from)
            && file.size().or_cannot("read the output file")? > Bytes(0)
        {
            output = file;
        }
        cells.give_back(cell);
        Ok((facts, output))
    }

    /// The first rejection; or else the acceptance that has a score, or the first.
    fn check(&self, case: Case, output: Data, sessions: &mut [Session]) -> Result<Ruling> {
        let mut sessions = sessions.iter_mut();
        let mut accepted: Option<Ruling> = None;
        for checker in self.task.problem.checkers_of(self.test) {
            let ruling = match checker {
                Checker::Compare(comparison) => checker::compare(*comparison, output, case.answer)?,
                Checker::Builtin(builtin) => {
                    checker::ask_builtin(builtin, Data::Blob(case.input), output, case.answer)?
                }
                Checker::Program(_) => sessions
                    .next()
                    .ok_or("it has no sandbox")
                    .or_cannot("run the checker")?
                    .check(case, output)?,
            };
            if !ruling.is_accepted {
                return Ok(ruling);
            } else if accepted.is_none() || ruling.credit.is_some() {
                accepted = Some(ruling);
            }
        }
        accepted.ok_or_else(|| {
            Error::Failed(
                "the problem has an interactor but no checker, so an output alone cannot be judged"
                    .to_owned(),
            )
        })
    }

    fn save(&self, ending: &str, pass: u32, data: Data) -> Result<()> {
        let Some(folder) = self.keep else {
            return Ok(());
        };
        let pass = if pass > 1 {
            format!(".pass{pass}")
        } else {
            String::new()
        };
        let name: PathBuf = self
            .test
            .name
            .split('/')
            .filter(|part| !["", ".", ".."].contains(part))
            .collect();
        let path = folder.join(format!("{}{pass}.{ending}", name.display()));
        data.open()
            .and_then(|content| atomic::replace(&path, content))
            .or_cannot(format_args!("save {}", path.display()))
    }
}
