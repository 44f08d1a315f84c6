//! An online-judge grading harness: it runs a submission on a problem's tests, under limits, in
//! a sandbox that needs no root, and checks each output.
//!
//! ```no_run
//! # fn main() -> Result<(), judge::Error> {
//! judge::init();
//! let judge = judge::Judge::open("problems/akcija", &judge::Options::default())?;
//! let result = judge.run("sol.cpp")?;
//! println!("{} {}/{}", result.verdict, result.score, result.max_score);
//! # Ok(())
//! # }
//! ```

#![warn(missing_docs)]
// The stages offer the same with or without the features that use it.
#![cfg_attr(
    not(all(feature = "serve", feature = "queue")),
    allow(dead_code, unused_imports)
)]
// No input may reach a panic.
#![cfg_attr(
    not(test),
    warn(
        clippy::unwrap_used,
        clippy::expect_used,
        clippy::panic,
        clippy::unreachable
    )
)]

mod activity;
mod alias;
mod api;
mod atomic;
mod base64_text;
mod builtin;
mod cache;
mod checker;
mod cli;
mod copies;
mod engine;
mod error;
mod finding;
mod grade;
mod hash;
mod kinds;
mod language;
#[cfg(any(feature = "serve", feature = "queue"))]
mod logging;
mod markup;
mod paths;
mod problem;
#[cfg(feature = "queue")]
mod queue;
mod report;
mod role;
mod sandbox;
mod scratch;
#[cfg(feature = "serve")]
mod serve;
mod setter;
mod settings;
mod statement;
mod text;
mod units;
mod verdict;
mod verdict_kind;

pub use api::{Judge, init, run_command_line};
pub use engine::Options;
pub use error::Error;
pub use problem::Problem;
pub use sandbox::Isolation;
pub use verdict::{GroupResult, SubmissionResult, TestResult, Verdict};

/// Property-test settings that try the same `cases` on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
