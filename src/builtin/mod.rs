//! The bundled problems: one folder each, with the pieces they share beside them.

mod akcija;
mod calcetines;
mod decathlon;
mod error;
mod options;
mod output;
mod random;
mod reader;
mod shrink;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod vectors;
mod zapallos;

use std::io::{self, BufRead};

pub(crate) use error::InputError;

/// Every bundled problem.
pub(crate) static ALL: &[Builtin] = &[
    akcija::BUILTIN,
    calcetines::BUILTIN,
    decathlon::BUILTIN,
    zapallos::BUILTIN,
];

/// The bundled problem of this name.
pub(crate) fn find(name: &str) -> Option<&'static Builtin> {
    ALL.iter().find(|builtin| builtin.name == name)
}

/// The jury's programs for one problem.
pub(crate) struct Builtin {
    /// What follows `builtin:` in `problem.toml`.
    pub name: &'static str,
    /// Answers an input in any whitespace layout; refuses one that is malformed or out of range.
    pub solve: fn(input: &[u8]) -> Result<String, InputError>,
    /// Holds an input to the exact layout, and to the limits that a group's `args` name.
    pub validate: fn(input: &[u8], args: &[String]) -> Result<(), InputError>,
    /// Makes a valid input from `SEED SIZE [key=value ...]`. Committed tests depend on every
    /// byte, so what given arguments produce must never change.
    pub generate: fn(args: &[String]) -> Result<String, InputError>,
    /// Present where more than one output is right.
    pub check: Option<Check>,
    /// Strictly simpler inputs than this valid one, boldest first. Some may be invalid.
    pub shrink: fn(input: &[u8]) -> Vec<String>,
}

/// Rules on a contestant's `output`, which may be any bytes of any length, in bounded memory.
pub(crate) type Check =
    fn(input: &[u8], output: &mut dyn BufRead, answer: &[u8]) -> io::Result<Ruling>;

/// What a checker makes of an output.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Ruling {
    /// The output is right.
    Accepted,
    /// The output is wrong, for this reason.
    Wrong(String),
    /// A judge error: the input or the stored answer is bad, or the work budget ran out.
    Failed(String),
}

impl Ruling {
    fn bad_input(error: &InputError) -> Self {
        Self::Failed(format!("the input is invalid: {error}"))
    }

    fn bad_answer(reason: &str) -> Self {
        Self::Failed(format!("the stored answer is wrong: {reason}"))
    }
}

impl PartialEq for Builtin {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl std::fmt::Debug for Builtin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "builtin:{}", self.name)
    }
}
