//! `judge gen` and `judge new`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::Status;
use super::args::{Format, ProblemPath, Shared};
use super::loading::home;
use super::output::print;
use crate::error::{Error, Result};
use crate::report::{Severity, paint};
use crate::setter::{self, Action, Tools};
use crate::settings::Settings;
use crate::text::{counted, printable};

/// Write a problem's tests from its generators, with answers from its reference
#[derive(Args)]
#[command(after_help = "Example:\n  judge gen problems/akcija --test 'subtask6/*'")]
pub(super) struct Generate {
    #[command(flatten)]
    problem: ProblemPath,
}

impl Generate {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let (settings, problem) = self.problem.open(shared)?;
        if !problem.staging.is_empty()
            || problem.generated.is_empty() && problem.reference.is_none()
        {
            let fault = "there is nothing to generate; it must be a folder whose problem.toml has a `reference`, and tests listed under [generate]";
            return Err(Error::in_file(&self.problem.path, fault));
        }
        let engine = shared.engine(&settings, &[&problem], &[])?;
        let outcomes = setter::generate(&Tools::new(&engine, shared.task(&problem)?))?;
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

/// Write a small working problem to start from
#[derive(Args)]
#[command(after_help = "Example:\n  judge new maze && judge verify maze")]
pub(super) struct New {
    /// A name, which goes under the root's problems/ if there is a root, or a path
    name: PathBuf,
}

impl New {
    pub fn execute(self, shared: &Shared) -> Result<Status> {
        let problems = home()?.join("problems");
        let has_root = problems.is_dir() || Settings::for_path(".".as_ref())?.root.is_some();
        let is_plain_name = matches!(
            self.name.components().collect::<Vec<_>>()[..],
            [std::path::Component::Normal(_)]
        );
        let path = if has_root && is_plain_name {
            problems.join(&self.name)
        } else {
            self.name
        };
        setter::scaffold(&path)?;
        let status = Generate {
            problem: ProblemPath { path: path.clone() },
        }
        .execute(shared)?;
        if shared.format == Format::Text {
            let path = printable(path.display().to_string());
            print(format!(
                "Made {path}. Edit it, run `judge gen` on it, and check it with `judge verify`.\n"
            ))?;
        }
        Ok(status)
    }
}
