//! The outcome of `grade`.

use std::collections::BTreeMap;

use super::{changes, findings, first_line};
use crate::finding::Severity;
use crate::grade::{MarkStatus, RemarkCounts, Scoreboard};
use crate::report::style::{BOLD, DIM, GREEN, PLAIN, RED, Styled};
use crate::report::{Report, Table, paint};
use crate::text::{counted, printable_line};
use crate::verdict::{SubmissionResult, Verdict};

/// The summary names this many remarks of a problem.
const MOST_REMARKS: usize = 3;

fn ranking(scoreboard: &Scoreboard) -> Table {
    let problems = scoreboard
        .problems
        .iter()
        .map(|problem| problem.name.as_str());
    let mut table = Table::new(format!(
        "><{}>",
        ">".repeat(problems.len() + scoreboard.icpc_headings().len())
    ))
    .heading(
        ["#", "contestant"]
            .into_iter()
            .chain(problems)
            .chain(["total"])
            .chain(scoreboard.icpc_headings().iter().copied()),
    );
    for standing in &scoreboard.standings {
        table
            .styled(
                DIM,
                standing.rank.map_or(
                    standing.eligibility.word().unwrap_or("?").to_owned(),
                    |rank| rank.to_string(),
                ),
            )
            .cell(&standing.contestant);
        for (mark, problem) in standing.marks.iter().zip(&scoreboard.problems) {
            let style = match mark.status {
                MarkStatus::Error => Verdict::JudgeError.style(),
                MarkStatus::Missing => DIM,
                MarkStatus::Graded if mark.score >= Some(problem.max_score) => GREEN,
                MarkStatus::Graded if mark.score == Some(0.0) => RED,
                MarkStatus::Graded => PLAIN,
            };
            table.styled(style, mark.text());
        }
        table.styled(BOLD, standing.total_text());
        for figure in standing.icpc_figures() {
            table.cell(figure);
        }
    }
    table
}

/// For each problem, how many contestants got each verdict and each remark.
fn summary(scoreboard: &Scoreboard, remarks: &RemarkCounts) -> String {
    let mut text = String::new();
    for (index, problem) in scoreboard.problems.iter().enumerate() {
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        for mark in scoreboard
            .standings
            .iter()
            .map(|standing| &standing.marks[index])
        {
            let outcome = match (mark.verdict, mark.status) {
                (Some(verdict), _) => verdict.to_string(),
                (None, MarkStatus::Graded) => "by a ruling".to_owned(),
                (None, _) => mark.text(),
            };
            *counts.entry(outcome).or_default() += 1;
        }
        let counts = Vec::from_iter(
            counts
                .iter()
                .map(|(outcome, count)| format!("{count} {outcome}")),
        );
        text += &format!(
            "{}: {}\n",
            paint(BOLD, printable_line(&problem.name)),
            counts.join(", ")
        );
        for (remark, count) in remarks.get(&index).into_iter().flatten().take(MOST_REMARKS) {
            text += &format!("  {count} × {}\n", printable_line(remark));
        }
    }
    text
}

/// The outcome of `grade`: the ranking, everything that needs a person's attention, and a summary.
pub(crate) fn grades(report: &Report, remarks: &RemarkCounts) -> String {
    let mut text = report
        .scoreboard
        .as_ref()
        .map(|scoreboard| format!("{}\n", ranking(scoreboard)))
        .unwrap_or_default();
    let unjudged: Vec<&SubmissionResult> = report
        .results
        .iter()
        .filter(|result| result.verdict == Verdict::JudgeError)
        .collect();
    for result in &unjudged {
        text += &format!(
            "{} {}: {}\n",
            paint(result.verdict, result.verdict),
            printable_line(&result.submission),
            first_line(&result.reason())
        );
    }
    text += &findings(&report.findings);
    text.extend(
        report
            .scoreboard
            .iter()
            .map(|scoreboard| summary(scoreboard, remarks)),
    );
    let cached = report.results.iter().filter(|result| result.cached).count();
    let mut counts = vec![format!(
        "{} graded",
        counted(report.results.len() - unjudged.len(), "submission")
    )];
    let others = [
        (cached, "from the cache"),
        (unjudged.len(), "not judged"),
        (report.count(Severity::Error), "not placed"),
    ];
    counts.extend(
        others
            .iter()
            .filter(|other| other.0 > 0)
            .map(|(count, what)| format!("{count} {what}")),
    );
    format!(
        "{text}{}  {}\n{}",
        paint(BOLD, counts.join(", ")),
        paint(DIM, format!("isolation: {}", report.isolation)),
        changes(report)
    )
}
