//! `judge gen`.

use clap::Args;
use serde_json::json;

use super::Status;
use super::args::{ProblemPath, Shared};
use crate::error::{Error, Result};
use crate::finding::Severity;
use crate::problem::{Problem, Test};
use crate::report::{Progress, paint};
use crate::setter::{self, Action, Tools};
use crate::settings::Settings;
use crate::text::{counted, printable};

/// Write a problem's tests from its generators, with answers from its reference
#[derive(Args)]
#[command(after_help = "Example:\n  judge gen problems/akcija --test 'subtask6/*'")]
#[command(mut_arg("path", |problem| problem.required(false).default_value(".")))]
pub(super) struct Generate {
    #[command(flatten)]
    pub problem: ProblemPath,
}

impl Generate {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let (settings, problem) = self.problem.open(shared)?;
        if problem.has_unbuilt_tests() || problem.planned.is_some() {
            return build(&settings, problem, shared);
        }
        if problem.is_a_copy()
            || !problem.finds_its_tests
            || problem.generated.is_empty() && problem.reference.is_none()
        {
            let fault = "there is nothing to generate; it must be a folder whose problem.toml has a `reference`, and tests listed under [generate]";
            return Err(Error::in_file(&self.problem.path, fault));
        }
        let engine = shared.engine(&settings, &[&problem], &[])?;
        let tools = Tools::new(&engine, shared.task(problem.clone())?);
        let outcomes = setter::generate(&tools)?;
        let (mut text, mut documents, mut status) = (String::new(), Vec::new(), Status::Success);
        let mut complaints: Vec<String> = Vec::new();
        for (test, outcome) in &outcomes {
            let (word, reason, worst) = match outcome {
                Ok(Action::Unchanged) => ("unchanged", String::new(), Status::Success),
                Ok(Action::Written) => ("written", String::new(), Status::Success),
                Ok(Action::Refused(reason)) => ("refused", reason.clone(), Status::Rejected),
                Err(error) => ("failed", error.to_string(), Status::of_error(error)),
            };
            status = status.max(worst);
            if !reason.is_empty() {
                let reason = if complaints.contains(&reason) {
                    "likewise"
                } else {
                    &reason
                };
                text += &format!(
                    "{} {}\n",
                    paint(Severity::Error, word),
                    printable(format!("{}: {reason}", test.name))
                );
            } else if word == "written" {
                text += &format!("written {}\n", printable(&test.name));
            }
            documents.push(json!({"name": test.name, "status": word, "message": reason}));
            complaints.push(reason);
        }
        let count = |action: Action| {
            outcomes
                .iter()
                .filter(|outcome| outcome.1.as_ref() == Ok(&action))
                .count()
        };
        text += &format!(
            "{} written, {} unchanged\n",
            counted(count(Action::Written), "test"),
            count(Action::Unchanged)
        );
        shared.show(
            &json!({"schema": 1, "problem": problem.name, "tests": documents}),
            || text,
        )?;
        Ok(status)
    }
}

/// Another judge's package is never written to.
fn build(settings: &Settings, mut problem: Problem, shared: &Shared) -> Result<Status> {
    let (engine, progress) = (shared.engine(settings, &[&problem], &[])?, Progress::new());
    let selection = shared.selection(&problem)?;
    engine.build_tests(&mut problem, &selection, &|event| progress.hear(&event))?;
    drop(progress);
    let is_planned = |test: &Test| {
        problem
            .planned
            .iter()
            .any(|made| test.input.starts_with(made))
    };
    let built = problem
        .tests
        .iter()
        .filter(|test| test.is_built || is_planned(test));
    let documents = Vec::from_iter(
        built.map(|test| json!({"name": test.name, "status": "cached", "message": ""})),
    );
    let text = format!(
        "{} in the cache; the package is unchanged\n",
        counted(documents.len(), "built test")
    );
    shared.show(
        &json!({"schema": 1, "problem": problem.name, "tests": documents}),
        || text,
    )?;
    Ok(Status::Success)
}
