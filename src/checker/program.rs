//! Runs a jury's checker or interactor in a sandbox of its own.

use std::ffi::OsString;
use std::io;
use std::os::fd::AsFd;

use super::protocol::{self, Feedback, Reply};
use super::{Data, Ruling};
use crate::error::{Blame, Error, Result};
use crate::language::{Executable, reports_a_crash};
use crate::problem::{JuryProgram, Limits, Pipes, Protocol};
use crate::sandbox::{
    Allowance, Blob, Cell, Cells, Conversation, Exit, Facts, NamedPipes, Party, Sink, Streams,
    converse,
};
use crate::units::Bytes;

const INPUT: &str = "input.txt";
const OUTPUT: &str = "output.txt";
const ANSWER: &str = "answer.txt";
const FEEDBACK: &str = "feedback/";
const LONGEST_REPLY: Bytes = Bytes::kib(16);

/// A test, as the jury's programs get it.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    /// Sealed.
    pub input: &'a Blob,
    pub answer: Data<'a>,
    pub args: &'a [String],
}

/// One program's work on one test. Its folder lasts over all the passes.
pub(crate) struct Session<'a> {
    program: &'a JuryProgram,
    executable: &'a Executable,
    limits: Limits,
    cell: Cell,
    /// Those of a CMS manager.
    pub pipes: Option<NamedPipes>,
    /// What a manager has printed for the checker.
    printed: Option<Blob>,
}

impl<'a> Session<'a> {
    pub fn open(
        program: &'a JuryProgram,
        executable: &'a Executable,
        limits: Limits,
        room: Bytes,
        pipes: Option<NamedPipes>,
        cells: &mut Cells,
    ) -> Result<Self> {
        let own = pipes
            .as_ref()
            .map_or(&[][..], |pipes| pipes.of_manager.as_flattened());
        Ok(Self {
            program,
            executable,
            limits,
            cell: executable.cell_with_pipes(cells, limits, room, own)?,
            pipes,
            printed: None,
        })
    }

    pub fn close(self, cells: &mut Cells) {
        cells.give_back(self.cell);
    }

    pub fn allowance(&self) -> Allowance {
        self.executable.jury_allowance(self.limits)
    }

    fn place(&self, case: Case, output: Option<Data>) -> Result<()> {
        let files = [
            (INPUT, Some(Data::Blob(case.input))),
            (ANSWER, Some(case.answer)),
            (OUTPUT, output),
        ];
        let folder = self.cell.folder();
        let mut present = files
            .into_iter()
            .filter_map(|(name, data)| Some((name, data?)));
        let placed = present.try_for_each(|(name, data)| folder.write(name, data.open()?));
        placed
            .and_then(|()| folder.make_folder(FEEDBACK))
            .or_cannot("hand the test to the jury's program")
    }

    /// The protocol's own arguments, as full paths, and the test's.
    fn arguments(&self, files: &[&str], case: Case) -> Vec<OsString> {
        let paths = files
            .iter()
            .map(|file| self.cell.working_folder().join(file).into());
        paths.chain(case.args.iter().map(OsString::from)).collect()
    }

    pub fn check(&mut self, case: Case, output: Data) -> Result<Ruling> {
        let (files, stdin) = match self.program.protocol {
            Protocol::Kattis => ([INPUT, ANSWER, FEEDBACK], Some(output)),
            Protocol::Cms => ([INPUT, ANSWER, OUTPUT], None),
            Protocol::Testlib | Protocol::Dmoj | Protocol::Coci | Protocol::Sinol => {
                ([INPUT, OUTPUT, ANSWER], None)
            }
        };
        self.place(case, stdin.is_none().then_some(output))?;
        let stdin = stdin
            .unwrap_or(Data::Bytes(&[]))
            .seal()
            .or_cannot("hand the output to the checker")?;
        let mut invocation =
            self.executable
                .invocation(&self.cell, self.limits, self.arguments(&files, case));
        if self.program.protocol == Protocol::Sinol {
            // For any other user, oi.h first runs the checker's own tests in new processes.
            invocation.environment.push("USER=oioioiworker".into());
        }
        let allowance = self.allowance();
        let (facts, stdout) = self.cell.feed(invocation, allowance, &stdin)?;
        self.ruling("checker", &facts, allowance, Some(&stdout))
    }

    /// The outer error is the host's; the inner one is the interactor's. Only a manager talks to
    /// more than one process, which may have its pipes as arguments.
    pub fn interact(
        &mut self,
        case: Case,
        mut processes: Vec<Party>,
        pipes: Pipes,
        recorded: bool,
    ) -> Result<(Conversation, Result<Ruling>)> {
        self.place(case, None)?;
        let protocol = self.program.protocol;
        let files: &[&str] = match protocol {
            Protocol::Kattis => &[INPUT, ANSWER, FEEDBACK],
            Protocol::Testlib => &[INPUT, OUTPUT, ANSWER],
            Protocol::Dmoj | Protocol::Coci => &[INPUT, ANSWER],
            Protocol::Cms | Protocol::Sinol => &[],
        };
        let arguments = self
            .cell
            .spec()
            .pipes()
            .into_iter()
            .chain(self.arguments(files, case));
        let invocation = self
            .executable
            .invocation(&self.cell, self.limits, arguments);
        // It must outlast a submission that takes all the time it can.
        let longest = processes
            .iter()
            .map(|process| process.allowance.wall + process.allowance.most_stall());
        let allowance = Allowance {
            listening: longest.sum(),
            ..self.allowance()
        };
        let interactor = Party {
            cell: &mut self.cell,
            invocation,
            allowance,
        };
        if let Some(named) = &self.pipes {
            let (stdin, stdout) = case
                .input
                .stream()
                .and_then(|stdin| Ok((stdin, Sink::new()?)))
                .or_cannot("make the manager's streams")?;
            let streams = Streams {
                stdin: stdin.as_fd(),
                stdout: Some(stdout.stream.as_fd()),
                stderr: None,
            };
            let conversation =
                named.converse(processes, interactor, streams, !pipes.are_arguments)?;
            let facts = &conversation.interactor;
            let ruling = if facts.exit == Exit::Signal(libc::SIGPIPE)
                || !facts.succeeded() && facts.stderr.text().contains("Broken pipe")
            {
                Ok(Ruling::wrong(
                    "it stopped listening before the manager was done",
                ))
            } else if self.program.prints_an_output
                && facts.succeeded()
                && !self.executable.was_hindered(facts)
            {
                self.printed = Some(stdout.finish());
                Ok(Ruling {
                    is_accepted: true,
                    ..Ruling::default()
                })
            } else {
                self.ruling("interactor", facts, allowance, Some(&stdout.finish()))
            };
            return Ok((conversation, ruling));
        }
        let submission = processes
            .pop()
            .ok_or("there is none")
            .or_cannot("start the submission")?;
        let is_decisive = |facts: &Facts| match protocol {
            Protocol::Kattis => facts.exit != Exit::Code(42),
            _ => matches!(facts.exit, Exit::Code(1..=4) | Exit::Signal(_)),
        };
        let conversation = converse(submission, interactor, recorded, is_decisive)?;
        let ruling = self.ruling("interactor", &conversation.interactor, allowance, None);
        Ok((conversation, ruling))
    }

    fn file(&self, name: &str) -> Result<Option<Blob>> {
        Ok(self
            .cell
            .folder()
            .read(name)
            .or_cannot(format_args!("read {name}"))?
            .map(Blob::from))
    }

    /// What a manager or a testlib interactor has left for the checker.
    pub fn output_for_checker(&mut self) -> Result<Blob> {
        if let Some(printed) = self.printed.take() {
            return Ok(printed);
        }
        self.file(OUTPUT)?.map_or_else(
            || Blob::sealed(io::empty()).or_cannot("make an empty output"),
            Ok,
        )
    }

    /// The input for another pass, if the program has asked for one.
    pub fn take_next_input(&self) -> Result<Option<Blob>> {
        let name = format!("{FEEDBACK}nextpass.in");
        let Some(file) = self.file(&name)? else {
            return Ok(None);
        };
        let taken = Data::Blob(&file)
            .seal()
            .and_then(|sealed| self.cell.folder().remove(&name).map(|()| sealed));
        taken.map(Some).or_cannot("take the next pass's input")
    }

    fn ruling(
        &self,
        role: &str,
        facts: &Facts,
        allowance: Allowance,
        stdout: Option<&Blob>,
    ) -> Result<Ruling> {
        let failure = |how: String| Error::Failed(format!("the {role} {how}"));
        let (Exit::Code(code), None, false) = (
            facts.exit,
            facts.exceeded,
            self.executable.was_hindered(facts),
        ) else {
            return Err(failure(self.executable.ending(facts, allowance)));
        };
        let start = |blob: Option<&Blob>| {
            blob.map(|blob| blob.start(LONGEST_REPLY))
                .transpose()
                .or_cannot("read the jury's reply")
        };
        let feedback = |name: &str| start(self.file(&format!("{FEEDBACK}{name}"))?.as_ref());
        // The common validator library opens these files before it knows its verdict.
        let counts =
            |text: &Vec<u8>| code == 42 || !text.is_empty() && !self.program.may_score_rejections;
        let feedback = match self.program.protocol {
            Protocol::Kattis => Feedback {
                message: feedback("judgemessage.txt")?
                    .filter(|text| !text.is_empty())
                    .or(feedback("teammessage.txt")?),
                score: feedback("score.txt")?.filter(counts),
                multiplier: feedback("score_multiplier.txt")?.filter(counts),
            },
            _ => Feedback::default(),
        };
        // In most languages a checker that crashes exits with 1 or 2, which must not pass for a rejection.
        if code != 0 && self.program.protocol != Protocol::Kattis && reports_a_crash(facts) {
            return Err(failure(self.executable.ending(facts, allowance)));
        }
        let stderr = if self.program.protocol == Protocol::Cms {
            facts.stderr.head().to_vec()
        } else {
            facts.stderr.end(LONGEST_REPLY.0 as usize)
        };
        let reply = Reply {
            code,
            stdout: &start(stdout)?.unwrap_or_default(),
            stderr: &stderr,
            feedback,
            passes_zero: self.program.passes_zero,
        };
        protocol::interpret(self.program.protocol, self.program.points, &reply)
            .map_err(failure)?
            .ok_or_else(|| failure(self.executable.ending(facts, allowance)))
    }
}
