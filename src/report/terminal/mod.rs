//! Results as text for a person at a terminal.

mod grades;
mod submission;
mod verification;

pub(crate) use grades::grades;
pub(crate) use submission::{details, submission};
pub(crate) use verification::verification;

use crate::finding::{Finding, Severity};
use crate::report::style::BOLD;
use crate::report::{Report, paint};
use crate::text::{counted, excerpt, printable, printable_line};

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
