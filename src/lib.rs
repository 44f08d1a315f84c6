//! An online-judge grading harness.

mod atomic;
mod builtin;
mod cache;
mod checker;
mod engine;
mod error;
mod hash;
mod language;
mod problem;
mod role;
mod sandbox;
mod scratch;
mod settings;
mod text;
mod units;
mod verdict;

pub use error::Error;
pub use problem::Problem;
pub use verdict::Verdict;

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
