//! CSV that opens properly in Excel, and in which no cell can become a formula.

use super::{Command, Report};
use crate::error::{Blame, Result};
use crate::text::printable_line;
use crate::units::decimal;
use crate::verdict::Verdict;
use crate::verdict::points;

/// Without it, Excel reads UTF-8 as a legacy code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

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

fn rows(report: &Report) -> Vec<Vec<String>> {
    let heading = |titles: &[&str]| titles.iter().map(|title| text(title)).collect::<Vec<_>>();
    let isolation = report.isolation.to_string();
    let mut rows = Vec::new();
    if let Some(scoreboard) = &report.scoreboard {
        let problems = scoreboard
            .problems
            .iter()
            .map(|problem| problem.name.as_str());
        rows.push(heading(
            &["rank", "contestant"]
                .into_iter()
                .chain(problems)
                .chain(["total", "isolation", "note"])
                .collect::<Vec<_>>(),
        ));
        for standing in &scoreboard.standings {
            let start = [
                standing
                    .rank
                    .map(|rank| rank.to_string())
                    .unwrap_or_default(),
                text(&standing.contestant),
            ];
            let marks = standing.marks.iter().map(|mark| mark.text());
            let unjudged = report.results.iter().filter(|result| {
                standing.total.is_none()
                    && result.verdict == Verdict::JudgeError
                    && result.contestant.as_ref() == Some(&standing.contestant)
            });
            let note = unjudged
                .map(|result| format!("{}: {}", result.submission, result.reason()))
                .collect::<Vec<_>>()
                .join(" | ");
            rows.push(
                start
                    .into_iter()
                    .chain(marks)
                    .chain([standing.total_text(), isolation.clone(), text(&note)])
                    .collect(),
            );
        }
    } else if report.command == Command::Run {
        rows.push(heading(&[
            "problem",
            "submission",
            "test",
            "verdict",
            "cpu_ms",
            "wall_ms",
            "memory_kib",
            "isolation",
            "message",
        ]));
        for result in &report.results {
            let row = |test: &str, verdict: Verdict, figures: [String; 3], message: &str| {
                let start = [
                    text(&result.problem),
                    text(&result.submission),
                    text(test),
                    verdict.to_string(),
                ];
                start
                    .into_iter()
                    .chain(figures)
                    .chain([isolation.clone(), text(message)])
                    .collect()
            };
            if !result.message.is_empty() {
                rows.push(row("", result.verdict, Default::default(), &result.message));
                continue;
            }
            let figures = |test: &crate::verdict::TestResult| {
                [
                    decimal(test.cpu_ms, 3),
                    decimal(test.wall_ms, 3),
                    test.memory_kib.to_string(),
                ]
            };
            rows.extend(
                result
                    .tests
                    .iter()
                    .map(|test| row(&test.name, test.verdict, figures(test), &test.message)),
            );
        }
    } else {
        rows.push(heading(&[
            "problem",
            "submission",
            "verdict",
            "score",
            "max_score",
            "as_expected",
            "isolation",
            "note",
        ]));
        rows.extend(report.results.iter().map(|result| {
            let score = if result.verdict == Verdict::JudgeError {
                String::new()
            } else {
                points(result.score)
            };
            let as_expected = if result.as_expected == Some(true) {
                "yes"
            } else {
                "no"
            }
            .to_owned();
            let names = [
                text(&result.problem),
                text(&result.submission),
                result.verdict.to_string(),
            ];
            names
                .into_iter()
                .chain([
                    score,
                    points(result.max_score),
                    as_expected,
                    isolation.clone(),
                    text(&result.reason()),
                ])
                .collect()
        }));
    }
    // Findings go in the last column, so that they are seen but are never taken for marks.
    let blank = vec![String::new(); rows[0].len() - 1];
    let notes = report.findings.iter().map(|finding| {
        text(&format!(
            "{}: {}",
            finding.severity.label(),
            finding.sentence()
        ))
    });
    rows.extend(notes.map(|note| [&blank[..], &[note]].concat()));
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
}
