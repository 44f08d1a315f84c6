//! Hands a class's attempts to [`crate::copies`], and tells the teacher what that finds. No mark
//! changes.

use std::collections::{BTreeMap, BTreeSet};

use super::Course;
use super::people::Person;
use super::programs::programs_of;
use crate::copies::{Author, Comparison, Keep, Submission, compare};
use crate::finding::{Finding, Severity};
use crate::text::some_of;

/// The notes have no owner, so that they reach no contestant's page.
pub(super) fn notes(people: &[Person], course: &Course) -> Vec<Finding> {
    let mut by_problem: BTreeMap<usize, Vec<Submission>> = BTreeMap::new();
    for person in people {
        let author = Author::in_class(&person.contestant.name);
        for work in &person.works {
            for program in programs_of(work, &author, course, course.languages) {
                let submissions = by_problem.entry(program.problem).or_default();
                submissions.push(program.submission);
            }
        }
    }
    let mut notes = Vec::new();
    for (problem, submissions) in by_problem {
        let name = &course.problems[problem].name;
        notes.extend(notes_on(&compare(
            name,
            submissions,
            &course.starter.code,
            Keep::Notable,
        )));
    }
    notes.sort_by(|a, b| (&a.problem, &a.subject).cmp(&(&b.problem, &b.subject)));
    notes
}

fn notes_on(comparison: &Comparison) -> Vec<Finding> {
    let note = |set: &[&Submission], message: String| {
        Finding::new(
            &comparison.problem,
            Severity::Note,
            "likeness",
            set[0].label(),
            message,
        )
    };
    let authors = |set: &[&Submission]| Vec::from_iter(set.iter().map(|one| one.author.clone()));
    let mut notes = Vec::new();
    let mut told = BTreeSet::new();
    for set in comparison.identical() {
        let others = Vec::from_iter(set[1..].iter().map(|one| one.label())).join(", ");
        notes.push(note(
            &set,
            format!("but for spacing and comments it is the same as {others}"),
        ));
        told.insert(authors(&set));
    }
    for group in comparison
        .groups()
        .iter()
        .filter(|group| !told.contains(&authors(group)))
    {
        let others = some_of(group[1..].iter().map(|one| one.label()));
        let message = format!(
            "it is much more like {others} than like the rest of the class; `judge copies` shows where"
        );
        notes.push(note(group, message));
    }
    notes
}
