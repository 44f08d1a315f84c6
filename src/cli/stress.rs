//! `judge stress`.

use std::path::PathBuf;

use clap::{Args, value_parser};
use serde_json::json;
use tempfile::TempDir;

use super::Status;
use super::args::{ProblemPath, Shared};
use crate::engine::{Event, Task};
use crate::error::{Error, Result};
use crate::language::{Built, Purpose};
use crate::problem::{self, Problem, Program};
use crate::report::{Progress, paint};
use crate::setter::{self, Counterexample, Findings, Search, Tools};
use crate::settings::Settings;
use crate::text::{counted, printable};
use crate::units::{Bytes, TimeLimit};

/// How much of an input or output is printed as text.
const SHOWN: Bytes = Bytes::kib(2);

/// Find an input on which a submission fails, and shrink it
#[derive(Args)]
#[command(
    after_help = "Examples:\n  judge stress problems/akcija sol.cpp --save subtask6/found\n  judge stress . sol.cpp --generator gen.py --reference brute.py"
)]
pub(super) struct Stress {
    #[command(flatten)]
    problem: ProblemPath,
    /// The source to stress
    submission: PathBuf,
    /// Use this generator, which is called with SEED SIZE, in place of the problem's
    #[arg(long, value_name = "FILE")]
    generator: Option<PathBuf>,
    /// Take the answers from this solution, in place of the problem's reference
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// Try at most this many inputs
    #[arg(long, default_value_t = 2000, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    count: u64,
    /// Search for at most this long, and shrink for as long again
    #[arg(long, default_value = "30s", value_name = "TIME")]
    duration: TimeLimit,
    /// The first seed
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// The largest SIZE to give the generator
    #[arg(long, default_value_t = 100, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    max_size: u64,
    /// Save the failing input, with its answer, as the test of this name
    #[arg(long, value_name = "NAME")]
    save: Option<String>,
}

impl Stress {
    /// The problem, with the programs that the flags name.
    fn problem(&self, shared: &Shared, staging: &mut Vec<TempDir>) -> Result<(Settings, Problem)> {
        let (settings, mut problem) = self.problem.open(shared)?;
        problem.require_streams("`judge stress`")?;
        let needs_reference = problem.has_one_output();
        for (role, given, program, is_needed) in [
            ("generator", &self.generator, &mut problem.generator, true),
            (
                "reference",
                &self.reference,
                &mut problem.reference,
                needs_reference,
            ),
        ] {
            if let Some(path) = given {
                *program = Some(Program::Source(problem::open_submission(path, staging)?));
            } else if is_needed && program.is_none() {
                let fault = format!(
                    "it has no {role}; give --{role} FILE{}",
                    super::loading::or_setting(role, problem.finds_its_tests)
                );
                return Err(Error::in_file(&self.problem.path, fault));
            }
        }
        Ok((settings, problem))
    }

    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let mut staging = Vec::new();
        let (settings, problem) = self.problem(shared, &mut staging)?;
        let program = shared.submission(&self.submission, &mut staging)?;
        let engine = shared.engine(&settings, &[&problem], &[&self.submission])?;
        let _aids = super::prebuild::afterwards(&engine, &settings);
        let tools = Tools::new(&engine, Task::new(problem.clone()));
        self.save
            .iter()
            .try_for_each(|name| setter::save_as_test(&tools, name, None).map(drop))?;
        tools.task.build_deciders(&engine.compiler)?;
        let executable = match engine.compiler.build(
            &engine
                .compiler
                .prepare(&program, Purpose::Submission(&problem))?,
        )? {
            Built::Ready(executable) => executable,
            Built::Rejected { message, .. } => {
                return Err(Error::in_file(
                    &self.submission,
                    format!("CE: it does not compile:\n{message}"),
                ));
            }
        };
        let progress = Progress::new();
        progress.hear(&Event::Planned {
            submissions: 1,
            tests: self.count as usize,
        });
        let search = Search {
            first_seed: self.seed,
            count: self.count,
            max_size: self.max_size,
            duration: self.duration.duration,
        };
        let Findings {
            tried,
            distinct,
            counterexample: found,
        } = setter::stress(&tools, &executable, &search, || {
            progress.hear(&Event::Advanced(1))
        })?;
        drop(progress);
        let saved = self
            .save
            .as_ref()
            .zip(found.as_ref())
            .map(|(name, found)| setter::save_as_test(&tools, name, Some(&found.failure)));
        let lossy = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let failure = found.as_ref().map(|found| {
            let Counterexample { seed, size, failure, output, .. } = found;
            json!({
                "seed": seed, "size": size, "verdict": failure.result.verdict, "message": failure.result.message,
                "input": lossy(&failure.input), "answer": lossy(&failure.answer), "output": lossy(output),
                "saved": saved.as_ref().and_then(|saved| saved.as_ref().ok()).map(|path| path.display().to_string()),
            })
        });
        let document = json!({"schema": 1, "isolation": engine.isolation(), "tried": tried, "failure": failure});
        shared.show(&document, || match &found {
            None => format!(
                "No failure on {} ({distinct} distinct).\n",
                counted(tried as usize, "input")
            ),
            Some(found) => {
                let note = saved
                    .iter()
                    .flatten()
                    .map(|path| format!("\nSaved as {}.\n", printable(path.display().to_string())));
                describe(found, tried) + &note.collect::<String>()
            }
        })?;
        saved.transpose()?;
        Ok(Status::of(false, found.is_none()))
    }
}

fn describe(found: &Counterexample, tried: u64) -> String {
    let Counterexample {
        seed,
        size,
        original_length,
        failure,
        is_minimal,
        output,
    } = found;
    let section = |title: &str, content: &[u8]| {
        let shown = &content[..content.len().min(SHOWN.0 as usize)];
        let cut = if shown.len() < content.len() {
            format!(
                "\n[{} left out]",
                Bytes((content.len() - shown.len()) as u64)
            )
        } else {
            String::new()
        };
        format!(
            "\n{}\n{}{cut}\n",
            paint(anstyle::Style::new().bold(), title),
            printable(shown).trim_end()
        )
    };
    let result = &failure.result;
    let caveat = if *is_minimal {
        ""
    } else {
        " (with a validator, or a longer --duration, it may shrink further)"
    };
    let (from, to) = (
        Bytes(*original_length as u64),
        Bytes(failure.input.len() as u64),
    );
    let shrinking = if to < from {
        format!("; shrunk from {from} to {to}")
    } else {
        String::new()
    };
    let mut text = format!(
        "{}  {}\n",
        paint(result.verdict, result.verdict),
        result.message
    );
    text += &format!(
        "Found after {}, with seed {seed} and size {size}{shrinking}{caveat}.\n",
        counted(tried as usize, "input")
    );
    text += &[
        section("input", &failure.input),
        section("expected", &failure.answer),
        section("output", output),
    ]
    .concat();
    text.extend(
        result
            .remarks
            .iter()
            .map(|remark| format!("note: {remark}\n")),
    );
    text.extend(
        result
            .stderr
            .iter()
            .map(|stderr| section("standard error", stderr.as_bytes())),
    );
    text
}
