//! An attempt as it is judged: its readings are tried in turn, and the best one stands.

use std::time::Duration;

use super::attempts::Likelihood;
use crate::error::Result;
use crate::hash::Digest;
use crate::language::Family;
use crate::paths;
use crate::problem::Source;
use crate::verdict::{SubmissionResult, Verdict};

/// One guess at which files make a program.
pub(crate) struct Reading {
    pub source: Source,
    pub label: String,
    /// The paths of its sources and headers, with the start first.
    pub(super) code: Vec<String>,
}

/// One attempt of one contestant at one problem.
pub(crate) struct Entry {
    pub contestant: String,
    pub problem: usize,
    /// There is at least one, and the likeliest comes first.
    pub(super) readings: Vec<Reading>,
    /// From the start of the contest in which it was sent.
    pub time: Option<Duration>,
    /// What its score is multiplied by, which is less than 1 for late work.
    pub factor: f64,
    /// The index of the first entry that it shares files with. Such entries are one project.
    pub(super) project: usize,
    pub(super) likelihood: Likelihood,
    /// Covers the names and the text of the likeliest reading's sources.
    pub(super) fingerprint: Digest,
    /// The starter's sources that were not handed in with it, if it has changed another of them.
    pub(super) lacking_starter: Vec<String>,
}

impl Entry {
    pub fn likeliest(&self) -> &Reading {
        &self.readings[0]
    }

    /// The index of the reading to try after the one at `tried` has given `result`.
    fn next_reading(&self, tried: usize, result: &SubmissionResult) -> Option<usize> {
        let is_final = matches!(result.verdict, Verdict::Accepted | Verdict::JudgeError);
        let code = &self.readings[tried].code;
        let is_script = code
            .first()
            .is_some_and(|start| !Family::of(&paths::ending(start)).starts_in_main());
        let may_do_better = |&next: &usize| {
            let other = &self.readings[next].code;
            let has_same_code = other == code;
            let has_more = |a: &[String], b: &[String]| a.iter().any(|file| !b.contains(file));
            let swaps_a_file = has_more(code, other) && has_more(other, code);
            match result.verdict {
                // Without its data, a lone source is stored under the name that a grader expects.
                Verdict::CompileError => {
                    !has_same_code || code.len() == 1 || result.language.is_empty()
                }
                // A program that runs lacks nothing, but it may have the wrong data or a stale copy.
                // Only a script can go on after it has failed to load a file.
                _ => has_same_code || swaps_a_file || never_ran(result) || is_script,
            }
        };
        (tried + 1..self.readings.len())
            .find(may_do_better)
            .filter(|_| !is_final)
    }
}

/// Whether it did not compile, or crashed on every test that it was given.
pub(super) fn never_ran(result: &SubmissionResult) -> bool {
    let mut tests = result.tests.iter();
    match result.verdict {
        Verdict::CompileError => true,
        Verdict::RuntimeError => {
            tests.all(|test| matches!(test.verdict, Verdict::RuntimeError | Verdict::Skipped))
        }
        _ => false,
    }
}

/// A reading that could not be judged may be the best one, so a judge error stands.
fn is_better(later: &SubmissionResult, earlier: &SubmissionResult) -> bool {
    let merit = |result: &SubmissionResult| {
        let is = |verdict| result.verdict == verdict;
        (
            is(Verdict::JudgeError),
            result.score,
            is(Verdict::Accepted),
            !never_ran(result),
            !is(Verdict::CompileError),
        )
    };
    merit(later) > merit(earlier)
}

/// The result of each entry's best reading. `judge` gives one result for each reading in a batch.
pub(crate) fn judge_entries(
    entries: &[Entry],
    mut judge: impl FnMut(&[(&Entry, &Reading)]) -> Result<Vec<SubmissionResult>>,
) -> Result<Vec<SubmissionResult>> {
    let mut best: Vec<SubmissionResult> = Vec::new();
    let mut round = Vec::from_iter((0..entries.len()).map(|entry| (entry, 0)));
    while !round.is_empty() {
        let batch = round
            .iter()
            .map(|&(entry, reading)| (&entries[entry], &entries[entry].readings[reading]));
        let results = judge(&Vec::from_iter(batch))?;
        for ((entry, reading), result) in std::mem::take(&mut round).into_iter().zip(results) {
            round.extend(
                entries[entry]
                    .next_reading(reading, &result)
                    .map(|next| (entry, next)),
            );
            if reading == 0 {
                best.push(result);
            } else if is_better(&result, &best[entry]) {
                best[entry] = result;
            }
        }
    }
    Ok(best)
}
