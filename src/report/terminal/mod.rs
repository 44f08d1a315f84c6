//! Results as text for a person at a terminal.

mod copies;
mod grades;
mod submission;
mod verification;

use std::collections::HashMap;
use std::hash::Hash;

pub(super) use copies::copies;
pub(crate) use grades::grades;
pub(crate) use submission::{details, own_input, submission};
pub(crate) use verification::verification;

use crate::finding::{Finding, Severity};
use crate::report::style::BOLD;
use crate::report::{Report, paint};
use crate::text::{counted, excerpt, printable, printable_line, some_of};

const LONGEST_MESSAGE: usize = 160;

pub(crate) fn first_line(text: &str) -> String {
    excerpt(
        text.lines().next().unwrap_or_default().as_bytes(),
        LONGEST_MESSAGE,
    )
}

fn finding(finding: &Finding) -> String {
    let sentence = printable(finding.sentence()).replace('\n', "\n      ");
    format!(
        "{}: {sentence}\n",
        paint(finding.severity, finding.severity.label())
    )
}

/// One line for the notes that say the same, and for a contestant's errors that do.
pub(crate) fn findings(all: &[Finding]) -> String {
    let lines = folded(all, |found| {
        let owner = match found.severity {
            Severity::Note => None,
            _ => Some(found.contestant.as_ref()?),
        };
        Some((found.severity, &found.problem, &found.message, owner))
    });
    lines.iter().map(finding).collect()
}

/// One finding for all that have the same key. It names some of their subjects.
fn folded<'f, K: Eq + Hash>(
    all: &'f [Finding],
    key: impl Fn(&'f Finding) -> Option<K>,
) -> Vec<Finding> {
    let mut alike: Vec<Vec<&Finding>> = Vec::new();
    let mut places = HashMap::new();
    for found in all {
        let next = alike.len();
        let place = key(found).map_or(next, |key| *places.entry(key).or_insert(next));
        alike.resize_with(next.max(place + 1), Vec::new);
        alike[place].push(found);
    }
    let joined = |alike: &Vec<&Finding>| {
        let mut subject = some_of(alike.iter().map(|found| &found.subject));
        if subject.ends_with('…') {
            subject += &format!(" ({} in all)", alike.len());
        }
        Finding {
            subject,
            ..alike[0].clone()
        }
    };
    alike.iter().map(joined).collect()
}

fn changes(report: &Report) -> String {
    let Some(changes) = &report.changes else {
        return String::new();
    };
    let mut text = format!(
        "\n{}\n",
        paint(
            BOLD,
            format!("{} since the baseline", counted(changes.len(), "change"))
        )
    );
    for change in changes {
        let label = if change.regression {
            paint(Severity::Error, "regression: ")
        } else {
            String::new()
        };
        text += &format!("  {label}{}\n", printable_line(change.sentence()));
    }
    text
}
