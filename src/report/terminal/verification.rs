//! The outcome of `verify`.

use std::collections::HashMap;

use super::{changes, finding};
use crate::finding::{Check, Finding, Severity};
use crate::report::style::{BOLD, DIM, GREEN};
use crate::report::{Report, Table, paint};
use crate::text::{counted, printable_line};
use crate::units::show_duration;

/// How many findings of one kind are printed for a problem.
const MOST_ALIKE: usize = 3;

/// Findings about tests are of one kind if they differ only in their numbers.
fn without_repeats<'a>(findings: impl Iterator<Item = &'a Finding>) -> String {
    let mut kinds: Vec<Vec<&Finding>> = Vec::new();
    let mut places = HashMap::new();
    for found in findings {
        let submission = (found.check == Check::SUBMISSIONS).then_some(&found.subject);
        let words = found.message.replace(|c: char| c.is_ascii_digit(), "");
        let place = *places
            .entry((found.severity, &found.check, submission, words))
            .or_insert(kinds.len());
        if place == kinds.len() {
            kinds.push(Vec::new());
        }
        kinds[place].push(found);
    }
    let mut text = String::new();
    for alike in kinds {
        let shown = if alike.len() > MOST_ALIKE + 1 {
            MOST_ALIKE
        } else {
            alike.len()
        };
        for &found in &alike[..shown] {
            text += &format!(
                "  {}",
                finding(&Finding {
                    problem: String::new(),
                    ..found.clone()
                })
            );
        }
        if shown < alike.len() {
            let rest = format!(
                "and {} more like it; --format json lists them",
                alike.len() - shown
            );
            text += &format!("      {}\n", paint(DIM, rest));
        }
    }
    text
}

/// The outcome of `verify`, problem by problem.
pub(crate) fn verification(report: &Report) -> String {
    let mut names: Vec<&String> = Vec::new();
    for name in report
        .checks
        .iter()
        .map(|check| &check.problem)
        .chain(report.findings.iter().map(|finding| &finding.problem))
    {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let mut text = String::new();
    for &name in &names {
        // Only the checks of contests belong to no problem.
        let heading = if name.is_empty() { "contests" } else { name };
        text += &format!("{}\n", paint(BOLD, printable_line(heading)));
        let findings = || {
            report
                .findings
                .iter()
                .filter(|finding| finding.problem == *name)
        };
        let mut table = Table::new("<<<>><");
        let status = |table: &mut Table, is_good| {
            if is_good {
                table.styled(GREEN, "ok");
            } else {
                table.styled(Severity::Error, "FAIL");
            }
        };
        let cached = |is_cached| if is_cached { "cached" } else { "" };
        for check in report
            .checks
            .iter()
            .filter(|check| check.problem == *name && check.name != Check::SUBMISSIONS)
        {
            status(
                &mut table,
                !findings().any(|finding| {
                    finding.check == check.name && finding.severity >= Severity::Error
                }),
            );
            table
                .cell(format!("{} ({})", check.name, check.count))
                .cell("")
                .cell("")
                .cell("")
                .styled(DIM, cached(check.cached == check.count));
        }
        for result in report
            .results
            .iter()
            .filter(|result| result.problem == *name)
        {
            match result.as_expected {
                Some(is_good) => status(&mut table, is_good),
                None => _ = table.styled(DIM, "?"),
            }
            table
                .cell(&result.submission)
                .verdict(result.verdict)
                .cell(result.score_text());
            table
                .styled(DIM, show_duration(result.slowest()))
                .styled(DIM, cached(result.cached));
        }
        text += &table.to_string();
        text += &without_repeats(findings());
        text += "\n";
    }
    let errors = report.count(Severity::Error) + report.count(Severity::Failure);
    let counts = [
        (
            names.iter().filter(|name| !name.is_empty()).count(),
            "problem",
        ),
        (report.results.len(), "submission"),
        (errors, "error"),
        (report.count(Severity::Warning), "warning"),
    ];
    let counts = counts.map(|(count, noun)| counted(count, noun)).join(", ");
    format!(
        "{text}{}  {}\n{}",
        paint(BOLD, counts),
        paint(DIM, format!("isolation: {}", report.isolation)),
        changes(report)
    )
}
