//! Turns facts into verdicts, and verdicts into scores. Everything here is pure.

mod kind;
mod pruning;
mod result;
mod run;
mod score;

pub use kind::Verdict;
pub(crate) use pruning::Pruner;
pub(crate) use result::{Attempt, Compilation, ReportedLimits, points};
pub use result::{GroupResult, SubmissionResult, TestResult};
pub(crate) use run::{
    Failure, failed_by_itself, interactor_decides, of_flood, of_run, was_held_up,
};
pub(crate) use score::{Scorer, rounded};
