//! The command line. Each command reads its arguments, calls the stages, and prints.

mod args;
mod backup;
mod cache;
mod check;
mod class_args;
mod commands;
mod copies;
mod course;
mod doctor;
mod dry_run;
mod generate;
mod grade;
mod list;
mod listen;
mod loading;
mod manual;
mod new;
mod output;
mod prebuild;
mod remote;
mod run;
mod serve;
mod show;
mod solve;
mod stress;
mod verify;
mod worker;

use crate::error::Error;

/// The exit codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Success = 0,
    Rejected = 1,
    Invalid = 2,
    JudgeError = 3,
}

impl Status {
    fn of_error(error: &Error) -> Self {
        match error {
            Error::Invalid(_) | Error::Unfit(_) => Self::Invalid,
            Error::Failed(_) => Self::JudgeError,
        }
    }

    fn of(has_judge_error: bool, is_success: bool) -> Self {
        match (has_judge_error, is_success) {
            (true, _) => Self::JudgeError,
            (false, true) => Self::Success,
            (false, false) => Self::Rejected,
        }
    }
}

pub(crate) fn main() -> Status {
    // Building the parser would take a fifth of a solver's whole run.
    let outcome = match &std::env::args_os().collect::<Vec<_>>()[..] {
        [_, command, name] if command == "solve" && !name.as_encoded_bytes().starts_with(b"-") => {
            solve::Solve {
                name: name.to_string_lossy().into_owned(),
            }
            .execute()
        }
        _ => commands::execute(),
    };
    crate::scratch::remove_all();
    outcome.unwrap_or_else(|error| {
        output::complain(&error);
        Status::of_error(&error)
    })
}
