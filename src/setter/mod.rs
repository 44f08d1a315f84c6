//! A problem setter's work: checking a problem, writing its tests, and stressing a solution.

mod generate;
mod received;
mod record;
mod save;
mod scaffold;
mod shrink;
mod stress;
mod tools;
mod verify;

pub(crate) use generate::{Action, generate};
pub(crate) use received::Received;
pub(crate) use save::save_as_test;
pub(crate) use scaffold::{Kind, scaffold};
pub(crate) use stress::{Counterexample, Findings, Search, stress};
pub(crate) use tools::Tools;
pub(crate) use verify::{Shard, Verification};
