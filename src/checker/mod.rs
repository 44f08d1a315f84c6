//! Decides whether an output is right. An `Err` from here is always a judge error.

mod atoms;
mod compare;
mod data;
mod difference;
mod near_miss;
mod number;
mod program;
mod protocol;
mod quick;
mod search;

pub(crate) use data::Data;
pub(crate) use near_miss::{NearMiss, lacks_only_its_start, near_misses};
pub(crate) use program::{Case, Session};
pub(crate) use search::{numbers_in, search};
use serde::{Deserialize, Serialize};

use crate::builtin::{self, Builtin};
use crate::error::{Blame, Error, Result};
use crate::problem::{Comparison, Spacing};
use crate::text::{CodePages, counted, printable};

/// A checker's own score for one test.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Credit {
    /// A share of the test's worth.
    Fraction(f64),
    Points(f64),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Ruling {
    pub is_accepted: bool,
    /// Only with an acceptance.
    pub credit: Option<Credit>,
    /// Printable, as is the difference.
    pub message: String,
    pub difference: Option<String>,
}

impl Ruling {
    pub fn accepted() -> Self {
        Self {
            is_accepted: true,
            ..Self::default()
        }
    }

    pub fn wrong(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            ..Self::default()
        }
    }
}

pub(crate) fn compare(comparison: Comparison, output: Data, answer: Data) -> Result<Ruling> {
    let compared = || -> std::io::Result<Ruling> {
        if quick::plainly_equal(comparison, output, answer)? {
            return Ok(Ruling::accepted());
        }
        let is_text = matches!(answer, Data::Text(_)) && comparison.spacing != Spacing::Exact;
        let code_pages = is_text.then(CodePages::any);
        let Some(mismatch) =
            compare::first_mismatch(comparison, code_pages, output.open()?, answer.open()?)?
        else {
            return Ok(Ruling::accepted());
        };
        let difference = difference::draw(
            (output.open()?, mismatch.in_output),
            (answer.open()?, mismatch.in_answer),
        )?;
        Ok(Ruling {
            difference: Some(difference),
            ..Ruling::wrong(mismatch.to_string())
        })
    };
    compared().or_cannot("read the output or the answer")
}

/// Compares a file that is no text, and so has no lines to show.
pub(crate) fn compare_bytes(output: Data, answer: &[u8]) -> Result<Ruling> {
    let output = output.read_all().or_cannot("read the output")?;
    let mut pairs = output.iter().zip(answer).enumerate();
    Ok(
        match pairs.find(|(_, (found, expected))| found != expected) {
            Some((offset, (found, expected))) => Ruling::wrong(format!(
                "at offset {offset}: expected the byte {expected:#04x}, found {found:#04x}"
            )),
            None if output.len() != answer.len() => Ruling::wrong(format!(
                "expected {}, found {}",
                counted(answer.len(), "byte"),
                output.len()
            )),
            None => Ruling::accepted(),
        },
    )
}

pub(crate) fn ask_builtin(
    builtin: &Builtin,
    input: Data,
    output: Data,
    answer: Data,
) -> Result<Ruling> {
    let Some(check) = builtin.check else {
        return compare(Comparison::default(), output, answer);
    };
    let ruled = || check(&input.read_all()?, &mut output.open()?, &answer.read_all()?);
    match ruled().or_cannot("read the test or the output")? {
        builtin::Ruling::Accepted => Ok(Ruling::accepted()),
        builtin::Ruling::Wrong(reason) => Ok(Ruling::wrong(printable(reason))),
        builtin::Ruling::Failed(reason) => Err(Error::Failed(format!(
            "the checker cannot decide: {}",
            printable(reason)
        ))),
    }
}
