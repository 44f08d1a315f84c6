//! The command line. Each command reads its arguments, calls the stages, and prints.

mod args;
mod cache;
mod check;
mod doctor;
mod list;
mod loading;
mod manual;
mod output;
mod run;
mod solve;

use clap::Parser;

use crate::error::{Error, Result};
use args::{Cli, Command};

/// The exit codes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Success = 0,
    Rejected = 1,
    Invalid = 2,
    JudgeError = 3,
}

impl Status {
    fn of(has_judge_error: bool, is_success: bool) -> Self {
        match (has_judge_error, is_success) {
            (true, _) => Self::JudgeError,
            (false, true) => Self::Success,
            (false, false) => Self::Rejected,
        }
    }
}

pub(crate) fn main() -> Status {
    let outcome = dispatch(Cli::parse());
    crate::scratch::remove_all();
    outcome.unwrap_or_else(|error| {
        output::complain(&error);
        match error {
            Error::Invalid(_) => Status::Invalid,
            Error::Failed(_) => Status::JudgeError,
        }
    })
}

fn dispatch(Cli { command, shared }: Cli) -> Result<Status> {
    let writes_reports = matches!(command, Command::Run(_));
    if !writes_reports && !shared.report.is_empty() {
        return Err(Error::Invalid(
            "only run, verify and grade write a --report".to_owned(),
        ));
    }
    match command {
        Command::Run(run) => run.execute(&shared),
        Command::Check(check) => check.execute(&shared),
        Command::Solve(solve) => solve.execute(),
        Command::List(list) => list.execute(&shared),
        Command::Doctor(doctor) => doctor.execute(&shared),
        Command::Cache(cache) => cache.execute(),
        Command::Completions(completions) => completions.execute(),
        Command::Man(man) => man.execute(),
    }
}
