//! One submission, test by test.

use std::time::Duration;

use super::first_line;
use crate::engine::UNCHECKED;
use crate::report::style::{BOLD, DIM, GREEN, RED};
use crate::report::{Table, command_line, paint, width_of};
use crate::text::{counted, printable, printable_line};
use crate::units::{Bytes, show_duration};
use crate::verdict::{GroupResult, SubmissionResult, TestResult, Verdict, points};

/// With more tests than this, only those that were not accepted are listed.
const MOST_LISTED: usize = 100;

/// How many failed tests are shown in full.
const MOST_DETAILED: usize = 3;

fn time(milliseconds: f64) -> String {
    show_duration(Duration::try_from_secs_f64(milliseconds / 1e3).unwrap_or_default())
}

fn indented(text: &str, by: usize) -> String {
    printable(text)
        .lines()
        .map(|line| format!("{:by$}{line}\n", ""))
        .collect()
}

fn section(title: &str, content: Option<&String>) -> String {
    content.map_or(String::new(), |content| match &**content {
        "" => format!("        {}\n", paint(DIM, format!("{title}: none"))),
        _ => format!(
            "        {}\n{}",
            paint(DIM, format!("{title}:")),
            indented(content, 10)
        ),
    })
}

/// What follows a test's first line: the rest of its message, and what shows why it failed.
pub(crate) fn details(test: &TestResult) -> String {
    let unshown = test.message.strip_prefix(&first_line(&test.message));
    let mut text = indented(unshown.unwrap_or(&test.message).trim_start_matches('\n'), 8);
    text.extend(
        test.place
            .iter()
            .map(|place| format!("        at {}\n", paint(BOLD, printable_line(place)))),
    );
    text += &section("command", test.command.as_ref());
    text += &section("input", test.input.as_ref());
    let is_unfinished = !matches!(test.verdict, Verdict::WrongAnswer | Verdict::Partial);
    text += &section(
        if is_unfinished {
            "output so far"
        } else {
            "output"
        },
        test.output.as_ref(),
    );
    if (test.input.is_some() || test.command.is_some()) && test.diff.is_some() {
        text += &format!("        {}\n", paint(DIM, "difference:"));
    }
    for line in test.diff.iter().flat_map(|diff| diff.lines()) {
        let style = match line.chars().next() {
            Some('-') => GREEN,
            Some('+') => RED,
            _ => DIM,
        };
        text += &format!("        {}\n", paint(style, printable(line)));
    }
    text + &section("standard error", test.stderr.as_ref())
}

/// Each once, however many tests it holds for.
fn remarks(result: &SubmissionResult) -> String {
    let mut tests_of: Vec<(&String, Vec<&str>)> = Vec::new();
    for test in &result.tests {
        for remark in &test.remarks {
            match tests_of.iter_mut().find(|known| known.0 == remark) {
                Some(known) => known.1.push(&test.name),
                None => tests_of.push((remark, vec![&test.name])),
            }
        }
    }
    let line = |(remark, tests): (&String, Vec<&str>)| {
        let place = match tests[..] {
            [only] => format!("test {}", printable_line(only)),
            _ => counted(tests.len(), "test"),
        };
        format!(
            "  {} {}\n",
            paint(BOLD, format!("on {place}:")),
            printable_line(remark)
        )
    };
    tests_of.into_iter().map(line).collect()
}

/// Gives the words of the command that runs the test of this name again.
type Again<'a> = &'a dyn Fn(&str) -> Vec<String>;

fn tests(result: &SubmissionResult, again: Again) -> String {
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
        let details = (test.verdict != Verdict::Accepted).then(|| details(test));
        if let Some(details) = details.filter(|details| !details.is_empty()) {
            detailed += 1;
            if detailed <= MOST_DETAILED {
                text += &details;
                if result.tests.len() > 1 {
                    text += &format!("        {}\n", paint(DIM, "to run it again:"));
                    text += &command_line(&again(&test.name), 10, width_of(std::io::stdout()));
                }
            }
        }
    }
    text += &remarks(result);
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

fn tally(result: &SubmissionResult) -> String {
    let tests = || result.tests.iter();
    let accepted = tests()
        .filter(|test| test.verdict == Verdict::Accepted)
        .count();
    let memory = Bytes::kib(tests().map(|test| test.memory_kib).max().unwrap_or(0));
    let failure = result.deciding_test().map(|test| {
        format!(
            ", first {} on test {}",
            test.verdict,
            printable_line(&test.name)
        )
    });
    format!(
        "{accepted} of {} accepted{}; at most {} and {memory}",
        counted(result.tests.len(), "test"),
        failure.unwrap_or_default(),
        show_duration(result.slowest())
    )
}

fn heading(result: &SubmissionResult) -> String {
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
    format!(
        "{}  {}\n\n",
        paint(BOLD, title),
        paint(DIM, printable_line(facts.join(", ")))
    )
}

/// A run on the user's own input: all that it printed, and then how it ended.
pub(crate) fn own_input(result: &SubmissionResult) -> String {
    let ([test], "") = (&result.tests[..], &*result.message) else {
        return submission(result, &|_| Vec::new());
    };
    let output = test
        .output
        .iter()
        .filter(|output| !output.is_empty())
        .map(|output| format!("{output}\n\n"));
    let verdict = if test.message == UNCHECKED {
        paint(BOLD, "ran")
    } else {
        paint(test.verdict, test.verdict)
    };
    let usage = paint(
        DIM,
        format!("{}  {}", time(test.cpu_ms), Bytes::kib(test.memory_kib)),
    );
    let ending = format!("{verdict}  {usage}  {}", first_line(&test.message));
    let details = details(&TestResult {
        output: None,
        ..test.clone()
    });
    format!(
        "{}{}{}\n{details}{}",
        heading(result),
        String::from_iter(output),
        ending.trim_end(),
        remarks(result)
    )
}

/// Everything about one submission.
pub(crate) fn submission(result: &SubmissionResult, again: Again) -> String {
    let mut text = heading(result);
    let mut summary = vec![
        paint(result.verdict, result.verdict),
        paint(BOLD, result.score_text()),
    ];
    if result.message.is_empty() {
        text += &tests(result, again);
        let says_more =
            |group: &GroupResult| (group.verdict, group.score) != (result.verdict, result.score);
        let has_groups = result.groups.len() > 1 || result.groups.iter().any(says_more);
        if has_groups && result.verdict != Verdict::JudgeError {
            text += &format!("\n{}", groups(result));
        }
        summary.push(tally(result));
    } else {
        text += &indented(&result.message, 2);
    }
    summary.retain(|part| *part != paint(BOLD, ""));
    format!("{text}\n{}\n", summary.join("  "))
}
