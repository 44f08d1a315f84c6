//! `judge check`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::Status;
use super::args::{ProblemPath, Shared};
use crate::checker::Data;
use crate::engine::{Candidate, Task, Trial};
use crate::error::{Blame, Error, Result};
use crate::report::{paint, terminal};
use crate::sandbox::Blob;
use crate::verdict::{Scorer, Verdict};

/// Run only the problem's checker on an output
#[derive(Args)]
#[command(after_help = "Example:\n  judge check problems/zapallos 1.in mine.out")]
pub(super) struct Check {
    #[command(flatten)]
    problem: ProblemPath,
    /// The test's input
    input: PathBuf,
    /// The output to check
    output: PathBuf,
    /// The right answer [default: what the reference solver prints]
    answer: Option<PathBuf>,
}

impl Check {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let (settings, problem) = self.problem.open(shared)?;
        problem.require_streams("`judge check`")?;
        if problem.checkers.is_empty() || problem.passes > 1 {
            return Err(Error::in_file(
                &self.problem.path,
                "it is interactive or has several passes, so an output alone cannot be checked; use `judge run`",
            ));
        }
        let task = Task::new(problem.clone());
        let test = problem.loose_test();
        let engine = shared.engine(&settings, &[&problem], &[])?;
        task.build_deciders(&engine.compiler)?;
        let trial = Trial::new(&engine.compiler, &task, &test);
        // A pipe can be read only once, so it is copied; a file is read in place.
        let files = [
            (&self.input, task.data(&self.input)),
            (&self.output, trial.saved_output(&self.output)),
        ];
        let files: Vec<(&PathBuf, Data)> = files
            .into_iter()
            .chain(self.answer.iter().map(|path| (path, task.data(path))))
            .collect();
        let copy = |&(path, data): &(&PathBuf, Data)| {
            if path.is_file() {
                data.open().map(|_| None)
            } else {
                path.metadata().and_then(|_| data.seal()).map(Some)
            }
            .in_file(path)
        };
        let copies: Vec<Option<Blob>> = files.iter().map(copy).collect::<Result<_>>()?;
        let data: Vec<Data> = files
            .iter()
            .zip(&copies)
            .map(|(file, copy)| copy.as_ref().map_or(file.1, Data::Blob))
            .collect();
        let trial = Trial {
            input: data[0],
            ..trial
        };
        let mut result = engine.with_cells(|cells| {
            let computed;
            let answer = match data.get(2) {
                Some(answer) => *answer,
                None => {
                    computed = trial
                        .reference_answer(cells)
                        .map_err(|error| error.about(self.input.display()))?;
                    Data::Blob(&computed)
                }
            };
            Ok(Trial { answer, ..trial }.attempt(Candidate::Output(data[1]), cells))
        })?;
        Scorer::settle_alone(&mut result);
        let document = json!({"schema": 1, "verdict": result.verdict, "message": result.message, "diff": result.diff, "credit": result.credit});
        let headline = format!(
            "{}  {}",
            paint(result.verdict, result.verdict),
            terminal::first_line(&result.message)
        );
        shared.show(&document, || {
            format!("{}\n{}", headline.trim_end(), terminal::details(&result))
        })?;
        Ok(Status::of(
            result.verdict == Verdict::JudgeError,
            result.verdict == Verdict::Accepted,
        ))
    }
}
