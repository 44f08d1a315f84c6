//! Hands a class's attempts to [`crate::copies`], and tells the teacher what that finds. No mark
//! changes.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;

use super::attempts::Attempt;
use super::files::HandedIn;
use super::people::Person;
use super::work::Work;
use super::{Course, Languages};
use crate::copies::{Author, Comparison, Keep, Submission, compare};
use crate::finding::{Finding, Severity};
use crate::text::some_of;

/// The code of each program in a hand-in, with the attempt that it starts in. Sources of one folder
/// that have no `main` are one library. A source that only a spare reading needs is in it too.
fn programs<'w>(work: &'w Work) -> Vec<(&'w Attempt, Vec<usize>)> {
    let mut programs: Vec<(&Attempt, Vec<usize>)> = Vec::new();
    let mut libraries: BTreeMap<(usize, &Path), usize> = BTreeMap::new();
    let mut used = HashSet::<usize>::from_iter(
        work.attempts
            .iter()
            .flat_map(|attempt| attempt.readings[0].clone()),
    );
    for attempt in &work.attempts {
        let start = &work.files[attempt.start()];
        let mut files = attempt.readings[0].clone();
        files.extend(
            attempt
                .readings
                .iter()
                .flatten()
                .filter(|&&file| used.insert(file)),
        );
        files.retain(|&file| work.files[file].is_code());
        let mut place = programs.len();
        if attempt.lacks_main {
            place = *libraries
                .entry((attempt.problem, start.folder()))
                .or_insert(place);
        }
        match programs.get_mut(place) {
            Some((_, library)) => {
                files.retain(|file| !library.contains(file));
                library.extend(files);
            }
            None if start.is_source => programs.push((attempt, files)),
            None => {}
        }
    }
    programs
}

/// One of somebody's programs, ready to be compared.
pub(super) struct Program<'w, 's> {
    pub problem: usize,
    pub start: &'w HandedIn,
    pub submission: Submission<'s>,
}

pub(super) fn programs_of<'w, 's>(
    person: &Person<'w>,
    languages: Languages<'s>,
) -> Vec<Program<'w, 's>> {
    let mut found = Vec::new();
    for work in &person.works {
        for (attempt, files) in programs(work) {
            let start = &work.files[attempt.start()];
            let files = files.iter().map(|&file| work.files[file].to_compare());
            let author = Author::in_class(&person.contestant.name);
            found.extend(languages.syntax_of(&start.name).map(|syntax| Program {
                problem: attempt.problem,
                start,
                submission: Submission::new(author, files.collect(), syntax),
            }));
        }
    }
    found
}

/// The notes have no owner, so that they reach no contestant's page.
pub(super) fn notes(people: &[Person], course: &Course) -> Vec<Finding> {
    let mut by_problem: BTreeMap<usize, Vec<Submission>> = BTreeMap::new();
    for program in people
        .iter()
        .flat_map(|person| programs_of(person, course.languages))
    {
        by_problem
            .entry(program.problem)
            .or_default()
            .push(program.submission);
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
