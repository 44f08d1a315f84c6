//! `judge grade --dry-run`: what would be graded, and every doubt, with nothing compiled.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::args::Shared;
use super::list::{add_row, document, problem_table};
use crate::error::Result;
use crate::finding::{Finding, Severity};
use crate::grade::{Class, Entry};
use crate::language::{Language, Purpose, choose, read_files, require_installed};
use crate::problem::{Problem, Source};
use crate::report::{Table, terminal};
use crate::text::counted;

fn language_for<'a>(
    source: &Source,
    problem: &Problem,
    known: &'a [Language],
) -> Result<&'a Language> {
    let purpose = Purpose::Submission(problem);
    let is_installed = |language: &Language| require_installed(language).is_ok();
    let files = read_files(&source.path, purpose)?;
    let language = choose(source, &files, purpose, known, is_installed)?.language;
    problem.require_language(&language.name).map(|()| language)
}

/// The language of each entry, and a warning for each that would be a judge error.
fn languages<'a>(
    class: &Class,
    problems: &[Problem],
    known: &'a [Language],
    is_local: bool,
    findings: &mut Vec<Finding>,
) -> Vec<&'a str> {
    let mut installed: HashMap<&str, Result<()>> = HashMap::new();
    let of_entry = |entry: &Entry| {
        let problem = &problems[entry.problem];
        let checked = |language: &'a Language| {
            let found = || {
                if is_local {
                    require_installed(language)
                } else {
                    Ok(())
                }
            };
            installed
                .entry(&language.name)
                .or_insert_with(found)
                .clone()
                .map(|()| &*language.name)
        };
        match problem.output_only {
            true => "output",
            false => language_for(&entry.likeliest().source, problem, known)
                .and_then(checked)
                .unwrap_or_else(|error| {
                    let place = format!("{}: ", entry.likeliest().source.path.display());
                    let message = format!(
                        "it would not be judged: {}",
                        error.to_string().trim_start_matches(&place)
                    );
                    let finding = Finding::new(
                        &problem.name,
                        Severity::Warning,
                        "language",
                        &entry.likeliest().label,
                        message,
                    );
                    findings.push(Finding {
                        contestant: Some(entry.contestant.clone()),
                        ..finding
                    });
                    "?"
                }),
        }
    };
    class.entries.iter().map(of_entry).collect()
}

pub(super) fn show(
    class: &Class,
    problems: &[Problem],
    known: &[Language],
    is_local: bool,
    mut findings: Vec<Finding>,
    shared: &Shared,
) -> Result<()> {
    let languages = languages(class, problems, known, is_local, &mut findings);
    let mut by_contestant: HashMap<&str, Vec<(&Entry, &str)>> = HashMap::new();
    for (entry, language) in class.entries.iter().zip(languages) {
        by_contestant
            .entry(&entry.contestant)
            .or_default()
            .push((entry, language));
    }
    let mut people =
        Table::new("<<<<<").heading(["contestant", "id", "problem", "language", "submission"]);
    let mut contestants = Vec::new();
    for contestant in &class.contestants {
        let own = by_contestant.remove(&*contestant.name).unwrap_or_default();
        let id = contestant.id.as_deref().unwrap_or_default();
        let mut row = |problem: &str, language: &str, label: &str| {
            people
                .cell(&contestant.name)
                .cell(id)
                .cell(problem)
                .cell(language)
                .cell(label);
        };
        let mut by_problem: HashMap<usize, Vec<_>> = HashMap::new();
        for attempt in &own {
            by_problem
                .entry(attempt.0.problem)
                .or_default()
                .push(attempt);
        }
        let (mut missing, mut unread) = (Vec::new(), Vec::new());
        for (index, problem) in problems.iter().enumerate() {
            let attempts = by_problem.remove(&index).unwrap_or_default();
            attempts.iter().for_each(|(entry, language)| {
                row(&problem.name, language, &entry.likeliest().label)
            });
            if contestant.lacks(index, !attempts.is_empty()) {
                unread.push(problem.name());
            } else if attempts.is_empty() {
                missing.push(problem.name());
            }
        }
        for (word, names) in [("not read", unread), ("missing", missing)] {
            match names[..] {
                [] => {}
                [name] => row(name, "", word),
                _ => row("", "", &format!("{word}: {}", names.join(", "))),
            }
        }
        let submission = |(entry, language): &(&Entry, &str)| json!({"problem": problems[entry.problem].name, "submission": entry.likeliest().label, "language": language});
        let submissions: Vec<Value> = own.iter().map(submission).collect();
        contestants.push(
            json!({"contestant": contestant.name, "id": contestant.id, "submissions": submissions}),
        );
    }
    let document = json!({
        "schema": 1,
        "command": "grade",
        "dry_run": true,
        "problems": Vec::from_iter(problems.iter().map(document)),
        "contestants": contestants,
        "findings": findings,
    });
    shared.show(&document, || {
        let mut table = problem_table();
        problems
            .iter()
            .for_each(|problem| add_row(&mut table, problem));
        format!(
            "{table}\n{people}\n{}{} of {} would be graded; nothing was compiled or written\n",
            terminal::findings(&findings),
            counted(class.entries.len(), "submission"),
            counted(class.contestants.len(), "contestant"),
        )
    })
}
