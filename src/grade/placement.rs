//! Decides which problem a file is for.

use std::collections::BTreeSet;
use std::ffi::OsStr;

use super::Course;
use super::files::HandedIn;
use super::layouts::Aim;
use super::names::{Fit, problem_of};

/// The problems that a file is named after. A loose match counts only where there is no exact one.
fn named(file: &HandedIn, course: &Course) -> BTreeSet<usize> {
    let folders = || file.name.parent().into_iter().flatten().rev();
    let stem = || file.name.file_stem().into_iter();
    let find = |fit| move |part: &OsStr| problem_of(&part.to_string_lossy(), &course.names, fit);
    let mut exact = folders().chain(stem()).filter_map(find(Fit::Exact));
    let loose = || {
        stem()
            .chain(folders())
            .find_map(find(Fit::Loose))
            .filter(|_| !course.is_single)
    };
    let likeliest = exact.next().or_else(loose);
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

/// For each file, its problems as indices into the course's names.
pub(super) fn place(files: &[HandedIn], aim: Aim, course: &Course) -> Vec<BTreeSet<usize>> {
    let mut found: Vec<BTreeSet<usize>> = files.iter().map(|file| named(file, course)).collect();
    let assignment = match aim {
        Aim::Stated(problem) => return vec![BTreeSet::from([problem]); files.len()],
        Aim::Assignment(named) => named.or(course.is_single.then_some(0)),
        Aim::ByName => None,
    };
    let mut sources = files.iter().zip(&found).filter(|(file, _)| file.is_source);
    // Unless a source is named after the assignment, any of them may be meant for it.
    let is_named =
        sources.any(|(_, problems)| assignment.is_some_and(|problem| problems.contains(&problem)));
    for problems in &mut found {
        if problems.is_empty() {
            problems.extend(assignment.or(course.is_single.then_some(0)));
        } else if !is_named {
            problems.extend(assignment);
        }
    }
    found
}
