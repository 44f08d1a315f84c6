//! Holds the tests against the way in which they are scored.

use std::collections::HashSet;

use crate::error::{Error, Result};
use crate::finding::{Finding, Severity};
use crate::problem::{CheckerScores, Group, Member, Problem, Test};
use crate::text::{counted, some_of};

pub(super) fn inspect(problem: &Problem) -> Vec<Finding> {
    let grouped: HashSet<usize> = problem
        .scheme
        .tests_in(&problem.scheme.total)
        .into_iter()
        .collect();
    let loose = problem.tests.iter().enumerate();
    let loose = loose.filter(|(index, test)| !test.sample && !grouped.contains(index));
    let loose: Vec<_> = loose.map(|(_, test)| test).collect();
    let shown = |test: &&Test| match test.has_no_input {
        true => test.name.clone(),
        false => problem.shown(&test.input),
    };
    let finding = loose.first().map(|first| {
        let message = format!(
            "it is in no group, so it scores nothing; add it to one ({} in all: {})",
            counted(loose.len(), "such test"),
            some_of(loose.iter().map(shown))
        );
        Finding {
            subject: first.name.clone(),
            ..problem.finding(
                Severity::Warning,
                first.file().unwrap_or(&problem.folder),
                message,
            )
        }
    });
    Vec::from_iter(finding)
}

impl Problem {
    /// Fails if every submission would get the same mark, or one that the samples alone decide.
    pub(crate) fn require_points(&self) -> Result<()> {
        let can_score = |group: &Group| {
            let is_open = matches!(
                group.checker_scores,
                CheckerScores::Unbounded | CheckerScores::Required
            );
            group.members.iter().any(|member| {
                matches!(*member, Member::Test { index, points } if !self.tests[index].sample && (points > 0.0 || is_open))
            })
        };
        let fault = if self
            .scheme
            .groups
            .iter()
            .chain([&self.scheme.total])
            .any(can_score)
        {
            return Ok(());
        } else if self.tests.iter().all(|test| test.sample) {
            "no test can score, since there are only samples; add or generate tests outside the samples' folder"
        } else {
            "no test can score, since no group has points; give them `points`"
        };
        Err(Error::in_file(&self.folder, fault))
    }
}
