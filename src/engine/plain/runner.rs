//! Does plain runs. It keeps the last programs built, so that their sandboxes stay warm.

use std::ffi::OsString;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use walkdir::WalkDir;

use super::{
    Ending, FILES_BOUNDS, MOST_RUNS, PlainProgram, PlainResult, PlainRun, is_as_expected, scripts,
};
use crate::base64_text::Base64;
use crate::engine::{Engine, Kept, Renewing, SHELF_LIFE};
use crate::error::{Blame, Error, Result};
use crate::hash::Digest;
use crate::language::{Built, Executable, LOCALE_FOLDER, Purpose, states_a_level};
use crate::problem::{self, Limits, Program, Source};
use crate::sandbox::{Allowance, Blob, Cells, Exit, Facts, Sink, Streams};
use crate::units::Bytes;
use crate::verdict::{self, Verdict};
use crate::{paths, scratch};

const MOST_PROGRAMS: usize = 32;

struct Prepared {
    built: Built,
    unpacked: Option<TempDir>,
    since: Instant,
}

pub(crate) struct Runner {
    pub toolchains: Renewing,
    programs: Kept<Digest, Prepared>,
}

impl Runner {
    pub fn new(engine: &Engine) -> Self {
        Self {
            toolchains: Renewing::new(engine.compiler.renewed()),
            programs: Kept::new(MOST_PROGRAMS),
        }
    }

    /// For a worker to call, with its cells.
    pub fn run(&self, order: &PlainRun, cells: &mut Cells) -> PlainResult {
        let key = Digest::of(&order.program);
        let mut outcome = || {
            let is_fresh = |prepared: &Prepared| prepared.since.elapsed() < SHELF_LIFE;
            let prepared = self
                .programs
                .get(&key, is_fresh, || self.prepare(&order.program))?;
            match &prepared.built {
                Built::Ready(executable) => repeat(order, executable, &prepared, cells),
                Built::Rejected { message, .. } => Ok(PlainResult {
                    verdict: Verdict::CompileError,
                    compiler_output: message.clone(),
                    ..PlainResult::default()
                }),
            }
        };
        outcome().unwrap_or_else(|error| {
            self.programs.forget(&key);
            PlainResult::failure(&error)
        })
    }

    fn prepare(&self, program: &PlainProgram) -> Result<Prepared> {
        let (folder, compiler) = (scratch::folder()?, self.toolchains.compiler());
        compiler.toolchain(&program.language)?;
        let mut unpacked = None;
        let mut build = || {
            if let Some(zip) = &program.files {
                FILES_BOUNDS.check(&zip.0).map_err(Error::Unfit)?;
                let path = folder.path().join("files.zip");
                std::fs::write(&path, &zip.0).or_cannot("store the files")?;
                unpacked = Some(problem::unpack(&path)?);
            }
            let files = unpacked
                .as_ref()
                .map(|files: &TempDir| files.path().to_owned());
            let source = match &program.source {
                Some((name, _)) if !paths::is_plain_name(name) => {
                    return Err(Error::Unfit(
                        "the source needs a plain file name".to_owned(),
                    ));
                }
                Some((name, content)) => {
                    let path = folder.path().join(name);
                    std::fs::write(&path, &content.0).or_cannot("store the source")?;
                    let has_any = |files: &PathBuf| {
                        paths::walk(WalkDir::new(files))
                            .flatten()
                            .any(|entry| entry.path().is_file())
                    };
                    Source {
                        companions: Vec::from_iter(files.filter(has_any)),
                        ..Source::at(path)
                    }
                }
                None => {
                    let files = files.ok_or(Error::Unfit("there is no program".to_owned()))?;
                    scripts::use_our_tools(&files)?;
                    Source::at(files)
                }
            };
            let build_with = |flags| {
                let source = Source {
                    language: Some(program.language.clone()),
                    flags,
                    ..source.clone()
                };
                compiler.build(&compiler.prepare(&Program::Source(source), Purpose::Plain)?)
            };
            if states_a_level(&program.flags) {
                return build_with(program.flags.clone());
            }
            // The warning decides the level, so the caller's flags must not hide it.
            let mut warning_flags = program.flags.clone();
            warning_flags.retain(|flag| !["-w", "-Wno-return-type"].contains(&&**flag));
            match build_with(warning_flags.clone())? {
                // Judge0 does not optimise, so such a program works there.
                Built::Ready(executable) if executable.is_unsafe_to_optimise() => {
                    let hiding = program
                        .flags
                        .iter()
                        .filter(|flag| !warning_flags.contains(flag));
                    let flags = executable.flags.iter().chain(hiding).cloned();
                    build_with(flags.chain(["-O0".to_owned()]).collect())
                }
                _ if warning_flags != program.flags => build_with(program.flags.clone()),
                built => Ok(built),
            }
        };
        let built = match build() {
            Err(Error::Invalid(fault) | Error::Unfit(fault)) => Built::Rejected {
                message: scratch::without_folders(&fault),
                flags: Vec::new(),
            },
            other => other?,
        };
        Ok(Prepared {
            built,
            unpacked,
            since: Instant::now(),
        })
    }
}

fn repeat(
    order: &PlainRun,
    executable: &Executable,
    prepared: &Prepared,
    cells: &mut Cells,
) -> Result<PlainResult> {
    let input = order.input.as_ref().map_or(&[][..], |input| &input.0);
    let input = Blob::sealed(input).or_cannot("read the input")?;
    let files = match order.program.source {
        Some(_) => prepared.unpacked.as_ref().map(TempDir::path),
        None => executable.folder(),
    };
    let mut result = PlainResult {
        compiler_output: executable.warnings.clone(),
        ..PlainResult::default()
    };
    let mut all = Vec::new();
    while all.len() < order.runs.clamp(1, MOST_RUNS) as usize
        && (all.is_empty() || result.verdict == Verdict::Accepted)
    {
        let (facts, stdout, stderr) = once(order, executable, files, &input, cells)?;
        let limits = executable.language().adjust(limits_of(order));
        let is_wrong = || {
            order
                .expected
                .as_ref()
                .is_some_and(|expected| !is_as_expected(&stdout.0, &expected.0))
        };
        (result.verdict, result.message) =
            match verdict::of_run(&facts, limits, executable.language()) {
                // Only the kernel's refusal is a failure to start; a runtime's has its own words.
                Some(failure)
                    if failure.verdict == Verdict::CompileError && facts.unfit.is_none() =>
                {
                    (Verdict::RuntimeError, failure.message)
                }
                Some(failure) => (failure.verdict, failure.message),
                None if is_wrong() => (Verdict::WrongAnswer, String::new()),
                None => (Verdict::Accepted, String::new()),
            };
        if result.verdict != Verdict::Accepted {
            result.hindrance = executable.hindrance(&facts).map(str::to_owned);
        }
        all.push([
            facts.cpu.as_secs_f64() * 1e3,
            facts.wall.as_secs_f64() * 1e3,
            facts.memory.as_kib() as f64,
        ]);
        let [cpu_ms, wall_ms, memory_kib] = [0, 1, 2]
            .map(|figure| all.iter().map(|run| run[figure]).sum::<f64>() / all.len() as f64);
        let (exit_code, signal) = match facts.exit {
            Exit::Code(code) => (Some(code), None),
            Exit::Signal(signal) => (None, Some(signal)),
        };
        result.ran = Some(Ending {
            stdout,
            stderr,
            exit_code,
            signal,
            cpu_ms,
            wall_ms,
            memory_kib: memory_kib as u64,
        });
    }
    Ok(result)
}

fn limits_of(order: &PlainRun) -> Limits {
    Limits {
        time: Duration::from_millis(order.cpu_ms.into()),
        memory: Bytes::kib(order.memory_kib.into()),
        output: Bytes::kib(order.output_kib.into()),
    }
}

/// The facts, standard output and standard error.
fn once(
    order: &PlainRun,
    executable: &Executable,
    files: Option<&Path>,
    input: &Blob,
    cells: &mut Cells,
) -> Result<(Facts, Base64, Base64)> {
    let found = files.into_iter().flat_map(|folder| {
        let entries = WalkDir::new(folder)
            .min_depth(1)
            .follow_links(true)
            .into_iter()
            .filter_entry(|entry| entry.depth() > 1 || entry.file_name() != LOCALE_FOLDER)
            .flatten();
        entries.map(move |entry| (paths::within(&entry, folder).to_owned(), entry))
    });
    let found = Vec::from_iter(found);
    let size = found
        .iter()
        .flat_map(|(_, entry)| entry.metadata())
        .map(|file| file.len().next_multiple_of(4096))
        .sum();
    let mut cell = executable.cell(cells, limits_of(order), Bytes(size))?;
    for (name, entry) in &found {
        if entry.file_type().is_dir() {
            cell.folder().make_folder(name)
        } else {
            std::fs::File::open(entry.path()).and_then(|file| cell.folder().write(name, file))
        }
        .or_cannot("hand over the files")?;
    }
    let mut invocation = executable.invocation(
        &cell,
        limits_of(order),
        order.args.iter().map(OsString::from),
    );
    invocation.may_be_unfit = executable.is_started_directly();
    invocation.most_tasks = Some(order.tasks as usize);
    // A runtime is told of its stack by the language's own flags.
    invocation.stack = order
        .stack_kib
        .filter(|_| executable.is_started_directly())
        .map(|kib| Bytes::kib(kib.into()));
    let Limits {
        time,
        memory,
        output,
    } = executable.language().adjust(limits_of(order));
    let allowance = Allowance {
        cpu: time + Duration::from_millis(order.extra_cpu_ms.into()),
        wall: Duration::from_millis(order.wall_ms.into()),
        listening: Duration::ZERO,
        memory,
        output,
        messages: None,
    };
    let sink = || Sink::new().or_cannot("make room for the output");
    let (stdin, stdout, stderr) = (
        input.stream().or_cannot("open the input")?,
        sink()?,
        sink()?,
    );
    let errors = if order.merges_stderr {
        &stdout
    } else {
        &stderr
    };
    let streams = Streams {
        stdin: stdin.as_fd(),
        stdout: Some(stdout.stream.as_fd()),
        stderr: Some(errors.stream.as_fd()),
    };
    let mut facts = cell.run(invocation, allowance, streams)?;
    cells.give_back(cell);
    let read = |sink: Sink| {
        let mut bytes = sink.finish().start(output).or_cannot("read the output")?;
        // Text that the limit has cut stays text.
        if let Err(cut) = str::from_utf8(&bytes)
            && cut.error_len().is_none()
            && bytes.len() as u64 == output.0
        {
            bytes.truncate(cut.valid_up_to());
        }
        Ok::<_, Error>(Base64(bytes))
    };
    let (stdout, stderr) = (read(stdout)?, read(stderr)?);
    facts.stderr.push(if order.merges_stderr {
        &stdout.0
    } else {
        &stderr.0
    });
    Ok((facts, stdout, stderr))
}
