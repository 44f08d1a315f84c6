//! Results as text for a person at a terminal.

use std::time::Duration;

use super::style::{BOLD, DIM, GREEN, PLAIN, RED, Styled};
use super::{Finding, MarkStatus, Report, Scoreboard, Severity, Table, paint, points};
use crate::text::{counted, excerpt, printable, printable_line};
use crate::units::{Bytes, show_duration};
use crate::verdict::{SubmissionResult, TestResult, Verdict};

/// With more tests than this, only those that were not accepted are listed.
const MOST_LISTED: usize = 100;
/// How many failed tests are shown in full.
const MOST_DETAILED: usize = 3;
const LONGEST_MESSAGE: usize = 160;

pub(super) fn time(milliseconds: f64) -> String {
    show_duration(Duration::try_from_secs_f64(milliseconds / 1e3).unwrap_or_default())
}

fn indented(text: &str, by: usize) -> String {
    printable(text)
        .lines()
        .map(|line| format!("{:by$}{line}\n", ""))
        .collect()
}

fn first_line(text: &str) -> String {
    excerpt(
        text.lines().next().unwrap_or_default().as_bytes(),
        LONGEST_MESSAGE,
    )
}

/// The difference and the standard error of a test, indented.
pub(crate) fn details(test: &TestResult) -> String {
    let mut text = String::new();
    if first_line(&test.message) != test.message {
        text += &indented(&test.message, 8);
    }
    for line in test.diff.iter().flat_map(|diff| diff.lines()) {
        let style = match line.chars().next() {
            Some('-') => GREEN,
            Some('+') => RED,
            _ => DIM,
        };
        text += &format!("        {}\n", paint(style, printable(line)));
    }
    if let Some(stderr) = &test.stderr {
        text += &format!(
            "        {}\n{}",
            paint(DIM, "standard error:"),
            indented(stderr, 10)
        );
    }
    text
}

fn tests(result: &SubmissionResult) -> String {
    let is_short = result.tests.len() <= MOST_LISTED;
    let is_listed = |test: &&TestResult| match test.verdict {
        Verdict::Skipped => false,
        verdict => is_short || verdict != Verdict::Accepted || !test.attempts.is_empty(),
    };
    let listed: Vec<&TestResult> = result.tests.iter().filter(is_listed).collect();
    let mut table = Table::new("<<>><");
    for test in &listed {
        let memory = Bytes::kib(test.memory_kib).to_string();
        table
            .verdict(test.verdict)
            .cell(&test.name)
            .styled(DIM, time(test.cpu_ms))
            .styled(DIM, memory);
        table.cell(if test.verdict == Verdict::Accepted {
            String::new()
        } else {
            first_line(&test.message)
        });
    }
    let (mut text, mut detailed) = (String::new(), 0);
    for (test, line) in listed.iter().zip(table.lines()) {
        text += &line;
        let attempts = test.attempts.iter().map(|run| {
            format!(
                "{} {}{}",
                run.verdict,
                time(run.cpu_ms),
                if run.alone { " alone" } else { "" }
            )
        });
        if !test.attempts.is_empty() {
            text += &format!(
                "        {}\n",
                paint(
                    DIM,
                    format!("attempts: {}", attempts.collect::<Vec<_>>().join(", "))
                )
            );
        }
        if test.verdict != Verdict::Accepted && !details(test).is_empty() {
            detailed += 1;
            if detailed <= MOST_DETAILED {
                text += &details(test);
            }
        }
    }
    let skipped = result
        .tests
        .iter()
        .filter(|test| test.verdict == Verdict::Skipped)
        .count();
    let notes = [
        (
            result.tests.len() - listed.len() - skipped,
            "accepted and not listed",
        ),
        (skipped, "skipped"),
        (
            detailed.saturating_sub(MOST_DETAILED),
            "failed without details shown; --test NAME shows one",
        ),
    ];
    for (count, what) in notes.into_iter().filter(|note| note.0 > 0) {
        text += &format!(
            "  {}\n",
            paint(DIM, format!("{} {what}", counted(count, "test")))
        );
    }
    text
}

fn groups(result: &SubmissionResult) -> Table {
    let mut table = Table::new("<<>>><").heading(["", "group", "score", "time", "memory", ""]);
    for group in &result.groups {
        table.verdict(group.verdict).cell(&group.name).cell(format!(
            "{}/{}",
            points(group.score),
            points(group.max_score)
        ));
        table
            .cell(time(group.cpu_ms))
            .cell(Bytes::kib(group.memory_kib).to_string())
            .styled(DIM, &group.message);
    }
    table
}

/// Everything about one submission.
pub(crate) fn submission(result: &SubmissionResult) -> String {
    let mut facts = vec![result.language.clone()];
    facts.extend(result.limits.iter().flat_map(|limits| {
        [
            time(limits.time_ms),
            Bytes::kib(limits.memory_kib).to_string(),
        ]
    }));
    facts.extend(
        result
            .isolation
            .map(|isolation| format!("isolation: {isolation}")),
    );
    facts.retain(|fact| !fact.is_empty());
    let title = printable_line(format!("{}: {}", result.problem, result.submission));
    let mut text = format!(
        "{}  {}\n\n",
        paint(BOLD, title),
        paint(DIM, printable_line(facts.join(", ")))
    );
    let mut summary = vec![
        paint(result.verdict, result.verdict),
        paint(BOLD, result.score_text()),
    ];
    if result.message.is_empty() {
        text += &tests(result);
        if !result.groups.is_empty() && result.verdict != Verdict::JudgeError {
            text += &format!("\n{}", groups(result));
        }
        let accepted = result
            .tests
            .iter()
            .filter(|test| test.verdict == Verdict::Accepted)
            .count();
        let memory = Bytes::kib(
            result
                .tests
                .iter()
                .map(|test| test.memory_kib)
                .max()
                .unwrap_or(0),
        );
        let failure = result
            .deciding_test()
            .map(|test| format!(", first on {}", printable_line(&test.name)))
            .unwrap_or_default();
        let failure = if failure.is_empty() {
            failure
        } else {
            format!(", {} not{failure}", result.tests.len() - accepted)
        };
        summary.push(format!(
            "{} accepted{failure}; at most {} and {memory}",
            counted(accepted, "test"),
            show_duration(result.slowest())
        ));
    } else {
        text += &indented(&result.message, 2);
    }
    summary.retain(|part| *part != paint(BOLD, ""));
    format!("{text}\n{}\n", summary.join("  "))
}

pub(crate) fn finding(finding: &Finding) -> String {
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
        text += &format!("{}\n", paint(BOLD, printable_line(name)));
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
            .filter(|check| check.problem == *name && check.name != "submissions")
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
        text.extend(findings().map(|found| {
            format!(
                "  {}",
                finding(&Finding {
                    problem: String::new(),
                    ..found.clone()
                })
            )
        }));
        text += "\n";
    }
    let errors = report.count(Severity::Error) + report.count(Severity::Failure);
    let counts = [
        (names.len(), "problem"),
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

fn ranking(scoreboard: &Scoreboard) -> Table {
    let problems = scoreboard
        .problems
        .iter()
        .map(|problem| problem.name.as_str());
    let mut table = Table::new(format!("><{}>", ">".repeat(problems.len()))).heading(
        ["#", "contestant"]
            .into_iter()
            .chain(problems)
            .chain(["total"]),
    );
    for standing in &scoreboard.standings {
        table
            .styled(
                DIM,
                standing
                    .rank
                    .map_or("?".to_owned(), |rank| rank.to_string()),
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
    }
    table
}

/// The outcome of `grade`: the ranking, then everything that needs a person's attention.
pub(crate) fn grades(report: &Report) -> String {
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
    text.extend(report.findings.iter().map(finding));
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
