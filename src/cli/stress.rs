//! `judge stress`.

use std::path::PathBuf;

use clap::{Args, value_parser};
use serde_json::json;

use super::Status;
use super::args::{ProblemPath, Shared};
use crate::engine::Event;
use crate::error::{Error, Result};
use crate::language::{Built, Purpose};
use crate::report::{Progress, paint};
use crate::setter::{self, Counterexample, Search, Tools};
use crate::text::{counted, printable};
use crate::units::{Bytes, TimeLimit};

/// How much of an input or output is printed as text.
const SHOWN: Bytes = Bytes::kib(2);

/// Find an input on which a submission fails, and shrink it
#[derive(Args)]
#[command(after_help = "Example:\n  judge stress problems/akcija sol.cpp --save subtask6/found")]
pub(super) struct Stress {
    #[command(flatten)]
    problem: ProblemPath,
    /// The source to stress
    submission: PathBuf,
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
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let (settings, problem) = self.problem.open(shared)?;
        let mut staging = Vec::new();
        let program = shared.submission(&self.submission, &mut staging)?;
        let engine = shared.engine(&settings, &[&problem], &[&self.submission])?;
        let tools = Tools::new(&engine, crate::engine::Task::new(&problem));
        tools.generator(None)?;
        self.save
            .iter()
            .try_for_each(|name| setter::save_as_test(&tools, name, None).map(drop))?;
        tools.task.build_deciders(&engine.compiler)?;
        let executable = match engine.compiler.build(
            &engine
                .compiler
                .prepare(&program, Purpose::Submission(&problem.graders))?,
        )? {
            Built::Ready(executable) => executable,
            Built::Rejected(message) => {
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
            duration: self.duration.0,
        };
        let (tried, found) = setter::stress(&tools, &executable, &search, || {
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
        shared.show(&json!({"schema": 1, "isolation": engine.isolation(), "tried": tried, "failure": failure}), || match &found {
            None => format!("No failure on {}.\n", counted(tried as usize, "input")),
            Some(found) => {
                let note = saved.iter().flatten().map(|path| format!("\nSaved as {}.\n", printable(path.display().to_string())));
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
    let mut text = format!(
        "{}  {}\n",
        paint(result.verdict, result.verdict),
        result.message
    );
    text += &format!(
        "Found after {}, with seed {seed} and size {size}; shrunk from {from} to {to}{caveat}.\n",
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
            .stderr
            .iter()
            .map(|stderr| section("standard error", stderr.as_bytes())),
    );
    text
}
