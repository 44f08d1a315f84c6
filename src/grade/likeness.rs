//! Tells the teacher of sources that are the same but for spacing and comments. No mark changes.

use std::collections::{BTreeMap, BTreeSet};

use super::Course;
use super::people::Person;
use crate::finding::{Finding, Severity};
use crate::hash::Digest;
use crate::language::code::bare_code;

/// The notes have no owner, so that they reach no contestant's page.
pub(super) fn notes(people: &[Person], course: &Course) -> Vec<Finding> {
    let mut alike: BTreeMap<(usize, String), BTreeMap<&str, &str>> = BTreeMap::new();
    for person in people {
        for (work, attempt) in person
            .works
            .iter()
            .flat_map(|work| work.attempts.iter().map(move |attempt| (work, attempt)))
        {
            let files = work.files_at(&attempt.readings[0]);
            let codes: BTreeSet<Vec<u8>> = files
                .iter()
                .filter(|file| file.is_code())
                .map(|file| bare_code(file.start(), &file.ending()))
                .collect();
            if files[0].is_source
                && files.iter().all(|file| file.is_inspected_whole())
                && codes.iter().any(|code| !code.is_empty())
            {
                let authors = alike
                    .entry((attempt.problem, Digest::of(&codes).to_string()))
                    .or_default();
                authors
                    .entry(&person.contestant.name)
                    .or_insert(&files[0].label);
            }
        }
    }
    let note = |((problem, _), authors): (&(usize, String), &BTreeMap<&str, &str>)| {
        let mut labels = authors.values();
        let first = labels.next().filter(|_| authors.len() > 1)?;
        let message = format!(
            "but for spacing and comments it is the same as {}",
            Vec::from_iter(labels.copied()).join(", ")
        );
        Some(Finding::new(
            &course.problems[*problem].name,
            Severity::Note,
            "likeness",
            first,
            message,
        ))
    };
    let mut notes: Vec<Finding> = alike.iter().filter_map(note).collect();
    notes.sort_by(|a, b| (&a.problem, &a.subject).cmp(&(&b.problem, &b.subject)));
    notes
}
