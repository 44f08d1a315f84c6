//! A report as the rows of a spreadsheet, whatever its file's format.

use std::collections::HashMap;

use super::{Command, Report, Results};
use crate::error::Result;
use crate::finding::Finding;
use crate::grade::Scoreboard;
use crate::units::decimal;
use crate::verdict::{SubmissionResult, TestResult, Verdict, points};

#[derive(Clone)]
pub(crate) enum Cell {
    Text(String),
    /// With a decimal point, and rounded as it is to be shown.
    Number(String),
}

type Row = Vec<Cell>;

const BLANK: Cell = Cell::Text(String::new());

fn text(content: impl ToString) -> Cell {
    Cell::Text(content.to_string())
}

fn score_or(score: Option<f64>, word: String) -> Cell {
    score.map_or(Cell::Text(word), |score| Cell::Number(points(score)))
}

fn heading(titles: &str) -> Row {
    titles.split(' ').map(text).collect()
}

fn note(finding: &Finding) -> String {
    format!("{}: {}", finding.severity.label(), finding.sentence())
}

fn ranking(report: &Report<impl Results>, scoreboard: &Scoreboard) -> Result<Vec<Row>> {
    let mut notes: HashMap<Option<String>, Vec<String>> = HashMap::new();
    let mut add_note = |contestant: &Option<String>, note| {
        notes.entry(contestant.clone()).or_default().push(note);
    };
    report.results.each(|result| {
        if result.verdict == Verdict::JudgeError {
            let note = format!("{}: {}", result.submission, result.reason());
            add_note(&result.contestant, note);
        }
        Ok(())
    })?;
    for finding in &report.findings {
        add_note(&finding.contestant, note(finding));
    }
    let problems = scoreboard
        .problems
        .iter()
        .map(|problem| text(&problem.name));
    let titles = [
        heading("rank contestant"),
        problems.collect(),
        heading("total isolation note"),
        scoreboard.icpc_headings().iter().map(text).collect(),
    ];
    let mut rows = vec![titles.concat()];
    for standing in &scoreboard.standings {
        let rank = standing
            .rank
            .map_or(BLANK, |rank| Cell::Number(rank.to_string()));
        let notes = notes
            .remove(&Some(standing.contestant.clone()))
            .unwrap_or_default();
        let mut row = vec![rank, text(&standing.contestant)];
        row.extend(
            standing
                .marks
                .iter()
                .map(|mark| score_or(mark.score, mark.text())),
        );
        row.extend([
            score_or(standing.total, standing.total_text()),
            text(report.isolation),
            text(notes.join(" | ")),
        ]);
        row.extend(standing.icpc_figures().map(Cell::Number));
        rows.push(row);
    }
    Ok(rows)
}

fn by_test(report: &Report<impl Results>) -> Result<Vec<Row>> {
    let mut rows = vec![heading(
        "problem submission test verdict cpu_ms wall_ms memory_kib isolation message",
    )];
    let figures = |test: &TestResult| {
        [
            decimal(test.cpu_ms, 3),
            decimal(test.wall_ms, 3),
            test.memory_kib.to_string(),
        ]
        .map(Cell::Number)
    };
    report.results.each(|result| {
        let row = |test: &str, verdict: Verdict, figures: [Cell; 3], message: &str| {
            let mut row = vec![
                text(&result.problem),
                text(&result.submission),
                text(test),
                text(verdict),
            ];
            row.extend(figures);
            row.extend([text(report.isolation), text(message)]);
            row
        };
        if result.message.is_empty() {
            let tests = result.tests.iter();
            rows.extend(
                tests.map(|test| row(&test.name, test.verdict, figures(test), &test.message)),
            );
        } else {
            rows.push(row("", result.verdict, [BLANK; 3], &result.message));
        }
        Ok(())
    })?;
    Ok(rows)
}

fn by_submission(report: &Report<impl Results>) -> Result<Vec<Row>> {
    let row = |result: &SubmissionResult| {
        let score = (result.verdict != Verdict::JudgeError).then_some(result.score);
        vec![
            text(&result.problem),
            text(&result.submission),
            text(result.verdict),
            score_or(score, String::new()),
            Cell::Number(points(result.max_score)),
            text(if result.as_expected == Some(true) {
                "yes"
            } else {
                "no"
            }),
            text(report.isolation),
            text(result.reason()),
        ]
    };
    let mut rows = vec![heading(
        "problem submission verdict score max_score as_expected isolation note",
    )];
    report.results.each(|result| {
        rows.push(row(result));
        Ok(())
    })?;
    Ok(rows)
}

/// The first row has the headings.
pub(super) fn rows(report: &Report<impl Results>) -> Result<Vec<Row>> {
    let mut rows = match &report.scoreboard {
        Some(scoreboard) => ranking(report, scoreboard),
        None if report.command == Command::Run => by_test(report),
        None => by_submission(report),
    }?;
    // What is nobody's goes among the notes, so that it is seen but never taken for a mark. Under
    // `run` every row is a test, and programs count on that.
    let blank = vec![BLANK; rows[0].len() - 1];
    let others = report
        .findings
        .iter()
        .filter(|finding| finding.contestant.is_none() && report.command != Command::Run);
    rows.extend(others.map(|finding| [&blank[..], &[text(note(finding))]].concat()));
    // Last, so that the other columns stay where they are without it.
    let standings = || {
        report
            .scoreboard
            .iter()
            .flat_map(|scoreboard| &scoreboard.standings)
    };
    if standings().any(|standing| standing.id.is_some()) {
        let ids = standings().map(|standing| standing.id.as_ref().map_or(BLANK, text));
        let column = [text("id")]
            .into_iter()
            .chain(ids)
            .chain(std::iter::repeat(BLANK));
        rows.iter_mut()
            .zip(column)
            .for_each(|(row, cell)| row.push(cell));
    }
    Ok(rows)
}
