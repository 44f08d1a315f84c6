//! Decides which problem a file is for.

use std::collections::BTreeSet;
use std::ffi::OsStr;

use super::Course;
use super::files::HandedIn;
use super::layouts::{Aim, Who};
use super::names::{SEPARATORS, squeezed, text};
use crate::paths;
use crate::problem::Problem;

pub(super) struct Placement {
    /// For each file, its problems as indices into the course's names.
    pub places: Vec<BTreeSet<usize>>,
    /// The problems that the sources are named after.
    pub named_after: BTreeSet<usize>,
}

/// `name` without its author's own name and id, as in `Max_Heron_sum`. One word of it stays unless
/// the rest names a problem, because a student called Max may well solve `max`.
fn without_author(name: &OsStr, who: &Who, course: &Course) -> String {
    let name = text(Some(name));
    let whole = who
        .name
        .split(SEPARATORS)
        .chain(who.alias.iter().flat_map(|alias| alias.split(SEPARATORS)));
    let own = Vec::from_iter(whole.chain(who.id.as_deref()).map(squeezed));
    // Canvas runs the words of a name together.
    let joined = squeezed(&who.name);
    let mut rest = Vec::new();
    let mut removed = BTreeSet::new();
    for word in name.split(SEPARATORS).filter(|word| !word.is_empty()) {
        let key = squeezed(word);
        let is_an_end = key.len() > 2 && (joined.starts_with(&key) || joined.ends_with(&key));
        if !((own.contains(&key) || is_an_end) && removed.insert(key)) {
            rest.push(word);
        }
    }
    let rest = rest.join("_");
    let is_whole_problem = course.names.exactly(&name).is_some();
    match removed.len() {
        1.. if !is_whole_problem && course.names.loosely(&rest).is_some() => rest,
        2.. if !is_whole_problem => rest,
        _ => name,
    }
}

/// The problems that a file is named after. A loose match counts only where there is no exact one.
fn named(file: &HandedIn, who: &Who, course: &Course) -> BTreeSet<usize> {
    let impersonal = |name| without_author(name, who, course);
    let folders = Vec::from_iter(
        file.name
            .parent()
            .into_iter()
            .flatten()
            .rev()
            .map(impersonal),
    );
    let stem = file.name.file_stem().map(impersonal);
    let mut exact = folders
        .iter()
        .chain(&stem)
        .filter_map(|name| course.names.exactly(name));
    let loose = || {
        let mut names = stem.iter().chain(&folders);
        names
            .find_map(|name| course.names.loosely(name))
            .filter(|_| !course.is_single)
    };
    let tested = || {
        let name = paths::name(&file.name);
        let wants_it = |problem: &Problem| problem.suite.iter().any(|suite| suite.wants(&name));
        let mut problems =
            (0..course.problems.len()).filter(|&index| wants_it(&course.problems[index]));
        problems.next().filter(|_| problems.next().is_none())
    };
    // The name that unit tests ask for says more than a problem's name in the file's own.
    let has_named_folder = folders
        .iter()
        .any(|name| course.names.exactly(name).is_some());
    let tested = tested().filter(|_| !has_named_folder);
    let likeliest = tested.or_else(|| exact.next()).or_else(loose);
    // `maze/sum.py` may be for either, and a spare program lowers no mark.
    let takes_it = |&index: &usize| {
        file.is_source
            && course
                .problems
                .get(index)
                .is_none_or(|problem| !problem.output_only)
    };
    likeliest
        .into_iter()
        .chain(exact.filter(takes_it))
        .collect()
}

pub(super) fn place(files: &[HandedIn], aim: Aim, who: &Who, course: &Course) -> Placement {
    let mut places = Vec::from_iter(files.iter().map(|file| named(file, who, course)));
    let sources = files.iter().zip(&places).filter(|(file, _)| file.is_source);
    let named_after: BTreeSet<usize> = sources
        .flat_map(|(_, problems)| problems)
        .copied()
        .collect();
    let assignment = match aim {
        Aim::Stated(problem) => {
            places.fill(BTreeSet::from([problem]));
            None
        }
        Aim::Assignment(named) => named.or(course.is_single.then_some(0)),
        Aim::ByName => None,
    };
    // Unless a source is named after the assignment, any of them may be meant for it.
    let is_named = assignment.is_some_and(|problem| named_after.contains(&problem));
    for problems in &mut places {
        if problems.is_empty() {
            problems.extend(assignment.or(course.is_single.then_some(0)));
        } else if !is_named {
            problems.extend(assignment);
        }
    }
    Placement {
        places,
        named_after,
    }
}
