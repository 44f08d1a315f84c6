//! A Markdown summary, for a CI job's page or a pull request.

use std::io::Write;

use super::{Report, Results};
use crate::error::{Blame, Result};
use crate::finding::Severity;
use crate::text::excerpt;
use crate::units::show_duration;

/// In bytes: room for a finding with the files that it names.
const LONGEST_CELL: usize = 1000;

/// Text that stays text, in a table's cell too.
fn literal(text: &str) -> String {
    let mut escaped = String::new();
    for character in excerpt(
        text.lines().next().unwrap_or_default().as_bytes(),
        LONGEST_CELL,
    )
    .chars()
    {
        match character {
            '<' => escaped += "&lt;",
            '&' => escaped += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '>' | '|' | '#' | '!' | '~' | '$' | '@' => {
                escaped.extend(['\\', character])
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

fn line(cells: &[impl AsRef<str>]) -> String {
    let cells = Vec::from_iter(cells.iter().map(|cell| literal(cell.as_ref())));
    format!("| {} |\n", cells.join(" | "))
}

fn head(title: &str, heading: &[&str]) -> String {
    let rule = line(&vec!["---"; heading.len()]);
    format!("\n## {title}\n\n{}{rule}", line(heading))
}

/// Nothing, if there are no rows.
fn table(title: &str, heading: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let body: String = rows.map(|row| line(&row)).collect();
    if body.is_empty() {
        return body;
    }
    head(title, heading) + &body
}

pub(super) fn write(report: &Report<impl Results>, out: &mut impl Write) -> Result<()> {
    let errors = report.count(Severity::Error) + report.count(Severity::Failure);
    let mut text = format!(
        "# judge {}\n\nSubmissions: {}. Errors: {errors}. Warnings: {}. Isolation: {}.\n",
        format!("{:?}", report.command).to_lowercase(),
        report.results.count(),
        report.count(Severity::Warning),
        report.isolation
    );
    if let Some(scoreboard) = &report.scoreboard {
        let problems = scoreboard
            .problems
            .iter()
            .map(|problem| problem.name.as_str());
        let heading: Vec<&str> = ["rank", "contestant"]
            .into_iter()
            .chain(problems)
            .chain(["total"])
            .chain(scoreboard.icpc_headings().iter().copied())
            .collect();
        let rows = scoreboard.standings.iter().map(|standing| {
            let start = [
                standing
                    .rank
                    .map(|rank| rank.to_string())
                    .unwrap_or_default(),
                standing.contestant.clone(),
            ];
            start
                .into_iter()
                .chain(standing.marks.iter().map(|mark| mark.text()))
                .chain([standing.total_text()])
                .chain(standing.icpc_figures())
                .collect()
        });
        text += &table("Ranking", &heading, rows);
    }
    let findings = report
        .findings
        .iter()
        .map(|finding| vec![finding.severity.label().to_owned(), finding.sentence()]);
    text += &table("Findings", &["severity", "finding"], findings);
    let changes = report.changes.iter().flatten().map(|change| {
        vec![
            change.sentence(),
            if change.regression { "yes" } else { "" }.to_owned(),
        ]
    });
    text += &table(
        "Changes since the baseline",
        &["change", "regression"],
        changes,
    );
    if report.results.count() > 0 {
        let heading = [
            "problem",
            "submission",
            "verdict",
            "score",
            "slowest",
            "note",
        ];
        text += &head("Submissions", &heading);
    }
    let mut put = |text: String| out.write_all(text.as_bytes()).or_cannot("write Markdown");
    put(text)?;
    report.results.each(|result| {
        let note = match result.as_expected {
            Some(true) => "as expected".to_owned(),
            Some(false) => "NOT as expected".to_owned(),
            None => result.reason(),
        };
        put(line(&[
            &result.problem,
            &result.submission,
            &result.verdict.to_string(),
            &result.score_text(),
            &show_duration(result.slowest()),
            &note,
        ]))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn markup_in_a_name_stays_text() {
        assert_eq!(super::literal("<b>|[a](b)\nmore"), "&lt;b\\>\\|\\[a\\](b)");
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn a_cell_stays_one_cell_of_text(text in r"[a|\\<`\[\n\r]{0,12}") {
            let unescaped = super::literal(&text).replace(r"\\", "").replace(r"\|", "").replace(r"\`", "").replace(r"\[", "");
            assert!(!unescaped.contains(['|', '<', '`', '[', '\n', '\r']), "{unescaped}");
        }
    }
}
