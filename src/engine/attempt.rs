//! One attempt of one program at one test: run it, then check what it said.

use std::path::{Path, PathBuf};

use super::execution::Execution;
use super::remarks::{self, Printed};
use super::{Detail, Task};
use crate::atomic;
use crate::checker::{self, Case, Credit, Data, Ruling, Session};
use crate::error::{Blame, Error, Result};
use crate::language::{Compiler, Executable};
use crate::problem::{Checker, JuryProgram, Protocol, Spacing, Test};
use crate::sandbox::{Blob, Cells, Facts, Limit, NamedPipes};
use crate::text::{excerpt, printable};
use crate::units::Bytes;
use crate::verdict::{self, Failure, TestResult, Verdict};

const SHOWN_FILE_NAME: usize = 40;
pub(crate) const UNCHECKED: &str = "not checked: there is no answer to hold it against";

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
    pub task: &'a Task,
    pub test: &'a Test,
    pub input: Data<'a>,
    pub answer: Data<'a>,
    /// A folder in which to save the output or the transcript.
    pub keep: Option<&'a Path>,
    pub detail: Detail,
}

/// The jury's programs that are at work on a test.
struct Sessions<'a> {
    interactor: Option<Session<'a>>,
    /// One for each checker that is a program.
    checkers: Vec<Session<'a>>,
}

impl<'a> Trial<'a> {
    pub fn new(compiler: &'a Compiler, task: &'a Task, test: &'a Test) -> Self {
        Self {
            compiler,
            task,
            test,
            input: task.input(test),
            answer: task.answer(test),
            keep: None,
            detail: Detail::Nothing,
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
        let outcome = self.all_passes(candidate, cells, &mut result);
        let is_starved = outcome.is_ok() && result.stopped;
        if let Err(error) = outcome {
            (result.verdict, result.message) = (Verdict::JudgeError, printable(error.to_string()));
        }
        let may_go_by_the_clock =
            matches!(candidate, Candidate::Program(program) if program.may_read_a_clock);
        result.disturbed &= match result.verdict {
            Verdict::Accepted => !matches!(result.credit, None | Some(Credit::Fraction(1.0))),
            Verdict::WrongAnswer | Verdict::RuntimeError => true,
            Verdict::TimeLimit => !result.stopped,
            Verdict::JudgeError => is_starved,
            _ => false,
        };
        // Waiting for a core adds nothing to CPU time.
        result.is_in_doubt = result.disturbed
            && result.verdict != Verdict::TimeLimit
            && (is_starved || may_go_by_the_clock);
        if result.verdict == Verdict::Accepted && self.detail != Detail::Everything {
            (result.stderr, result.output) = (None, None);
        } else if self.detail == Detail::Failures {
            result.input = self.shown(self.input);
            result.output.take_if(|_| result.diff.is_some());
        } else if self.detail == Detail::Samples && self.task.problem.has_one_output() {
            result.input = self.shown(self.input);
        }
        if matches!(result.verdict, Verdict::Accepted | Verdict::JudgeError) {
            result.remarks.clear();
        } else {
            result.command = self.test.command_line();
        }
        result.input.take_if(|_| self.test.has_no_input);
        result
    }

    fn shown(&self, data: Data) -> Option<String> {
        match self.detail {
            Detail::Nothing => None,
            Detail::Failures => data.shown(8, Bytes(400)).ok(),
            Detail::Samples if self.test.sample => data.shown(50, Bytes::kib(4)).ok(),
            Detail::Samples => None,
            Detail::Everything => data.shown(usize::MAX, Bytes::mib(1)).ok(),
        }
    }

    /// Whether a conversation is written down.
    pub(super) fn is_recorded(&self) -> bool {
        self.keep.is_some()
            || self.detail == Detail::Everything
            || self.detail == Detail::Samples && self.test.sample
    }

    fn all_passes(
        &self,
        candidate: Candidate,
        cells: &mut Cells,
        result: &mut TestResult,
    ) -> Result<()> {
        let problem = &*self.task.problem;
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
        let checkers = self.task.problem.checkers_of(self.test).iter();
        let checkers = checkers.filter_map(|checker| match checker {
            Checker::Program(program) => Some(self.open(program, input, None, cells)),
            _ => None,
        });
        Ok(Sessions {
            checkers: checkers.collect::<Result<_>>()?,
            interactor: self.open_interactor(input, cells)?,
        })
    }

    pub(super) fn open_interactor(
        &self,
        input: &Blob,
        cells: &mut Cells,
    ) -> Result<Option<Session<'a>>> {
        let problem = &*self.task.problem;
        let interactor = problem.interactor.as_ref().map(|program| {
            let pipes = (program.protocol == Protocol::Cms)
                .then(|| NamedPipes::new(problem.pipes.processes, self.is_recorded()));
            self.open(program, input, pipes.transpose()?, cells)
        });
        interactor.transpose()
    }

    fn open(
        &self,
        program: &'a JuryProgram,
        input: &Blob,
        pipes: Option<NamedPipes>,
        cells: &mut Cells,
    ) -> Result<Session<'a>> {
        let sizes = input
            .size()
            .and_then(|size| Ok(size + self.answer.size()?))
            .or_cannot("measure the test")?;
        // Twice, because cleaning UTF-16 can make a file longer.
        let room = sizes + sizes + self.task.limits.output;
        Session::open(
            program,
            self.task
                .decider(Some(&program.source))?
                .executable(self.compiler)?,
            self.task.problem.jury_limits,
            room,
            pipes,
            cells,
        )
    }

    pub(super) fn case<'c>(&'c self, input: &'c Blob) -> Case<'c> {
        Case {
            input,
            answer: self.answer,
            args: &self.test.checker_args,
        }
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
        let case = self.case(input);
        let executable = match candidate {
            Candidate::Output(output) => {
                return self.check(case, output, &mut sessions.checkers).map(Ok);
            }
            Candidate::Program(executable) => executable,
        };
        let mut note = |facts: &Facts| {
            result.measure(facts);
            result.disturbed |= facts.exceeded == Some(Limit::Starved)
                || verdict::was_held_up(facts, self.limits(executable).time);
            result.stopped = matches!(
                facts.exceeded,
                Some(Limit::Cpu | Limit::Wall | Limit::Starved)
            );
            result.stderr = Some(executable.words(facts)).filter(|text| !text.is_empty());
            result.place = executable.place_of_crash(facts);
        };
        if self.test.case.is_some() {
            let run = self.run_case(executable, cells)?;
            note(&run.facts);
            self.save("out", pass, Data::Blob(&run.output))?;
            result.output = self
                .shown(Data::Blob(&run.output))
                .filter(|text| !text.is_empty());
            result.remarks = remarks::on_failure(executable, &run.facts, Printed::Unjudged);
            return Ok(self.rule_on_case(&run, executable));
        }
        let Some(interactor) = &mut sessions.interactor else {
            let named = &self.task.problem.named_files;
            let Execution {
                facts,
                output,
                wrote_instead,
                lacks_its_file,
                wrong_file,
            } = self.run(executable, input, named.required, cells)?;
            let about_files =
                |lacks_output| remarks::on_named_files(named, executable, lacks_output);
            note(&facts);
            self.save("out", pass, Data::Blob(&output))?;
            result.output = self.shown(Data::Blob(&output));
            let wrong = || Printed::Wrong {
                output: Data::Blob(&output),
                answer: self.answer,
                search: self.task.problem.search(),
            };
            if let Some(failure) = self.failure(executable, &facts) {
                let is_worth_checking = remarks::may_have_finished(&facts)
                    && matches!(failure.verdict, Verdict::RuntimeError | Verdict::TimeLimit)
                    && self.task.problem.passes == 1
                    && self.task.problem.exit_of(self.test).allows(0)
                    && !matches!(
                        self.task.problem.checkers_of(self.test),
                        [Checker::Absent | Checker::AnyOutput]
                    )
                    && output.size().is_ok_and(|size| size.0 > 0);
                // The checker may well fail on half an output, and that is no judge error.
                let ruling = is_worth_checking
                    .then(|| self.check(case, Data::Blob(&output), &mut sessions.checkers));
                let printed = match ruling {
                    Some(Ok(Ruling {
                        is_accepted: true,
                        credit: None | Some(Credit::Fraction(1.0)),
                        ..
                    })) => Printed::Right,
                    Some(Ok(_)) => wrong(),
                    _ => Printed::Unjudged,
                };
                result.remarks = remarks::on_failure(executable, &facts, printed);
                // It may have failed before it came to open the output file.
                result.remarks.extend(about_files(false));
                return Ok(Err(failure));
            }
            if matches!(self.task.problem.checkers[..], [Checker::AnyOutput])
                && self.test.checker.is_none()
                && let Some(failure) = executable.unnoticed_failure(&facts)?
            {
                return Ok(Ok(Ruling::wrong(failure)));
            }
            let mut ruling = match lacks_its_file {
                true => Ruling::wrong("there is no output file"),
                false => self.check(case, Data::Blob(&output), &mut sessions.checkers)?,
            };
            if !ruling.is_accepted {
                result.remarks = remarks::on_failure(executable, &facts, wrong());
                result.remarks.extend(about_files(lacks_its_file));
            }
            if let Some(file) = wrote_instead.filter(|_| !ruling.is_accepted) {
                let file = excerpt(file.as_os_str().as_encoded_bytes(), SHOWN_FILE_NAME);
                ruling.message = format!(
                    "it printed nothing, and the file {file} is not read unless the problem's `io` names it: {}",
                    ruling.message
                );
            }
            return Ok(Ok(wrong_file
                .filter(|_| ruling.is_accepted)
                .unwrap_or(ruling)));
        };
        let (conversation, ruling) = self.converse(executable, interactor, case, cells)?;
        note(&conversation.submission);
        self.save("transcript", pass, Data::Bytes(&conversation.transcript))?;
        result.output = self
            .shown(Data::Bytes(&conversation.transcript))
            .filter(|_| self.is_recorded());
        result.remarks =
            remarks::on_failure(executable, &conversation.submission, Printed::Unjudged);
        if let Some(failure) = self.failure_in(&conversation, &ruling, executable) {
            return Ok(Err(failure));
        }
        let ruling = ruling?;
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

    /// The first rejection; or else the acceptance that has a score, or the first.
    fn check(&self, case: Case, output: Data, sessions: &mut [Session]) -> Result<Ruling> {
        let mut sessions = sessions.iter_mut();
        let mut accepted: Option<Ruling> = None;
        for checker in self.task.problem.checkers_of(self.test) {
            let ruling = match checker {
                Checker::Compare(comparison) => checker::compare(*comparison, output, case.answer)?,
                Checker::Search(search) => checker::search(search, output, case.answer)?,
                Checker::AnyOutput => Ruling {
                    is_accepted: true,
                    ..Ruling::default()
                },
                Checker::Absent => Ruling {
                    is_accepted: true,
                    ..Ruling::wrong(UNCHECKED)
                },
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
