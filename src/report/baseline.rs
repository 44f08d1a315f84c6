//! Compares a report with an earlier one.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::time::Duration;

use serde::Deserialize;

use super::model::SCHEMA;
use super::{Change, Report};
use crate::error::{Blame, Error, Result};
use crate::grade::Scoreboard;
use crate::text::CleanReader;
use crate::units::show_duration;
use crate::verdict::{SubmissionResult, Verdict, points};

/// A time has changed only if it did by both this factor and this much.
const NOISE_FACTOR: f64 = 1.5;
const NOISE: Duration = Duration::from_millis(100);

#[derive(Deserialize)]
pub(crate) struct Baseline {
    schema: u32,
    results: Vec<SubmissionResult>,
    scoreboard: Option<Scoreboard>,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let text = BufReader::new(CleanReader::new(File::open(path).in_file(path)?));
        let baseline: Self = serde_json::from_reader(text).map_err(|error| {
            Error::in_file(path, format!("this is not a JSON report of judge: {error}"))
        })?;
        if baseline.schema != SCHEMA {
            return Err(Error::in_file(
                path,
                format!(
                    "its schema is {}, and this judge reads {SCHEMA}; upgrade judge",
                    baseline.schema
                ),
            ));
        }
        Ok(baseline)
    }

    /// `is_whole` is false if the report leaves out submissions on purpose, as a shard does.
    pub fn changes(&self, report: &Report, is_whole: bool) -> Vec<Change> {
        if let Some((old, new)) = self.scoreboard.as_ref().zip(report.scoreboard.as_ref()) {
            return mark_changes(old, new);
        }
        let key = |result: &SubmissionResult| (result.problem.clone(), result.submission.clone());
        let mut earlier: HashMap<_, &SubmissionResult> = self
            .results
            .iter()
            .map(|result| (key(result), result))
            .collect();
        let mut changes = Vec::new();
        for new in &report.results {
            match earlier.remove(&key(new)) {
                Some(old) => changes.extend(result_changes(old, new)),
                None => changes.push(change(new, "submission", "absent", new.verdict, false)),
            }
        }
        let gone = self
            .results
            .iter()
            .filter(|old| is_whole && earlier.contains_key(&key(old)));
        let gone = gone.filter(|old| {
            report
                .checks
                .iter()
                .any(|check| check.problem == old.problem)
        });
        changes.extend(gone.map(|old| change(old, "submission", old.verdict, "absent", false)));
        changes
    }
}

fn change(
    result: &SubmissionResult,
    what: &str,
    before: impl ToString,
    after: impl ToString,
    regression: bool,
) -> Change {
    let (problem, subject) = (result.problem.clone(), result.submission.clone());
    Change {
        problem,
        subject,
        what: what.to_owned(),
        before: before.to_string(),
        after: after.to_string(),
        regression,
    }
}

/// For a jury's submission a change either way is suspect: a wrong solution that scores more
/// means weaker tests. So any is a regression, unless it mends a missed expectation.
fn result_changes(old: &SubmissionResult, new: &SubmissionResult) -> Vec<Change> {
    let is_mended = new.as_expected == Some(true)
        && (old.as_expected == Some(false)
            || new.verdict == Verdict::Accepted && old.verdict != new.verdict);
    let mut changes = Vec::new();
    if old.verdict != new.verdict {
        changes.push(change(new, "verdict", old.verdict, new.verdict, !is_mended));
    }
    let earlier: HashMap<&str, Verdict> = old
        .tests
        .iter()
        .map(|test| (&*test.name, test.verdict))
        .collect();
    let has_same_tests = old.tests.len() == new.tests.len()
        && new
            .tests
            .iter()
            .all(|test| earlier.contains_key(&*test.name));
    if points(old.score) != points(new.score) {
        // Points that are shared among the tests move whenever a test is added.
        let is_explained = !has_same_tests && new.verdict != Verdict::Accepted;
        changes.push(change(
            new,
            "score",
            points(old.score),
            points(new.score),
            !is_mended && !is_explained,
        ));
    }
    for test in &new.tests {
        if let Some(before) = earlier.get(&*test.name).filter(|&&before| {
            before != test.verdict && ![before, test.verdict].contains(&Verdict::Skipped)
        }) {
            changes.push(change(
                new,
                &format!("test {}", test.name),
                before,
                test.verdict,
                false,
            ));
        }
    }
    let (before, after) = (old.slowest(), new.slowest());
    if before.abs_diff(after) > NOISE
        && before.max(after).as_secs_f64() > before.min(after).as_secs_f64() * NOISE_FACTOR
    {
        let regression = after > before && [old.verdict, new.verdict] == [Verdict::Accepted; 2];
        changes.push(change(
            new,
            "time",
            show_duration(before),
            show_duration(after),
            regression,
        ));
    }
    changes
}

fn mark_changes(old: &Scoreboard, new: &Scoreboard) -> Vec<Change> {
    let marks = |scoreboard: &Scoreboard| {
        let all = scoreboard.standings.iter().flat_map(|standing| {
            standing.marks.iter().map(|mark| {
                (
                    (standing.contestant.clone(), mark.problem.clone()),
                    mark.text(),
                )
            })
        });
        all.collect::<std::collections::BTreeMap<_, _>>()
    };
    let (old, new) = (marks(old), marks(new));
    let keys: std::collections::BTreeSet<_> = old.keys().chain(new.keys()).collect();
    let changed = keys.into_iter().filter_map(|key| {
        let [before, after] =
            [&old, &new].map(|marks| marks.get(key).map_or("missing", String::as_str).to_owned());
        let (subject, problem) = key.clone();
        (before != after).then(|| Change {
            problem,
            subject,
            what: "mark".to_owned(),
            before,
            after,
            regression: false,
        })
    });
    changed.collect()
}
