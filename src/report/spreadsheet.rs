//! CSV that opens properly in Excel, and in which no cell can become a formula.

use std::collections::HashMap;

use super::{Command, Report};
use crate::error::{Blame, Result};
use crate::finding::Finding;
use crate::grade::Scoreboard;
use crate::text::printable_line;
use crate::units::decimal;
use crate::verdict::{SubmissionResult, TestResult, Verdict, points};

/// Without it, Excel reads UTF-8 as a legacy code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

type Row = Vec<String>;

/// An apostrophe makes a spreadsheet take what follows as text. Where the list separator is a
/// semicolon a cell may be split at one, so each part is guarded.
fn text(content: &str) -> String {
    let guard = |part: &str| {
        let could_be_formula = part
            .trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if could_be_formula { "'" } else { "" })
    };
    printable_line(content)
        .split(';')
        .map(guard)
        .collect::<Vec<_>>()
        .join(";")
}

fn heading(titles: &str) -> Row {
    titles.split(' ').map(str::to_owned).collect()
}

fn note(finding: &Finding) -> String {
    format!("{}: {}", finding.severity.label(), finding.sentence())
}

fn ranking(report: &Report, scoreboard: &Scoreboard) -> Vec<Row> {
    let unjudged = report
        .results
        .iter()
        .filter(|result| result.verdict == Verdict::JudgeError);
    let unjudged = unjudged.map(|result| {
        (
            &result.contestant,
            format!("{}: {}", result.submission, result.reason()),
        )
    });
    let findings = report
        .findings
        .iter()
        .map(|finding| (&finding.contestant, note(finding)));
    let mut notes: HashMap<Option<&String>, Vec<String>> = HashMap::new();
    for (contestant, note) in unjudged.chain(findings) {
        notes.entry(contestant.as_ref()).or_default().push(note);
    }
    let problems = scoreboard
        .problems
        .iter()
        .map(|problem| text(&problem.name));
    let titles = [
        heading("rank contestant"),
        problems.collect(),
        heading("total isolation note"),
    ];
    let mut rows = vec![titles.concat()];
    for standing in &scoreboard.standings {
        let rank = standing.rank.map(|rank| rank.to_string());
        let notes = notes
            .remove(&Some(&standing.contestant))
            .unwrap_or_default();
        let mut row = vec![rank.unwrap_or_default(), text(&standing.contestant)];
        row.extend(standing.marks.iter().map(|mark| mark.text()));
        row.extend([
            standing.total_text(),
            report.isolation.to_string(),
            text(&notes.join(" | ")),
        ]);
        rows.push(row);
    }
    rows
}

fn by_test(report: &Report) -> Vec<Row> {
    let mut rows = vec![heading(
        "problem submission test verdict cpu_ms wall_ms memory_kib isolation message",
    )];
    let figures = |test: &TestResult| {
        [
            decimal(test.cpu_ms, 3),
            decimal(test.wall_ms, 3),
            test.memory_kib.to_string(),
        ]
    };
    for result in &report.results {
        let row = |test: &str, verdict: Verdict, figures: [String; 3], message: &str| {
            let mut row = vec![
                text(&result.problem),
                text(&result.submission),
                text(test),
                verdict.to_string(),
            ];
            row.extend(figures);
            row.extend([report.isolation.to_string(), text(message)]);
            row
        };
        if result.message.is_empty() {
            let tests = result.tests.iter();
            rows.extend(
                tests.map(|test| row(&test.name, test.verdict, figures(test), &test.message)),
            );
        } else {
            rows.push(row("", result.verdict, Default::default(), &result.message));
        }
    }
    rows
}

fn by_submission(report: &Report) -> Vec<Row> {
    let row = |result: &SubmissionResult| {
        let score = (result.verdict != Verdict::JudgeError).then(|| points(result.score));
        let as_expected = if result.as_expected == Some(true) {
            "yes"
        } else {
            "no"
        };
        vec![
            text(&result.problem),
            text(&result.submission),
            result.verdict.to_string(),
            score.unwrap_or_default(),
            points(result.max_score),
            as_expected.to_owned(),
            report.isolation.to_string(),
            text(&result.reason()),
        ]
    };
    let mut rows = vec![heading(
        "problem submission verdict score max_score as_expected isolation note",
    )];
    rows.extend(report.results.iter().map(row));
    rows
}

fn rows(report: &Report) -> Vec<Row> {
    let mut rows = match &report.scoreboard {
        Some(scoreboard) => ranking(report, scoreboard),
        None if report.command == Command::Run => by_test(report),
        None => by_submission(report),
    };
    // What is nobody's goes in the last column, so that it is seen but never taken for a mark.
    let blank = vec![String::new(); rows[0].len() - 1];
    let others = report
        .findings
        .iter()
        .filter(|finding| finding.contestant.is_none());
    rows.extend(others.map(|finding| [&blank[..], &[text(&note(finding))]].concat()));
    rows
}

pub(super) fn render(report: &Report) -> Result<String> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(Vec::from(BYTE_ORDER_MARK));
    rows(report)
        .iter()
        .try_for_each(|row| writer.write_record(row))
        .or_cannot("write CSV")?;
    String::from_utf8(writer.into_inner().or_cannot("write CSV")?).or_cannot("write CSV")
}

#[cfg(test)]
mod tests {
    #[test]
    fn nothing_can_start_a_formula() {
        for (content, cell) in [
            ("=1+1", "'=1+1"),
            (" @x", "' @x"),
            ("\t=1", "\\t=1"),
            ("a;-2", "a;'-2"),
            ("año", "año"),
        ] {
            assert_eq!(super::text(content), cell);
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn no_part_of_any_cell_starts_a_formula(content in "[a=+@;\" \t\r\n-]{0,10}") {
            let cell = super::text(&content);
            let mut parts = cell.split(';').map(|part| part.trim_start_matches(|c: char| c == '"' || c.is_whitespace()));
            assert!(!parts.any(|part| part.starts_with(['=', '+', '-', '@'])), "{cell}");
        }
    }
}
