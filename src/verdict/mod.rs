//! Turns facts into verdicts, and verdicts into scores. Everything here is pure.

mod kind;

pub use kind::Verdict;
