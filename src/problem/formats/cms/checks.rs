//! task-maker's comments in a solution, such as `@check-accepted: small*`.

use std::path::Path;

use super::scoring::Layout;
use crate::error::Result;
use crate::paths;
use crate::problem::formats::document::Node;
use crate::problem::formats::files;
use crate::problem::{Expectation, Problem, Scope};
use crate::verdict_kind::Verdict::{self, *};

/// The one without a verdict asks for no points.
const RESULTS: [(&str, Option<Verdict>); 8] = [
    ("accepted", Some(Accepted)),
    ("partial-score", Some(Partial)),
    ("wrong-answer", Some(WrongAnswer)),
    ("time-limit-exceeded", Some(TimeLimit)),
    ("wall-time-limit-exceeded", Some(TimeLimit)),
    ("memory-limit-exceeded", Some(MemoryLimit)),
    ("runtime-error", Some(RuntimeError)),
    ("zero", None),
];

/// A comment with a slip in it is left out, with a warning.
pub(super) fn of(solution: &Path, layout: &Layout, problem: &mut Problem) -> Vec<Expectation> {
    let text = files::opening(solution);
    let mut expectations = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        if let Some((result, names)) = line
            .split_once("@check-")
            .and_then(|parts| parts.1.split_once(':'))
        {
            let check = Node::scalar(solution, number, "@check-", result);
            expectations.extend(
                problem
                    .excuse(of_comment(&check, names, layout))
                    .into_iter()
                    .flatten(),
            );
        }
    }
    expectations
}

fn of_comment(check: &Node, names: &str, layout: &Layout) -> Result<Vec<Expectation>> {
    let expectation = match check.choice(&RESULTS)? {
        Some(Accepted) => Expectation::of(&[], &[]),
        Some(Partial) => Expectation::of(&[Partial], &[]),
        Some(verdict) => Expectation {
            required: vec![verdict],
            ..Expectation::default()
        },
        None => Expectation {
            score: Some((0.0, 0.0)),
            ..Expectation::default()
        },
    };
    // The end of a block comment is no subtask's name.
    let names = names.split_whitespace().filter(|name| *name != "*/");
    let named = paths::glob_set(names).map_err(|cause| check.fault(cause))?;
    let mut expectations = Vec::new();
    for (index, subtask) in layout
        .subtasks
        .iter()
        .enumerate()
        .filter(|subtask| named.is_match(&subtask.1.name))
    {
        // A verdict is that of its own tests, without those that it includes.
        let scope = match expectation.score {
            Some(_) => Scope::Group(index),
            None => Scope::Tests(subtask.name.clone(), layout.own_tests(index).collect()),
        };
        expectations.push(Expectation {
            scope,
            ..expectation.clone()
        });
    }
    Ok(expectations)
}
