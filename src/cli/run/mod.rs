//! `judge run`.

mod hints;
mod keep;
mod own_input;
mod watch;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use tempfile::TempDir;
use walkdir::WalkDir;

use super::Status;
use super::args::{Format, ProblemPath, Shared};
use super::output::{note, print};
use super::prebuild;
use crate::engine::{Detail, Engine, Event, Job, Policy, Skip, Task, lock};
use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::language::has_known_ending;
use crate::paths;
use crate::problem::{Problem, Program, is_archive};
use crate::report::{Command, Progress, Report, gradescope, terminal, writable};
use crate::verdict::{SubmissionResult, Verdict};

/// Judge submissions, or with none the problem's reference solver
#[derive(Args)]
#[command(
    after_help = "Examples:\n  judge run akcija sol.cpp\n  judge run akcija sol.cpp --test 'sample/*' --debug --watch\n  judge run akcija sol.cpp --input mine.in\n  judge run package.zip a.py b.java --format json"
)]
pub(super) struct Run {
    #[command(flatten)]
    problem: ProblemPath,
    /// Source files, folders or zips of sources, or ready executables
    #[arg(value_name = "SUBMISSION")]
    submissions: Vec<PathBuf>,
    /// Save each test's output, or transcript, in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Run on this input instead of the tests, and show the output; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "test")]
    input: Option<PathBuf>,
    /// Build with sanitizers and assertions, to find the line of a crash or an overflow
    #[arg(long)]
    debug: bool,
    /// Also write the one submission's result as Gradescope's results.json
    #[arg(long, value_name = "FILE", conflicts_with = "input", value_parser = PathBufValueParser::new().try_map(writable))]
    gradescope: Option<PathBuf>,
    /// Judge again whenever a submission is saved
    #[arg(long, requires = "submissions")]
    watch: bool,
    /// Makes this one round of --watch, which keeps the failed tests in this file
    #[arg(long, hide = true)]
    watched: Option<PathBuf>,
}

/// Prints each submission as soon as all before it are printed.
#[derive(Default)]
struct InOrder {
    printed: usize,
    waiting: BTreeMap<usize, String>,
    failure: Option<Error>,
}

impl InOrder {
    fn add(&mut self, index: usize, text: String) {
        self.waiting.insert(
            index,
            if index == 0 {
                text
            } else {
                format!("\n{text}")
            },
        );
        while let Some(text) = self.waiting.remove(&self.printed) {
            self.printed += 1;
            self.failure = self.failure.take().or(print(text).err());
        }
    }
}

impl Run {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        if self.watch && self.watched.is_none() {
            return watch::forever(&self.problem.path, &self.submissions, self.input.as_deref());
        }
        self.watched.iter().for_each(|_| watch::follow_watcher());
        if self.gradescope.is_some() && self.submissions.len() > 1 {
            let fault = "--gradescope takes one submission; give the folder that holds its files";
            return Err(Error::Invalid(fault.to_owned()));
        }
        let apart = self
            .submissions
            .iter()
            .chain(&self.input)
            .chain(&self.gradescope);
        let apart = Vec::from_iter(apart.cloned());
        // Trying the sandbox takes about as long as loading. The engine reports any failure of it.
        let (settings, mut problem) = std::thread::scope(|scope| {
            scope.spawn(|| crate::sandbox::choose_isolation(shared.isolation));
            self.problem.open_without(shared, &apart)
        })?;
        if self.input.is_none() {
            problem.require_tests_among(&shared.selection(&problem)?)?;
        }
        self.keep
            .iter()
            .try_for_each(|folder| keep::prepare(folder, &problem))?;
        let mut staging = Vec::new();
        let programs = self.programs(shared, &problem, &mut staging)?;
        let paths: Vec<&Path> = self.submissions.iter().map(PathBuf::as_path).collect();
        let engine = shared.engine(&settings, &[&problem], &paths)?;
        let _aids = prebuild::afterwards(&engine, &settings);
        let input = self.input.as_deref().map(own_input::read).transpose()?;
        let progress = Progress::new();
        if input.is_none() || problem.derived_time_limit.is_some() {
            shared.complete(&engine, &mut problem, &progress)?;
        }
        if let Some(input) = input {
            progress.aside(|| own_input::replace_tests(input, &engine, &mut problem))?;
        }
        if self.debug {
            problem.turn_to_debugging();
        }
        let task = shared.task(problem)?;
        let jobs = self.jobs(&task, &programs);
        if let Err(error) = jobs.iter().try_for_each(|job| engine.admit(job)) {
            return self.refuse(error, &jobs, &engine);
        }
        task.build_deciders(&engine.compiler)?;
        if let Some(failed) = self
            .watched
            .as_deref()
            .and_then(|record| watch::failed_before(record, &task))
            .filter(|_| shared.format == Format::Text)
        {
            progress.aside(|| note("first the tests that failed last time"));
            self.judge(
                &engine,
                &self.jobs(&failed.into(), &programs),
                shared,
                &progress,
            )?;
            progress.aside(|| note("now all the tests"));
        }
        let results = self.judge(&engine, &jobs, shared, &progress);
        drop(progress);
        self.conclude(
            Report::new(Command::Run, engine.isolation(), results?),
            &task.problem,
            shared,
        )
    }

    /// Fails with `error`. On Gradescope it is a student who chose the files, and who must be told.
    fn refuse(&self, error: Error, jobs: &[Job], engine: &Engine) -> Result<Status> {
        let (Some(path), [job], [upload]) = (&self.gradescope, jobs, &self.submissions[..]) else {
            return Err(error.into_invalid());
        };
        let mut files = paths::walk(WalkDir::new(upload)).flatten();
        let has_source =
            files.any(|file| has_known_ending(file.path(), engine.compiler.languages()));
        let reason = match has_source || job.task.problem.output_only || is_archive(upload) {
            true => error.clone(),
            false => {
                Error::Unfit("there is no source file in it, such as a .py, .java or .c; an archive among the files is not opened".to_owned())
            }
        };
        gradescope::write(&job.refused(&reason), &job.task.problem, path)?;
        Err(error.into_invalid())
    }

    /// Each with its label.
    fn programs(
        &self,
        shared: &Shared,
        problem: &Problem,
        staging: &mut Vec<TempDir>,
    ) -> Result<Vec<(Program, String)>> {
        if self.submissions.is_empty() {
            let reference = problem.reference.clone().ok_or_else(|| {
                Error::in_file(
                    &self.problem.path,
                    format!(
                        "it has no reference solver, so name a submission to judge{}",
                        super::loading::or_setting("reference", problem.finds_its_tests)
                    ),
                )
            })?;
            return Ok(vec![(reference.clone(), problem.label(&reference))]);
        }
        self.submissions
            .iter()
            .map(|path| {
                Ok((
                    shared.submission(path, staging)?,
                    path.display().to_string(),
                ))
            })
            .collect()
    }

    fn jobs(&self, task: &Arc<Task>, programs: &[(Program, String)]) -> Vec<Job> {
        let job = |(index, (program, label)): (usize, &(Program, String))| Job {
            keep: self.keep_folder(index),
            detail: if self.input.is_some() {
                Detail::Everything
            } else {
                Detail::Failures
            },
            ..Job::new(task, program.clone(), label)
        };
        programs.iter().enumerate().map(job).collect()
    }

    /// Prints each result as it comes.
    fn judge(
        &self,
        engine: &Engine,
        jobs: &[Job],
        shared: &Shared,
        progress: &Progress,
    ) -> Result<Vec<SubmissionResult>> {
        let printer = Mutex::new(InOrder::default());
        let skip = if shared.fail_fast {
            Skip::AfterFailure
        } else {
            Skip::Nothing
        };
        let results = engine.judge(jobs, Policy { skip, reuse: false }, &|event| {
            progress.hear(&event);
            if let (Event::Finished(index, result), Format::Text) = (event, shared.format) {
                let text = match self.input {
                    Some(_) => terminal::own_input(result),
                    None => {
                        terminal::submission(result, &|test| self.command_for(index, test, shared))
                    }
                };
                progress.aside(|| lock(&printer).add(index, text));
            }
        });
        lock(&printer).failure.take().map_or(Ok(()), Err)?;
        Ok(results)
    }

    /// The words of the command that runs one test again.
    fn command_for(&self, submission: usize, test: &str, shared: &Shared) -> Vec<String> {
        let paths = [&self.problem.path]
            .into_iter()
            .chain(self.submissions.get(submission));
        let paths = paths.map(|path| path.display().to_string()).map(|path| {
            if path.starts_with('-') {
                format!("./{path}")
            } else {
                path
            }
        });
        let mut words =
            Vec::from_iter(["judge", "run"].map(str::to_owned).into_iter().chain(paths));
        // The brackets of a unit test's name are tried as plain text too.
        let is_plain =
            test.ends_with(']') && !test.contains('*') && globset::Glob::new(test).is_ok();
        let pattern = if is_plain {
            test.to_owned()
        } else {
            paths::NameGlobs::escape(test)
        };
        let flags = [
            ("--test", Some(pattern)),
            ("--lang", shared.lang.clone()),
            (
                "--time-limit",
                shared
                    .time_limit
                    .map(|limit| format!("{}s", limit.duration.as_secs_f64())),
            ),
            (
                "--memory-limit",
                shared
                    .memory_limit
                    .map(|limit| format!("{}KiB", limit.0.as_kib())),
            ),
            (
                "--isolation",
                shared.isolation.map(|level| level.to_string()),
            ),
        ];
        for (flag, value) in flags {
            match value {
                Some(value) if value.starts_with('-') => words.push(format!("{flag}={value}")),
                Some(value) => words.extend([flag.to_owned(), value]),
                None => {}
            }
        }
        words.extend(self.debug.then(|| "--debug".to_owned()));
        words
    }

    fn conclude(&self, mut report: Report, problem: &Problem, shared: &Shared) -> Result<Status> {
        report.findings = problem.findings.clone();
        report.findings.extend(problem.debugging_note());
        report.add_caveats(Severity::Note);
        if shared.format == Format::Text {
            report.findings[problem.findings.len()..]
                .iter()
                .for_each(|caveat| note(&caveat.message));
        }
        shared.publish(&report, String::new)?;
        if let Some((path, result)) = self.gradescope.as_ref().zip(report.results.first()) {
            gradescope::write(result, problem, path)?;
        }
        for (path, result) in self.submissions.iter().zip(&report.results) {
            hints::left_behind(path, result)
                .iter()
                .for_each(|hint| note(hint));
        }
        if !self.debug
            && shared.format == Format::Text
            && report.results.iter().any(hints::would_debugging_help)
        {
            note("--debug may show the line on which it crashed");
        }
        self.watched
            .iter()
            .for_each(|record| watch::record_failures(record, &report.results));
        let is_accepted = report
            .results
            .iter()
            .all(|result| result.verdict == Verdict::Accepted);
        Ok(Status::of(report.has_judge_error(), is_accepted))
    }

    /// With several submissions, each gets a numbered folder.
    fn keep_folder(&self, index: usize) -> Option<PathBuf> {
        let folder = self.keep.as_ref()?;
        Some(match &self.submissions[..] {
            [] | [_] => folder.clone(),
            several => folder.join(format!(
                "{}-{}",
                index + 1,
                several[index].file_name().unwrap_or_default().display()
            )),
        })
    }
}
