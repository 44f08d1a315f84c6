//! Turns facts into verdicts, and verdicts into scores. Everything here is pure.

mod conversation;
mod pruning;
mod result;
mod run;
mod score;

pub(crate) use conversation::of_conversation;
pub(crate) use pruning::Pruner;
pub(crate) use result::{Attempt, Compilation, ReportedLimits, points};
pub use result::{GroupResult, SubmissionResult, TestResult};
pub(crate) use run::{Failure, of_run, under_expected_exit, was_held_up};
pub(crate) use score::{Grade, Scorer, earned, max_score, rounded};

pub use crate::verdict_kind::Verdict;
